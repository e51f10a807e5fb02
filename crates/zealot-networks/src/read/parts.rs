//! The parts of a file. A reader lists all of them, readable or not, and here alone one is chosen and
//! the rest are reported.

use super::message::{ReadError, Remark, Result, listed, quoted};
use super::options::Setting;

/// The most choices that an error offers.
const OFFERED: usize = 12;

/// What a file may hold several of.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum PartKind {
    /// A file in a zip archive.
    Member,
    /// Of a workbook.
    Sheet,
    /// Of a NumPy or MATLAB file.
    Variable,
    /// A kind of tie.
    Relation,
    /// Of a table.
    Column,
    /// Of the links.
    Attribute,
    /// Of a JSON document.
    Key,
}

/// What a part could be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// What is to be read: the network, or the values of a table of values.
    Data,
    /// The links' weights.
    Weights,
    /// The nodes' names.
    Names,
    /// None of those, as far as can be told.
    Other,
}

/// One part of a file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Part {
    /// What it is.
    pub kind: PartKind,
    /// It may be empty.
    pub name: String,
    /// The number that it also goes by, mostly its place from 1.
    pub number: usize,
    /// What it could be.
    pub role: Role,
    /// What it holds, such as "an array of 5 × 5". It may be empty.
    pub content: String,
    /// Why it cannot be read, if that is known.
    pub fault: Option<ReadError>,
}

impl PartKind {
    fn noun(self) -> &'static str {
        match self {
            Self::Member => "file",
            Self::Sheet => "sheet",
            Self::Variable => "variable",
            Self::Relation => "relation",
            Self::Column => "column",
            Self::Attribute => "edge attribute",
            Self::Key => "key",
        }
    }

    /// What has a part of this kind read in this role.
    fn setting(self, role: Role) -> Option<fn(String) -> Setting> {
        Some(match (self, role) {
            (_, Role::Weights) => Setting::Weight,
            (Self::Variable, Role::Names) => Setting::Names,
            (Self::Member, Role::Data) => Setting::Member,
            (Self::Sheet, Role::Data) => Setting::Sheet,
            (Self::Variable, Role::Data) => Setting::Variable,
            (Self::Relation, _) => Setting::Relation,
            (Self::Column, Role::Data) => Setting::Column,
            _ => return None,
        })
    }
}

impl Part {
    pub(super) fn new(kind: PartKind, name: &str, number: usize, role: Role) -> Self {
        Self { kind, name: name.into(), number, role, content: String::new(), fault: None }
    }

    pub(super) fn holding(self, content: impl Into<String>) -> Self {
        Self { content: content.into(), ..self }
    }

    fn name_or_number(&self) -> String {
        if self.name.is_empty() { self.number.to_string() } else { quoted(&self.name) }
    }

    /// Such as `sheet "Links"`.
    pub(super) fn title(&self) -> String {
        format!("{} {}", self.kind.noun(), self.name_or_number())
    }

    /// The setting that picks it among `all`, by its name unless that would pick another.
    fn setting(&self, all: &[Self]) -> Option<Setting> {
        let is_clear =
            !self.name.is_empty() && find(all, &self.name).is_some_and(|at| all[at] == *self);
        let handle = if is_clear { self.name.clone() } else { self.number.to_string() };
        self.kind.setting(self.role).filter(|_| self.fault.is_none()).map(|setting| setting(handle))
    }
}

/// The position of a name as it is written, or else in another case.
pub(super) fn position_of(names: &[String], wanted: &str) -> Option<usize> {
    let in_any_case = || names.iter().position(|name| name.to_lowercase() == wanted.to_lowercase());
    names.iter().position(|name| name == wanted).or_else(in_any_case)
}

/// For the columns of a link's ends and of its weight.
pub(super) fn check_distinct(ends: [usize; 2], weight: Option<usize>) -> Result<()> {
    if ends[0] == ends[1] || weight.is_some_and(|weight| ends.contains(&weight)) {
        return Err(ReadError::new("the two ends and the weight must be different columns"));
    }
    Ok(())
}

fn names<'a>(parts: impl IntoIterator<Item = &'a Part>) -> Vec<String> {
    parts.into_iter().map(|part| part.name.clone()).collect()
}

fn find(parts: &[Part], wanted: &str) -> Option<usize> {
    let by_number = || parts.iter().position(|part| wanted.parse() == Ok(part.number));
    position_of(&names(parts), wanted).or_else(by_number)
}

/// The position of the `wanted` part, or of the only one that could have this role.
pub(super) fn choose(parts: &[Part], role: Role, wanted: Option<&str>) -> Result<usize> {
    let noun = parts.first().ok_or_else(|| ReadError::new("the file holds nothing"))?.kind.noun();
    let could_be = |at: &usize| parts[*at].role == role;
    let candidates: Vec<usize> = (0..parts.len()).filter(could_be).collect();
    let cause = match (wanted.map(|wanted| find(parts, wanted).ok_or(wanted)), &candidates[..]) {
        (Some(Ok(at)), _) | (None, &[at]) => return readable(&parts[at]).map(|()| at),
        (Some(Err(wanted)), _) => {
            format!("no {noun} is named {}; there are {}", quoted(wanted), listed(&names(parts)))
        }
        (None, []) => {
            let is_column = parts[0].kind == PartKind::Column;
            let wanted = if is_column { "a number for each node" } else { "a table or a matrix" };
            format!("no {noun} holds {wanted}: {}", described(parts.iter(), true))
        }
        (None, _) => {
            let all = described(candidates.iter().map(|&at| &parts[at]), true);
            let whole = if parts[0].kind == PartKind::Member { "archive" } else { "file" };
            format!("the {whole} holds several {noun}s, {all}")
        }
    };
    Err(offered(ReadError::new(cause), parts, role))
}

/// The error with a way to read each part that could have this role.
pub(super) fn offered(error: ReadError, parts: &[Part], role: Role) -> ReadError {
    let each = parts.iter().filter(|part| part.role == role);
    let offers = each.filter_map(|part| Some((part.setting(parts)?, &part.content)));
    offers
        .take(OFFERED)
        .fold(error, |error, (setting, content)| error.advise(setting, format!("reads {content}")))
}

fn readable(part: &Part) -> Result<()> {
    let Some(fault) = part.fault.clone() else { return Ok(()) };
    let place = if part.name.is_empty() { String::new() } else { part.title() + ": " };
    Err(ReadError { cause: place + &fault.cause, ..fault })
}

/// The first few by name.
fn described<'a>(parts: impl Iterator<Item = &'a Part>, with_faults: bool) -> String {
    let describe = |(at, part): (usize, &Part)| match &part.fault {
        _ if at == OFFERED => "…".into(),
        Some(fault) if with_faults => format!("{} ({})", part.name_or_number(), fault.cause),
        _ => part.name_or_number(),
    };
    Vec::from_iter(parts.take(OFFERED + 1).enumerate().map(describe)).join(", ")
}

/// A remark on the parts of each role that are `ignored`.
pub(super) fn unread(parts: &[Part], ignored: impl Fn(usize) -> bool) -> Vec<Remark> {
    let effects = [
        (Role::Data, "instead"),
        (Role::Weights, "as the weights"),
        (Role::Names, "as the nodes' names"),
        (Role::Other, ""),
    ];
    let remark = |(role, effect): (Role, &str)| {
        let own = (0..parts.len()).filter(|&at| parts[at].role == role && ignored(at));
        let own: Vec<Part> = own.map(|at| parts[at].clone()).collect();
        let (first, all) = (own.first()?, described(own.iter(), false));
        let (text, which) = match own.len() {
            1 => (format!("{} {all} is ignored", first.kind.noun()), "it"),
            _ => (format!("the {}s {all} are ignored", first.kind.noun()), "the first"),
        };
        let mut remark = Remark::new(text);
        if let Some(setting) = first.setting(parts) {
            remark = remark.advise(setting, &format!("reads {which} {effect}"));
        }
        Some(Remark { unread: own, ..remark })
    };
    effects.into_iter().filter_map(remark).collect()
}
