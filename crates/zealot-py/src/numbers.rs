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

/// The rows of a table, and which of them stands at each place.
#[derive(FromPyObject)]
pub(crate) struct BroadcastRows(#[pyo3(from_py_with = rows_of)] Vec<Vec<f64>>, Vec<usize>);

fn rows_of(table: &Bound<'_, PyAny>) -> PyResult<Vec<Vec<f64>>> {
    Ok(table.extract::<Table>()?.rows())
}

impl BroadcastRows {
    pub(crate) fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.1.iter().map(|&row| self.0.get(row).map_or(&[][..], Vec::as_slice))
    }
}

pub(crate) fn numbers(bytes: &[u8]) -> impl Iterator<Item = f64> {
    bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes)
}

pub(crate) type Bytes<'py> = Bound<'py, PyByteArray>;

/// The rows, one after another.
pub(crate) fn bytes<R: AsRef<[f64]>>(
    py: Python<'_>,
    rows: impl IntoIterator<Item = R>,
) -> PyResult<Bytes<'_>> {
    let rows = Vec::from_iter(rows);
    PyByteArray::new_with(py, rows.iter().map(|row| size_of_val(row.as_ref())).sum(), |all| {
        let mut rest = all.as_chunks_mut().0;
        for row in rows.iter().map(R::as_ref) {
            let slots = rest.split_off_mut(..row.len()).unwrap_or_default();
            slots.iter_mut().zip(row).for_each(|(slot, one)| *slot = one.to_ne_bytes());
        }
        Ok(())
    })
}
