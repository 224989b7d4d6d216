//! A replicate allocates nothing. This test has a process to itself, as it counts all allocation.

use std::alloc::System;
use std::sync::Arc;

use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};
use wfbh_core::graph::dag::Dag;
use wfbh_core::graph::lists::Lists;
use wfbh_core::graph::sets::Sets;
use wfbh_core::procedures::dagger::Dagger;
use wfbh_core::procedures::focused::Focused;
use wfbh_core::procedures::focused::filters::{Ancestors, Filter, Outer};
use wfbh_core::procedures::focused::weights::{GroupWeights, Weights};
use wfbh_core::procedures::threshold::Cutoffs;
use wfbh_core::procedures::yekutieli::Yekutieli;
use wfbh_core::procedures::{Procedure, Rule};
use wfbh_core::simulation::{Model, Noise, Simulation, Spares, Stage};
use wfbh_core::smoothing::Combiner;

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

fn stage(dag: &Arc<Dag>, combiner: Combiner) -> Stage {
    let focused = |filter: Box<dyn Filter>| {
        let leaves = Lists {
            starts: vec![0, 4],
            values: dag.leaves(),
        };
        let weights = GroupWeights::new(leaves, &[4.0], &[0.5; 6], &[1.0; 6], 0.5).unwrap();
        let (weights, cutoffs) = (Weights::Grouped(Box::new(weights)), Cutoffs::Linear(0.01));
        Box::new(Focused {
            weights,
            filter,
            cutoffs,
            cap: 1.0,
            q: 0.05,
        })
    };
    let rules: [Box<dyn Rule>; 4] = [
        focused(Box::new(Ancestors)),
        focused(Box::new(Outer)),
        Box::new(Dagger::new(dag, 0.05, false)),
        Box::new(Yekutieli::new(0.05)),
    ];
    Stage {
        smoothing: Some((Arc::new(Sets::descendants(dag, 0).unwrap()), combiner)),
        procedures: rules
            .map(|rule| Arc::new(Procedure::new(Arc::clone(dag), rule).unwrap()))
            .into(),
    }
}

#[test]
fn allocation_does_not_grow_with_the_replicates() {
    let dag = Arc::new(Dag::new(6, &[0, 0, 1, 1], &[2, 3, 4, 5]).unwrap());
    let noise = Noise {
        own: 1.0,
        shared: 0.0,
    };
    let model = Model::new(&dag, 2, &[2.0; 6], noise, (1, 1)).unwrap();
    let stages = [Combiner::Fisher, Combiner::Simes].map(|combiner| stage(&dag, combiner));
    let simulation = Simulation::new(Arc::new(model), stages.into()).unwrap();
    let allocations = |replicates| {
        let region = Region::new(ALLOCATOR);
        simulation.run(None, &Spares::default(), 0..replicates);
        region.change().allocations + region.change().reallocations
    };
    // The test harness's own thread may allocate at any time, but not thousands of times.
    assert!(allocations(20_000) <= allocations(100) + 20);
}
