//! The core's kernels alone, without Python, on a tree of 11,111 nodes.

use std::hint::black_box;
use std::sync::Arc;
use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};
use wfbh_core::graph::dag::Dag;
use wfbh_core::graph::lists::Lists;
use wfbh_core::graph::sets::Sets;
use wfbh_core::lanes::LANES;
use wfbh_core::procedures::dagger::Dagger;
use wfbh_core::procedures::focused::Focused;
use wfbh_core::procedures::focused::filters::{Ancestors, Filter, Outer};
use wfbh_core::procedures::focused::weights::{GroupWeights, Weights};
use wfbh_core::procedures::threshold::Cutoffs;
use wfbh_core::procedures::{Procedure, Rule, Workspace};
use wfbh_core::simulation::{Buffers, Model, Noise};
use wfbh_core::smoothing::{Combiner, Scratch};

const SIZE: usize = 11_111;

fn focused(dag: &Dag, filter: Box<dyn Filter>) -> Box<dyn Rule> {
    let groups = Lists {
        starts: dag.group_starts.clone(),
        values: dag.children.to_vec(),
    };
    let budgets = vec![10.0; groups.count()];
    let base: Vec<f64> = dag
        .depth
        .iter()
        .map(|&depth| f64::from(depth == 1))
        .collect();
    let weights = GroupWeights::new(groups, &budgets, &base, &vec![1.0; SIZE], 0.5).unwrap();
    let cutoffs = Cutoffs::Linear(0.05 / SIZE as f64);
    Box::new(Focused {
        weights: Weights::Grouped(Box::new(weights)),
        filter,
        cutoffs,
        cap: 1.0,
        q: 0.05,
    })
}

fn kernels(criterion: &mut Criterion) {
    let children: Vec<u32> = (1..SIZE as u32).collect();
    let parents: Vec<u32> = children.iter().map(|child| (child - 1) / 10).collect();
    let build = || Dag::new(SIZE, black_box(&parents), &children).unwrap();
    criterion.bench_function("index", |bencher| bencher.iter(build));

    let dag = Arc::new(build());
    let noise = Noise {
        own: 1.0,
        shared: 0.0,
    };
    let model = Model::new(&dag, 5000, &vec![3.0; SIZE], noise, (1, 1)).unwrap();
    let mut buffers = Buffers::default();
    let first = model.draw(&mut model.stream_at::<1>(0), &mut buffers);
    let p = first.p.as_flattened().to_vec();
    let mut stream = model.stream_at::<LANES>(0);
    criterion.bench_function("draw, in lanes", |bencher| {
        bencher.iter(|| model.draw(&mut stream, &mut buffers).p[0]);
    });

    let rules = [
        ("wfbh", focused(&dag, Box::new(Ancestors))),
        ("wfbh, outer", focused(&dag, Box::new(Outer))),
        ("dagger", Box::new(Dagger::new(&dag, 0.05, false))),
    ];
    for (name, rule) in rules {
        let procedure = Procedure::new(Arc::clone(&dag), rule).unwrap();
        let (mut space, mut rejected) = (Workspace::default(), vec![false; SIZE]);
        criterion.bench_function(name, |bencher| {
            bencher.iter(|| procedure.decide(black_box(&p), &mut space, &mut rejected));
        });
    }

    let sets = Sets::descendants(&dag, 0).unwrap();
    for (name, combiner) in [("fisher", Combiner::Fisher), ("simes", Combiner::Simes)] {
        let (mut scratch, mut out) = (Scratch::default(), vec![0.0; SIZE]);
        criterion.bench_function(name, |bencher| {
            bencher.iter(|| combiner.combine(&sets, black_box(&p), &mut scratch, &mut out));
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1));
    targets = kernels
}
criterion_main!(benches);
