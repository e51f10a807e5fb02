//! Networks that a program holds as arrays. They follow the rules for files, with no layout to guess.

use super::assemble::Loaded;
use super::format::Format;
use super::listing::{Direction, Listing};
use super::message::{ReadError, Remark, Result, listed, quoted};
use super::options::{Options, Setting};
use super::parts::{Part, PartKind, Role, check_distinct, position_of, unread};
use super::table::remark_on_look_alikes;
use super::vocabulary::{
    couple_among, ends_among, first_of, is_link_label, is_row_index, is_time, likely_ends_among,
    plain_name, relation_among, series_among, weight_among,
};

/// What held the links.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Container {
    Graph {
        is_directed: bool,
    },
    Table,
    /// With so many rows and columns.
    Matrix([usize; 2]),
}

/// A few words, and the place of each link's among them.
pub type Categories = (Vec<String>, Vec<usize>);

pub struct Links {
    pub container: Container,
    pub names: Vec<String>,
    /// With two sets of nodes, whether each node is of the second.
    pub sides: Option<Vec<bool>>,
    pub sources: Vec<usize>,
    pub targets: Vec<usize>,
    pub weights: Vec<f64>,
    pub relations: Option<Categories>,
    /// Gephi's "Directed" and "Undirected".
    pub directions: Option<Categories>,
    pub layout: String,
}

pub fn assemble(links: Links, options: &Options) -> Result<Loaded> {
    let Links { container, names, sides, sources, targets, weights, relations, directions, layout } =
        links;
    let (format, direction) = match container {
        Container::Graph { is_directed } => (Format::Json, Direction::stated(is_directed)),
        Container::Matrix(_) if sides.is_none() => (Format::Matrix, Direction::Cell),
        Container::Matrix(_) => (Format::Matrix, Direction::Unstated),
        Container::Table => (Format::Csv, Direction::Unstated),
    };
    let mut listing =
        Listing { direction, is_table: format == Format::Csv, ..Listing::new(format) };
    listing.layout.extend(Some(layout).filter(|layout| !layout.is_empty()));
    listing.relations.are_mere_labels = true;
    listing.has_choice_of_weights = format != Format::Matrix;
    if let Container::Matrix(shape) = container {
        listing.matrix = Some(shape);
    }
    for (link, ((source, target), weight)) in
        sources.into_iter().zip(targets).zip(weights).enumerate()
    {
        if source.max(target) >= names.len() {
            return Err(ReadError::new("a link ends past the last node"));
        }
        if let Some(relation) = category(&relations, link) {
            listing.relations.enter(relation, None);
        }
        if let Some(word) = category(&directions, link) {
            listing.direction = Direction::named(word);
        }
        listing.push([source, target], weight, 0);
    }
    listing.is_by_appearance = listing.is_table
        && (sides.is_some() || names.iter().any(|name| name.parse::<i64>().is_err()));
    match sides {
        Some(sides) => {
            let lettered =
                |(name, is_second)| format!("{}{name}", ["L", "R"][usize::from(is_second)]);
            listing.name_nodes(names.into_iter().zip(sides).map(lettered).collect());
            listing.keep_sides_apart(false);
        }
        None => {
            // A table's nodes are known only by how its links spell them.
            if listing.is_by_appearance
                || listing.is_table
                    && names.iter().any(|name| name.len() > 1 && name.starts_with('0'))
            {
                listing.remarks.extend(remark_on_look_alikes(&names));
            }
            listing.name_nodes(names);
        }
    }
    super::assembled(listing, options)
}

fn category(categories: &Option<Categories>, link: usize) -> Option<&str> {
    let (words, places) = categories.as_ref()?;
    words.get(*places.get(link)?).map(String::as_str)
}

/// A table's column, or an attribute of a graph's links. A name may be empty.
pub struct Column {
    pub name: String,
    pub is_numeric: bool,
    /// Whether it may number the rows, as no value comes twice.
    pub is_unique: bool,
}

/// The places of the columns that are read.
pub struct Choice {
    pub ends: [usize; 2],
    /// Whether the options or the usual names tell the ends, and whether a couple of names suggests them.
    pub is_sure: bool,
    pub is_likely: bool,
    pub weight: Option<usize>,
    pub relation: Option<usize>,
    pub direction: Option<usize>,
    pub layout: String,
    /// What was left unread, and what was only guessed.
    pub remarks: Vec<Remark>,
    pub guesses: Vec<Remark>,
}

/// A graph's ends stand as its first two columns.
pub fn choose(columns: &[Column], is_graph: bool, options: &Options) -> Result<Choice> {
    let names: Vec<String> = columns.iter().map(|column| column.name.clone()).collect();
    let kind = if is_graph { PartKind::Attribute } else { PartKind::Column };
    let part = |at: usize| Part::new(kind, &names[at], at + 1, Role::Weights);
    let find = |wanted: &String| {
        let number = wanted.parse().ok().filter(|at| !is_graph && (1..=names.len()).contains(at));
        position_of(&names, wanted).or(number.map(|number: usize| number - 1)).ok_or_else(|| {
            ReadError::new(match is_graph {
                true if names.len() == 2 => format!("no link has the attribute {}", quoted(wanted)),
                true => format!(
                    "no link has the attribute {}; they have {}",
                    quoted(wanted),
                    listed(&names[2..])
                ),
                false => format!(
                    "expected one of the columns {}, got {}",
                    listed(&names),
                    quoted(wanted)
                ),
            })
        })
    };
    let known = match &options.columns {
        _ if is_graph => Some([0, 1]),
        _ if names.len() < 2 => return Err(ReadError::new("expected two columns of nodes")),
        Some([from, to]) => Some([find(from)?, find(to)?]),
        None => ends_among(&names).or_else(|| likely_ends_among(&names)),
    };
    // "E1" and "E2" are no couple if "E3" follows.
    let is_series = series_among(&names).is_some_and(|series| series.len() > 2);
    let coupled = couple_among(&names).filter(|first| first + 1 < names.len() && !is_series);
    let is_leading = |Column { name, is_unique, .. }: &&Column| {
        let is_index = !name.is_empty() && is_row_index(name) || plain_name(name) == "id";
        is_time(name) || is_index && *is_unique
    };
    let first = coupled.unwrap_or(columns[..names.len() - 2].iter().take_while(is_leading).count());
    let ends = known.unwrap_or([first, first + 1]);

    let free = |at: usize| if ends.contains(&at) { String::new() } else { names[at].clone() };
    let free: Vec<String> = (0..names.len()).map(free).collect();
    let may_be_weights = |&at: &usize| {
        let is_index = at < ends[0] && is_row_index(&names[at]);
        columns[at].is_numeric
            && !(ends.contains(&at) || is_link_label(&names[at]) || is_index || is_time(&names[at]))
    };
    let next = Some(ends[1] + 1).filter(|&at| known.is_none() && at < names.len());
    let weight = match &options.weight {
        _ if options.unweighted => None,
        Some(wanted) => Some(find(wanted)?),
        None => weight_among(&free).or(next.filter(may_be_weights)),
    };
    check_distinct(ends, weight)?;

    let (mut remarks, mut guesses) = (Vec::new(), Vec::new());
    let (is_sure, is_likely) = (known.is_some(), known.is_some() || coupled.is_some());
    let [from, to] = ends.map(|end| part(end).title());
    if !is_likely && names.len() > 2 {
        let guess = Remark::new(format!("{from} and {to} were taken for the ends of the links"));
        guesses.push(guess.advise(Setting::Open("columns"), "names them"));
    }
    let is_plain = weight.is_some_and(|at| plain_name(&names[at]) == "weight");
    if options.weight.is_none() && !options.unweighted && !is_plain {
        let parts: Vec<Part> = (0..names.len()).map(part).collect();
        remarks.extend(unread(&parts, |at| Some(at) != weight && may_be_weights(&at)));
        guesses.extend(weight.map(|at| {
            Remark::new(format!("the {} was taken for the weights", parts[at].title()))
                .advise(Setting::Unweighted, "ignores it")
        }));
    }
    let links = (!is_graph).then(|| format!("links between {from} and {to}"));
    let weights = weight.map(|at| format!("weights from {}", part(at).title()));
    let unused = |at: &usize| Some(*at) != weight;
    Ok(Choice {
        ends,
        is_sure,
        is_likely,
        weight,
        relation: relation_among(&free).filter(unused),
        direction: first_of("type", &free).filter(|at| unused(at) && !is_graph),
        layout: Vec::from_iter(links.into_iter().chain(weights)).join(", "),
        remarks,
        guesses,
    })
}
