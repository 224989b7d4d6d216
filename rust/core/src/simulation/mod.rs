//! Monte Carlo: whole replicates, from truth to score, on a pool's threads.

mod model;
mod score;
mod stream;
mod truth;
mod worker;

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub use model::{Buffers, Model, Noise, Replicates};
use rayon::ThreadPool;
pub use score::Score;
pub use stream::Stream;
pub use worker::Spares;

use crate::error::{Result, require};
use crate::graph::sets::Sets;
use crate::lanes::LANES;
use crate::pool::on_each_thread;
use crate::procedures::Procedure;
use crate::smoothing::Combiner;

/// A thread claims about this many p-values' worth of replicates at a time.
const CLAIM_SIZE: usize = 100_000;

/// Larger graphs run one replicate at a time, since lanes multiply the memory of each thread.
const MOST_NODES_IN_LANES: usize = 1 << 17;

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
    /// Joins a model and the procedures to score.
    ///
    /// # Errors
    /// If a part was made for a graph of another size.
    ///
    /// ```
    /// # use wfbh_core::{graph::dag::Dag, simulation::*};
    /// # let dag = Dag::new(3, &[0, 0], &[1, 2]).unwrap();
    /// # let noise = Noise { own: 1.0, shared: 0.0 };
    /// # let model = Model::new(&dag, 1, &[9.0; 3], noise, (1, 1)).unwrap();
    /// # use std::sync::Arc;
    /// # use wfbh_core::procedures::{Procedure, dagger::Dagger};
    /// let rule = Box::new(Dagger::new(&dag, 0.05, false));
    /// let procedures = vec![Arc::new(Procedure::new(Arc::new(dag), rule).unwrap())];
    /// let stages = vec![Stage { smoothing: None, procedures }];
    /// assert!(Simulation::new(Arc::new(model), stages).is_ok());
    /// ```
    pub fn new(model: Arc<Model>, stages: Vec<Stage>) -> Result<Self> {
        let size = model.size();
        for stage in &stages {
            require(
                stage.procedures.iter().all(|each| each.size() == size),
                "procedure",
            )?;
            if let Some((sets, combiner)) = &stage.smoothing {
                require(
                    sets.sizes.len() == size && sets.members.len() == size,
                    "sets",
                )?;
                combiner.prepare_lanes(sets);
            }
        }
        Ok(Self { model, stages })
    }

    /// One score per procedure, in the order of the stages. Runs here if there is no pool.
    ///
    /// ```
    /// # use wfbh_core::{graph::dag::Dag, simulation::*};
    /// # let dag = Dag::new(3, &[0, 0], &[1, 2]).unwrap();
    /// # let noise = Noise { own: 1.0, shared: 0.0 };
    /// # let model = Model::new(&dag, 1, &[9.0; 3], noise, (1, 1)).unwrap();
    /// # use std::sync::Arc;
    /// # use wfbh_core::procedures::{Procedure, dagger::Dagger};
    /// let rule = Box::new(Dagger::new(&dag, 0.05, false));
    /// let procedures = vec![Arc::new(Procedure::new(Arc::new(dag), rule).unwrap())];
    /// let stages = vec![Stage { smoothing: None, procedures }];
    /// let simulation = Simulation::new(Arc::new(model), stages).unwrap();
    /// let scores = simulation.run(None, &Spares::default(), 0..10);
    /// assert_eq!(scores[0].0[2], 10 << 31); // Full power, ten times.
    /// ```
    pub fn run(
        &self,
        pool: Option<&ThreadPool>,
        spares: &Spares,
        replicates: Range<u64>,
    ) -> Vec<Score> {
        let next = AtomicU64::new(replicates.start);
        let mut totals = self.empty_scores();
        for scores in on_each_thread(pool, || self.work(spares, &next, replicates.end)) {
            for (total, score) in totals.iter_mut().zip(&scores) {
                total.merge(score);
            }
        }
        totals
    }

    fn empty_scores(&self) -> Vec<Score> {
        vec![Score::default(); self.stages.iter().map(|stage| stage.procedures.len()).sum()]
    }

    fn work(&self, spares: &Spares, next: &AtomicU64, end: u64) -> Vec<Score> {
        if self.model.size() <= MOST_NODES_IN_LANES {
            self.work_in_lanes::<LANES>(spares, next, end)
        } else {
            self.work_in_lanes::<1>(spares, next, end)
        }
    }

    /// Claims and scores replicates until `end`, in one set of buffers.
    fn work_in_lanes<const N: usize>(
        &self,
        spares: &Spares,
        next: &AtomicU64,
        end: u64,
    ) -> Vec<Score> {
        let claim = CLAIM_SIZE.div_ceil(self.model.size()).next_multiple_of(N) as u64;
        let (mut buffers, mut worker) = spares.take();
        let mut scores = self.empty_scores();
        loop {
            let start = next.fetch_add(claim, Ordering::Relaxed);
            if start >= end {
                spares.put((buffers, worker));
                return scores;
            }
            let mut stream = self.model.stream_at::<N>(start);
            for first in (start..end.min(start + claim)).step_by(N) {
                let replicates = self.model.draw(&mut stream, &mut buffers);
                let wanted = (end - first).min(N as u64) as usize;
                worker.score(&self.stages, &replicates, wanted, &mut scores);
            }
        }
    }
}
