//! Goeman and Mansmann (2008) with the leaves as focus: Holm on them, then their ancestors.

use super::Workspace;
use super::sequential::{Holm, Shares, Span};
use crate::graph::dag::{Dag, smaller};

pub struct FocusLevel {
    leaves: Vec<u32>,
}

#[derive(Default)]
struct Scratch {
    holm: Holm,
    of_leaves: Vec<f64>,
}

impl FocusLevel {
    pub(crate) fn new(dag: &Dag) -> Self {
        let leaves = dag.leaves();
        Self { leaves }
    }
}

impl Shares for FocusLevel {
    fn levels(&self, dag: &Dag, p: &[f64], span: Span, space: &mut Workspace, levels: &mut [f64]) {
        let Scratch { holm, of_leaves } = space.get();
        of_leaves.clear();
        of_leaves.extend(self.leaves.iter().map(|&leaf| p[leaf as usize]));
        holm.step_down(of_leaves, span.to, self.leaves.len(), |_| true);
        levels.fill(f64::INFINITY);
        for (&leaf, &level) in self.leaves.iter().zip(of_leaves.iter()) {
            levels[leaf as usize] = level;
        }
        for (parent, child) in dag.edges().rev() {
            levels[parent] = smaller(levels[parent], levels[child]);
        }
    }
}
