//! A testing procedure, prepared for one graph.

use std::sync::Arc;

use crate::competitors::{self, Dagger, yekutieli};
use crate::dag::Dag;
use crate::error::{Result, require};
use crate::filters::{self, Filter};
use crate::threshold::{Cutoffs, largest_at_most, mark_at_most};
use crate::weights::{self, Weights};

/// Weighted Focused BH. BH, BY and Storey-BH are special cases.
#[derive(Debug)]
pub struct Focused {
    pub weights: Weights,
    pub filter: Filter,
    pub cutoffs: Cutoffs,
    /// Only p-values up to this can be selected.
    pub cap: f64,
}

/// How discoveries are made.
#[derive(Debug)]
pub enum Rule {
    Focused(Focused),
    Dagger(Dagger),
    Yekutieli { level: f64 },
}

/// A rule, checked against its graph.
#[derive(Debug)]
pub struct Procedure {
    dag: Arc<Dag>,
    rule: Rule,
}

/// Buffers that one thread reuses from call to call.
#[derive(Default)]
pub struct Workspace {
    weighted: Vec<f64>,
    weights: weights::Scratch,
    filters: filters::Scratch,
    competitors: competitors::Scratch,
}

impl Procedure {
    /// # Errors
    /// If the rule does not fit the graph.
    pub fn new(dag: Arc<Dag>, rule: Rule) -> Result<Self> {
        let size = dag.size();
        require(size > 0, "empty graph")?;
        match &rule {
            Rule::Focused(focused) => {
                require(focused.weights.size().is_none_or(|n| n == size), "weights")?;
                require(focused.filter.fits(size), "filter")?;
                if let Cutoffs::Table(table) = &focused.cutoffs {
                    require(table.len() == size + 1 && table.is_sorted(), "cutoffs")?;
                }
            }
            Rule::Dagger(_) => {}
            Rule::Yekutieli { .. } => require(dag.is_forest(), "graph: not a forest")?,
        }
        Ok(Self { dag, rule })
    }

    pub fn size(&self) -> usize {
        self.dag.size()
    }

    /// Marks the discoveries. Returns the cutoff on weighted p-values, if the rule has one.
    pub fn decide(&self, p: &[f64], space: &mut Workspace, rejected: &mut [bool]) -> Option<f64> {
        match &self.rule {
            Rule::Focused(Focused {
                weights,
                filter,
                cutoffs,
                cap,
            }) => {
                let x = &mut space.weighted;
                x.resize(p.len(), 0.0);
                weights.compute(p, &mut space.weights, x);
                weights::apply(p, *cap, x);
                return Some(filter.search(
                    &self.dag,
                    cutoffs,
                    (p, x),
                    &mut space.filters,
                    rejected,
                ));
            }
            Rule::Dagger(dagger) => dagger.decide(&self.dag, p, &mut space.competitors, rejected),
            Rule::Yekutieli { level } => {
                yekutieli(&self.dag, *level, p, &mut space.competitors, rejected);
            }
        }
        None
    }

    /// Marks the selected nodes and the discoveries. Returns the threshold, or NaN without one.
    pub fn run(
        &self,
        p: &[f64],
        space: &mut Workspace,
        selected: &mut [bool],
        rejected: &mut [bool],
    ) -> f64 {
        let Some(cutoff) = self.decide(p, space, rejected) else {
            selected.copy_from_slice(rejected);
            return f64::NAN;
        };
        mark_at_most(&space.weighted, cutoff, selected);
        largest_at_most(&space.weighted, cutoff)
    }

    pub fn weights(&self, p: &[f64], space: &mut Workspace, weights: &mut [f64]) {
        match &self.rule {
            Rule::Focused(focused) => focused.weights.compute(p, &mut space.weights, weights),
            _ => weights.fill(1.0),
        }
    }
}
