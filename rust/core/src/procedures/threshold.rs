//! The search for the largest threshold that the discoveries can pay for.

use crate::lanes::{across_lanes, each};

/// Makes decimal ties come out as in exact arithmetic.
pub const SLACK: f64 = 1.0 + 1e-12;

/// Weighted p-values this close differ by rounding alone, and enter together.
pub const TIE: f64 = 1.0 + 1e-13;

/// Each counting pass is far cheaper than a sort, and real data settles in about ten.
const COUNTING_PASSES: usize = 32;

/// So many values are compared at a time: a few vectors, and a multiple of any number of lanes.
const RUN: usize = 16;

/// The largest threshold that `k` discoveries allow: `q beta(k) / m`.
#[derive(Debug)]
pub enum Cutoffs {
    /// `k` times this step.
    Linear(f64),
    /// One rising entry for each `k` in `0..=m`.
    Table(Vec<f64>),
}

impl Cutoffs {
    #[inline]
    pub(crate) fn at(&self, count: usize) -> f64 {
        match self {
            Self::Linear(step) => step * count as f64,
            Self::Table(table) => table[count],
        }
    }

    /// The cutoff of the largest `k` for which `k` entries are at most `self.at(k)`.
    pub(crate) fn step_up(&self, entries: &[f64], sorted: &mut Vec<f64>) -> f64 {
        self.step_up_lanes::<1>(entries.as_chunks().0, sorted)[0]
    }

    /// The same for each lane.
    pub(crate) fn step_up_lanes<const N: usize>(
        &self,
        entries: &[[f64; N]],
        sorted: &mut Vec<f64>,
    ) -> [f64; N] {
        let mut bounds = [entries.len(); N];
        for _ in 0..COUNTING_PASSES {
            let cutoffs = bounds.map(|bound| self.at(bound));
            let counts = count_at_most(entries, cutoffs);
            if counts == bounds {
                return cutoffs;
            }
            bounds = counts;
        }
        std::array::from_fn(|lane| {
            let values = entries.iter().map(|entry| entry[lane]);
            sort_at_most(values, self.at(bounds[lane]), sorted);
            self.at((1..=sorted.len())
                .rfind(|&k| sorted[k - 1] <= self.at(k))
                .unwrap_or(0))
        })
    }

    /// The threshold where node `i` counts from `x[i]` until `exits[i]`, so that the count can fall.
    pub(crate) fn sweep(&self, x: &[f64], exits: &[f64], sorted: &mut [Vec<f64>; 2]) -> f64 {
        let [entered, left] = sorted;
        let unfiltered = self.step_up(x, entered);
        sort_at_most(x.iter().copied(), unfiltered, entered);
        sort_at_most(
            x.iter().zip(exits).map(|(x, exit)| x.max(*exit)),
            unfiltered,
            left,
        );
        let (mut gone, mut next) = (left.len(), f64::INFINITY);
        for (position, &t) in entered.iter().enumerate().rev() {
            while gone > 0 && left[gone - 1] > t {
                gone -= 1;
            }
            if next > t * TIE && t <= self.at(position + 1 - gone) {
                return t;
            }
            next = t;
        }
        0.0
    }
}

fn sort_at_most(values: impl ExactSizeIterator<Item = f64>, limit: f64, sorted: &mut Vec<f64>) {
    sorted.clear();
    sorted.reserve(values.len());
    sorted.extend(values.filter(|&value| value <= limit));
    sorted.sort_unstable_by_key(|value| value.to_bits());
}

vectorised! {
    fn count_at_most<const N: usize>(values: &[[f64; N]], limits: [f64; N]) -> [usize; N] {
        let (runs, rest) = values.as_flattened().as_chunks::<RUN>();
        let run_limits: [f64; RUN] = each(|slot| limits[slot % N]);
        let mut run_counts = [0; RUN];
        for run in runs {
            across_lanes::<RUN>();
            run_counts = each(|slot| run_counts[slot] + usize::from(run[slot] <= run_limits[slot]));
        }
        let mut counts = [0; N];
        for part in run_counts.as_chunks::<N>().0 {
            counts = each(|lane| counts[lane] + part[lane]);
        }
        for entry in rest.as_chunks::<N>().0 {
            counts = each(|lane| counts[lane] + usize::from(entry[lane] <= limits[lane]));
        }
        counts
    }
}

vectorised! {
    pub(crate) fn mark_lanes<const N: usize>(values: &[[f64; N]], limits: [f64; N], marks: &mut [[bool; N]]) {
        let limits: [f64; 64] = each(|slot| limits[slot % N]);
        for (marks, values) in marks.as_flattened_mut().chunks_mut(64).zip(values.as_flattened().chunks(64)) {
            for ((mark, value), limit) in marks.iter_mut().zip(values).zip(&limits) {
                *mark = value <= limit;
            }
        }
    }
}

vectorised! {
    pub(crate) fn mark_at_most(values: &[f64], limit: f64, marks: &mut [bool]) {
        for (mark, &value) in marks.iter_mut().zip(values) {
            *mark = value <= limit;
        }
    }
}

vectorised! {
    /// The largest value that is at most `limit`, or 0.
    pub(crate) fn largest_at_most(values: &[f64], limit: f64) -> f64 {
        // Compared as bits, because only an integer maximum is vectorised.
        let bits = values.iter().map(|&value| if value <= limit { value.to_bits() } else { 0 });
        f64::from_bits(bits.fold(0, u64::max))
    }
}
