//! Meinshausen (2008), on a forest: from the top down, each node at its share of the leaves.

use super::Workspace;
use super::dagger::effective_counts;
use super::sequential::{Shares, Span};
use crate::graph::dag::Dag;

pub struct Meinshausen {
    /// The inverse of each node's share.
    factors: Vec<f64>,
}

impl Meinshausen {
    pub(crate) fn new(dag: &Dag) -> Self {
        let (total, (leaves, _)) = (dag.leaves().len() as f64, effective_counts(dag));
        let factors = leaves.iter().map(|own| total / own).collect();
        Self { factors }
    }
}

impl Shares for Meinshausen {
    fn levels(&self, dag: &Dag, p: &[f64], _: Span, _: &mut Workspace, levels: &mut [f64]) {
        for ((level, p), factor) in levels.iter_mut().zip(p).zip(&self.factors) {
            *level = p * factor;
        }
        dag.max_above(levels);
    }
}
