//! The filters, which pick the discoveries among the selected nodes: a file each, behind one trait.
//!
//! A node is selected once the threshold reaches its value `x`. A filter says at which thresholds
//! each node counts, so it is never run per threshold.

mod ancestors;
mod clump;
mod distinct;
mod outer;
mod screen;

use std::fmt::Debug;

pub use self::ancestors::Ancestors;
pub use self::clump::Clump;
pub use self::distinct::Distinct;
pub use self::outer::Outer;
pub use self::screen::Screen;
use crate::graph::dag::Dag;
use crate::lanes::LANES;
use crate::permutation::enrichment::levels::LaneLevels;
use crate::procedures::threshold::mark_at_most;

/// At which thresholds each node counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Times<'a> {
    /// From these on.
    From(&'a [f64]),
    /// From its selection, until the threshold reaches these.
    Until(&'a [f64]),
}

/// A filter. Only `times` has to be written; the methods for lanes are short cuts.
///
/// ```
/// use wfbh_core::procedures::focused::filters::{Filter, Outer, Times};
/// use wfbh_core::graph::dag::Dag;
///
/// let dag = Dag::new(2, &[0], &[1])?;
/// let (p, mut buffer, mut kept) = ([0.01, 0.02], [0.0; 2], [false; 2]);
/// let times = Outer.times(&dag, &p, &p, &mut buffer);
/// assert_eq!(times, Times::Until(&[0.02, f64::INFINITY]));
/// Outer.keep(&p, &p, times, 0.05, &mut kept);
/// assert_eq!(kept, [false, true]);
/// # Ok::<(), wfbh_core::error::Error>(())
/// ```
pub trait Filter: Debug + Send + Sync {
    /// Whether it is made for so many nodes.
    fn fits(&self, _size: usize) -> bool {
        true
    }

    /// Whether a discovery stays one as the threshold rises.
    fn is_nested(&self) -> bool {
        true
    }

    /// The count by threshold. Each time is infinite or one of `x`; `buffer` has room for them.
    fn times<'a>(&self, dag: &Dag, p: &[f64], x: &'a [f64], buffer: &'a mut [f64]) -> Times<'a>;

    /// Marks the discoveries at a threshold.
    fn keep(&self, _p: &[f64], x: &[f64], times: Times, threshold: f64, kept: &mut [bool]) {
        match times {
            Times::From(entries) => mark_at_most(entries, threshold, kept),
            Times::Until(exits) => {
                for ((mark, &entry), &exit) in kept.iter_mut().zip(x).zip(exits) {
                    *mark = entry <= threshold && threshold < exit;
                }
            }
        }
    }

    /// Whether it has `enter_lanes`.
    fn has_lanes(&self) -> bool {
        false
    }

    /// For a simulation's replicates, turns each `x` into the time from which its node counts.
    fn enter_lanes(&self, _dag: &Dag, _x: &mut [[f64; LANES]]) {}

    /// For null replicates in which each node counts from its level, writes the level at which it
    /// stops, or `never`. Tells whether the filter can.
    fn exit_levels(&self, _: &Dag, _: &[LaneLevels], _never: u32, _: &mut [LaneLevels]) -> bool {
        false
    }
}

/// Keeps every selected node.
///
/// ```
/// use wfbh_core::procedures::focused::filters::{Filter, KeepAll, Times};
/// use wfbh_core::graph::dag::Dag;
///
/// let (dag, p) = (Dag::new(2, &[0], &[1])?, [0.5, 0.01]);
/// assert_eq!(KeepAll.times(&dag, &p, &p, &mut [0.0; 2]), Times::From(&p));
/// # Ok::<(), wfbh_core::error::Error>(())
/// ```
#[derive(Debug)]
pub struct KeepAll;

impl Filter for KeepAll {
    fn times<'a>(&self, _: &Dag, _: &[f64], x: &'a [f64], _: &'a mut [f64]) -> Times<'a> {
        Times::From(x)
    }

    fn has_lanes(&self) -> bool {
        true
    }

    fn exit_levels(&self, _: &Dag, _: &[LaneLevels], never: u32, exits: &mut [LaneLevels]) -> bool {
        exits.as_flattened_mut().fill(never);
        true
    }
}
