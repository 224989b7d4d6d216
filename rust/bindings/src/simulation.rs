//! A data-generating model: its replicates, and procedures' scores on them.

use std::sync::Arc;

use numpy::{IntoPyArray, PyArrayMethods};
use pyo3::prelude::*;
use wfbh_core::graph::dag::Dag;
use wfbh_core::simulation::{self, Buffers, Noise, Simulation, Spares, Stage};

use crate::convert::{Matrix, array_attribute, pool_for, raise};
use crate::procedure::Procedure;
use crate::smoothing::{Sets, combiner_from};

type StagePlan = (Option<(Py<Sets>, (String, u32))>, Vec<Py<Procedure>>);

#[pyclass(frozen, module = "wfbh_rs._native")]
pub struct Model(Arc<simulation::Model>, Spares);

impl Model {
    /// Reads a `ModelPlan`.
    pub fn new(dag: &Dag, plan: &Bound<'_, PyAny>) -> PyResult<Self> {
        let (own, shared) = plan.getattr("noise")?.extract()?;
        let model = simulation::Model::new(
            dag,
            plan.getattr("nonnull_leaves")?.extract()?,
            &array_attribute(plan, "means")?,
            Noise { own, shared },
            plan.getattr("stream")?.extract()?,
        );
        Ok(Self(Arc::new(model.map_err(raise)?), Spares::default()))
    }
}

#[pymethods]
impl Model {
    fn draw<'py>(
        &self,
        py: Python<'py>,
        start: u64,
        stop: u64,
    ) -> PyResult<(Matrix<'py, f64>, Matrix<'py, bool>)> {
        let (mut p, mut nonnull) = (Vec::new(), Vec::new());
        py.detach(|| {
            let (mut stream, mut buffers) = (self.0.stream_at::<1>(start), Buffers::default());
            for _ in start..stop {
                let replicate = self.0.draw(&mut stream, &mut buffers);
                p.extend_from_slice(replicate.p.as_flattened());
                nonnull.extend_from_slice(replicate.nonnull.as_flattened());
            }
        });
        let shape = [p.len() / self.0.size(), self.0.size()];
        Ok((
            p.into_pyarray(py).reshape(shape)?,
            nonnull.into_pyarray(py).reshape(shape)?,
        ))
    }

    fn score(
        &self,
        py: Python<'_>,
        stages: Vec<StagePlan>,
        start: u64,
        stop: u64,
        threads: Option<usize>,
    ) -> PyResult<Vec<Vec<u128>>> {
        let stages = stages
            .into_iter()
            .map(stage_from)
            .collect::<PyResult<_>>()?;
        let simulation = Simulation::new(Arc::clone(&self.0), stages).map_err(raise)?;
        let pool = pool_for(threads)?;
        let scores = py.detach(|| simulation.run(pool.as_deref(), &self.1, start..stop));
        Ok(scores.into_iter().map(|score| score.0.to_vec()).collect())
    }
}

fn stage_from((smoothing, procedures): StagePlan) -> PyResult<Stage> {
    Ok(Stage {
        smoothing: match smoothing {
            Some((sets, combiner)) => Some((Arc::clone(&sets.get().0), combiner_from(combiner)?)),
            None => None,
        },
        procedures: procedures
            .iter()
            .map(|procedure| Arc::clone(&procedure.get().0))
            .collect(),
    })
}
