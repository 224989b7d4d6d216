//! Indices that are checked once, so that the loops over them need no bounds checks and unroll.

use std::ops::{Deref, Range};

/// An immutable list of indices.
#[derive(Debug)]
pub struct Indices {
    values: Vec<u32>,
    /// Above every value.
    end: usize,
}

impl Indices {
    pub(crate) fn new(values: Vec<u32>) -> Self {
        let end = values.iter().max().map_or(0, |&most| most as usize + 1);
        Self { values, end }
    }

    /// The entry of `table` at each index.
    #[inline]
    pub(crate) fn pick<'a, T>(
        &'a self,
        table: &'a [T],
    ) -> impl DoubleEndedIterator<Item = &'a T> + ExactSizeIterator {
        self.pick_part(0..self.len(), table)
    }

    /// The same for a part of the list.
    ///
    /// # Panics
    /// If `table` is too short for any index in the list.
    #[inline]
    #[allow(unsafe_code)]
    pub(crate) fn pick_part<'a, T>(
        &'a self,
        part: Range<usize>,
        table: &'a [T],
    ) -> impl DoubleEndedIterator<Item = &'a T> + ExactSizeIterator {
        assert!(self.end <= table.len());
        // SAFETY: every index is below `end`, and neither can change.
        self.values[part]
            .iter()
            .map(|&index| unsafe { table.get_unchecked(index as usize) })
    }
}

impl Deref for Indices {
    type Target = [u32];

    fn deref(&self) -> &[u32] {
        &self.values
    }
}
