//! A data-generating model: its replicates, and procedures' counts on them.

use std::sync::Arc;

use numpy::{IntoPyArray, PyArray3, PyArrayMethods};
use pyo3::prelude::*;
use wfbh_core::graph::dag::Dag;
use wfbh_core::simulation::{
    self, Buffers, Choice, Dependence, Design, Noise, Simulation, Spares, Stage, Test,
};

use crate::convert::{Matrix, MatrixIn, array_attribute, pool_for, raise};
use crate::procedure::Procedure;
use crate::smoothing::{Sets, combiner_from};

type StagePlan = (Option<(Py<Sets>, (String, u32))>, Vec<Py<Procedure>>);

#[pyclass(frozen, module = "wfbh_rs._native")]
pub struct Model(Arc<simulation::Model>, Spares);

impl Model {
    /// Reads a `ModelPlan`.
    pub fn new(dag: &Dag, plan: &Bound<'_, PyAny>) -> PyResult<Self> {
        let design = Design {
            choice: choice_from(&plan.getattr("truth")?)?,
            means: array_attribute(plan, "means")?,
            dependence: dependence_from(&plan.getattr("noise")?)?,
            test: Test {
                df: plan.getattr("df")?.extract()?,
                two_sided: plan.getattr("two_sided")?.extract()?,
            },
            scored_leaves: array_attribute(plan, "scored_leaves")?,
        };
        let model = simulation::Model::from_design(dag, design, plan.getattr("stream")?.extract()?);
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

    fn count<'py>(
        &self,
        py: Python<'py>,
        stages: Vec<StagePlan>,
        start: u64,
        stop: u64,
        threads: Option<usize>,
    ) -> PyResult<Bound<'py, PyArray3<u32>>> {
        let width = stages.iter().map(|(_, procedures)| procedures.len()).sum();
        let stages = stages
            .into_iter()
            .map(stage_from)
            .collect::<PyResult<_>>()?;
        let simulation = Simulation::new(Arc::clone(&self.0), stages).map_err(raise)?;
        let pool = pool_for(threads)?;
        let counts = py.detach(|| simulation.run(pool.as_deref(), &self.1, start..stop));
        let shape = [counts.len() / width, width, 5];
        counts.into_flattened().into_pyarray(py).reshape(shape)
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

/// Reads a `TruthPlan`.
fn choice_from(truth: &Bound<'_, PyAny>) -> PyResult<Choice> {
    if truth.hasattr("nonnull")? {
        return Ok(Choice::Given(array_attribute(truth, "nonnull")?));
    }
    let count = truth.getattr("leaves")?.extract()?;
    if truth.hasattr("is_cluster")? {
        return Ok(Choice::Clustered(
            count,
            array_attribute(truth, "is_cluster")?,
        ));
    }
    Ok(Choice::Scattered(count))
}

/// Reads a `NoisePlan`.
fn dependence_from(plan: &Bound<'_, PyAny>) -> PyResult<Dependence> {
    if plan.hasattr("loadings")? {
        return Ok(Dependence::Factors {
            own: array_attribute(plan, "own")?,
            loadings: plan.getattr("loadings")?.extract::<MatrixIn>()?.to_vec()?,
        });
    }
    let noise = Noise {
        own: plan.getattr("own")?.extract()?,
        shared: plan.getattr("shared")?.extract()?,
    };
    if plan.hasattr("descendants")? {
        let descendants: Py<Sets> = plan.getattr("descendants")?.extract()?;
        return Ok(Dependence::Sums {
            noise,
            descendants: Arc::clone(&descendants.get().0),
            scales: array_attribute(plan, "scales")?,
        });
    }
    Ok(Dependence::Equal(noise))
}
