//! Meijer and Goeman (2015). A node's share is its mass over the number of unrejected leaves.

mod flow;
mod queue;

use flow::Flow;

use super::Workspace;
use super::dagger::effective_counts;
use super::sequential::{Holm, Shares, Span};
use crate::graph::dag::Dag;

pub struct MeijerGoeman(Masses);

enum Masses {
    /// On a forest no mass ever moves, so the order of entry is known beforehand.
    Fixed {
        masses: Vec<f64>,
        is_leaf: Vec<bool>,
        leaf_count: usize,
    },
    Moving(Flow),
}

impl MeijerGoeman {
    pub(crate) fn new(dag: &Dag, any_parent: bool) -> Self {
        let (masses, nodes) = effective_counts(dag);
        Self(if dag.is_forest() {
            Masses::Fixed {
                masses,
                is_leaf: nodes.iter().map(|&count| count < 2.0).collect(),
                leaf_count: dag.leaves().len(),
            }
        } else {
            Masses::Moving(Flow::new(dag, &masses, any_parent))
        })
    }
}

impl Shares for MeijerGoeman {
    fn levels(&self, dag: &Dag, p: &[f64], span: Span, space: &mut Workspace, levels: &mut [f64]) {
        match &self.0 {
            Masses::Moving(flow) => flow.levels(dag, p, span, space.get(), levels),
            Masses::Fixed {
                masses,
                is_leaf,
                leaf_count,
            } => {
                for ((level, p), mass) in levels.iter_mut().zip(p).zip(masses) {
                    *level = p / mass;
                }
                dag.max_above(levels);
                space
                    .get::<Holm>()
                    .step_down(levels, span.to, *leaf_count, |node| is_leaf[node]);
            }
        }
    }
}
