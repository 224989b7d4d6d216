//! Each node's set, and the combination of p-values over it.

use std::sync::Arc;

use numpy::ToPyArray;
use pyo3::prelude::*;
use wfbh_core::batch;
use wfbh_core::graph::sets;
use wfbh_core::smoothing::Combiner;

use crate::convert::{Matrix, MatrixIn, Vector, map_rows, raise};

#[pyclass(frozen, module = "wfbh_rs._native")]
pub struct Sets(pub Arc<sets::Sets>);

pub fn combiner_from((name, order): (String, u32)) -> PyResult<Combiner> {
    Combiner::named(&name, order).map_err(raise)
}

#[pymethods]
impl Sets {
    fn sizes<'py>(&self, py: Python<'py>) -> Vector<'py, u32> {
        self.0.sizes.to_pyarray(py)
    }

    fn closure<'py>(&self, py: Python<'py>) -> Option<(Vector<'py, u32>, Vector<'py, u32>)> {
        self.0
            .closure()
            .map(|owners| (owners.starts.to_pyarray(py), owners.values.to_pyarray(py)))
    }

    fn combine<'py>(
        &self,
        p: MatrixIn<'py>,
        combiner: (String, u32),
    ) -> PyResult<Matrix<'py, f64>> {
        let (sets, combiner) = (&self.0, combiner_from(combiner)?);
        map_rows(
            &p,
            (sets.members.len(), sets.sizes.len()),
            |pool, p, out| {
                batch::combine(pool, sets, combiner, p, out);
            },
        )
    }

    fn sums<'py>(&self, values: MatrixIn<'py>) -> PyResult<Matrix<'py, f64>> {
        let sets = &self.0;
        map_rows(
            &values,
            (sets.members.len(), sets.sizes.len()),
            |pool, values, out| {
                batch::sums(pool, sets, values, out);
            },
        )
    }
}
