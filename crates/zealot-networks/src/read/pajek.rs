//! Pajek: vertices, then edges, arcs, lists of them, or a matrix.

use super::fields::{BLANKS, Row, Rows};
use super::listing::{Direction, Listing, declared_size};
use super::{Format, Options, ReadError, Result, quoted};

/// The drawing attributes that may follow a link's ends, in place of a weight.
const DRAWING_KEYS: [&str; 8] = ["c", "l", "w", "p", "s", "a", "lc", "ap"];

pub(super) fn read(text: &str, options: &Options) -> Result<Listing> {
    let mut listing = Listing::new(Format::Pajek);
    let (mut labels, mut section) = (std::collections::HashMap::new(), String::new());
    let mut rows = Rows::new(text, BLANKS);
    while let Some(row) = rows.next().transpose()? {
        let node = |listing: &Listing, column| listing.numbered(row.get(column), row.line);
        if row.get(0).starts_with('*') {
            // A partition or a vector counts its vertices again.
            let is_annex =
                ["*partition", "*vector", "*cluster", "*permutation"].contains(&section.as_str());
            let heading = row.get(0).to_lowercase();
            match heading.as_str() {
                "*vertices" if is_annex => continue,
                "*vertices" if listing.node_count > 0 => {
                    return Err(row.error("a second network starts here; keep one in a file"));
                }
                "*vertices" => listing.node_count = declared_size(row.get(1), row.line)?,
                "*edges" | "*arcs" | "*edgeslist" | "*arcslist" | "*matrix"
                    if listing.node_count == 0 =>
                {
                    return Err(row.error("expected *Vertices first"));
                }
                "*edges" | "*arcs" | "*edgeslist" | "*arcslist" => {
                    listing.direction = Direction::stated(heading.starts_with("*arcs"))
                }
                "*matrix" => read_matrix(&row, &mut rows, &mut listing, options)?,
                "*network" | "*partition" | "*vector" | "*cluster" | "*permutation" => {}
                _ => {
                    return Err(
                        row.error(format!("{} is no section of a Pajek file", quoted(row.get(0))))
                    );
                }
            }
            section = heading;
            continue;
        }
        match section.as_str() {
            "*vertices" => {
                let None = labels.insert(node(&listing, 0)?, row.get(1).to_owned()) else {
                    return Err(
                        row.error("this vertex is listed twice; is the *Edges line missing?")
                    );
                };
            }
            "*edges" | "*arcs" => {
                let weight = Some(row.get(2)).filter(|field| {
                    !(field.is_empty() || DRAWING_KEYS.contains(field) || options.unweighted)
                });
                listing.add([node(&listing, 0)?, node(&listing, 1)?], weight, row.line)?;
            }
            "*edgeslist" | "*arcslist" => {
                for column in 1..row.fields.len() {
                    listing.add([node(&listing, 0)?, node(&listing, column)?], None, row.line)?;
                }
            }
            "*matrix" => return Err(row.error("the matrix has more rows than there are vertices")),
            _ => {}
        }
    }
    if listing.node_count == 0 {
        return Err(ReadError::new("expected a *Vertices line"));
    } else if !labels.is_empty() {
        let nodes = 0..listing.node_count;
        let ids = nodes.clone().map(|node| (node + 1).to_string()).collect();
        listing
            .label_nodes(ids, nodes.map(|node| labels.remove(&node).unwrap_or_default()).collect());
    }
    Ok(listing)
}

fn read_matrix(
    heading: &Row<'_>,
    rows: &mut Rows<'_>,
    listing: &mut Listing,
    options: &Options,
) -> Result<()> {
    let nodes = listing.node_count;
    (listing.is_matrix, listing.direction) = (true, Direction::Unstated);
    for from in 0..nodes {
        let row = rows
            .next()
            .ok_or_else(|| heading.error(format!("the matrix has {from} of its {nodes} rows")))??;
        if row.fields.len() != nodes {
            return Err(row.error(format!("expected {nodes} entries, got {}", row.fields.len())));
        }
        (0..nodes)
            .try_for_each(|to| listing.add_cell([from, to], row.get(to), row.line, options))?;
    }
    Ok(())
}
