//! A prepared procedure, and the reading of its plan.

use std::sync::Arc;

use numpy::{PyArray1, PyArray2, PyArrayMethods};
use pyo3::prelude::*;
use wfbh_core::batch::{self, Outcomes, PerNode};
use wfbh_core::error::Error;
use wfbh_core::graph::dag::Dag;
use wfbh_core::graph::lists::Lists;
use wfbh_core::procedures::focused::Focused;
use wfbh_core::procedures::focused::filters::{
    Ancestors, Clump, Distinct, Filter, KeepAll, Outer, Screen,
};
use wfbh_core::procedures::focused::weights::{GroupWeights, Weights};
use wfbh_core::procedures::threshold::Cutoffs;
use wfbh_core::procedures::{self, Rule};

use crate::convert::{
    Matrix, MatrixIn, Vector, VectorIn, array_attribute, cells, in_blocks, map_rows, raise, rows_of,
};

type Outcome<'py> = (
    Matrix<'py, f64>,
    Matrix<'py, bool>,
    Matrix<'py, bool>,
    Vector<'py, f64>,
);

#[pyclass(frozen, module = "wfbh_rs._native")]
pub struct Procedure(pub Arc<procedures::Procedure>);

impl Procedure {
    pub fn new(dag: &Arc<Dag>, rule: Box<dyn Rule>) -> PyResult<Self> {
        Ok(Self(Arc::new(
            procedures::Procedure::new(Arc::clone(dag), rule).map_err(raise)?,
        )))
    }

    fn per_node<'py>(&self, p: &MatrixIn<'py>, method: PerNode) -> PyResult<Matrix<'py, f64>> {
        let size = self.0.size();
        map_rows(p, (size, size), |pool, p, out| {
            batch::per_node(pool, &self.0, method, p, out);
        })
    }
}

#[pymethods]
impl Procedure {
    fn run<'py>(&self, py: Python<'py>, p: MatrixIn<'py>) -> PyResult<Outcome<'py>> {
        let size = self.0.size();
        let (p, rows) = rows_of(&p, size)?;
        let mask = || PyArray2::zeros(py, [rows, size], false);
        let copy = PyArray2::zeros(py, [rows, size], false);
        let arrays = (copy, mask(), mask(), PyArray1::zeros(py, rows, false));
        let (mut copy, mut thresholds) = (arrays.0.readwrite(), arrays.3.readwrite());
        let (mut selected, mut rejected) = (arrays.1.readwrite(), arrays.2.readwrite());
        let (copy, thresholds) = (copy.as_slice_mut()?, thresholds.as_slice_mut()?);
        let (selected, rejected) = (selected.as_slice_mut()?, rejected.as_slice_mut()?);
        let mut valid = true;
        in_blocks(py, (rows, size), |pool, rows| {
            let block = cells(&rows, size);
            let out = Outcomes {
                copy: &mut copy[block.clone()],
                selected: &mut selected[block.clone()],
                rejected: &mut rejected[block.clone()],
                thresholds: &mut thresholds[rows],
            };
            valid = valid && batch::run(pool, &self.0, &p[block], out);
        })?;
        valid
            .then_some(arrays)
            .ok_or_else(|| raise(Error::OutOfRange))
    }

    fn weights<'py>(&self, p: MatrixIn<'py>) -> PyResult<Matrix<'py, f64>> {
        self.per_node(&p, procedures::Procedure::weights)
    }

    fn adjusted<'py>(&self, p: MatrixIn<'py>) -> PyResult<Matrix<'py, f64>> {
        self.per_node(&p, procedures::Procedure::adjust)
    }
}

/// Reads a `FocusedPlan`.
pub fn focused_rule(plan: &Bound<'_, PyAny>) -> PyResult<Box<dyn Rule>> {
    let cutoffs = match plan.getattr("cutoffs")?.extract::<VectorIn<f64>>() {
        Ok(table) => Cutoffs::Table(table.to_vec()?),
        Err(_) => Cutoffs::Linear(plan.getattr("cutoffs")?.extract()?),
    };
    let filter = filter_from(&plan.getattr("filter")?)?;
    let weights = weights_from(&plan.getattr("weights")?)?;
    Ok(Box::new(Focused {
        weights,
        filter,
        cutoffs,
        q: plan.getattr("q")?.extract()?,
        cap: plan.getattr("cap")?.extract()?,
    }))
}

/// Reads a `Filter` of `wfbh/_engine/filters.py`.
pub fn filter_from(filter: &Bound<'_, PyAny>) -> PyResult<Box<dyn Filter>> {
    Ok(
        match filter.getattr("name")?.extract::<String>()?.as_str() {
            "none" => Box::new(KeepAll),
            "dag" => Box::new(Ancestors),
            "outer" => Box::new(Outer),
            "screen" => Box::new(Screen {
                limits: array_attribute(filter, "limits")?,
            }),
            "clump" => Box::new(Clump {
                blocks: array_attribute(filter, "blocks")?,
            }),
            "distinct" => {
                let owners = Lists {
                    starts: array_attribute(filter, "starts")?,
                    values: array_attribute(filter, "owners")?,
                };
                let size = filter.getattr("size")?.extract()?;
                let overlap = filter.getattr("overlap")?.extract()?;
                Box::new(Distinct::new(size, owners, overlap).map_err(raise)?)
            }
            _ => return Err(raise(Error::Invalid("filter"))),
        },
    )
}

fn weights_from(plan: &Bound<'_, PyAny>) -> PyResult<Weights> {
    if plan.is_none() {
        return Ok(Weights::Unit);
    }
    if let Ok(fixed) = plan.extract::<VectorIn<f64>>() {
        return Ok(Weights::Fixed(fixed.to_vec()?));
    }
    let grouped = GroupWeights::new(
        Lists {
            starts: array_attribute(plan, "starts")?,
            values: array_attribute(plan, "members")?,
        },
        &array_attribute(plan, "budgets")?,
        &array_attribute(plan, "base")?,
        &array_attribute(plan, "divisors")?,
        plan.getattr("lam")?.extract()?,
    );
    Ok(Weights::Grouped(Box::new(grouped.map_err(raise)?)))
}
