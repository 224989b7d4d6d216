//! Combining the replicates of a simulation, which lie side by side.

use super::{Combiner, Scratch, fisher, set_sums, simes};
use crate::graph::sets::Sets;
use crate::lanes::column;

impl Combiner {
    /// Makes now the lists that `combine_lanes` would make on first use, for the reason that
    /// `normal_tables::prepare` gives.
    pub(crate) fn prepare_lanes(self, sets: &Sets) {
        match self {
            Self::Fisher => set_sums::prepare(sets),
            Self::Simes => _ = sets.member_lists(),
            _ => {}
        }
    }

    /// `combine` for a simulation, in the first `wanted` lanes at least. Each node must be a member
    /// of its own set, and no p-value may be 0 or subnormal.
    ///
    /// ```
    /// # use std::sync::Arc;
    /// # use wfbh_core::graph::{dag::Dag, sets::Sets};
    /// use wfbh_core::smoothing::{Combiner, Scratch};
    /// let parent_and_child = Arc::new(Dag::new(2, &[0], &[1]).unwrap());
    /// let sets = Sets::descendants(&parent_and_child, 100).unwrap();
    /// let (p, mut out) = ([[0.5, 0.3], [0.01, 0.4]], [[0.0; 2]; 2]);
    /// Combiner::Simes.combine_lanes(&sets, &p, 2, &mut Scratch::default(), &mut out);
    /// assert_eq!(out, [[0.02, 0.4], [0.01, 0.4]]);
    /// ```
    pub fn combine_lanes<const N: usize>(
        self,
        sets: &Sets,
        p: &[[f64; N]],
        wanted: usize,
        scratch: &mut Scratch,
        out: &mut [[f64; N]],
    ) {
        if let Self::Fisher = self {
            return fisher::combine(sets, p, &mut scratch.lane[0], out);
        }
        if let Self::Simes = self
            && let Some(members) = sets.member_lists()
        {
            return simes::combine(sets, members, p, &mut scratch.simes, out);
        }
        let [mut given, mut combined] = std::mem::take(&mut scratch.lane);
        combined.resize(out.len(), 0.0);
        for lane in 0..wanted {
            self.combine(sets, column(p, lane, &mut given), scratch, &mut combined);
            for (entry, &value) in out.iter_mut().zip(&combined) {
                entry[lane] = value;
            }
        }
        scratch.lane = [given, combined];
    }
}
