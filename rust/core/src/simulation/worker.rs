//! Smoothing, testing and scoring replicates that lie side by side.

use std::sync::{Mutex, PoisonError};

use super::{Buffers, Replicates, Score, Stage};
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
    /// This and the next have a row for each lane.
    nonnull: Vec<bool>,
    rejected: Vec<bool>,
    one_lane: Vec<f64>,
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
        self.nonnull.resize(size * N, false);
        self.rejected.resize(size * N, false);
        into_rows(replicates.nonnull, &mut self.nonnull);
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
                    into_rows(marks, &mut self.rejected);
                } else {
                    for (lane, row) in (0..wanted).zip(self.rejected.chunks_mut(size)) {
                        procedure.decide(column(p, lane, &mut self.one_lane), &mut self.space, row);
                    }
                }
                let rows = self.rejected.chunks(size).zip(self.nonnull.chunks(size));
                for (rejected, nonnull) in rows.take(wanted) {
                    score.record(rejected, nonnull);
                }
            }
        }
    }
}

vectorised! {
    fn into_rows<const N: usize>(marks: &[[bool; N]], rows: &mut [bool]) {
        for (lane, row) in (0..N).zip(rows.chunks_mut(marks.len())) {
            for (mark, lanes) in row.iter_mut().zip(marks) {
                // Read as one word, since single bytes at a stride are not vectorised.
                let word = lanes.iter().rev().fold(0, |word, &mark| word << 8 | u32::from(mark));
                *mark = word >> (8 * lane) & 1 != 0;
            }
        }
    }
}
