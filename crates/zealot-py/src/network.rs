//! Networks, from files and from arrays.

use std::path::PathBuf;
use std::sync::Arc;

use numpy::PyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use zealot_api::Source;
use zealot_networks::read::Remark;
use zealot_networks::read::arrays::{Categories, Column, Container, Links};
use zealot_networks::{Kind, Link, Network};
use zealot_options::Message;

use crate::call::{Noted, call};
use crate::numbers::{Flat, vector};
use crate::options::{Keywords, spelling};

/// What a pickle holds: the names, the links as bytes of three floats each, whether they are arcs, the
/// format, the layout, the aliases, and whether it is a part.
type Parts = (Vec<String>, Vec<u8>, bool, String, String, Vec<String>, bool);
type Places<'py> = Bound<'py, PyArray1<usize>>;

#[pyclass(frozen, module = "zealot._native")]
pub(crate) struct Input(pub(crate) Arc<zealot_api::Input>);

#[pymethods]
impl Input {
    #[new]
    fn new(parts: Parts) -> PyResult<Self> {
        let (names, links, is_directed, format, layout, aliases, is_part) = parts;
        let numbers = Vec::from_iter(links.as_chunks().0.iter().copied().map(f64::from_ne_bytes));
        let link =
            |&[source, target, weight]: &[f64; 3]| (source as usize, target as usize, weight);
        let links: Vec<Link> = numbers.as_chunks().0.iter().map(link).collect();
        let network = Network::named_of_kind(Kind::new(is_directed, true), names, &links)
            .map_err(|error| PyValueError::new_err(error.to_string()))?;
        Ok(Self(Arc::new(zealot_api::Input {
            network,
            format,
            layout,
            aliases,
            is_part,
            is_by_appearance: false,
        })))
    }

    fn __getnewargs__(&self) -> (Parts,) {
        let zealot_api::Input { network, format, layout, aliases, is_part, .. } = &*self.0;
        let numbers = network.links().flat_map(|(a, b, weight)| [a as f64, b as f64, weight]);
        let (links, is_directed) =
            (numbers.flat_map(f64::to_ne_bytes).collect(), network.is_directed());
        ((
            self.names(),
            links,
            is_directed,
            format.clone(),
            layout.clone(),
            aliases.clone(),
            *is_part,
        ),)
    }

    fn names(&self) -> Vec<String> {
        (0..self.0.network.node_count()).map(|node| self.0.network.name(node).into()).collect()
    }

    fn is_by_appearance(&self) -> bool {
        self.0.is_by_appearance
    }

    /// Their sources, targets and weights.
    fn links<'py>(&self, py: Python<'py>) -> (Places<'py>, Places<'py>, Flat<'py>) {
        let (sources, targets, weights): (Vec<_>, Vec<_>, Vec<_>) =
            self.0.network.links().collect();
        (
            PyArray1::from_vec(py, sources),
            PyArray1::from_vec(py, targets),
            PyArray1::from_vec(py, weights),
        )
    }

    fn find(
        &self,
        py: Python<'_>,
        option: String,
        names: Vec<String>,
    ) -> PyResult<Noted<Vec<usize>>> {
        let input = self.0.clone();
        call(py, move |observer| input.find(&option, &names, observer))
    }
}

#[pyfunction]
pub(crate) fn load(py: Python<'_>, path: PathBuf, options: Keywords) -> PyResult<Noted<Input>> {
    call(py, move |observer| Ok(Input(options.parse::<Source>()?.load(&path, observer)?.into())))
}

/// `zealot._links.Links`
#[derive(FromPyObject)]
pub(crate) struct Arrays {
    container: String,
    names: Vec<String>,
    #[pyo3(from_py_with = vector)]
    sources: Vec<usize>,
    #[pyo3(from_py_with = vector)]
    targets: Vec<usize>,
    #[pyo3(from_py_with = vector)]
    weights: Vec<f64>,
    is_directed: Option<bool>,
    shape: Option<[usize; 2]>,
    sides: Option<Vec<bool>>,
    relations: Option<Categories>,
    directions: Option<Categories>,
    layout: String,
}

#[pyfunction]
pub(crate) fn assemble(
    py: Python<'_>,
    arrays: Arrays,
    options: Keywords,
) -> PyResult<Noted<Input>> {
    let container = match (arrays.shape, arrays.is_directed) {
        (Some(shape), _) => Container::Matrix(shape),
        (_, Some(is_directed)) => Container::Graph { is_directed },
        _ => Container::Table,
    };
    let Arrays {
        container: title,
        names,
        sources,
        targets,
        weights,
        sides,
        relations,
        directions,
        layout,
        ..
    } = arrays;
    let links =
        Links { container, names, sides, sources, targets, weights, relations, directions, layout };
    call(py, move |observer| {
        Ok(Input(options.parse::<Source>()?.assemble(links, &title, observer)?.into()))
    })
}

/// From each column's name, whether it has numbers, and whether it may number the rows.
#[pyfunction]
pub(crate) fn choose_columns(
    py: Python<'_>,
    columns: Vec<(String, bool, bool)>,
    is_graph: bool,
    options: Keywords,
) -> PyResult<Noted<Bound<'_, PyDict>>> {
    let columns = Vec::from_iter(columns.into_iter().map(|(name, is_numeric, is_unique)| Column {
        name,
        is_numeric,
        is_unique,
    }));
    let (choice, notices) =
        call(py, move |_| options.parse::<Source>()?.choose(&columns, is_graph))?;
    let words = |remarks: &[Remark]| {
        Vec::from_iter(remarks.iter().map(|remark| Message::of_remark(remark, "").spelt(spelling)))
    };
    let found = PyDict::new(py);
    found.set_item("ends", choice.ends)?;
    found.set_item("is_sure", choice.is_sure)?;
    found.set_item("is_likely", choice.is_likely)?;
    found.set_item("weight", choice.weight)?;
    found.set_item("relation", choice.relation)?;
    found.set_item("direction", choice.direction)?;
    found.set_item("layout", choice.layout)?;
    found.set_item("remarks", words(&choice.remarks))?;
    found.set_item("guesses", words(&choice.guesses))?;
    Ok((found, notices))
}
