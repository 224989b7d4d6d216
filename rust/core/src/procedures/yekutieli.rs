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
    /// The rule that runs BH at `level` in each family.
    ///
    /// # Examples
    /// ```
    /// # use wfbh_core::graph::dag::Dag;
    /// # use wfbh_core::procedures::{Rule, Workspace, yekutieli::Yekutieli};
    /// let fork = Dag::new(3, &[0, 0], &[1, 2]).unwrap();
    /// let (rule, mut rejected) = (Yekutieli::new(0.025), [false; 3]);
    /// rule.decide(&fork, &[0.01, 0.01, 0.9], &mut Workspace::default(), &mut rejected);
    /// assert_eq!(rejected, [true, true, false]);
    /// ```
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
