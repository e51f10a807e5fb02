//! MATLAB's `.mat`, versions 5 to 7: tagged elements, which may be compressed and may nest.

use std::borrow::Cow;

use flate2::bufread::ZlibDecoder;

use super::array::{Array, Storage};
use super::elements::{Elements, Type, damaged, expanded};
use super::variables::{self, Content, Variable, long, role_of_shape};
use crate::read::bytes::inflated;
use crate::read::format::Format;
use crate::read::limits::{check_bytes, check_depth};
use crate::read::listing::Listing;
use crate::read::message::{ReadError, Result};
use crate::read::options::Options;
use crate::read::parts::Role;

const HEADER_BYTES: usize = 128;
// The types of elements.
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
const UTF8: u32 = 16;
// The classes of matrices, and their flags.
const CELL: usize = 1;
const STRUCTURE: usize = 2;
const CHARACTERS: usize = 4;
const SPARSE: usize = 5;
const NUMERIC: std::ops::RangeInclusive<usize> = 6..=15;
const OPAQUE: usize = 17;
const LOGICAL: usize = 0x200;
const COMPLEX: usize = 0x800;
/// The most variables that are listed, counting fields and cells.
const MAX_VARIABLES: usize = 100_000;

/// The version, and whether the file is big-endian.
fn header(bytes: &[u8]) -> Option<(u8, bool)> {
    match *bytes.get(HEADER_BYTES - 4..HEADER_BYTES)? {
        [0, version @ (1 | 2), b'I', b'M'] => Some((version, false)),
        [version @ (1 | 2), 0, b'M', b'I'] => Some((version, true)),
        _ => None,
    }
}

/// Version 4 has no header. Its fourth word is 0 or 1, which no text has.
pub(in crate::read) fn is_one(bytes: &[u8], extension: &str) -> bool {
    header(bytes).is_some() || extension == "mat" && bytes.get(13..15) == Some(&[0, 0])
}

/// The elements that are left in a file or in a matrix.
#[derive(Clone, Copy)]
struct Stream<'a> {
    rest: &'a [u8],
    is_big_endian: bool,
}

impl<'a> Stream<'a> {
    fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..length).ok_or_else(damaged)
    }

    fn word(&mut self) -> Result<u32> {
        let bytes = self.take(4)?.try_into().map_err(|_| damaged())?;
        Ok(if self.is_big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) })
    }

    /// The next element's type and bytes.
    fn element(&mut self) -> Result<(u32, &'a [u8])> {
        let tag = self.word()?;
        // Up to four bytes share their tag's eight.
        if tag >> 16 > 0 {
            return Ok((
                tag & 0xffff,
                self.take(4)?.get(..(tag >> 16) as usize).ok_or_else(damaged)?,
            ));
        }
        let length = self.word()? as usize;
        let bytes = self.take(length)?;
        if tag != COMPRESSED {
            self.take((length.next_multiple_of(8) - length).min(self.rest.len()))?;
        }
        Ok((tag, bytes))
    }

    fn numbers(&mut self) -> Result<Elements<'a>> {
        let (tag, bytes) = self.element()?;
        let (kind, size) = match tag {
            1 | 3 | 5 => (Type::Signed, 1 << (tag / 2)),
            2 | 4 | 6 => (Type::Unsigned, 1 << (tag / 2 - 1)),
            7 => (Type::Float, 4),
            9 => (Type::Float, 8),
            17 => (Type::Unsigned, 2),
            18 => (Type::Unsigned, 4),
            12 => (Type::Signed, 8),
            13 => (Type::Unsigned, 8),
            _ => return Err(damaged()),
        };
        Ok(Elements { bytes, kind, size, is_big_endian: self.is_big_endian })
    }

    fn name(&mut self) -> Result<String> {
        Ok(String::from_utf8_lossy(self.element()?.1).chars().take(64).collect())
    }

    /// Adds the next variable, or the fields and cells that it is made of. Those have their `path`.
    fn variable(
        &mut self,
        path: Option<String>,
        depth: usize,
        all: &mut Vec<Variable<'a>>,
    ) -> Result<()> {
        check_depth(depth, 0)?;
        let (MATRIX, rest @ [_, ..]) = self.element()? else { return Ok(()) };
        let mut parts = Self { rest, ..*self };
        let flags = *parts.numbers()?.indices()?.first().ok_or_else(damaged)?;
        let class = flags & 0xff;
        let dimensions = if class == OPAQUE { Vec::new() } else { parts.numbers()?.indices()? };
        let own_name = parts.name()?;
        let name = path.unwrap_or(own_name);
        let unreadable =
            |role, what, instead| Content::Unreadable(role, ReadError::unread(what, instead));
        let content = match class {
            // What has no name is MATLAB's own store for its objects.
            _ if name.is_empty() => return Ok(()),
            CELL | STRUCTURE => return parts.container(class, &name, &dimensions, depth, all),
            _ if flags & COMPLEX != 0 => {
                unreadable(role_of_shape(&dimensions), "a complex array", "save its real part")
            }
            CHARACTERS => Content::Texts(parts.texts(&dimensions)?),
            SPARSE => parts.sparse(&dimensions, flags & LOGICAL != 0)?,
            _ if NUMERIC.contains(&class) => Content::dense(&dimensions, parts.numbers()?, true)?,
            OPAQUE => match parts.name().and_then(|_| parts.name())?.as_str() {
                "string" | "categorical" => {
                    unreadable(Role::Names, "an object", "save cellstr of it")
                }
                "graph" | "digraph" => {
                    unreadable(Role::Data, "a graph object", "save adjacency(G, 'weighted')")
                }
                "table" => unreadable(Role::Data, "a table object", "save it with writetable"),
                _ => unreadable(Role::Other, "an object", "save a plain array"),
            },
            _ => unreadable(Role::Other, "an object", "save a plain array"),
        };
        all.push(Variable { name, content });
        Ok(())
    }

    /// Cells that hold one text each are a single vector.
    fn container(
        mut self,
        class: usize,
        name: &str,
        dimensions: &[usize],
        depth: usize,
        all: &mut Vec<Variable<'a>>,
    ) -> Result<()> {
        let (count, first) = (
            dimensions.iter().fold(1, |count: usize, &length| count.saturating_mul(length)),
            all.len(),
        );
        let mut fields = vec![String::new()];
        if class == STRUCTURE {
            let length = self.numbers()?.indices()?.first().copied().unwrap_or(0).max(1);
            let field = |bytes: &[u8]| {
                format!(
                    ".{}",
                    String::from_utf8_lossy(&bytes[..bytes.len().min(64)]).trim_end_matches('\0')
                )
            };
            fields = self.element()?.1.chunks(length).map(field).collect();
        }
        if all.len().saturating_add(count.saturating_mul(fields.len().max(1))) > MAX_VARIABLES {
            let fault =
                ReadError::unread("a vast array of cells or structures", "save a plain array");
            all.push(Variable {
                name: name.into(),
                content: Content::Unreadable(Role::Other, fault),
            });
            return Ok(());
        }
        for (index, field) in
            (1..=count).flat_map(|index| fields.iter().map(move |field| (index, field)))
        {
            let path = match class {
                CELL => format!("{name}{{{index}}}"),
                _ if count == 1 => format!("{name}{field}"),
                _ => format!("{name}({index}){field}"),
            };
            self.variable(Some(path), depth + 1, all)?;
        }
        let text = |cell: &Variable<'_>| match &cell.content {
            Content::Texts(texts) if texts.len() < 2 => Some(texts.concat()),
            _ => None,
        };
        let is_vector = class == CELL && long(dimensions).len() == 1 && all.len() - first == count;
        if let Some(texts) =
            all[first..].iter().map(text).collect::<Option<_>>().filter(|_| is_vector)
        {
            all.truncate(first);
            all.push(Variable { name: name.into(), content: Content::Texts(texts) });
        }
        Ok(())
    }

    /// The rows of a matrix of characters.
    fn texts(mut self, dimensions: &[usize]) -> Result<Vec<String>> {
        let units: Vec<u16> = match self.clone().element()? {
            (UTF8, bytes) => String::from_utf8_lossy(bytes).encode_utf16().collect(),
            _ => self.numbers()?.indices()?.into_iter().map(|unit| unit as u16).collect(),
        };
        let rows = dimensions.first().map_or(0, |&rows| rows.min(units.len()));
        let row = |row: usize| Vec::from_iter(units[row..].iter().step_by(rows).copied());
        Ok((0..rows).map(|at| String::from_utf16_lossy(&row(at))).collect())
    }

    fn sparse(mut self, dimensions: &[usize], is_logical: bool) -> Result<Content<'a>> {
        let Some(shape) =
            <[usize; 2]>::try_from(long(dimensions)).ok().filter(|shape| !shape.contains(&0))
        else {
            return Ok(Content::Scalar);
        };
        let rows = self.numbers()?.indices()?;
        let columns = expanded(&self.numbers()?.indices()?, rows.len())?;
        let mut values =
            (!is_logical || !self.rest.is_empty()).then(|| self.numbers()).transpose()?;
        // MATLAB calls the bytes of a logical matrix doubles.
        if let Some(values) =
            values.as_mut().filter(|values| is_logical && values.len() < columns.len())
        {
            (values.kind, values.size) = (Type::Unsigned, 1);
        }
        Ok(Content::Array(Array::new(shape, Storage::Sparse([rows, columns], values))?))
    }
}

pub(in crate::read) fn read(bytes: &[u8], options: &Options) -> Result<Listing> {
    let is_big_endian = match header(bytes) {
        Some((1, is_big_endian)) => is_big_endian,
        other => {
            let what =
                format!("a MATLAB file of version {}", if other.is_some() { "7.3" } else { "4" });
            return Err(ReadError::unread(
                &what,
                "save it again with save('network.mat', 'A', '-v7')",
            ));
        }
    };
    let mut file = Stream { rest: &bytes[HEADER_BYTES..], is_big_endian };
    let (mut elements, mut size) = (Vec::<Cow<'_, [u8]>>::new(), 0);
    while !file.rest.is_empty() {
        let start = file.rest;
        let variable: Cow<'_, [u8]> = match file.element()? {
            (COMPRESSED, packed) => inflated(|| ZlibDecoder::new(packed), "compressed")?.into(),
            _ => start[..start.len() - file.rest.len()].into(),
        };
        size = check_bytes((size + variable.len()) as u64)?;
        elements.push(variable);
    }
    let mut all = Vec::new();
    for rest in &elements {
        Stream { rest, is_big_endian }.variable(None, 1, &mut all)?;
    }
    variables::read(all, Format::Matlab, options)
}
