//! Networks, and the commands' answers about them.

use std::collections::HashMap;
use std::sync::Arc;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use zealot_cli::embed::{self, Content};
use zealot_networks::read::Setting;
use zealot_networks::{Kind, Link, Network};

use crate::call::{Noted, call};
use crate::numbers::{Flat, flat};

/// The names, the links, whether they are arcs, the format, the layout, the aliases, and whether
/// it is a part.
type Parts<L> = (Vec<String>, L, bool, String, String, Vec<String>, bool);

#[pyclass(frozen, module = "zealot._native")]
pub(crate) struct Input(Arc<embed::Input>);

#[pymethods]
impl Input {
    #[new]
    fn new(parts: Parts<Bound<'_, PyBytes>>) -> PyResult<Self> {
        let (names, links, is_directed, format, layout, aliases, is_part) = parts;
        let links =
            Vec::from_iter(links.as_bytes().as_chunks().0.iter().copied().map(f64::from_ne_bytes));
        let link =
            |&[source, target, weight]: &[f64; 3]| (source as usize, target as usize, weight);
        let links: Vec<Link> = links.as_chunks().0.iter().map(link).collect();
        let network = Network::named_of_kind(Kind::new(is_directed, true), names, &links)
            .map_err(|error| PyValueError::new_err(error.to_string()))?;
        Ok(Self(Arc::new(embed::Input { network, format, layout, aliases, is_part })))
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> PyResult<(Parts<Bound<'py, PyBytes>>,)> {
        let embed::Input { network, format, layout, aliases, is_part } = &*self.0;
        let links = self.links(py).call_method0("tobytes")?.cast_into()?;
        Ok(((
            self.names(),
            links,
            network.is_directed(),
            format.clone(),
            layout.clone(),
            aliases.clone(),
            *is_part,
        ),))
    }

    fn names(&self) -> Vec<String> {
        (0..self.0.network.node_count()).map(|node| self.0.network.name(node).into()).collect()
    }

    fn links<'py>(&self, py: Python<'py>) -> Flat<'py> {
        let links = self.0.network.links().flat_map(|(a, b, weight)| [a as f64, b as f64, weight]);
        flat(py, [links.collect::<Vec<_>>()])
    }

    fn find(
        &self,
        py: Python<'_>,
        option: String,
        names: Vec<String>,
    ) -> PyResult<Noted<Vec<usize>>> {
        let input = self.0.clone();
        call(py, move || embed::find(&input, &option, &names))
    }

    fn ask(
        &self,
        py: Python<'_>,
        arguments: Vec<String>,
        tables: HashMap<String, Vec<(usize, f64)>>,
    ) -> PyResult<Noted<(Report, String, String)>> {
        let (input, nodes) = (self.0.clone(), self.0.network.node_count());
        if tables.values().flatten().any(|row| row.0 >= nodes) {
            return Err(PyValueError::new_err("a table names a node past the last"));
        }
        call(py, move || {
            let report = embed::ask(&arguments, input, tables)?;
            let (json, text) = (report.json().to_string(), report.text());
            Ok((Report(report.into()), json, text))
        })
    }
}

#[pyclass(frozen, module = "zealot._native")]
pub(crate) struct Report(Arc<dyn embed::Report>);

#[pymethods]
impl Report {
    fn plot(&self, py: Python<'_>) -> PyResult<Noted<String>> {
        let report = self.0.clone();
        call(py, move || report.plot())
    }
}

/// A setting as a keyword argument.
fn keyword(setting: &Setting) -> String {
    let (field, value) = setting.parts();
    let name = if field == "format" { "input_format" } else { field };
    match (setting, value) {
        (Setting::Open(_), _) => format!("`{name}`"),
        (_, None) => format!("{name}=True"),
        (_, Some(value)) => format!("{name}={value:?}"),
    }
}

#[pyfunction]
pub(crate) fn load(
    py: Python<'_>,
    arguments: Vec<String>,
    content: Option<&[u8]>,
    names: Option<Vec<String>>,
) -> PyResult<Noted<Input>> {
    let content = content.map(<[u8]>::to_vec);
    call(py, move || {
        let content = content.as_deref().map(|bytes| Content { bytes, names });
        embed::load(&arguments, content, keyword).map(Input)
    })
}

#[pyfunction]
pub(crate) fn options(command: &str) -> Vec<(String, bool)> {
    embed::options(command)
}
