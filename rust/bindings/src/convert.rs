//! Errors, arrays and the interpreter's lock, on the way across the boundary.

use std::ops::Range;

use numpy::{
    Element, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2,
    PyUntypedArrayMethods,
};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use rayon::ThreadPool;
use wfbh_core::error::Error;
use wfbh_core::{batch, pool};

pub type Vector<'py, T> = Bound<'py, PyArray1<T>>;
pub type Matrix<'py, T> = Bound<'py, PyArray2<T>>;

/// Below this many values, waking threads costs more than it saves.
const PARALLEL_FROM: usize = 1 << 16;
/// Ctrl-C is noticed after at most about this many values per thread.
const BLOCK_PER_THREAD: usize = 1 << 20;

pyo3::import_exception!(wfbh._engine, CycleError);
pyo3::import_exception!(wfbh._engine, TooManyPairsError);

/// The one place where a core error becomes a Python one.
pub fn raise(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Cycle => CycleError::new_err(message),
        Error::TooManyPairs => TooManyPairsError::new_err(message),
        Error::Invalid(_) => PyValueError::new_err(message),
        Error::Threads(_) => PyRuntimeError::new_err(message),
    }
}

/// A copy of the array in the attribute `name`.
pub fn array_attribute<T: Element + Copy>(
    owner: &Bound<'_, PyAny>,
    name: &str,
) -> PyResult<Vec<T>> {
    Ok(owner
        .getattr(name)?
        .extract::<PyReadonlyArray1<T>>()?
        .as_array()
        .to_vec())
}

/// The rows of a C-ordered matrix of the given width, end to end, and their number.
pub fn rows_of<'a>(
    matrix: &'a PyReadonlyArray2<f64>,
    width: usize,
) -> PyResult<(&'a [f64], usize)> {
    if width == 0 || matrix.shape()[1] != width || !matrix.is_c_contiguous() {
        return Err(raise(Error::Invalid("matrix shape")));
    }
    Ok((matrix.as_slice()?, matrix.shape()[0]))
}

/// Where a range of rows lies in a flat matrix.
pub fn cells(rows: &Range<usize>, width: usize) -> Range<usize> {
    rows.start * width..rows.end * width
}

/// Calls `work` on blocks of rows with the lock released, and checks for Ctrl-C between them.
pub fn in_blocks(
    py: Python<'_>,
    (rows, width): (usize, usize),
    mut work: impl FnMut(Option<&ThreadPool>, Range<usize>) + Send,
) -> PyResult<()> {
    if rows == 1 || rows * width < PARALLEL_FROM {
        py.detach(|| work(None, 0..rows));
        return Ok(());
    }
    let pool = pool::get(None).map_err(raise)?;
    let block = BLOCK_PER_THREAD.div_ceil(width) * pool.current_num_threads();
    for start in (0..rows).step_by(block) {
        py.detach(|| work(Some(&pool), start..rows.min(start + block)));
        py.check_signals()?;
    }
    Ok(())
}

/// A new matrix with `out_width` columns, whose rows `work` fills from those of `p`.
pub fn map_rows<'py>(
    p: &PyReadonlyArray2<'py, f64>,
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
pub fn copy_checked(p: PyReadonlyArray2<'_, f64>) -> PyResult<Option<Matrix<'_, f64>>> {
    let (width, mut valid) = (p.shape()[1], true);
    let copy = map_rows(&p, (width, width), |pool, p, copy| {
        valid &= batch::copy_checked(pool, p, copy);
    })?;
    Ok(valid.then_some(copy))
}
