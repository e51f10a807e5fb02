//! Which file of an archive is the network.

use super::archive::{Archive, base_name};
use crate::read::bytes::without_gzip;
use crate::read::fields::Rows;
use crate::read::listing::Listing;
use crate::read::message::{ReadError, Remark, Result};
use crate::read::parts::{Part, PartKind, Role, choose, unread};
use crate::read::text;
use crate::read::vocabulary::first_of;

/// The names of the files that accompany a network, before any full stop, and the endings of documents.
const COMPANIONS: [&str; 5] = ["license", "licence", "copying", "citation", "meta"];
const DOCUMENTS: [&str; 12] =
    ["md", "rst", "html", "htm", "pdf", "docx", "bib", "cff", "png", "jpg", "jpeg", "svg"];
/// Enough of a file to tell prose from rows.
const HEAD_BYTES: u64 = 1 << 14;
/// A row seldom has so many words in lower case.
const SENTENCE_WORDS: usize = 4;
/// Titles and references are no sentences, so one line in so many is enough.
const LINES_PER_SENTENCE: usize = 4;

pub(in crate::read) struct Member {
    pub(in crate::read) part: Part,
    pub(in crate::read) bytes: Vec<u8>,
    /// On the other files.
    pub(in crate::read) remarks: Vec<Remark>,
    /// Netzschleuder's table of the nodes.
    pub(in crate::read) nodes: Option<Vec<u8>>,
}

/// The `wanted` file, or the only one that could be a network.
pub(in crate::read) fn chosen(archive: &Archive<'_>, wanted: Option<&str>) -> Result<Member> {
    let count = archive.names().count();
    let mut parts = Vec::new();
    for (at, path) in archive.names().enumerate() {
        let (name, head) = (base_name(path).to_lowercase(), archive.start_of(at, HEAD_BYTES)?);
        let role = match &name[..] {
            "nodes.csv" if head.starts_with(b"# index") => Role::Names,
            "gprops.csv" if head.starts_with(b"# prop_name") => Role::Other,
            _ if count > 1 && (is_companion(&name) || is_prose(&name, &head)) => Role::Other,
            _ => Role::Data,
        };
        parts.push(Part::new(PartKind::Member, path, at + 1, role).holding("that file"));
    }
    let at = choose(&parts, Role::Data, wanted)?;
    let beside =
        parts[at].name.strip_suffix("edges.csv").map(|folder| format!("{folder}nodes.csv"));
    let nodes = parts
        .iter()
        .position(|part| part.role == Role::Names && Some(&part.name) == beside.as_ref());
    Ok(Member {
        remarks: unread(&parts, |other| wanted.is_none() && other != at && Some(other) != nodes),
        nodes: nodes.map(|nodes| archive.file(nodes)).transpose()?,
        bytes: without_gzip(archive.file(at)?)?,
        part: parts.swap_remove(at),
    })
}

/// Gives the listing the nodes of Netzschleuder's table, linked or not, and any names that they have.
pub(in crate::read) fn add_nodes(listing: &mut Listing, table: Vec<u8>) -> Result<()> {
    let text = text::from_bytes(table, None)?.text;
    let rows = Rows::new(text.trim_start_matches('#'), ',').collect::<Result<Vec<_>>>()?;
    let (header, rows) = rows.split_first().ok_or_else(|| ReadError::new("nodes.csv is empty"))?;
    if let Some((_, row)) = (0..).zip(rows).find(|(index, row)| row.get(0).parse() != Ok(*index)) {
        return Err(ReadError::new(format!("line {} of nodes.csv is out of order", row.line)));
    }
    let column = first_of("name label", &header.names()).unwrap_or(0);
    listing.layout.push("nodes from \"nodes.csv\"".into());
    listing.label_numbered(rows.iter().map(|row| row.get(column).into()).collect(), 0)
}

fn is_companion(name: &str) -> bool {
    let (stem, ending) = (name.split('.').next(), name.rsplit_once('.').map(|parts| parts.1));
    let is_named = name.replace(['_', '-', ' '], "").starts_with("readme")
        || stem.is_some_and(|stem| COMPANIONS.contains(&stem));
    is_named && !matches!(ending, Some("csv" | "tsv"))
        || ending.is_some_and(|ending| DOCUMENTS.contains(&ending))
}

/// Whether a text file has sentences, and so not rows.
fn is_prose(name: &str, head: &[u8]) -> bool {
    let head = String::from_utf8_lossy(head);
    let is_content = |line: &&str| !line.trim().is_empty() && !line.starts_with(['#', '%']);
    let lines: Vec<&str> = head.lines().filter(is_content).collect();
    let is_word =
        |word: &&str| word.trim_end_matches([',', '.', ':']).chars().all(char::is_lowercase);
    let is_sentence = |line: &&&str| {
        !line.contains('\t') && line.split_whitespace().filter(is_word).count() >= SENTENCE_WORDS
    };
    let has_stops = lines.iter().any(|line| {
        line.trim_end().ends_with('.') || line.contains(". ") || line.contains(" the ")
    });
    (name.ends_with(".txt") || !name.contains('.'))
        && has_stops
        && LINES_PER_SENTENCE * lines.iter().filter(is_sentence).count() >= lines.len()
}
