//! Errors, arrays and the interpreter's lock, on the way across the boundary.

use std::ops::{Deref, Range};
use std::sync::Arc;

use numpy::ndarray::Dimension;
use numpy::{
    Element, Ix1, Ix2, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray, PyUntypedArrayMethods,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rayon::ThreadPool;
use wfbh_core::error::Error;
use wfbh_core::{batch, pool, watch};

use crate::waiting::Waiting;

pub type Vector<'py, T> = Bound<'py, PyArray1<T>>;
pub type Matrix<'py, T> = Bound<'py, PyArray2<T>>;
pub type VectorIn<'py, T> = Input<'py, T, Ix1>;
pub type MatrixIn<'py> = Input<'py, f64, Ix2>;

/// Below this many values, waking threads costs more than it saves.
const PARALLEL_FROM: usize = 1 << 16;
/// Ctrl-C is noticed after at most about this many values per thread.
const BLOCK_PER_THREAD: usize = 1 << 22;

pyo3::import_exception!(wfbh._base.errors, ThreadsError);
pyo3::import_exception!(wfbh._engine.protocol, CycleError);
pyo3::import_exception!(wfbh._engine.protocol, OutOfRangeError);
pyo3::import_exception!(wfbh._engine.protocol, TooManyPairsError);

/// The one place where a core error becomes a Python one.
pub fn raise(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Cycle => CycleError::new_err(message),
        Error::TooManyPairs => TooManyPairsError::new_err(message),
        Error::OutOfRange => OutOfRangeError::new_err(message),
        Error::Invalid(_) => PyValueError::new_err(message),
        Error::Threads(reason) => Python::attach(|py| {
            let kind = py.get_type::<ThreadsError>();
            kind.call_method1("because", (reason.to_string(),))
                .map_or_else(|failure| failure, PyErr::from_value)
        }),
    }
}

/// An array that can be read as a slice. One that Dask has unpickled may be misaligned.
pub struct Input<'py, T: Element, D: Dimension>(PyReadonlyArray<'py, T, D>);

impl<'a, 'py, T: Element + 'a, D: Dimension + 'a> FromPyObject<'a, 'py> for Input<'py, T, D> {
    type Error = PyErr;

    fn extract(object: Borrowed<'a, 'py, PyAny>) -> PyResult<Self> {
        let array: PyReadonlyArray<T, D> = object.extract()?;
        if array.is_aligned() && array.is_c_contiguous() {
            return Ok(Self(array));
        }
        Ok(Self(object.call_method0("copy")?.extract()?))
    }
}

impl<'py, T: Element, D: Dimension> Deref for Input<'py, T, D> {
    type Target = PyReadonlyArray<'py, T, D>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

/// A copy of the array in the attribute `name`.
pub fn array_attribute<T: Element + Copy>(
    owner: &Bound<'_, PyAny>,
    name: &str,
) -> PyResult<Vec<T>> {
    Ok(owner.getattr(name)?.extract::<VectorIn<T>>()?.to_vec()?)
}

/// The rows of a matrix of the given width, end to end, and their number.
pub fn rows_of<'a>(matrix: &'a MatrixIn, width: usize) -> PyResult<(&'a [f64], usize)> {
    if width == 0 || matrix.shape()[1] != width {
        return Err(raise(Error::Invalid("matrix shape")));
    }
    Ok((matrix.as_slice()?, matrix.shape()[0]))
}

/// Where a range of rows lies in a flat matrix.
pub fn cells(rows: &Range<usize>, width: usize) -> Range<usize> {
    rows.start * width..rows.end * width
}

/// Calls `work` on blocks of rows with the lock released. If that takes long, it shows its progress
/// and ends at Ctrl-C.
pub fn in_blocks(
    py: Python<'_>,
    (rows, width): (usize, usize),
    mut work: impl FnMut(Option<&ThreadPool>, Range<usize>) + Send,
) -> PyResult<()> {
    let is_small = rows == 1 || rows * width < PARALLEL_FROM;
    let pool = pool_for(is_small.then_some(1))?;
    let threads = pool.as_ref().map_or(1, |pool| pool.current_num_threads());
    let block = BLOCK_PER_THREAD.div_ceil(width) * threads;
    let waiting = Arc::new(Waiting::new(rows * width));
    let told = Arc::clone(&waiting);
    py.detach(|| {
        watch::observed(Some(Arc::new(move |more| told.advance(more))), || {
            for start in (0..rows).step_by(block) {
                if start > 0 && !waiting.reach(start * width) {
                    break;
                }
                work(pool.as_deref(), start..rows.min(start + block));
            }
        });
    });
    waiting.finish(py)
}

/// A new matrix with `out_width` columns, whose rows `work` fills from those of `p`.
pub fn map_rows<'py>(
    p: &MatrixIn<'py>,
    (width, out_width): (usize, usize),
    mut work: impl FnMut(Option<&ThreadPool>, &[f64], &mut [f64]) + Send,
) -> PyResult<Matrix<'py, f64>> {
    let (values, rows) = rows_of(p, width)?;
    let matrix = PyArray2::zeros(p.py(), [rows, out_width], false);
    let mut writable = matrix.readwrite();
    let out = writable.as_slice_mut()?;
    in_blocks(p.py(), (rows, width), |pool, rows| {
        work(
            pool,
            &values[cells(&rows, width)],
            &mut out[cells(&rows, out_width)],
        );
    })?;
    Ok(matrix)
}

#[pyfunction]
pub fn copy_checked(p: MatrixIn<'_>) -> PyResult<Matrix<'_, f64>> {
    let (width, mut valid) = (p.shape()[1], true);
    let copy = map_rows(&p, (width, width), |pool, p, copy| {
        valid &= batch::copy_checked(pool, p, copy);
    })?;
    valid
        .then_some(copy)
        .ok_or_else(|| raise(Error::OutOfRange))
}

/// None for one thread, which is then the caller's own.
pub fn pool_for(threads: Option<usize>) -> PyResult<Option<Arc<ThreadPool>>> {
    let pool = (threads != Some(1)).then(|| pool::get(threads));
    pool.transpose().map_err(raise)
}
