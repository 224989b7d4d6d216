//! Each node's set, and the combination of p-values over it.

use std::sync::Arc;

use numpy::{PyReadonlyArray2, ToPyArray};
use pyo3::prelude::*;
use wfbh_core::smoothing::Combiner;
use wfbh_core::{batch, sets};

use crate::convert::{Matrix, Vector, map_rows, raise};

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
        p: PyReadonlyArray2<'py, f64>,
        combiner: (String, u32),
    ) -> PyResult<Matrix<'py, f64>> {
        let (sets, combiner) = (&self.0, combiner_from(combiner)?);
        map_rows(
            &p,
            (sets.member_count(), sets.sizes.len()),
            |pool, p, out| {
                batch::combine(pool, sets, combiner, p, out);
            },
        )
    }

    fn sums<'py>(&self, values: PyReadonlyArray2<'py, f64>) -> PyResult<Matrix<'py, f64>> {
        let sets = &self.0;
        map_rows(
            &values,
            (sets.member_count(), sets.sizes.len()),
            |pool, values, out| {
                batch::sums(pool, sets, values, out);
            },
        )
    }
}
