//! Arrays cross as bytes, so that the wheel does not depend on a version of NumPy.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyByteArray;

/// The bytes of a matrix of `f64`, row by row, and its shape.
#[derive(FromPyObject)]
pub(crate) struct Table(PyBackedBytes, (usize, usize));

impl Table {
    pub(crate) fn rows(&self) -> Vec<Vec<f64>> {
        let (rows, width) = (self.1.0, self.1.1 * size_of::<f64>());
        let row = |row: usize| self.0.get(row * width..(row + 1) * width).unwrap_or_default();
        (0..rows).map(|at| numbers(row(at)).collect()).collect()
    }
}

pub(crate) fn numbers(bytes: &[u8]) -> impl Iterator<Item = f64> {
    bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes)
}

pub(crate) type Bytes<'py> = Bound<'py, PyByteArray>;

pub(crate) fn bytes<'a>(py: Python<'_>, numbers: impl IntoIterator<Item = &'a f64>) -> Bytes<'_> {
    let mut all = Vec::new();
    numbers.into_iter().for_each(|number| all.push(number.to_ne_bytes()));
    PyByteArray::new(py, all.as_flattened())
}
