//! The filter "outer".

use super::{Filter, Times};
use crate::graph::dag::{Dag, smaller};
use crate::lanes::each;
use crate::permutation::enrichment::levels::LaneLevels;

/// Keeps the nodes with no selected descendant. [`Filter`] has an example.
#[derive(Debug)]
pub struct Outer;

impl Filter for Outer {
    fn is_nested(&self) -> bool {
        false
    }

    fn times<'a>(&self, dag: &Dag, _: &[f64], x: &'a [f64], exits: &'a mut [f64]) -> Times<'a> {
        exits.fill(f64::INFINITY);
        first_below(dag, x, exits, smaller);
        Times::Until(exits)
    }

    fn exit_levels(
        &self,
        dag: &Dag,
        levels: &[LaneLevels],
        never: u32,
        exits: &mut [LaneLevels],
    ) -> bool {
        exits.as_flattened_mut().fill(never);
        first_level_below(dag, levels, exits);
        true
    }
}

/// A node stops counting when the first of its descendants is selected.
#[allow(clippy::inline_always)] // So that each vector width compiles its own copy.
#[inline(always)]
fn first_below<T: Copy>(dag: &Dag, entries: &[T], exits: &mut [T], earlier: impl Fn(T, T) -> T) {
    for (parent, child) in dag.edges().rev() {
        exits[parent] = earlier(exits[parent], earlier(exits[child], entries[child]));
    }
}

vectorised! {
    fn first_level_below(dag: &Dag, levels: &[LaneLevels], exits: &mut [LaneLevels]) {
        first_below(dag, levels, exits, |a, b| each(|lane| a[lane].min(b[lane])));
    }
}
