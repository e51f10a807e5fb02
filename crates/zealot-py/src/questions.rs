//! The questions about a network, and their answers as Python's objects.

use std::sync::Arc;

use numpy::{PyArray1, PyArrayMethods};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};
use zealot_api::{Data, Drivers, Energy, Error, Form, Observer, Question, Rank, Trajectory};

use crate::call::{Display, Inbox, Noted};
use crate::network::Input;
use crate::numbers::flat;
use crate::options::{Keywords, spelling};

type Answer = Result<Box<dyn zealot_api::Report>, Error>;

#[pyclass(frozen, module = "zealot._native")]
pub(crate) struct Report(Arc<dyn zealot_api::Report>, Inbox);

#[pyfunction]
pub(crate) fn ask<'py>(
    py: Python<'py>,
    input: &Input,
    question: &str,
    options: Keywords,
    display: Display<'_, 'py>,
) -> PyResult<Noted<Report>> {
    fn asked<Q: Question>(
        input: Arc<zealot_api::Input>,
        options: &Keywords,
        observer: &Observer,
    ) -> Answer {
        options.parse::<Q>()?.ask(input, Form::Data, observer)
    }
    let answer: fn(_, &_, &_) -> Answer = match question {
        "read" => |input, _, _| Ok(zealot_api::inspect(input)),
        "energy" => asked::<Energy>,
        "trajectory" => asked::<Trajectory>,
        "rank" => asked::<Rank>,
        "drivers" => asked::<Drivers>,
        _ => return Err(PyValueError::new_err(format!("no question is named {question}"))),
    };
    let (input, inbox) = (input.0.clone(), Inbox::default());
    let (report, notices) =
        inbox.call(py, display, move |observer| answer(input, &options, observer))?;
    Ok((Report(report.into(), inbox), notices))
}

#[pymethods]
impl Report {
    fn text(&self) -> String {
        self.0.text(spelling)
    }

    /// With each node as its key among `keys`, and each record made by calling `record`.
    fn data<'py>(
        &self,
        keys: &Bound<'py, PyList>,
        record: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        object(&self.0.data(), keys, record)
    }

    fn plot<'py>(&self, py: Python<'py>, display: Display<'_, 'py>) -> PyResult<Noted<String>> {
        let report = self.0.clone();
        self.1.call(py, display, move |_| report.plot())
    }
}

fn object<'py>(
    data: &Data<'_>,
    keys: &Bound<'py, PyList>,
    record: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyAny>> {
    let (py, part) = (keys.py(), |data| object(data, keys, record));
    match data {
        Data::Null => py.None().into_bound_py_any(py),
        Data::Switch(is_so) => is_so.into_bound_py_any(py),
        Data::Count(count) => count.into_bound_py_any(py),
        Data::Number(number) => number.into_bound_py_any(py),
        Data::Text(text) => text.into_bound_py_any(py),
        Data::Node(node) => keys.get_item(*node),
        Data::List(items) => {
            items.iter().map(part).collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
        Data::Record(entries) => {
            let whole = record.call0()?;
            entries.iter().try_for_each(|(key, value)| whole.set_item(key, part(value)?))?;
            Ok(whole)
        }
        Data::ByNode(rows) => {
            let whole = PyDict::new(py);
            rows.iter()
                .try_for_each(|&(node, value)| whole.set_item(keys.get_item(node)?, value))?;
            Ok(whole.into_any())
        }
        Data::Vector(numbers) => Ok(PyArray1::from_slice(py, numbers).into_any()),
        Data::Matrix(rows) => {
            let shape = [rows.len(), rows.first().map_or(0, Vec::len)];
            Ok(flat(py, *rows).reshape(shape)?.into_any())
        }
    }
}
