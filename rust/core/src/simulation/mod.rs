//! Monte Carlo: whole replicates, from truth to score, on a pool's threads.

mod clusters;
mod counts;
mod design;
mod model;
mod shifted;
mod statistics;
mod stream;
mod truth;
mod worker;

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

pub use counts::Counts;
pub use design::{Choice, Dependence, Design, Noise, Test};
pub use model::{Buffers, Model, Replicates};
use rayon::ThreadPool;
pub use stream::Stream;
pub use worker::Spares;
use worker::Worker;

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

impl Stage {
    fn procedure_count(stages: &[Self]) -> usize {
        stages.iter().map(|stage| stage.procedures.len()).sum()
    }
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
    /// If there is no procedure, or a part was made for a graph of another size.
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
        require(Stage::procedure_count(&stages) > 0, "stages")?;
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

    /// For each replicate in turn, the counts of each procedure, in the order of the stages.
    /// Runs here if there is no pool.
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
    /// let counts = simulation.run(None, &Spares::default(), 0..10);
    /// // Each replicate finds the root and its non-null leaf.
    /// assert_eq!(counts.iter().map(|counts| counts[1]).collect::<Vec<_>>(), [2; 10]);
    /// ```
    pub fn run(
        &self,
        pool: Option<&ThreadPool>,
        spares: &Spares,
        replicates: Range<u64>,
    ) -> Vec<Counts> {
        let width = Stage::procedure_count(&self.stages);
        let length = replicates.end.saturating_sub(replicates.start) as usize;
        let mut counts = vec![Counts::default(); length * width];
        let claim = CLAIM_SIZE
            .div_ceil(self.model.graph_size())
            .next_multiple_of(LANES);
        let claims = Mutex::new(
            replicates
                .step_by(claim)
                .zip(counts.chunks_mut(claim * width)),
        );
        let next = || claims.lock().unwrap_or_else(PoisonError::into_inner).next();
        on_each_thread(pool, || {
            let mut spare = spares.take();
            while let Some((start, out)) = next() {
                if self.model.graph_size() <= MOST_NODES_IN_LANES {
                    self.score::<LANES>(start, &mut spare, out);
                } else {
                    self.score::<1>(start, &mut spare, out);
                }
            }
            spares.put(spare);
        });
        counts
    }

    /// Fills `out` with the counts of the replicates from `start` on.
    fn score<const N: usize>(
        &self,
        start: u64,
        (buffers, worker): &mut (Buffers, Worker),
        out: &mut [Counts],
    ) {
        let mut stream = self.model.stream_at::<N>(start);
        for out in out.chunks_mut(N * Stage::procedure_count(&self.stages)) {
            let replicates = self.model.draw(&mut stream, buffers);
            worker.score(&self.stages, &replicates, &self.model.scored_leaves, out);
        }
    }
}
