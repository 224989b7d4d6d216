//! The indexed graph, and what can be prepared on it.

use std::sync::Arc;

use numpy::ToPyArray;
use pyo3::prelude::*;
use wfbh_core::graph::dag::Dag;
use wfbh_core::graph::sets;
use wfbh_core::procedures::{self, Options};

use crate::convert::{Matrix, MatrixIn, Vector, VectorIn, map_rows, raise};
use crate::gene_sets::Tally;
use crate::procedure::{Procedure, focused_rule};
use crate::simulation::Model;
use crate::smoothing::Sets;

#[pyclass(frozen, module = "wfbh_rs._native")]
pub struct Graph(pub Arc<Dag>);

#[pymethods]
impl Graph {
    #[new]
    fn new(
        py: Python<'_>,
        size: usize,
        parents: VectorIn<u32>,
        children: VectorIn<u32>,
    ) -> PyResult<Self> {
        let (parents, children) = (parents.as_slice()?, children.as_slice()?);
        Ok(Self(Arc::new(
            py.detach(|| Dag::new(size, parents, children))
                .map_err(raise)?,
        )))
    }

    fn layout<'py>(
        &self,
        py: Python<'py>,
    ) -> (
        Vector<'py, u32>,
        Vector<'py, u32>,
        Vector<'py, u32>,
        Vector<'py, u32>,
    ) {
        let dag = &self.0;
        [
            &dag.depth[..],
            &dag.parents,
            &dag.children,
            &dag.group_starts,
        ]
        .map(|array| array.to_pyarray(py))
        .into()
    }

    fn max_above<'py>(&self, values: MatrixIn<'py>) -> PyResult<Matrix<'py, f64>> {
        let size = self.0.size();
        map_rows(&values, (size, size), |_, values, out| {
            out.copy_from_slice(values);
            out.chunks_mut(size).for_each(|row| self.0.max_above(row));
        })
    }

    fn min_below<'py>(&self, values: MatrixIn<'py>) -> PyResult<Matrix<'py, f64>> {
        let size = self.0.size();
        map_rows(&values, (size, size), |_, values, out| {
            for (row, out) in values.chunks(size).zip(out.chunks_mut(size)) {
                self.0.min_below(row, out);
            }
        })
    }

    fn descendant_sets(&self, py: Python<'_>, max_pairs: usize) -> PyResult<Sets> {
        let sets = py.detach(|| sets::Sets::descendants(&self.0, max_pairs));
        Ok(Sets(Arc::new(sets.map_err(raise)?)))
    }

    fn item_sets(
        &self,
        py: Python<'_>,
        item_count: usize,
        items: VectorIn<u32>,
        nodes: VectorIn<u32>,
        max_pairs: usize,
    ) -> PyResult<Sets> {
        let (items, nodes) = (items.as_slice()?, nodes.as_slice()?);
        let sets = py.detach(|| sets::Sets::items(&self.0, item_count, items, nodes, max_pairs));
        Ok(Sets(Arc::new(sets.map_err(raise)?)))
    }

    fn focused(&self, plan: &Bound<'_, PyAny>) -> PyResult<Procedure> {
        Procedure::new(&self.0, focused_rule(plan)?)
    }

    /// Reads a `Kernel`.
    fn procedure(&self, kernel: &Bound<'_, PyAny>) -> PyResult<Procedure> {
        let name: String = kernel.getattr("name")?.extract()?;
        let options = Options(kernel.getattr("options")?.extract()?);
        let rule = procedures::named(&name, &self.0, &options).map_err(raise)?;
        Procedure::new(&self.0, rule)
    }

    fn global_test(&self, sets: &Sets, plan: &Bound<'_, PyAny>) -> PyResult<Tally> {
        Tally::global_test(&self.0, sets, plan)
    }

    fn enrichment(
        &self,
        sets: &Sets,
        hypotheses: &Self,
        plan: &Bound<'_, PyAny>,
    ) -> PyResult<Tally> {
        Tally::enrichment(&self.0, sets, &hypotheses.0, plan)
    }

    fn model(&self, plan: &Bound<'_, PyAny>) -> PyResult<Model> {
        Model::new(&self.0, plan)
    }
}
