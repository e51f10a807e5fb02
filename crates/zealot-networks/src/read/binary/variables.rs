//! The variables of a NumPy or MATLAB file: which is the network, and which go with it.

use super::array::{Array, Storage};
use super::elements::{Elements, Type, damaged};
use crate::read::format::Format;
use crate::read::limits::check_entries;
use crate::read::listing::{Listing, numbers_to, repeated};
use crate::read::message::{ReadError, Result, counted, quoted};
use crate::read::options::{Options, Setting};
use crate::read::parts::{Part, PartKind, Role, choose, offered, unread};
use crate::read::text::normalise;
use crate::read::vocabulary::{is_time, is_trait, plain_name, weight_among};

pub(super) enum Content<'a> {
    Array(Array<'a>),
    Vector(Elements<'a>),
    Texts(Vec<String>),
    /// A single number or text, or nothing.
    Scalar,
    /// What it could be, and why it cannot be read.
    Unreadable(Role, ReadError),
}

pub(super) struct Variable<'a> {
    pub(super) name: String,
    pub(super) content: Content<'a>,
}

/// The dimensions without those of length 1.
pub(super) fn long(dimensions: &[usize]) -> Vec<usize> {
    dimensions.iter().copied().filter(|&length| length != 1).collect()
}

fn shape_text(dimensions: &[usize]) -> String {
    Vec::from_iter(dimensions.iter().map(usize::to_string)).join(" × ")
}

/// Whether an array of these dimensions could hold a square matrix.
pub(super) fn role_of_shape(dimensions: &[usize]) -> Role {
    let long = long(dimensions);
    let has_twins = (1..long.len()).any(|at| long[..at].contains(&long[at]));
    if has_twins { Role::Data } else { Role::Other }
}

impl<'a> Content<'a> {
    pub(super) fn dense(
        dimensions: &[usize],
        elements: Elements<'a>,
        is_by_columns: bool,
    ) -> Result<Self> {
        Ok(match long(dimensions)[..] {
            _ if dimensions.contains(&0) => Self::Scalar,
            [] => Self::Scalar,
            [length] => {
                let bytes = elements.bytes.get(..length.saturating_mul(elements.size));
                Self::Vector(Elements { bytes: bytes.ok_or_else(damaged)?, ..elements })
            }
            [rows, columns] => Self::Array(Array::new(
                [rows, columns],
                Storage::Dense { elements, is_by_columns },
            )?),
            _ => {
                let cause = format!(
                    "an array of the shape {dimensions:?} is no matrix; save one matrix of it"
                );
                Self::Unreadable(role_of_shape(dimensions), ReadError::new(cause))
            }
        })
    }

    fn array(&self) -> Option<&Array<'a>> {
        if let Self::Array(array) = self { Some(array) } else { None }
    }

    /// That of a vector.
    fn length(&self) -> Option<usize> {
        match self {
            Self::Vector(elements) => Some(elements.len()),
            Self::Texts(texts) => Some(texts.len()),
            _ => None,
        }
    }

    fn has_numbers(&self) -> bool {
        matches!(self, Self::Vector(elements) if elements.kind != Type::Text)
    }

    /// The entries of a vector.
    fn texts(&self) -> Result<Vec<String>> {
        check_entries(self.length().unwrap_or(0))?;
        let tidy = |text: &str| normalise(text.trim()).into_owned();
        Ok(match self {
            Self::Vector(elements) => {
                (0..elements.len()).map(|at| tidy(&elements.text(at))).collect()
            }
            Self::Texts(texts) => texts.iter().map(|text| tidy(text)).collect(),
            _ => Vec::new(),
        })
    }
}

/// Beside a square, an array could be the network only if it is another square or lists other links.
fn role_of_array(array: &Array<'_>, squares: &[&Array<'_>], options: &Options) -> Role {
    let fits = |pairs: &[[usize; 2]], nodes: usize| {
        pairs.iter().all(|&[a, b]| a != b && a.max(b) <= nodes)
    };
    // Coordinates and traits have a row for each node.
    let describes = |square: &&Array<'_>| {
        let nodes = square.shape[0];
        array.shape[0] == nodes && !array.pairs().is_some_and(|pairs| fits(&pairs, nodes))
    };
    let could_be = match squares {
        _ if options.two_mode => true,
        [] => true,
        _ if squares.iter().any(|square| array.restates(square)) => false,
        _ => array.is_square() || array.pairs().is_some() && !squares.iter().any(describes),
    };
    if could_be { Role::Data } else { Role::Other }
}

fn parts(variables: &[Variable<'_>], options: &Options) -> Vec<Part> {
    let arrays = || variables.iter().filter_map(|variable| variable.content.array());
    let squares: Vec<&Array<'_>> = arrays().filter(|array| array.is_square()).collect();
    // Features and time series are no rivals of a list of links either.
    let has_links = !options.two_mode && arrays().any(|array| array.pairs().is_some());
    let part = |(number, Variable { name, content }): (usize, &Variable<'_>)| {
        let part = |role| Part::new(PartKind::Variable, name, number, role);
        match content {
            Content::Array(array) => {
                let is_odd =
                    has_links && !array.is_square() && !array.is_text() && array.pairs().is_none();
                let role =
                    if is_odd { Role::Other } else { role_of_array(array, &squares, options) };
                part(role).holding(format!("an array of {}", shape_text(&array.shape)))
            }
            Content::Unreadable(role, fault) => Part { fault: Some(fault.clone()), ..part(*role) },
            _ => part(Role::Other).holding(counted(content.length().unwrap_or(1), "value")),
        }
    };
    (1..).zip(variables).map(part).collect()
}

/// Reads the variable that is wanted, or else the only one that could be a network.
pub(super) fn read(
    mut variables: Vec<Variable<'_>>,
    format: Format,
    options: &Options,
) -> Result<Listing> {
    if !options.two_mode && options.format != Some(Format::Matrix) {
        for Variable { name, content } in &mut variables {
            *content = match std::mem::replace(content, Content::Scalar) {
                Content::Array(array) => {
                    Content::Array(array.upright(plain_name(name).ends_with("edgeindex")))
                }
                other => other,
            };
        }
    }
    // Arrays come first, so that they have the lowest numbers.
    variables.sort_by_key(|variable| variable.content.array().is_none());
    let mut parts = parts(&variables, options);
    if let [only] = &mut parts[..] {
        only.role = Role::Data;
    }
    let at = choose(&parts, Role::Data, options.variable.as_deref())?;
    let array = variables[at].content.array().ok_or_else(|| {
        ReadError::new(format!("expected a matrix, got {}; save one matrix", parts[at].content))
    })?;

    let weights = weights(&variables, &mut parts, array, options)?;
    let texts = weights.map(|weights| variables[weights].content.texts()).transpose()?;
    let mut listing = array.read(texts.as_deref(), format, options)?;
    if let Some(weights) = weights {
        listing.layout = vec![format!("a list of links, weights from {}", parts[weights].title())];
    }
    let names = name_nodes(&variables, &mut parts, &mut listing, options)?;
    if !parts[at].name.is_empty() {
        listing.layout.insert(0, parts[at].title());
    }
    let is_ignored = |other: usize| {
        let is_passed_over =
            options.variable.is_some() && matches!(parts[other].role, Role::Data | Role::Other);
        let is_scalar = match &variables[other].content {
            Content::Texts(texts) => texts.len() < 2,
            content => matches!(content, Content::Scalar),
        };
        ![Some(at), weights, names].contains(&Some(other)) && !is_passed_over && !is_scalar
    };
    listing.remarks.extend(unread(&parts, is_ignored));
    Ok(listing)
}

/// The vector with the weights of a list of links. One that could be it is never passed over unasked.
fn weights(
    variables: &[Variable<'_>],
    parts: &mut [Part],
    array: &Array<'_>,
    options: &Options,
) -> Result<Option<usize>> {
    let could_be = |variable: &Variable<'_>| {
        variable.content.has_numbers() && variable.content.length() == Some(array.shape[0])
    };
    if !array.lists_links(options) || options.unweighted || !variables.iter().any(could_be) {
        return Ok(None);
    }
    let candidates: Vec<usize> = (0..parts.len()).filter(|&at| could_be(&variables[at])).collect();
    for &at in &candidates {
        (parts[at].role, parts[at].content) = (Role::Weights, "it as the weights".into());
    }
    let names: Vec<String> = candidates.iter().map(|&at| parts[at].name.clone()).collect();
    let own_name = |name: &String| name.rsplit('.').next().unwrap_or(name).to_owned();
    let own_names: Vec<String> = names.iter().map(own_name).collect();
    if let Some(wanted) = &options.weight {
        // A number is that of a column.
        return Ok(names.iter().position(|name| name == wanted).map(|at| candidates[at]));
    } else if array.shape[1] > 2 {
        return Ok(None);
    } else if let Some(at) = weight_among(&own_names) {
        return Ok(Some(candidates[at]));
    }
    let is_other =
        |name: &&String| is_time(name) || is_trait(name) || Some(*name) == options.names.as_ref();
    let Some(open) = own_names.iter().find(|name| !is_other(name)) else { return Ok(None) };
    let cause = format!("{} has a number for each link, and may be the weights", quoted(open));
    let error = offered(ReadError::new(cause), parts, Role::Weights);
    Err(error.advise(Setting::Unweighted, "gives every link the weight 1"))
}

/// Names the nodes from the vector that is wanted, and marks those that could name them.
fn name_nodes(
    variables: &[Variable<'_>],
    parts: &mut [Part],
    listing: &mut Listing,
    options: &Options,
) -> Result<Option<usize>> {
    let (nodes, is_matrix) = (listing.node_count, listing.matrix.is_some());
    // A list of links may leave nodes out.
    let fits = |length: usize| length == nodes || !is_matrix && length > nodes;
    for (part, Variable { content, .. }) in parts.iter_mut().zip(variables) {
        let are_ids = || {
            content.texts().is_ok_and(|all| {
                repeated(&all).is_none() && all.iter().all(|id| id.parse::<u64>().is_ok())
            })
        };
        if part.role == Role::Other
            && content.length().is_some_and(fits)
            && (!content.has_numbers() || are_ids())
        {
            part.role = Role::Names;
        }
    }
    let Some(wanted) = &options.names else { return Ok(None) };
    let at = choose(parts, Role::Names, Some(wanted))?;
    let labels = variables[at].content.texts()?;
    if !fits(labels.len()) {
        let Part { name, content, .. } = &parts[at];
        return Err(ReadError::new(format!(
            "expected a name for each of {nodes} nodes, got {content} in {}",
            quoted(name)
        )));
    } else if is_matrix {
        listing.label_nodes(numbers_to(nodes), labels);
    } else {
        let has = |id: usize| listing.names.contains(&id.to_string());
        let first = usize::from(!has(0) && (listing.format == Format::Matlab || has(labels.len())));
        listing.label_numbered(labels, first)?;
    }
    listing.layout.push(format!("names from {}", parts[at].title()));
    Ok(Some(at))
}
