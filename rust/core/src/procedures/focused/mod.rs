//! Weighted Focused BH. BH, BY and Storey-BH are special cases.

mod adjust;
pub mod filters;
pub mod weights;

use filters::Filter;
use weights::Weights;

use super::threshold::{Cutoffs, largest_at_most, mark_at_most, mark_lanes};
use super::{Rule, Workspace};
use crate::error::{Result, require};
use crate::graph::dag::Dag;
use crate::lanes::{LANES, sized};

#[derive(Debug)]
pub struct Focused {
    pub weights: Weights,
    pub filter: Filter,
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
    filters: filters::Scratch,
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

    /// Marks the discoveries, and returns the cutoff on the weighted p-values.
    fn search(&self, dag: &Dag, p: &[f64], scratch: &mut Scratch, rejected: &mut [bool]) -> f64 {
        self.weigh(p, scratch);
        let values = (p, &scratch.weighted[..]);
        self.filter
            .search(dag, &self.cutoffs, values, &mut scratch.filters, rejected)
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
        if !matches!(self.filter, Filter::None | Filter::Dag) {
            return false;
        }
        let scratch: &mut Scratch = space.get();
        let x = sized(&mut scratch.weighted_lanes, p.len());
        self.weights.compute(p, &mut scratch.weights, x);
        weights::apply(p.as_flattened(), self.cap, x.as_flattened_mut());
        if matches!(self.filter, Filter::Dag) {
            filters::max_above(dag, x);
        }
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
        adjust::adjust(
            self,
            dag,
            (p, &mut scratch.weighted),
            &mut scratch.adjust,
            adjusted,
        );
    }
}
