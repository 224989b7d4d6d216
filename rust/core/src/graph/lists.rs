//! Many short lists of indices in two flat arrays.

use std::ops::Range;

use crate::error::all_below;

/// List `i` is `values[starts[i]..starts[i + 1]]`.
#[derive(Clone, Debug)]
pub struct Lists {
    pub starts: Vec<u32>,
    pub values: Vec<u32>,
}

impl Lists {
    /// Gathers `(list, value)` pairs by a stable counting sort.
    ///
    /// # Examples
    /// ```
    /// # use wfbh_core::graph::lists::Lists;
    /// let lists = Lists::from_pairs(2, [(1, 7), (0, 8), (1, 9)].into_iter());
    /// assert_eq!((lists.starts, lists.values), (vec![0, 1, 3], vec![8, 7, 9]));
    /// ```
    pub fn from_pairs(count: usize, pairs: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        // Shifted by two, so that the fill below leaves the true starts behind.
        let mut starts = vec![0_u32; count + 2];
        for (list, _) in pairs.clone() {
            starts[list as usize + 2] += 1;
        }
        for i in 2..starts.len() {
            starts[i] += starts[i - 1];
        }
        let mut values = vec![0; starts[count + 1] as usize];
        for (list, value) in pairs {
            let next = &mut starts[list as usize + 1];
            values[*next as usize] = value;
            *next += 1;
        }
        starts.pop();
        Self { starts, values }
    }

    /// Whether the lists cover the values in order, and every value is below `end`.
    pub(crate) fn is_valid(&self, end: usize) -> bool {
        self.starts.first() == Some(&0)
            && self.starts.last() == Some(&(self.values.len() as u32))
            && self.starts.is_sorted()
            && all_below(&self.values, end)
    }

    /// The number of lists.
    ///
    /// # Examples
    /// ```
    /// # use wfbh_core::graph::lists::Lists;
    /// let lists = Lists { starts: vec![0, 1, 3], values: vec![8, 7, 9] };
    /// assert_eq!(lists.count(), 2);
    /// ```
    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// One of the lists.
    ///
    /// # Examples
    /// ```
    /// # use wfbh_core::graph::lists::Lists;
    /// let lists = Lists { starts: vec![0, 1, 3], values: vec![8, 7, 9] };
    /// assert_eq!(lists.get(1), [7, 9]);
    /// ```
    #[inline]
    pub fn get(&self, list: usize) -> &[u32] {
        &self.values[span(&self.starts, list)]
    }

    /// The lists, in order.
    ///
    /// # Examples
    /// ```
    /// # use wfbh_core::graph::lists::Lists;
    /// let lists = Lists { starts: vec![0, 1, 3], values: vec![8, 7, 9] };
    /// assert!(lists.iter().map(<[u32]>::len).eq([1, 2]));
    /// ```
    pub fn iter(&self) -> impl Iterator<Item = &[u32]> + Clone {
        (0..self.count()).map(|list| self.get(list))
    }
}

#[inline]
pub(crate) fn span(starts: &[u32], index: usize) -> Range<usize> {
    starts[index] as usize..starts[index + 1] as usize
}
