//! Graph passes, sets and the threshold search, against their definitions.

use std::collections::BTreeSet;
use std::sync::Arc;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use wfbh_core::error::Error;
use wfbh_core::graph::dag::Dag;
use wfbh_core::graph::sets::Sets;
use wfbh_core::procedures::focused::Focused;
use wfbh_core::procedures::focused::filters::{Ancestors, Outer};
use wfbh_core::procedures::focused::weights::Weights;
use wfbh_core::procedures::threshold::Cutoffs;
use wfbh_core::procedures::yekutieli::Yekutieli;
use wfbh_core::procedures::{Procedure, Workspace};

const SIZE: usize = 12;

/// Edges from a lower to a higher rank, with the ranks shuffled into node numbers.
fn graphs() -> impl Strategy<Value = Arc<Dag>> {
    let nodes = Just((0..SIZE as u32).collect::<Vec<_>>()).prop_shuffle();
    (nodes, vec((0..SIZE, 0..SIZE), 0..20)).prop_map(|(nodes, ends)| {
        let (parents, children): (Vec<_>, Vec<_>) = ends
            .into_iter()
            .filter(|(a, b)| a != b)
            .map(|(a, b)| (nodes[a.min(b)], nodes[a.max(b)]))
            .unzip();
        Arc::new(Dag::new(SIZE, &parents, &children).unwrap())
    })
}

/// Multiples of 1/64, so that sums are exact and ties common.
fn pvalues() -> impl Strategy<Value = Vec<f64>> {
    vec((0..=64).prop_map(|k| f64::from(k * k / 64) / 64.0), SIZE)
}

fn descendants(dag: &Dag, node: usize) -> BTreeSet<usize> {
    let children = dag.edges().filter(|&(parent, _)| parent == node);
    children
        .flat_map(|(_, child)| descendants(dag, child).into_iter().chain([child]))
        .collect()
}

fn kept(dag: &Dag, outer: bool, selected: impl Fn(usize) -> bool) -> Vec<bool> {
    let is_blocked = |node| {
        if outer {
            descendants(dag, node).into_iter().any(&selected)
        } else {
            (0..SIZE).any(|other| !selected(other) && descendants(dag, other).contains(&node))
        }
    };
    (0..SIZE)
        .map(|node| selected(node) && !is_blocked(node))
        .collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 128,
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn depth_is_one_more_than_the_deepest_parent(dag in graphs()) {
        for node in 0..SIZE {
            let parents = dag.edges().filter(|&(_, child)| child == node);
            let deepest = parents.map(|(parent, _)| dag.depth[parent]).max();
            prop_assert_eq!(dag.depth[node], deepest.unwrap_or(0) + 1);
            prop_assert!(dag.levels.get(dag.depth[node] as usize - 1).contains(&(node as u32)));
        }
    }

    #[test]
    fn a_sum_counts_each_descendant_once(dag in graphs(), p in pvalues()) {
        let mut sums = vec![0.0; SIZE];
        Sets::descendants(&dag, 1000).unwrap().fold(&p, &mut sums, 0.0, |p| p, |a, b| a + b);
        let below = |node| descendants(&dag, node).iter().map(|&other| p[other]).sum::<f64>();
        prop_assert_eq!(sums, (0..SIZE).map(|node| p[node] + below(node)).collect::<Vec<_>>());
    }

    #[test]
    fn the_search_equals_filtering_at_every_threshold(
        dag in graphs(), p in pvalues(), outer: bool
    ) {
        let step = 1.0 / 32.0;
        let at = |t: f64| kept(&dag, outer, |node| p[node] <= t);
        let is_paid = |&t: &f64| t <= step * at(t).iter().filter(|&&kept| kept).count() as f64;
        let threshold = p.iter().copied().filter(is_paid).fold(0.0, f64::max);

        let rule = Box::new(Focused {
            weights: Weights::Unit,
            filter: if outer { Box::new(Outer) } else { Box::new(Ancestors) },
            cutoffs: Cutoffs::Linear(step),
            cap: 1.0, q: 0.05,
        });
        let procedure = Procedure::new(Arc::clone(&dag), rule).unwrap();
        let (mut selected, mut rejected) = (vec![false; SIZE], vec![false; SIZE]);
        let found = procedure.run(&p, &mut Workspace::default(), &mut selected, &mut rejected);
        prop_assert_eq!((found, rejected), (threshold, at(threshold)));
    }
}

#[test]
fn bad_graphs_are_errors() {
    assert!(matches!(
        Dag::new(3, &[0, 1, 2], &[1, 2, 1]),
        Err(Error::Cycle)
    ));
    assert!(matches!(Dag::new(2, &[0], &[2]), Err(Error::Invalid(_))));
    let fork = Arc::new(Dag::new(3, &[0, 1], &[2, 2]).unwrap());
    assert!(matches!(
        Sets::descendants(&fork, 4),
        Err(Error::TooManyPairs)
    ));
    assert!(Procedure::new(fork, Box::new(Yekutieli::new(0.05))).is_err());
}
