//! `TreeBH` (Bogomolov, Peterson, Benjamini and Sabatti 2021), on a forest.

use super::ordering::SmallValues;
use super::relatives::families;
use super::threshold::SLACK;
use super::{Rule, Workspace};
use crate::error::{Result, require};
use crate::graph::dag::{Dag, smaller};
use crate::graph::lists::Lists;

pub struct TreeBh {
    q: f64,
    children: Lists,
    /// The nodes with children, from the top down, after an imagined parent of the roots.
    parents: Vec<u32>,
}

#[derive(Default)]
struct Scratch {
    /// A node's Simes value, then the least level at which BH in its family rejects it.
    values: Vec<f64>,
    /// The level at which each node's children are tested; negative if they are not.
    levels: Vec<f64>,
    family: Vec<f64>,
    small: SmallValues,
}

impl TreeBh {
    pub fn new(dag: &Dag, q: f64) -> Self {
        let (children, mut parents) = (families(dag), vec![dag.size() as u32]);
        let has_children = |&&node: &&u32| !children.get(node as usize).is_empty();
        parents.extend(dag.levels.values.iter().filter(has_children));
        Self {
            q,
            children,
            parents,
        }
    }

    /// No family is tested above q, so values above it need not be exact.
    fn combine_upwards(&self, p: &[f64], scratch: &mut Scratch) {
        let Scratch {
            values,
            family,
            small,
            ..
        } = scratch;
        values.clear();
        values.extend(p.iter().chain(&[1.0]));
        for &parent in self.parents.iter().rev() {
            let members = self.children.get(parent as usize);
            family.clear();
            family.extend(members.iter().map(|&member| values[member as usize]));
            let mut least = f64::INFINITY;
            for (rank, (at, value)) in small.ascending(family, self.q * SLACK).enumerate().rev() {
                least = smaller(least, value * members.len() as f64 / (rank + 1) as f64);
                values[members[at] as usize] = least;
            }
            values[parent as usize] = least;
        }
    }
}

impl Rule for TreeBh {
    fn check(&self, dag: &Dag) -> Result<()> {
        require(dag.is_forest(), "graph: not a forest")
    }

    fn decide(&self, _: &Dag, p: &[f64], space: &mut Workspace, rejected: &mut [bool]) {
        let scratch: &mut Scratch = space.get();
        self.combine_upwards(p, scratch);
        let Scratch { values, levels, .. } = scratch;
        levels.clear();
        levels.resize(p.len(), -1.0);
        levels.push(self.q * SLACK);
        rejected.fill(false);
        for &parent in &self.parents {
            let (level, members) = (levels[parent as usize], self.children.get(parent as usize));
            if level < 0.0 {
                continue;
            }
            let passing = (members.iter().map(|&m| m as usize)).filter(|&m| values[m] <= level);
            let next = level * passing.clone().count() as f64 / members.len() as f64;
            for member in passing {
                (rejected[member], levels[member]) = (true, next);
            }
        }
    }
}
