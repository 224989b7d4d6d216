//! Replicates side by side, against the same replicates one at a time.

use std::sync::Arc;

use rand_pcg::Pcg64;
use rand_pcg::rand_core::Rng;
use wfbh_core::graph::dag::Dag;
use wfbh_core::graph::lists::Lists;
use wfbh_core::graph::sets::Sets;
use wfbh_core::lanes::LANES;
use wfbh_core::procedures::focused::Focused;
use wfbh_core::procedures::focused::filters::{Ancestors, Filter, KeepAll, Outer};
use wfbh_core::procedures::focused::weights::{GroupWeights, Weights};
use wfbh_core::procedures::threshold::Cutoffs;
use wfbh_core::procedures::{Procedure, Workspace};
use wfbh_core::simulation::{Buffers, Model, Noise, Simulation, Spares, Stage};
use wfbh_core::smoothing::{Combiner, Scratch};

/// Each node but the first has up to `parents` parents among the earlier nodes.
fn graph(size: u32, parents: usize) -> Arc<Dag> {
    let mut random = Pcg64::new(size.into(), 1);
    let children: Vec<u32> = (1..size).flat_map(|child| vec![child; parents]).collect();
    let parents: Vec<u32> = children
        .iter()
        .map(|child| random.next_u32() % child)
        .collect();
    Arc::new(Dag::new(size as usize, &parents, &children).unwrap())
}

/// A mean of -40 gives p-values of 1, and one of 40 ties them at the least that is drawn.
fn model(dag: &Dag, mean: f64, shared: f64) -> Arc<Model> {
    let means: Vec<f64> = dag
        .depth
        .iter()
        .map(|&depth| mean + 0.1 * f64::from(depth))
        .collect();
    let noise = Noise {
        own: 1.0 - shared,
        shared,
    };
    Arc::new(Model::new(dag, dag.leaves().len() / 3, &means, noise, (7, 9)).unwrap())
}

fn procedure(dag: &Arc<Dag>, filter: Box<dyn Filter>) -> Arc<Procedure> {
    let groups = Lists {
        starts: dag.group_starts.clone(),
        values: dag.children.to_vec(),
    };
    let (budgets, ones) = (vec![3.0; groups.count()], vec![1.0; dag.size()]);
    let weights = GroupWeights::new(groups, &budgets, &ones, &ones, 0.5).unwrap();
    let rule = Focused {
        weights: Weights::Grouped(Box::new(weights)),
        filter,
        cutoffs: Cutoffs::Linear(0.1 / dag.size() as f64),
        cap: 1.0,
        q: 0.1,
    };
    Arc::new(Procedure::new(Arc::clone(dag), Box::new(rule)).unwrap())
}

fn assert_combines_alike<const N: usize>(sets: &Sets, model: &Model) {
    let (mut buffers, mut scratch) = (Buffers::default(), Scratch::default());
    let p = model.draw(&mut model.stream_at::<N>(0), &mut buffers).p;
    let (mut together, mut alone) = (vec![[0.0; N]; p.len()], vec![0.0; p.len()]);
    for (combiner, error) in [
        (Combiner::Simes, 0.0),
        (Combiner::Fisher, 1e-10),
        (Combiner::Tippett, 0.0),
    ] {
        combiner.combine_lanes(sets, p, N, &mut scratch, &mut together);
        for lane in 0..N {
            let p: Vec<f64> = p.iter().map(|entry| entry[lane]).collect();
            combiner.combine(sets, &p, &mut scratch, &mut alone);
            for (found, expected) in together.iter().map(|entry| entry[lane]).zip(&alone) {
                assert!(
                    (found - expected).abs() <= error * expected,
                    "{combiner:?}: {found:e} is not {expected:e}"
                );
            }
        }
    }
}

#[test]
fn smoothing() {
    for dag in [graph(1, 1), graph(700, 1), graph(700, 2), graph(200, 20)] {
        let sets = Sets::descendants(&dag, 1 << 20).unwrap();
        for (mean, shared) in [
            (0.0, 0.0),
            (2.0, 0.0),
            (1.0, 0.6),
            (2.0, 1.0),
            (-40.0, 0.0),
            (40.0, 0.0),
        ] {
            assert_combines_alike::<LANES>(&sets, &model(&dag, mean, shared));
            assert_combines_alike::<1>(&sets, &model(&dag, mean, shared));
        }
    }
}

fn assert_scores_alike(dag: &Arc<Dag>, shared: f64, replicates: std::ops::Range<u64>) {
    let model = model(dag, 3.0, shared);
    let filters: [Box<dyn Filter>; 3] = [Box::new(KeepAll), Box::new(Ancestors), Box::new(Outer)];
    let procedures = filters.map(|filter| procedure(dag, filter));
    let (mut stream, mut buffers) = (model.stream_at::<1>(replicates.start), Buffers::default());
    let (mut space, mut rejected) = (Workspace::default(), vec![false; dag.size()]);
    let (mut expected, leaves) = (Vec::new(), dag.leaves());
    for _ in replicates.clone() {
        let replicate = model.draw(&mut stream, &mut buffers);
        let nonnull = replicate.nonnull.as_flattened();
        for procedure in &procedures {
            procedure.decide(replicate.p.as_flattened(), &mut space, &mut rejected);
            let hit = |node: usize| rejected[node] && nonnull[node];
            let counts = [
                (0..dag.size()).filter(|&node| rejected[node]).count(),
                (0..dag.size()).filter(|&node| hit(node)).count(),
                (0..dag.size()).filter(|&node| nonnull[node]).count(),
                leaves.iter().filter(|&&leaf| hit(leaf as usize)).count(),
                leaves
                    .iter()
                    .filter(|&&leaf| nonnull[leaf as usize])
                    .count(),
            ];
            expected.push(counts.map(|count| count as u32));
        }
    }
    assert!(expected.iter().any(|counts| counts[3] > 0));
    let stage = Stage {
        smoothing: None,
        procedures: procedures.into(),
    };
    let simulation = Simulation::new(model, vec![stage]).unwrap();
    assert_eq!(
        simulation.run(None, &Spares::default(), replicates),
        expected
    );
}

#[test]
fn scores_on_any_range_of_replicates() {
    for (shared, replicates) in [(0.0, 0..1), (0.0, 3..10), (0.3, 5..11), (0.0, 1..402)] {
        assert_scores_alike(&graph(333, 2), shared, replicates);
    }
}

#[test]
fn scores_on_a_graph_too_large_for_lanes() {
    assert_scores_alike(&graph(140_000, 1), 0.0, 1..3);
}
