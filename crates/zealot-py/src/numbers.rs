//! NumPy's arrays as the engine's rows, and back.

use numpy::{PyArray1, PyArrayDyn, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// A copy of an array's entries in the order of C, which work can take to another thread.
pub(crate) fn vector<T: numpy::Element + Clone>(array: &Bound<'_, PyAny>) -> PyResult<Vec<T>> {
    let array = array.cast::<PyArrayDyn<T>>()?;
    // One that Dask has unpickled may start at any byte.
    if array.is_aligned() && array.is_c_contiguous() {
        return Ok(array.try_readonly()?.as_slice()?.to_vec());
    }
    vector(&array.call_method1("copy", ("C",))?)
}

/// The same for a matrix.
pub(crate) struct Rows(pub(crate) Vec<Vec<f64>>);

impl FromPyObject<'_, '_> for Rows {
    type Error = PyErr;

    fn extract(matrix: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let &[height, width] = matrix.cast::<PyArrayDyn<f64>>()?.shape() else {
            return Err(PyValueError::new_err("expected a matrix"));
        };
        let entries = vector(&matrix)?;
        Ok(Self((0..height).map(|row| entries[row * width..][..width].to_vec()).collect()))
    }
}

/// The rows of a matrix, and which of them stands at each place.
#[derive(FromPyObject)]
pub(crate) struct BroadcastRows(Rows, #[pyo3(from_py_with = vector)] Vec<usize>);

impl BroadcastRows {
    pub(crate) fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.1.iter().map(|&row| self.0.0.get(row).map_or(&[][..], Vec::as_slice))
    }
}

pub(crate) type Flat<'py> = Bound<'py, PyArray1<f64>>;

/// Rows of one length, one after another.
pub(crate) fn flat<R: AsRef<[f64]>>(py: Python<'_>, rows: impl IntoIterator<Item = R>) -> Flat<'_> {
    let rows = Vec::from_iter(rows);
    let mut entries =
        Vec::with_capacity(rows.len() * rows.first().map_or(0, |row| row.as_ref().len()));
    rows.into_iter().for_each(|row| entries.extend_from_slice(row.as_ref()));
    PyArray1::from_vec(py, entries)
}
