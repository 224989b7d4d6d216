//! Sums of false discovery proportions, powers and family-wise errors.

/// Proportions are summed as whole multiples of 2^-31, so the order of the sum cannot matter.
const UNIT: f64 = (1_u64 << 31) as f64;

/// The sums of FDP, FDP squared, power and power squared, and the replicates with an error.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Score(pub [u128; 5]);

impl Score {
    /// Adds a replicate.
    ///
    /// ```
    /// let mut score = wfbh_core::simulation::Score::default();
    /// score.record(&[true, true], &[true, false]);
    /// assert_eq!(score.0[0], 1 << 30); // An FDP of a half.
    /// ```
    pub fn record(&mut self, rejected: &[bool], nonnull: &[bool]) {
        self.add(count(rejected, nonnull));
    }

    /// Adds a replicate whose nodes are counted already.
    pub(super) fn add(&mut self, [discoveries, hits, nonnulls]: [u32; 3]) {
        let (fdp, power) = (
            share(discoveries - hits, discoveries),
            share(hits, nonnulls),
        );
        let has_error = u64::from(discoveries > hits);
        self.merge(&Self(
            [fdp, fdp * fdp, power, power * power, has_error].map(u128::from),
        ));
    }

    pub(super) fn merge(&mut self, other: &Self) {
        for (sum, addend) in self.0.iter_mut().zip(other.0) {
            *sum += addend;
        }
    }
}

fn share(part: u32, whole: u32) -> u64 {
    (f64::from(part) / f64::from(whole.max(1)) * UNIT + 0.5) as u64
}

vectorised! {
    fn count(rejected: &[bool], nonnull: &[bool]) -> [u32; 3] {
        let mut counts = [0; 3];
        for (&rejected, &nonnull) in rejected.iter().zip(nonnull) {
            counts[0] += u32::from(rejected);
            counts[1] += u32::from(rejected & nonnull);
            counts[2] += u32::from(nonnull);
        }
        counts
    }
}
