//! The tests of gene sets that count over shuffles.

use std::sync::Arc;

use numpy::IntoPyArray;
use pyo3::prelude::*;
use wfbh_core::graph::dag::Dag;
use wfbh_core::permutation::enrichment::levels::{CountLevels, Levels, RankLevels};
use wfbh_core::permutation::enrichment::{Enrichment, Plan};
use wfbh_core::permutation::global_test::GlobalTest;
use wfbh_core::permutation::set_sums::SetSums;
use wfbh_core::permutation::tally;

use crate::convert::{MatrixIn, Vector, array_attribute, pool_for, raise};
use crate::procedure::filter_from;
use crate::smoothing::Sets;

#[pyclass(frozen, module = "wfbh_rs._native")]
pub struct Tally(Box<dyn tally::Tally>);

impl Tally {
    /// Reads a `GlobalPlan`.
    pub fn global_test(dag: &Dag, sets: &Sets, plan: &Bound<'_, PyAny>) -> PyResult<Self> {
        let centred: MatrixIn = plan.getattr("centred")?.extract()?;
        let test = GlobalTest::new(
            set_sums(plan.py(), dag, sets)?,
            centred.as_slice()?,
            &array_attribute(plan, "groups")?,
            array_attribute(plan, "least")?,
            plan.getattr("stream")?.extract()?,
        );
        Ok(Self(Box::new(test.map_err(raise)?)))
    }

    /// Reads an `EnrichmentPlan`.
    pub fn enrichment(
        dag: &Dag,
        sets: &Sets,
        hypotheses: &Arc<Dag>,
        plan: &Bound<'_, PyAny>,
    ) -> PyResult<Self> {
        let sums = set_sums(plan.py(), dag, sets)?;
        let levels = plan.getattr("levels")?;
        if levels.hasattr("table")? {
            let levels = CountLevels {
                fewest: array_attribute(&levels, "fewest")?,
                starts: array_attribute(&levels, "starts")?,
                lengths: array_attribute(&levels, "lengths")?,
                table: array_attribute(&levels, "table")?,
                p: array_attribute(&levels, "p")?,
            };
            return Self::with_levels(hypotheses, sums, levels, plan);
        }
        let levels = RankLevels::new(
            array_attribute(&levels, "means")?,
            array_attribute(&levels, "spreads")?,
            array_attribute(&levels, "bounds")?,
        );
        Self::with_levels(hypotheses, sums, levels, plan)
    }

    fn with_levels(
        dag: &Arc<Dag>,
        sums: SetSums,
        levels: impl Levels + 'static,
        plan: &Bound<'_, PyAny>,
    ) -> PyResult<Self> {
        let plan = Plan {
            scores: array_attribute(plan, "scores")?,
            tested: array_attribute(plan, "tested")?,
            threshold_count: plan.getattr("threshold_count")?.extract()?,
            filter: filter_from(&plan.getattr("filter")?)?,
            stream: plan.getattr("stream")?.extract()?,
        };
        let test = Enrichment::new(Arc::clone(dag), sums, levels, plan);
        Ok(Self(Box::new(test.map_err(raise)?)))
    }
}

#[pymethods]
impl Tally {
    fn run<'py>(
        &self,
        py: Python<'py>,
        start: u64,
        stop: u64,
        threads: Option<usize>,
    ) -> PyResult<Vector<'py, i64>> {
        let pool = pool_for(threads)?;
        let counts = py.detach(|| self.0.run(pool.as_deref(), start..stop));
        Ok(counts.into_pyarray(py))
    }
}

fn set_sums(py: Python<'_>, dag: &Dag, sets: &Sets) -> PyResult<SetSums> {
    py.detach(|| SetSums::new(dag, &sets.0)).map_err(raise)
}
