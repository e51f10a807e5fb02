//! From the links that a file lists to a network with no self-links and no repeated links.

use super::format::Format;
use super::listing::{Direction, Entry, Listing};
use super::message::{ReadError, Remark, Result, counted, listed, quoted};
use super::numbers::{IS_DATE, SINGLE_ROUNDING};
use super::options::{Merge, Options, Setting};
use super::parts::{Part, PartKind, Role, choose, position_of};
use super::strays;
use crate::{Kind, Link, Network};

/// A network, and what reading it involved.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Loaded {
    /// The network. Nodes are named by their labels, or else by their ids.
    pub network: Network,
    /// Where nodes have both a label and an id, the one of them that is not the name. Else empty.
    pub aliases: Vec<String>,
    /// The format that was read.
    pub format: Format,
    /// How the file was taken, for people: its part, layout, header and columns. It may be empty.
    pub layout: String,
    /// What was dropped, merged or assumed.
    pub notices: Vec<String>,
    /// The same, each with the setting that would change it.
    pub remarks: Vec<Remark>,
    /// Whether the nodes have no order of their own, and stand as the links first name them.
    pub is_by_appearance: bool,
}

pub(super) fn assemble(mut listing: Listing, options: &Options) -> Result<Loaded> {
    if listing.node_count == 0 {
        return Err(ReadError::new("the file has no nodes"));
    } else if let Some(wanted) = options.weight.as_ref().filter(|_| !listing.has_choice_of_weights)
    {
        let cause =
            format!("this file has no column or attribute {} to take weights from", quoted(wanted));
        return Err(ReadError::new(cause));
    } else if options.two_mode && !listing.is_two_mode {
        return Err(ReadError::new(
            "this file lists its nodes as one set, so it cannot be read as two",
        ));
    }
    if !options.unweighted {
        let numbers = std::mem::take(&mut listing.numbers);
        for (place, weight) in numbers.corrections("weight", options.decimal)? {
            listing.entries[place].weight = weight;
        }
    }
    keep_one_relation(&mut listing, options)?;
    strays::totals::settle(&mut listing, options)?;
    strays::cells::settle(&mut listing, options.split)?;
    check_weights(&mut listing, options)?;
    let links = simplified(&mut listing, options)?;

    let Listing { format, layout, node_count, names, aliases, remarks, is_by_appearance, .. } =
        listing;
    let kind = Kind::new(options.directed, options.signed);
    let network = if names.is_empty() {
        Network::of_kind(kind, node_count, &links)
    } else {
        Network::named_of_kind(kind, names, &links)
    };
    let network = network.map_err(|error| ReadError {
        is_limit: node_count > Network::MAX_NODES,
        ..ReadError::new(error.to_string())
    })?;
    let notices = remarks.iter().map(|remark| remark.text.clone()).collect();
    Ok(Loaded {
        network,
        aliases,
        format,
        layout: layout.join("; "),
        notices,
        remarks,
        is_by_appearance,
    })
}

fn keep_one_relation(listing: &mut Listing, options: &Options) -> Result<()> {
    let (relations, wanted) = (&listing.relations, options.relation.as_deref());
    let names: Vec<String> = relations.all.iter().map(|(name, _)| name.clone()).collect();
    match wanted {
        None if names.len() < 2 => return Ok(()),
        None if relations.are_mere_labels => {
            let remark =
                Remark::new(format!("links of the kinds {} are read alike", listed(&names)));
            listing.remarks.push(remark.advise(Setting::Open("relation"), "keeps one kind"));
            return Ok(());
        }
        Some("all") if position_of(&names, "all").is_none() => return Ok(()),
        Some(_) if names.is_empty() => {
            return Err(ReadError::new("this file has no relations to choose from"));
        }
        _ => {}
    }
    let mut counts = vec![0; names.len() + 1];
    listing.entries.iter().for_each(|entry| counts[usize::from(entry.relation)] += 1);
    let part = |((name, number), count): (&(String, usize), usize)| {
        let content = format!("its {}", counted(count, "listed link"));
        Part::new(PartKind::Relation, name, *number, Role::Data).holding(content)
    };
    let parts: Vec<Part> = relations.all.iter().zip(counts).map(part).collect();
    let chosen = choose(&parts, Role::Data, wanted)
        .map_err(|error| error.advise(Setting::Relation("all".into()), "merges them"))?;
    listing.entries.retain(|entry| usize::from(entry.relation) == chosen);
    listing.bad_weights.retain(|&relation, _| usize::from(relation) == chosen);
    listing.layout.push(parts[chosen].title());
    Ok(())
}

fn check_weights(listing: &mut Listing, options: &Options) -> Result<()> {
    if options.unweighted {
        listing.entries.iter_mut().for_each(|entry| entry.weight = 1.0);
        return Ok(());
    }
    // A negative diagonal is dropped like any other.
    let is_refused =
        |entry: &&Entry| entry.weight < 0.0 && entry.ends[0] != entry.ends[1] && !options.signed;
    let negative = || {
        let entry = listing.entries.iter().find(is_refused)?;
        let mut cause = format!("expected a weight that is not negative, got {}", entry.weight);
        if entry.line == 0 {
            cause += &format!(" for {}", pair_of(entry, &listing.names));
        }
        Some(
            ReadError::at(entry.line as usize, cause)
                .advise(Setting::Signed, "accepts negative links"),
        )
    };
    match listing.bad_weights.values().next().cloned().or_else(negative) {
        // Among numbers a date is a weight that was lost, and not a sign that there are none.
        Some(error)
            if error.cause.ends_with(IS_DATE)
                && listing.entries.iter().any(|entry| entry.weight != 1.0) =>
        {
            Err(error)
        }
        Some(error) => Err(error.advise(Setting::Unweighted, "ignores the weights")),
        None => Ok(()),
    }
}

/// Whether two weights differ only by the rounding of single precision. Counts are exact.
fn differ_by_rounding(a: f64, b: f64) -> bool {
    a != b && (a - b).abs() <= SINGLE_ROUNDING * a.abs() && (a.fract() != 0.0 || b.fract() != 0.0)
}

/// Whether these are a link's two directions, with the same weight.
fn is_mirrored(group: &[Entry]) -> bool {
    let [a, b] = group else { return false };
    a.ends != b.ends && (a.weight == b.weight || differ_by_rounding(a.weight, b.weight))
}

/// Each pair once, and a remark on what that took.
fn simplified(listing: &mut Listing, options: &Options) -> Result<Vec<Link>> {
    let (directed, merge) = (options.directed, options.merge.filter(|_| !options.unweighted));
    let mut entries = std::mem::take(&mut listing.entries);
    let self_links = entries.extract_if(.., |entry| entry.ends[0] == entry.ends[1]).count();
    if directed {
        let returning = |entry: &Entry| {
            let back = Entry { ends: [entry.ends[1], entry.ends[0]], ..*entry };
            [*entry].into_iter().chain((entry.direction == Direction::BothWays).then_some(back))
        };
        entries = entries.iter().flat_map(returning).collect();
    }
    // Several entries may share a line, and only the slower sort keeps their order.
    if matches!(merge, Some(Merge::First | Merge::Last)) {
        entries.sort_by_key(|entry| entry.pair(directed));
    } else {
        entries.sort_unstable_by_key(|entry| (entry.pair(directed), entry.line));
    }
    let groups = || entries.chunk_by(|a, b| a.pair(directed) == b.pair(directed));
    let is_symmetric =
        groups().all(|group| group[0].direction == Direction::Cell && is_mirrored(group));
    let (mut links, mut repeats, mut arcs, mut weightless, mut rounded) = (Vec::new(), 0, 0, 0, 0);
    for group in groups() {
        if !is_symmetric {
            let is_arc =
                |entry: &&Entry| matches!(entry.direction, Direction::OneWay | Direction::Cell);
            repeats += group.len() - 1;
            arcs += if directed { 0 } else { group.iter().filter(is_arc).count() };
        }
        let (first, last) = (group[0], group[group.len() - 1]);
        let weight = match merge.filter(|_| !is_symmetric) {
            Some(merge) => merged(group, merge, directed),
            None if is_mirrored(group) => {
                rounded += usize::from(first.weight != last.weight);
                first.weight.midpoint(last.weight)
            }
            None => agreed(group, &listing.names)?,
        };
        if weight == 0.0 {
            weightless += 1;
        } else {
            links.push((first.ends[0] as usize, first.ends[1] as usize, weight));
        }
    }
    let changes = [
        (self_links, "self-link", "dropped"),
        (weightless, "zero-weight link", "dropped"),
        (arcs, "arc", "read as undirected"),
        (repeats, "duplicate link", "merged"),
        (rounded, "pair", "of weights that differ only by rounding averaged"),
    ];
    let changes = changes.into_iter().filter(|change| change.0 > 0);
    let changes: Vec<_> =
        changes.map(|(count, noun, fate)| format!("{} {fate}", counted(count, noun))).collect();
    let remark = Remark::new(changes.join(", "));
    if arcs > 0 {
        listing.remarks.push(remark.advise(Setting::Directed, "keeps the arcs"));
    } else if !changes.is_empty() {
        listing.remarks.push(remark);
    }
    Ok(links)
}

fn merged(group: &[Entry], merge: Merge, directed: bool) -> f64 {
    let mut weights: Vec<f64> = group.iter().map(|entry| entry.weight).collect();
    let [row, column] = group[0].ends;
    // In a matrix, the zero across the diagonal is one of the pair's weights.
    if !directed
        && group
            .iter()
            .all(|entry| entry.direction == Direction::Cell && entry.ends == [row, column])
    {
        weights.insert(if row < column { weights.len() } else { 0 }, 0.0);
    }
    let all = weights.iter().copied();
    match merge {
        Merge::Sum => all.sum(),
        Merge::Mean => all.sum::<f64>() / weights.len() as f64,
        Merge::Max => all.fold(f64::MIN, f64::max),
        Merge::Min => all.fold(f64::MAX, f64::min),
        Merge::First => weights[0],
        Merge::Last => weights[weights.len() - 1],
    }
}

fn pair_of(entry: &Entry, names: &[String]) -> String {
    let [a, b] = entry.ends.map(|end| match names.get(end as usize) {
        // In an array a number is a place, and not a text that was written.
        Some(name) if entry.line == 0 && name.parse::<u64>().is_ok() => name.clone(),
        Some(name) => quoted(name),
        None => (end + 1).to_string(),
    });
    format!("the pair {a}, {b}")
}

/// The one weight that all of a pair's entries have.
fn agreed(group: &[Entry], names: &[String]) -> Result<f64> {
    let first = group[0];
    let Some(other) = group.iter().find(|entry| entry.weight != first.weight) else {
        return Ok(first.weight);
    };
    let (here, there) = match first.line {
        0 => ("", String::new()),
        line => (" here", format!(" on line {line}")),
    };
    let pair = pair_of(&first, names);
    let cause = format!("{pair} has the weight {}{here} and {}{there}", other.weight, first.weight);
    let mut error = ReadError::at(other.line as usize, cause);
    if other.ends != first.ends && first.direction != Direction::BothWays {
        error = error.advise(Setting::Directed, "keeps both as arcs");
    }
    Err(error
        .advise(Setting::Open("merge"), "combines them: sum, mean, max, min, first or last")
        .advise(Setting::Unweighted, "ignores the weights"))
}
