//! GML: keys with values, where a value may be a list in square brackets.

use html_escape::decode_html_entities;

use super::declared::{Declared, Item};
use crate::read::format::Format;
use crate::read::limits::check_depth;
use crate::read::listing::{Direction, Listing};
use crate::read::message::{ReadError, Result, quoted};
use crate::read::options::Options;
use crate::read::text::normalise;

#[derive(Debug, PartialEq)]
enum Token<'a> {
    Open,
    Close,
    Word(&'a str),
    Quoted(&'a str),
}

struct Tokens<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Tokens<'a> {
    fn take(&mut self, length: Option<usize>) -> &'a str {
        let (taken, rest) = self.rest.split_at(length.unwrap_or(self.rest.len()));
        self.line += taken.matches('\n').count();
        self.rest = rest;
        taken
    }

    fn next(&mut self) -> Result<Option<Token<'a>>> {
        self.take(self.rest.find(|c: char| !c.is_whitespace()));
        while self.rest.starts_with('#') {
            self.take(self.rest.find('\n'));
            self.take(self.rest.find(|c: char| !c.is_whitespace()));
        }
        Ok(match self.rest.chars().next() {
            None => None,
            Some('[' | ']') => {
                Some(if self.take(Some(1)) == "[" { Token::Open } else { Token::Close })
            }
            Some('"') => {
                let end = self.rest[1..]
                    .find('"')
                    .ok_or(ReadError::at(self.line, "a quote is never closed"))?;
                Some(Token::Quoted(&self.take(Some(end + 2))[1..=end]))
            }
            Some(_) => Some(Token::Word(
                self.take(self.rest.find(|c: char| c.is_whitespace() || "[]\"".contains(c))),
            )),
        })
    }
}

pub(in crate::read) fn read(text: &str, options: &Options) -> Result<Listing> {
    let (mut tokens, mut graph) = (Tokens { rest: text, line: 1 }, Declared::default());
    let (mut path, mut element, mut graphs) = (Vec::<String>::new(), Item::default(), 0);
    graph.direction = Some(Direction::BothWays);
    while let Some(token) = tokens.next()? {
        let line = tokens.line;
        let written = match token {
            Token::Word(key) if key.starts_with(|c: char| c.is_alphabetic() || c == '_') => key,
            Token::Close => {
                match (
                    path.pop().ok_or(ReadError::at(line, "this ] closes nothing"))?.as_str(),
                    path.len(),
                ) {
                    ("node", 1) => graph.nodes.push(std::mem::take(&mut element)),
                    ("edge", 1) => graph.edges.push(std::mem::take(&mut element)),
                    _ => {}
                }
                continue;
            }
            Token::Word(text) | Token::Quoted(text) => {
                return Err(ReadError::at(line, format!("expected a key, got {}", quoted(text))));
            }
            Token::Open => return Err(ReadError::at(line, "expected a key before [")),
        };
        let key = written.to_lowercase();
        let value = match tokens.next()? {
            Some(Token::Word(word)) => word.to_owned(),
            Some(Token::Quoted(text)) => normalise(&decode_html_entities(text)).into_owned(),
            Some(Token::Open) => {
                graphs += usize::from(key == "graph");
                let is_element = key == "node" || key == "edge";
                check_depth(path.len() + 1, line)?;
                if graphs > 1 {
                    return Err(ReadError::at(
                        line,
                        "a second graph starts here; keep one graph in a file",
                    ));
                } else if is_element && path != ["graph"] {
                    return Err(ReadError::at(
                        line,
                        format!(
                            "this {key} is not directly inside the graph; is a bracket missing?"
                        ),
                    ));
                } else if is_element {
                    element = Item::new(line, Vec::new());
                }
                path.push(key);
                continue;
            }
            Some(Token::Close) | None => {
                return Err(ReadError::at(line, format!("the key {} has no value", quoted(&key))));
            }
        };
        match path.len() {
            1 if key == "directed" => {
                graph.direction =
                    Some(Direction::stated(value == "1" || value.eq_ignore_ascii_case("true")))
            }
            2 => element.attributes.push((written.into(), value)),
            _ => {}
        }
    }
    match path.last() {
        Some(open) => Err(ReadError::at(
            tokens.line,
            format!("the file ends inside {}; is it cut short?", quoted(open)),
        )),
        None => graph.into_listing(Format::Gml, options),
    }
}
