//! Smoothing, testing and scoring replicates that lie side by side.

use std::sync::{Mutex, PoisonError};

use super::{Buffers, Replicates, Score, Stage};
use crate::lanes::{LANES, column, each, map, sized};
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
    /// Adds the first `wanted` lanes to the score of each procedure.
    pub fn score<const N: usize>(
        &mut self,
        stages: &[Stage],
        replicates: &Replicates<N>,
        wanted: usize,
        scores: &mut [Score],
    ) {
        let size = replicates.p.len();
        self.rejected.resize(size, false);
        let mut scores = scores.iter_mut();
        for stage in stages {
            let mut p = replicates.p;
            if let Some((sets, combiner)) = &stage.smoothing {
                let smoothed = sized(&mut self.smoothed, size);
                combiner.combine_lanes(sets, p, wanted, &mut self.smoothing, smoothed);
                p = smoothed;
            }
            for (procedure, score) in stage.procedures.iter().zip(&mut scores) {
                let marks = sized(&mut self.rejected_lanes, size);
                let lanes = p.as_flattened().as_chunks().0;
                if N == LANES && procedure.decide_lanes(lanes, &mut self.space, marks) {
                    let nonnull = replicates.nonnull.as_flattened().as_chunks().0;
                    for counts in count(marks, nonnull).into_iter().take(wanted) {
                        score.add(counts);
                    }
                    continue;
                }
                for lane in 0..wanted {
                    procedure.decide(
                        column(p, lane, &mut self.p),
                        &mut self.space,
                        &mut self.rejected,
                    );
                    score.record(
                        &self.rejected,
                        column(replicates.nonnull, lane, &mut self.nonnull),
                    );
                }
            }
        }
    }
}

vectorised! {
    /// Each lane's discoveries, true discoveries and non-nulls.
    fn count(rejected: &[[bool; LANES]], nonnull: &[[bool; LANES]]) -> [[u32; 3]; LANES] {
        // Summed as words with a byte for each lane, and emptied before a byte can overflow.
        const RUN: usize = 224;
        let word = |marks: &[bool; LANES]| u32::from_le_bytes(map(*marks, u8::from));
        let mut counts = [[0; 3]; LANES];
        for (rejected, nonnull) in rejected.chunks(RUN).zip(nonnull.chunks(RUN)) {
            let mut sums = [0_u32; 3];
            for (rejected, nonnull) in rejected.iter().map(word).zip(nonnull.iter().map(word)) {
                sums = [sums[0] + rejected, sums[1] + (rejected & nonnull), sums[2] + nonnull];
            }
            for (lane, counts) in counts.iter_mut().enumerate() {
                *counts = each(|kind| counts[kind] + u32::from(sums[kind].to_le_bytes()[lane]));
            }
        }
        counts
    }
}
