//! Pajek: vertices, then edges, arcs, lists of them, or matrices.

use foldhash::HashMap;

use crate::read::fields::{BLANKS, Comments, Row, Rows};
use crate::read::format::Format;
use crate::read::limits::declared_size;
use crate::read::listing::{Direction, Listing, numbered, numbers_to};
use crate::read::message::{ReadError, Result, quoted};

/// The drawing attributes that may follow a link's ends, in place of a weight.
const DRAWING_KEYS: [&str; 8] = ["c", "l", "w", "p", "s", "a", "lc", "ap"];
/// Sections about the nodes, which count their vertices again.
const ANNEXES: [&str; 4] = ["*partition", "*vector", "*cluster", "*permutation"];

struct Reader<'a> {
    rows: Rows<'a>,
    listing: Listing,
    labels: HashMap<usize, String>,
    /// The heading of the current section, in lower case.
    section: String,
    /// The name and number of the section's relation.
    relation: (String, Option<usize>),
    /// In a two-mode network, the number of nodes of the first mode.
    first_mode: Option<usize>,
    matrices: usize,
}

pub(in crate::read) fn read(text: &str) -> Result<Listing> {
    let mut reader = Reader {
        rows: Rows::new(text, BLANKS),
        listing: Listing::new(Format::Pajek),
        labels: HashMap::default(),
        section: String::new(),
        relation: (String::new(), None),
        first_mode: None,
        matrices: 0,
    };
    reader.rows.comments = Comments::BesideLabels;
    reader.listing.numbers.has_sure_points = true;
    let mut row = Row::default();
    while reader.rows.advance(&mut row)? {
        if row.get(0).starts_with('*') { reader.heading(&row) } else { reader.line(&row) }?;
    }
    let Reader { mut listing, mut labels, first_mode, .. } = reader;
    let nodes = listing.node_count;
    listing.is_two_mode = first_mode.is_some();
    if nodes == 0 {
        return Err(ReadError::new("expected a *Vertices line"));
    } else if !labels.is_empty() {
        let labels = (0..nodes).map(|node| labels.remove(&node).unwrap_or_default());
        listing.label_nodes(numbers_to(nodes), labels.collect());
    }
    Ok(listing)
}

impl Reader<'_> {
    fn heading(&mut self, row: &Row<'_>) -> Result<()> {
        let whole = row.fields.join(" ");
        let end = whole[1..].find([' ', ':']).map_or(whole.len(), |end| end + 1);
        let heading = whole[..end].to_lowercase();
        match heading.as_str() {
            "*vertices" if ANNEXES.contains(&self.section.as_str()) => return Ok(()),
            "*vertices" if self.listing.node_count > 0 => {
                return Err(row.error("a second network starts here; keep one in a file"));
            }
            "*vertices" => {
                let nodes = declared_size(row.get(1), row.line)?;
                self.listing.node_count = nodes;
                self.first_mode =
                    row.get(2).parse().ok().filter(|first| (1..nodes).contains(first));
            }
            "*edges" | "*arcs" | "*edgeslist" | "*arcslist" | "*matrix" => {
                if self.listing.node_count == 0 {
                    return Err(row.error("expected *Vertices first"));
                }
                // As in *Edges :2 "dislikes".
                let relation =
                    whole[end..].trim_start().strip_prefix(':').unwrap_or_default().trim_start();
                let (number, name) = relation.split_once(' ').unwrap_or((relation, relation));
                self.relation = (name.into(), number.parse().ok());
                self.listing.direction = Direction::stated(heading.starts_with("*arcs"));
                if heading == "*matrix" {
                    self.matrix(row)?;
                } else if self.relation.1.is_some() {
                    self.listing.relations.enter(name, self.relation.1);
                }
            }
            _ if heading == "*network" || ANNEXES.contains(&heading.as_str()) => {}
            _ => {
                return Err(
                    row.error(format!("{} is no section of a Pajek file", quoted(row.get(0))))
                );
            }
        }
        self.section = heading;
        Ok(())
    }

    fn line(&mut self, row: &Row<'_>) -> Result<()> {
        let nodes = self.listing.node_count;
        let node = |column| numbered(row.get(column), nodes, row.line);
        match self.section.as_str() {
            "*vertices" => {
                let earlier = self.labels.insert(node(0)?, row.get(1).to_owned());
                if earlier.is_some() {
                    return Err(
                        row.error("this vertex is listed twice; is the *Edges line missing?")
                    );
                }
            }
            section @ ("*edges" | "*arcs" | "*edgeslist" | "*arcslist") => {
                // A line may name a relation of its own, as in "2: 1 3".
                let own =
                    row.get(0).strip_suffix(':').and_then(|number| number.parse::<usize>().ok());
                match own {
                    Some(number) => self.listing.relations.enter(&number.to_string(), own),
                    None => {
                        self.listing.relations.enter(&self.relation.0, self.relation.1.or(Some(0)))
                    }
                }
                let first = usize::from(own.is_some());
                if section.ends_with("list") {
                    for column in first + 1..row.width() {
                        self.listing.add([node(first)?, node(column)?], None, row.line);
                    }
                } else {
                    let is_other = |field: &str| {
                        field.is_empty()
                            || field.starts_with(['[', '#', '%'])
                            || DRAWING_KEYS.contains(&field)
                    };
                    let weight = Some(row.get(first + 2)).filter(|field| !is_other(field));
                    self.listing.add([node(first)?, node(first + 1)?], weight, row.line);
                }
            }
            "*matrix" => return Err(row.error("the matrix has more rows than there are vertices")),
            _ => {}
        }
        Ok(())
    }

    fn matrix(&mut self, heading: &Row<'_>) -> Result<()> {
        self.matrices += 1;
        let listing = &mut self.listing;
        listing.relations.enter(&self.relation.0, self.relation.1.or(Some(self.matrices)));
        listing.direction =
            if self.first_mode.is_some() { Direction::Unstated } else { Direction::Cell };
        let height = self.first_mode.unwrap_or(listing.node_count);
        let columns = self.first_mode.unwrap_or(0)..listing.node_count;
        for from in 0..height {
            let cut_short = || heading.error(format!("the matrix has {from} of its {height} rows"));
            let row = self.rows.next().ok_or_else(cut_short)??;
            if row.width() != columns.len() {
                return Err(row.error(format!(
                    "expected {} entries, got {}",
                    columns.len(),
                    row.width()
                )));
            }
            for (to, cell) in columns.clone().zip(&row.fields) {
                listing.add_cell([from, to], cell, row.line)?;
            }
        }
        Ok(())
    }
}
