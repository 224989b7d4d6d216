//! The permutations of `clade_test`.

use numpy::IntoPyArray;
use pyo3::prelude::*;
use wfbh_core::permutation::designs::Design;
use wfbh_core::permutation::fisher_yates::FisherYates;
use wfbh_core::permutation::rank_test::{self, Scores};

use crate::convert::{MatrixIn, Vector, VectorIn, array_attribute, pool_for, raise};

#[pyclass(frozen, module = "wfbh_rs._native")]
pub struct RankTest(rank_test::RankTest);

#[pymethods]
impl RankTest {
    /// Reads a `RankPlan`.
    #[new]
    fn new(plan: &Bound<'_, PyAny>) -> PyResult<Self> {
        let columns = |name: &str| -> PyResult<Vec<f64>> {
            Ok(plan
                .getattr(name)?
                .extract::<MatrixIn>()?
                .as_slice()?
                .to_vec())
        };
        let stream = plan.getattr("stream")?.extract()?;
        let permutations =
            FisherYates::new(stream, array_attribute(plan, "block_starts")?).map_err(raise)?;
        let (variable, covariates) = (columns("variable")?, columns("covariates")?);
        let strata = array_attribute(plan, "strata")?;
        let design = Design::new(permutations, variable, covariates, strata).map_err(raise)?;
        let (starts, samples, values): (VectorIn<i64>, VectorIn<u32>, VectorIn<u32>) =
            plan.getattr("scores")?.extract()?;
        let scores = Scores {
            starts: starts.as_slice()?,
            samples: samples.as_slice()?,
            values: values.as_slice()?,
        };
        let least = array_attribute(plan, "least")?;
        let test = plan
            .py()
            .detach(|| rank_test::RankTest::new(design, &scores, &least));
        Ok(Self(test.map_err(raise)?))
    }

    fn run<'py>(
        &self,
        nodes: VectorIn<'py, u32>,
        needed: VectorIn<'py, u32>,
        start: u64,
        stop: u64,
        threads: Option<usize>,
    ) -> PyResult<(Vector<'py, u32>, Vector<'py, u64>)> {
        let (py, open) = (nodes.py(), (nodes.as_slice()?, needed.as_slice()?));
        let pool = pool_for(threads)?;
        let (counts, tried) = py
            .detach(|| self.0.run(pool.as_deref(), open, start..stop))
            .map_err(raise)?;
        Ok((counts.into_pyarray(py), tried.into_pyarray(py)))
    }
}
