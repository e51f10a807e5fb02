//! NumPy's arrays as the engine's rows, and back.

use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

/// A copy of a matrix, which work can take to another thread.
pub(crate) struct Rows(pub(crate) Vec<Vec<f64>>);

impl FromPyObject<'_, '_> for Rows {
    type Error = PyErr;

    fn extract(matrix: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let matrix: PyReadonlyArray2<'_, f64> = matrix.extract()?;
        Ok(Self(matrix.as_array().rows().into_iter().map(|row| row.to_vec()).collect()))
    }
}

/// The same for a vector.
pub(crate) fn vector<T: numpy::Element + Clone>(array: &Bound<'_, PyAny>) -> PyResult<Vec<T>> {
    Ok(array.extract::<PyReadonlyArray1<'_, T>>()?.as_array().to_vec())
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

/// The rows, one after another.
pub(crate) fn flat<R: AsRef<[f64]>>(py: Python<'_>, rows: impl IntoIterator<Item = R>) -> Flat<'_> {
    let rows = Vec::from_iter(rows);
    PyArray1::from_vec(py, Vec::from_iter(rows.iter().map(R::as_ref)).concat())
}
