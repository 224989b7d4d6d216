//! Monte Carlo: whole replicates, from truth to score, on a pool's threads.

mod model;
mod score;
mod stream;
mod truth;

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub use model::{Model, Noise, Replicate};
use rayon::ThreadPool;
pub use score::Score;
pub use stream::Stream;

use crate::error::{Result, require};
use crate::graph::sets::Sets;
use crate::procedures::{Procedure, Workspace};
use crate::smoothing::{self, Combiner};

/// A thread claims about this many p-values' worth of replicates at a time.
const CLAIM_SIZE: usize = 100_000;

/// Procedures that see the same smoothed p-values.
pub struct Stage {
    pub smoothing: Option<(Arc<Sets>, Combiner)>,
    pub procedures: Vec<Arc<Procedure>>,
}

/// A model, and the procedures that are scored on each of its replicates.
pub struct Simulation {
    model: Arc<Model>,
    stages: Vec<Stage>,
}

impl Simulation {
    /// # Errors
    /// If a part was made for a graph of another size.
    pub fn new(model: Arc<Model>, stages: Vec<Stage>) -> Result<Self> {
        let size = model.size();
        for stage in &stages {
            require(
                stage.procedures.iter().all(|each| each.size() == size),
                "procedure",
            )?;
            if let Some((sets, _)) = &stage.smoothing {
                require(
                    sets.sizes.len() == size && sets.members.len() == size,
                    "sets",
                )?;
            }
        }
        Ok(Self { model, stages })
    }

    /// One score per procedure, in the order of the stages. Runs here if there is no pool.
    pub fn run(&self, pool: Option<&ThreadPool>, replicates: Range<u64>) -> Vec<Score> {
        let next = AtomicU64::new(replicates.start);
        let Some(pool) = pool else {
            return self.work(&next, replicates.end);
        };
        let mut totals = self.empty_scores();
        for scores in pool.broadcast(|_| self.work(&next, replicates.end)) {
            for (total, score) in totals.iter_mut().zip(&scores) {
                total.merge(score);
            }
        }
        totals
    }

    fn empty_scores(&self) -> Vec<Score> {
        vec![Score::default(); self.stages.iter().map(|stage| stage.procedures.len()).sum()]
    }

    /// Claims and scores replicates until `end`, in one set of buffers.
    fn work(&self, next: &AtomicU64, end: u64) -> Vec<Score> {
        let size = self.model.size();
        let claim = CLAIM_SIZE.div_ceil(size) as u64;
        let mut replicate = self.model.empty_replicate();
        let (mut smoothed, mut rejected) = (vec![0.0; size], vec![false; size]);
        let (mut scratch, mut space) = (smoothing::Scratch::default(), Workspace::default());
        let mut scores = self.empty_scores();
        loop {
            let start = next.fetch_add(claim, Ordering::Relaxed);
            if start >= end {
                return scores;
            }
            let mut stream = self.model.stream_at(start);
            for _ in start..end.min(start + claim) {
                self.model.draw(&mut stream, &mut replicate);
                let mut scores = scores.iter_mut();
                for stage in &self.stages {
                    let mut p = replicate.p();
                    if let Some((sets, combiner)) = &stage.smoothing {
                        combiner.combine(sets, p, &mut scratch, &mut smoothed);
                        p = &smoothed;
                    }
                    for (procedure, score) in stage.procedures.iter().zip(&mut scores) {
                        procedure.decide(p, &mut space, &mut rejected);
                        score.record(&rejected, &replicate.nonnull);
                    }
                }
            }
        }
    }
}
