//! Options as keyword arguments.

use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyList, PyString, PyTuple};
use zealot_api::{Drivers, Energy, Error, Rank, Source, Trajectory};
use zealot_options::{Options, Spec, Term, Value, parse};

use crate::numbers::vector;

pub(crate) fn spelling(term: &Term) -> String {
    match term {
        Term::Subject(name) => name.clone(),
        Term::Option(name) => format!("`{name}`"),
        Term::Setting(name, _) if name == "format" => "to_frame()".into(),
        Term::Setting(name, None) => format!("{name}=True"),
        Term::Setting(name, Some(value)) if name == "max_work" => format!("{name}={value}"),
        Term::Setting(name, Some(value)) => format!("{name}={value:?}"),
        Term::Question(name, None) => format!("`zealot.{name}`"),
        Term::Question(name, Some(switch)) => format!("`zealot.{name}` with {switch}=True"),
    }
}

/// The options that were given.
pub(crate) struct Keywords(Vec<(String, Value)>);

impl Keywords {
    pub(crate) fn parse<T: Options>(&self) -> Result<T, Error> {
        Ok(parse(&self.0)?)
    }
}

impl FromPyObject<'_, '_> for Keywords {
    type Error = PyErr;

    fn extract(all: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let each =
            all.cast::<PyDict>()?.iter().map(|(name, one)| Ok((name.extract()?, value(&one)?)));
        each.collect::<PyResult<_>>().map(Self)
    }
}

/// An array is places in the network, and a tuple is those and a number for each.
fn value(one: &Bound<'_, PyAny>) -> PyResult<Value> {
    Ok(if one.is_instance_of::<PyBool>() {
        Value::Switch(one.extract()?)
    } else if one.is_instance_of::<PyFloat>() {
        Value::Number(one.extract()?)
    } else if one.is_instance_of::<PyString>() {
        Value::Text(one.extract()?)
    } else if let Ok(list) = one.cast::<PyList>() {
        Value::List(list.iter().map(|item| value(&item)).collect::<PyResult<_>>()?)
    } else if one.is_instance_of::<PyTuple>() {
        let (places, numbers) = (vector(&one.get_item(0)?)?, vector(&one.get_item(1)?)?);
        Value::ByNode(places.into_iter().zip(numbers).collect())
    } else if let Ok(path) = one.extract::<PathBuf>() {
        Value::File(path)
    } else {
        Value::Nodes(vector(one)?)
    })
}

/// Its name, kind, help, default and choices.
type Described = (&'static str, String, String, Option<&'static str>, Vec<&'static str>);

/// The options of a question, or of `read`.
#[pyfunction]
pub(crate) fn specs(question: &str) -> PyResult<Vec<Described>> {
    let specs = match question {
        "read" => Source::specs(),
        "energy" => Energy::specs(),
        "trajectory" => Trajectory::specs(),
        "rank" => Rank::specs(),
        "drivers" => Drivers::specs(),
        _ => return Err(PyValueError::new_err(format!("no question is named {question}"))),
    };
    let described = |spec: Spec| {
        (spec.name, format!("{:?}", spec.kind), spec.help(spelling), spec.default, spec.choices)
    };
    Ok(specs.into_iter().map(described).collect())
}
