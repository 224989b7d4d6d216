//! A term's *level* is the first of the rising thresholds that selects it, or their number.

use crate::error::all_below;
use crate::permutation::set_sums::{LANES, Lanes};

pub type LaneLevels = [u32; LANES];

/// How the sum of a term's scores gives its level.
pub trait Levels: Send + Sync {
    /// Whether these are levels for `size` nodes and `threshold_count` thresholds.
    fn fit(&self, size: usize, threshold_count: usize) -> bool;

    fn write(&self, node: usize, sums: &Lanes, levels: &mut LaneLevels);

    /// A finite number that rises with the p-value, for filters that compare terms of one level.
    fn key(&self, node: usize, sum: f64) -> f64;
}

/// A node's sum, less its `fewest` and held below its length, counts from its start in `table`.
pub struct CountLevels {
    pub fewest: Vec<u32>,
    pub starts: Vec<u32>,
    pub lengths: Vec<u32>,
    pub table: Vec<u32>,
    /// The p-value of each entry of `table`.
    pub p: Vec<f64>,
}

impl Levels for CountLevels {
    fn fit(&self, size: usize, threshold_count: usize) -> bool {
        let inside = |(&start, &length): (&u32, &u32)| {
            length > 0 && start as usize + length as usize <= self.table.len()
        };
        [self.fewest.len(), self.starts.len(), self.lengths.len()] == [size; 3]
            && self.starts.iter().zip(&self.lengths).all(inside)
            && all_below(&self.table, threshold_count + 1)
            && self.p.len() == self.table.len()
    }

    fn key(&self, node: usize, sum: f64) -> f64 {
        let place = (sum as u32).saturating_sub(self.fewest[node]);
        self.p[(self.starts[node] + place.min(self.lengths[node] - 1)) as usize]
    }

    #[inline]
    fn write(&self, node: usize, sums: &Lanes, levels: &mut LaneLevels) {
        let row = &self.table[self.starts[node] as usize..][..self.lengths[node] as usize];
        let fewest = u64::from(self.fewest[node]);
        for (level, sum) in levels.iter_mut().zip(sums.0) {
            let place = whole(sum).saturating_sub(fewest) as usize;
            *level = row[place.min(row.len() - 1)];
        }
    }
}

/// A small whole number's value. `as` would spend longer on the cases that cannot occur.
#[inline]
fn whole(number: f64) -> u64 {
    const SHIFT: f64 = (1_u64 << 52) as f64;
    (number + SHIFT).to_bits().wrapping_sub(SHIFT.to_bits())
}

/// Shuffled standard scores seldom leave this distance from 0, which is cut into `CELLS`.
const REACH: f64 = 4.0;
const CELLS: usize = 1 << 15;

/// The number of `bounds` below a node's standard score, negated.
pub struct RankLevels {
    means: Vec<f64>,
    spreads: Vec<f64>,
    bounds: Vec<f64>,
    /// For each cell, the number of bounds in those before it, so that few are left to search.
    before: Vec<u32>,
}

impl RankLevels {
    /// `bounds` are rising.
    ///
    /// ```
    /// use wfbh_core::permutation::enrichment::levels::{Levels, RankLevels};
    /// use wfbh_core::permutation::set_sums::Lanes;
    ///
    /// let (ranks, mut levels) = (RankLevels::new(vec![10.0], vec![2.0], vec![-2.0, 0.0]), [0; 8]);
    /// ranks.write(0, &Lanes([15.0, 12.0, 8.0, 0.0, 0.0, 0.0, 0.0, 0.0]), &mut levels);
    /// assert_eq!(levels[..3], [0, 1, 2]);
    /// ```
    pub fn new(means: Vec<f64>, spreads: Vec<f64>, bounds: Vec<f64>) -> Self {
        let mut before = vec![0; CELLS + 2];
        for &bound in &bounds {
            before[cell(bound) + 1] += 1;
        }
        for next in 1..before.len() {
            before[next] += before[next - 1];
        }
        Self {
            means,
            spreads,
            bounds,
            before,
        }
    }
}

#[inline]
fn cell(score: f64) -> usize {
    let place = ((score + REACH) * (CELLS as f64 / (2.0 * REACH))) as usize;
    place.min(CELLS)
}

impl Levels for RankLevels {
    fn fit(&self, size: usize, threshold_count: usize) -> bool {
        [self.means.len(), self.spreads.len()] == [size; 2] && self.bounds.len() == threshold_count
    }

    fn key(&self, node: usize, sum: f64) -> f64 {
        ((self.means[node] - sum) / self.spreads[node]).min(f64::MAX)
    }

    #[inline]
    fn write(&self, node: usize, sums: &Lanes, levels: &mut LaneLevels) {
        let last = self.bounds.len() - 1;
        for (level, sum) in levels.iter_mut().zip(sums.0) {
            let score = (self.means[node] - sum) / self.spreads[node];
            let (first, end) = (self.before[cell(score)], self.before[cell(score) + 1]);
            let is_below = |step: u32| self.bounds[last.min((first + step) as usize)] < score;
            *level = if end - first <= 2 {
                // The usual case, free of branches that the processor cannot foresee.
                end.min(first + u32::from(is_below(0)) + u32::from(is_below(1)))
            } else {
                let near = &self.bounds[first as usize..end as usize];
                first + near.partition_point(|&bound| bound < score) as u32
            };
        }
    }
}
