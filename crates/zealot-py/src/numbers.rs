//! Arrays cross as bytes, so that the wheel does not depend on a version of NumPy.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyByteArray;

/// The bytes of a matrix of `f64`, row by row, and its shape.
#[derive(FromPyObject)]
pub(crate) struct Table(PyBackedBytes, (usize, usize));

impl Table {
    pub(crate) fn rows(&self) -> Vec<Vec<f64>> {
        let (mut numbers, (rows, columns)) = (numbers(&self.0), self.1);
        (0..rows).map(|_| numbers.by_ref().take(columns).collect()).collect()
    }
}

pub(crate) fn numbers(bytes: &[u8]) -> impl Iterator<Item = f64> {
    bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes)
}

pub(crate) type Bytes<'py> = Bound<'py, PyByteArray>;

pub(crate) fn bytes<'a>(py: Python<'_>, numbers: impl IntoIterator<Item = &'a f64>) -> Bytes<'_> {
    PyByteArray::new(
        py,
        &numbers.into_iter().flat_map(|number| number.to_ne_bytes()).collect::<Vec<_>>(),
    )
}
