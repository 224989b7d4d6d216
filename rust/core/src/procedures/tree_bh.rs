//! `TreeBH` (Bogomolov, Peterson, Benjamini and Sabatti 2021), on a forest.

use super::ordering::SmallValues;
use super::relatives::Forest;
use super::threshold::SLACK;
use super::{Rule, Workspace};
use crate::error::Result;
use crate::graph::dag::{Dag, smaller};

pub struct TreeBh {
    q: f64,
    forest: Forest,
}

#[derive(Default)]
struct Scratch {
    /// A node's Simes value, then the least level at which BH in its family rejects it.
    values: Vec<f64>,
    /// The level at which each node's children are tested; negative if it is not rejected.
    levels: Vec<f64>,
    small: SmallValues,
}

impl TreeBh {
    /// # Errors
    /// If the graph is not a forest.
    pub(crate) fn new(dag: &Dag, q: f64) -> Result<Self> {
        let forest = Forest::new(dag)?;
        Ok(Self { q, forest })
    }

    /// No family is tested above q, so values above it need not be exact.
    fn combine_upwards(&self, values: &mut [f64], small: &mut SmallValues) {
        for &parent in self.forest.parents.iter().rev() {
            let family = &mut values[self.forest.children(parent)];
            let (mut least, size) = (f64::INFINITY, family.len() as f64);
            for (rank, (at, value)) in small.ascending(family, self.q * SLACK).enumerate().rev() {
                least = smaller(least, value * size / (rank + 1) as f64);
                family[at] = least;
            }
            values[parent] = least;
        }
    }
}

impl Rule for TreeBh {
    fn decide(&self, _: &Dag, p: &[f64], space: &mut Workspace, rejected: &mut [bool]) {
        let Scratch {
            values,
            levels,
            small,
        } = space.get();
        self.forest.gather(p, values);
        self.combine_upwards(values, small);
        levels.clear();
        levels.resize(values.len(), -1.0);
        levels[0] = self.q * SLACK;
        for &parent in &self.forest.parents {
            let (level, family) = (levels[parent], self.forest.children(parent));
            let passing = family.clone().filter(|&child| values[child] <= level);
            let next = level * passing.clone().count() as f64 / family.len() as f64;
            passing.for_each(|child| levels[child] = next);
        }
        self.forest.scatter(rejected, |place| levels[place] >= 0.0);
    }
}
