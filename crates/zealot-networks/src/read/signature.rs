//! The text formats that announce themselves. Tables announce nothing.

use super::format::Format;
use super::message::{CONVERT, ReadError, Result, quoted};
use super::xml;

/// How much of a file's start is looked at.
const HEAD: usize = 1 << 16;

pub(super) fn announced(text: &str, extension: &str) -> Result<Option<Format>> {
    let head = text.trim_start();
    let head = head[..head.floor_char_boundary(HEAD)].to_lowercase();
    let first = head.lines().next().ok_or_else(|| ReadError::new("the file is empty"))?.trim();
    let is_content =
        |line: &&str| !(line.is_empty() || line.starts_with(['#', '%']) || line.starts_with("//"));
    let lines: Vec<&str> = head.lines().map(str::trim).filter(is_content).take(20).collect();
    let spaced = lines.join(" ").replace('[', " [ ").replace('{', " { ");
    let words: Vec<&str> = spaced.split_whitespace().collect();
    let opens = |line: &str, starts: &[&str]| starts.iter().any(|start| line.starts_with(start));

    if first == "source,target,weight" {
        return Ok(None);
    } else if let Some(what) = unread(first, &lines, &words, extension) {
        return Err(ReadError::unread(what, CONVERT));
    } else if first.starts_with('<') {
        let is_surely_xml = opens(first, &["<?xml", "<!", "<html"]);
        match xml::root(text).as_deref() {
            Some("graphml") => return Ok(Some(Format::GraphMl)),
            Some("gexf") => return Ok(Some(Format::Gexf)),
            Some(root) if is_surely_xml || first.contains("xmlns") => {
                return Err(ReadError::unread(
                    &format!("XML whose root is {}", quoted(root)),
                    CONVERT,
                ));
            }
            // That reader says what is malformed.
            None if is_surely_xml => return Ok(Some(Format::GraphMl)),
            _ => {}
        }
    }
    let packed: String = words.iter().take(6).copied().collect();
    let is_json = opens(&packed, &["{\"", "{}", "[{", "[[", "[]"])
        || extension == "json" && opens(first, &["{", "["]);
    let is_dl = opens(&packed.replace(',', ""), &["dln=", "dlnr=", "dlnc=", "dlnm=", "dlformat"])
        || words.first() == Some(&"dl") && (first == "dl" || extension == "dl");
    let is_gml = words.windows(2).any(|pair| pair == ["graph", "["]);
    let formats = [
        (
            first.starts_with('%')
                && first.trim_start_matches(['%', ' ']).starts_with("matrixmarket"),
            Format::MatrixMarket,
        ),
        (is_json, Format::Json),
        (lines.iter().any(|line| opens(line, &["*vertices", "*network"])), Format::Pajek),
        (is_gml, Format::Gml),
        (is_dl, Format::Dl),
    ];
    Ok(formats.into_iter().find_map(|(is_it, format)| is_it.then_some(format)))
}

/// The name of a format that is known by its start, and is not read.
fn unread(first: &str, lines: &[&str], words: &[&str], extension: &str) -> Option<&'static str> {
    let is_keyword = |word: &&str| ["graph", "digraph", "strict"].contains(word);
    // igraph starts with a comment.
    let after_comment =
        words.iter().position(|word| word.ends_with("*/")).filter(|_| first.starts_with("/*"));
    let dot = &words[after_comment.map_or(0, |end| end + 1)..];
    let is_dot = dot.first().is_some_and(is_keyword)
        && dot.iter().take(12).take_while(|&&word| word != "[").any(|&word| word == "{");
    let problem = lines.iter().find(|line| **line != "c" && !line.starts_with("c "));
    let problem: Vec<&str> = problem.map_or(Vec::new(), |line| line.split_whitespace().collect());
    let is_dimacs = matches!(problem[..], ["p", kind, nodes, links]
        if kind.len() > 1 && [nodes, links].iter().all(|count| count.parse::<u64>().is_ok()));
    let known = [
        (is_dot, "a Graphviz file"),
        (is_dimacs, "a DIMACS file"),
        (first.starts_with("nodedef>"), "a GDF file"),
        (words.first() == Some(&"leda.graph"), "a LEDA file"),
        (first.starts_with("(tlp "), "a Tulip file"),
        (first.starts_with("*node data") || first.starts_with("*tie data"), "a VNA file"),
        (
            first.starts_with(">>graph6")
                || first.starts_with(">>sparse6")
                || ["g6", "s6"].contains(&extension),
            "a graph6 file",
        ),
        (first.starts_with("# created by octave"), "Octave's text format"),
        (first.starts_with("version https://git-lfs"), "a Git LFS pointer in place of the file"),
    ];
    known.into_iter().find_map(|(is_it, name)| is_it.then_some(name))
}
