//! Yekutieli (2008), on a forest: BH among the roots, then among each rejected node's children.

use super::threshold::{Cutoffs, SLACK};
use super::{Rule, Workspace};
use crate::error::{Result, require};
use crate::graph::dag::Dag;

pub struct Yekutieli {
    level: f64,
}

#[derive(Default)]
struct Scratch {
    family: Vec<f64>,
    sorted: Vec<f64>,
}

impl Yekutieli {
    pub fn new(level: f64) -> Self {
        Self { level }
    }
}

impl Rule for Yekutieli {
    fn check(&self, dag: &Dag) -> Result<()> {
        require(dag.is_forest(), "graph: not a forest")
    }

    fn decide(&self, dag: &Dag, p: &[f64], space: &mut Workspace, rejected: &mut [bool]) {
        let scratch: &mut Scratch = space.get();
        let mut test_family = |members: &[u32], rejected: &mut [bool]| {
            scratch.family.clear();
            scratch
                .family
                .extend(members.iter().map(|&member| p[member as usize]));
            let cutoffs = Cutoffs::Linear(self.level * SLACK / members.len() as f64);
            let cutoff = cutoffs.step_up(&scratch.family, &mut scratch.sorted);
            for &member in members {
                rejected[member as usize] = p[member as usize] <= cutoff;
            }
        };
        rejected.fill(false);
        test_family(dag.levels.get(0), rejected);
        for (parent, children) in dag.groups() {
            if rejected[parent] {
                test_family(children, rejected);
            }
        }
    }
}
