//! Smoothing, testing and scoring replicates that lie side by side.

use std::sync::{Mutex, PoisonError};

use super::counts::{Counts, count};
use super::{Buffers, Replicates, Stage};
use crate::lanes::{LANES, column, sized};
use crate::procedures::Workspace;
use crate::smoothing;

/// The buffers of threads that have finished, for the next run. Fresh ones cost a tenth of a short
/// run in page faults.
#[derive(Default)]
pub struct Spares(Mutex<Vec<(Buffers, Worker)>>);

impl Spares {
    pub(super) fn take(&self) -> (Buffers, Worker) {
        let spare = self.0.lock().unwrap_or_else(PoisonError::into_inner).pop();
        spare.unwrap_or_default()
    }

    pub(super) fn put(&self, spare: (Buffers, Worker)) {
        self.0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(spare);
    }
}

/// Buffers that one thread reuses from draw to draw.
#[derive(Default)]
pub struct Worker {
    smoothing: smoothing::Scratch,
    smoothed: Vec<f64>,
    space: Workspace,
    rejected_lanes: Vec<bool>,
    /// These three hold one lane.
    p: Vec<f64>,
    nonnull: Vec<bool>,
    rejected: Vec<bool>,
}

impl Worker {
    /// Counts for each procedure in each of the first lanes, as far as `out` has room, lane by lane.
    pub fn score<const N: usize>(
        &mut self,
        stages: &[Stage],
        replicates: &Replicates<N>,
        leaves: &[bool],
        out: &mut [Counts],
    ) {
        let (size, width) = (replicates.p.len(), Stage::procedure_count(stages));
        let (wanted, mut columns) = (out.len() / width, 0..width);
        self.rejected.resize(size, false);
        for stage in stages {
            let mut p = replicates.p;
            if let Some((sets, combiner)) = &stage.smoothing {
                let smoothed = sized(&mut self.smoothed, size);
                combiner.combine_lanes(sets, p, wanted, &mut self.smoothing, smoothed);
                p = smoothed;
            }
            for (procedure, place) in stage.procedures.iter().zip(&mut columns) {
                let slots = out[place..].iter_mut().step_by(width);
                let marks = sized(&mut self.rejected_lanes, size);
                let lanes = p.as_flattened().as_chunks().0;
                if N == LANES && procedure.decide_lanes(lanes, &mut self.space, marks) {
                    let nonnull = replicates.nonnull.as_flattened().as_chunks().0;
                    for (slot, counts) in slots.zip(count(marks, nonnull, leaves)) {
                        *slot = counts;
                    }
                    continue;
                }
                for (lane, slot) in slots.enumerate() {
                    let p = column(p, lane, &mut self.p);
                    procedure.decide(p, &mut self.space, &mut self.rejected);
                    let nonnull = column(replicates.nonnull, lane, &mut self.nonnull);
                    [*slot] = count(self.rejected.as_chunks().0, nonnull.as_chunks().0, leaves);
                }
            }
        }
    }
}
