//! The search for the largest threshold that the discoveries can pay for.

/// Makes decimal ties come out as in exact arithmetic.
pub const SLACK: f64 = 1.0 + 1e-12;

/// Weighted p-values this close differ by rounding alone, and enter together.
pub const TIE: f64 = 1.0 + 1e-13;

/// Each counting pass is far cheaper than a sort, and real data settles in about ten.
const COUNTING_PASSES: usize = 32;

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
    pub fn at(&self, count: usize) -> f64 {
        match self {
            Self::Linear(step) => step * count as f64,
            Self::Table(table) => table[count],
        }
    }

    /// The cutoff of the largest `k` for which `k` entries are at most `self.at(k)`.
    pub fn step_up(&self, entries: &[f64], sorted: &mut Vec<f64>) -> f64 {
        let mut bound = entries.len();
        for _ in 0..COUNTING_PASSES {
            let count = count_at_most(entries, self.at(bound));
            if count == bound {
                return self.at(bound);
            }
            bound = count;
        }
        sort_at_most(entries.iter().copied(), self.at(bound), sorted);
        self.at((1..=sorted.len())
            .rfind(|&k| sorted[k - 1] <= self.at(k))
            .unwrap_or(0))
    }

    /// The threshold where node `i` counts from `x[i]` until `exits[i]`, so that the count can fall.
    pub fn sweep(&self, x: &[f64], exits: &[f64], sorted: &mut [Vec<f64>; 2]) -> f64 {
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
    fn count_at_most(values: &[f64], limit: f64) -> usize {
        values.iter().map(|&value| usize::from(value <= limit)).sum()
    }
}

vectorised! {
    pub fn mark_at_most(values: &[f64], limit: f64, marks: &mut [bool]) {
        for (mark, &value) in marks.iter_mut().zip(values) {
            *mark = value <= limit;
        }
    }
}

vectorised! {
    /// The largest value that is at most `limit`, or 0.
    pub fn largest_at_most(values: &[f64], limit: f64) -> f64 {
        // Compared as bits, because only an integer maximum is vectorised.
        let bits = values.iter().map(|&value| if value <= limit { value.to_bits() } else { 0 });
        f64::from_bits(bits.fold(0, u64::max))
    }
}
