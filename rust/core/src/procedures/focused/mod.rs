//! Weighted Focused BH. BH, BY and Storey-BH are special cases.

mod adjust;
pub mod filters;
pub mod weights;

use std::ptr;

use filters::{Filter, Times};
use weights::Weights;

use super::threshold::{Cutoffs, largest_at_most, mark_at_most, mark_lanes};
use super::{Rule, Workspace};
use crate::error::{Result, require};
use crate::graph::dag::Dag;
use crate::lanes::{LANES, sized};

/// The rule: one threshold on the weighted p-values, which the filtered discoveries pay for.
///
/// ```
/// use wfbh_core::procedures::focused::filters::Outer;
/// use wfbh_core::graph::dag::Dag;
/// use wfbh_core::procedures::focused::{Focused, weights::Weights};
/// use wfbh_core::procedures::{Rule, Workspace, threshold::Cutoffs};
///
/// let rule = Focused {
///     weights: Weights::Unit,
///     filter: Box::new(Outer),
///     cutoffs: Cutoffs::Linear(0.05 / 3.0),
///     cap: 1.0,
///     q: 0.05,
/// };
/// let (dag, mut rejected) = (Dag::new(3, &[0, 0], &[1, 2])?, [false; 3]);
/// rule.decide(&dag, &[0.001, 0.002, 0.9], &mut Workspace::default(), &mut rejected);
/// assert_eq!(rejected, [false, true, false]);
/// # Ok::<(), wfbh_core::error::Error>(())
/// ```
#[derive(Debug)]
pub struct Focused {
    pub weights: Weights,
    pub filter: Box<dyn Filter>,
    pub cutoffs: Cutoffs,
    /// Only p-values up to this can be selected.
    pub cap: f64,
    /// The level that the cutoffs are for.
    pub q: f64,
}

#[derive(Default)]
struct Scratch {
    weighted: Vec<f64>,
    weighted_lanes: Vec<f64>,
    weights: weights::Scratch,
    times: Vec<f64>,
    /// Whether `times` has the thresholds that nodes need, rather than `weighted`.
    needs_times: bool,
    sorted: [Vec<f64>; 2],
    adjust: adjust::Scratch,
}

impl Focused {
    fn weigh(&self, p: &[f64], scratch: &mut Scratch) {
        let x = &mut scratch.weighted;
        x.resize(p.len(), 0.0);
        self.weights
            .compute::<1>(p.as_chunks().0, &mut scratch.weights, x.as_chunks_mut().0);
        weights::apply(p, self.cap, x);
    }

    /// Where discoveries are nested in q, a node needs the threshold from which it counts.
    fn needs(&self, times: Times, x: &[f64]) -> bool {
        self.filter.is_nested() && matches!(times, Times::From(entries) if !ptr::eq(entries, x))
    }

    /// Marks the discoveries, and returns the cutoff on the weighted p-values.
    fn search(&self, dag: &Dag, p: &[f64], scratch: &mut Scratch, rejected: &mut [bool]) -> f64 {
        self.weigh(p, scratch);
        let x = &scratch.weighted;
        scratch.times.resize(x.len(), 0.0);
        let times = self.filter.times(dag, p, x, &mut scratch.times);
        scratch.needs_times = self.needs(times, x);
        let cutoff = match times {
            Times::From(entries) => self.cutoffs.step_up(entries, &mut scratch.sorted[0]),
            Times::Until(exits) => self.cutoffs.sweep(x, exits, &mut scratch.sorted),
        };
        self.filter.keep(p, x, times, cutoff, rejected);
        cutoff
    }
}

impl Rule for Focused {
    fn check(&self, dag: &Dag) -> Result<()> {
        let size = dag.size();
        require(self.weights.size().is_none_or(|n| n == size), "weights")?;
        if let Cutoffs::Table(table) = &self.cutoffs {
            require(table.len() == size + 1 && table.is_sorted(), "cutoffs")?;
        }
        require(self.filter.fits(size), "filter")
    }

    fn decide(&self, dag: &Dag, p: &[f64], space: &mut Workspace, rejected: &mut [bool]) {
        self.search(dag, p, space.get(), rejected);
    }

    fn decide_lanes(
        &self,
        dag: &Dag,
        p: &[[f64; LANES]],
        space: &mut Workspace,
        rejected: &mut [[bool; LANES]],
    ) -> bool {
        if !self.filter.has_lanes() {
            return false;
        }
        let scratch: &mut Scratch = space.get();
        let x = sized(&mut scratch.weighted_lanes, p.len());
        self.weights.compute(p, &mut scratch.weights, x);
        weights::apply(p.as_flattened(), self.cap, x.as_flattened_mut());
        self.filter.enter_lanes(dag, x);
        let cutoffs = self.cutoffs.step_up_lanes(x, &mut scratch.weighted);
        mark_lanes(x, cutoffs, rejected);
        true
    }

    fn run(
        &self,
        dag: &Dag,
        p: &[f64],
        space: &mut Workspace,
        selected: &mut [bool],
        rejected: &mut [bool],
    ) -> f64 {
        let scratch = space.get();
        let cutoff = self.search(dag, p, scratch, rejected);
        mark_at_most(&scratch.weighted, cutoff, selected);
        largest_at_most(&scratch.weighted, cutoff)
    }

    fn weights(&self, p: &[f64], space: &mut Workspace, weights: &mut [f64]) {
        self.weights.compute::<1>(
            p.as_chunks().0,
            &mut space.get::<Scratch>().weights,
            weights.as_chunks_mut().0,
        );
    }

    fn adjust(&self, dag: &Dag, p: &[f64], space: &mut Workspace, adjusted: &mut [f64]) {
        let scratch = space.get();
        self.weigh(p, scratch);
        let x = &scratch.weighted;
        scratch.times.resize(x.len(), 0.0);
        scratch.needs_times = self.filter.is_nested()
            && self.needs(self.filter.times(dag, p, x, &mut scratch.times), x);
        self.adjust_after_run(dag, p, space, adjusted);
    }

    fn reuses_its_run(&self) -> bool {
        true
    }

    fn adjust_after_run(&self, dag: &Dag, p: &[f64], space: &mut Workspace, adjusted: &mut [f64]) {
        let scratch: &mut Scratch = space.get();
        let needed = if scratch.needs_times {
            &scratch.times
        } else {
            &scratch.weighted
        };
        adjust::adjust(self, dag, (p, needed), &mut scratch.adjust, adjusted);
    }
}
