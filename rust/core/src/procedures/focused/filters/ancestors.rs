//! The filter "dag".

use std::cell::Cell;

use super::{Filter, Times};
use crate::graph::dag::Dag;
use crate::lanes::{LANES, each};

/// Keeps the nodes whose ancestors are all selected.
///
/// ```
/// use wfbh_core::procedures::focused::filters::{Ancestors, Filter, Times};
/// use wfbh_core::graph::dag::Dag;
///
/// let (dag, p) = (Dag::new(2, &[0], &[1])?, [0.5, 0.01]);
/// assert_eq!(Ancestors.times(&dag, &p, &p, &mut [0.0; 2]), Times::From(&[0.5, 0.5]));
/// # Ok::<(), wfbh_core::error::Error>(())
/// ```
#[derive(Debug)]
pub struct Ancestors;

impl Filter for Ancestors {
    fn times<'a>(&self, dag: &Dag, _: &[f64], x: &'a [f64], entries: &'a mut [f64]) -> Times<'a> {
        entries.copy_from_slice(x);
        dag.max_above(entries);
        Times::From(entries)
    }

    fn has_lanes(&self) -> bool {
        true
    }

    fn enter_lanes(&self, dag: &Dag, x: &mut [[f64; LANES]]) {
        max_above(dag, x);
    }
}

vectorised! {
    /// Replaces each value by the maximum over its node and the node's ancestors.
    fn max_above<const N: usize>(dag: &Dag, values: &mut [[f64; N]]) {
        let cells = Cell::from_mut(values).as_slice_of_cells();
        for (parent, child) in dag.parents.pick(cells).zip(dag.children.pick(cells)) {
            let (above, own) = (parent.get(), child.get());
            // `larger` would become a masked store, which is slow.
            child.set(each(|lane| own[lane].max(above[lane])));
        }
    }
}
