//! MATLAB's `.mat`, versions 5 to 7: tagged elements, which may be compressed and may nest.

use std::borrow::Cow;

use flate2::bufread::ZlibDecoder;

use super::array::{Array, Elements, Storage, Type, damaged, expanded, matrix_shape, read_one};
use crate::read::bytes::inflated;
use crate::read::format::Format;
use crate::read::limits::{check_bytes, check_depth};
use crate::read::listing::Listing;
use crate::read::message::{ReadError, Result};
use crate::read::options::Options;

const HEADER_BYTES: usize = 128;
// The types of elements.
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
// The classes of matrices, and their flags.
const STRUCTURE: usize = 2;
const SPARSE: usize = 5;
const NUMERIC: std::ops::RangeInclusive<usize> = 6..=15;
const LOGICAL: usize = 0x200;
const COMPLEX: usize = 0x800;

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
            12 => (Type::Signed, 8),
            13 => (Type::Unsigned, 8),
            _ => return Err(damaged()),
        };
        Ok(Elements { bytes, kind, size, is_big_endian: self.is_big_endian })
    }

    /// Adds the next variable's real matrices, those in a structure too. A field has its `path`.
    fn variable(
        &mut self,
        path: Option<String>,
        depth: usize,
        arrays: &mut Vec<Array<'a>>,
    ) -> Result<()> {
        check_depth(depth, 0)?;
        let (MATRIX, rest @ [_, ..]) = self.element()? else { return Ok(()) };
        let mut parts = Self { rest, ..*self };
        let flags = *parts.numbers()?.indices()?.first().ok_or_else(damaged)?;
        let class = flags & 0xff;
        if flags & COMPLEX != 0
            || !(class == STRUCTURE || class == SPARSE || NUMERIC.contains(&class))
        {
            return Ok(());
        }
        let dimensions = parts.numbers()?.indices()?;
        let own_name = String::from_utf8_lossy(parts.element()?.1);
        let name = path.unwrap_or_else(|| own_name.chars().take(64).collect());
        if class == STRUCTURE && dimensions == [1, 1] {
            let length = parts.numbers()?.indices()?.first().copied().unwrap_or(0).max(1);
            for field in parts.element()?.1.chunks(length) {
                let field = String::from_utf8_lossy(&field[..field.len().min(64)]);
                parts.variable(
                    Some(format!("{name}.{}", field.trim_end_matches('\0'))),
                    depth + 1,
                    arrays,
                )?;
            }
        } else if let Some(shape) = matrix_shape(&dimensions).ok().filter(|_| class != STRUCTURE) {
            let storage = if class == SPARSE {
                let rows = parts.numbers()?.indices()?;
                let columns = expanded(&parts.numbers()?.indices()?, rows.len())?;
                // MATLAB gives the values of a logical matrix a type that they do not have.
                Storage::Sparse(
                    [rows, columns],
                    (flags & LOGICAL == 0).then(|| parts.numbers()).transpose()?,
                )
            } else {
                Storage::Dense { elements: parts.numbers()?, is_by_columns: true }
            };
            arrays.push(Array { name, shape, storage });
        }
        Ok(())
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
    let (mut variables, mut size) = (Vec::<Cow<'_, [u8]>>::new(), 0);
    while !file.rest.is_empty() {
        let start = file.rest;
        let variable: Cow<'_, [u8]> = match file.element()? {
            (COMPRESSED, packed) => inflated(|| ZlibDecoder::new(packed), "compressed")?.into(),
            _ => start[..start.len() - file.rest.len()].into(),
        };
        size = check_bytes((size + variable.len()) as u64)?;
        variables.push(variable);
    }
    let mut arrays = Vec::new();
    for rest in &variables {
        Stream { rest, is_big_endian }.variable(None, 1, &mut arrays)?;
    }
    if arrays.is_empty() {
        return Err(ReadError::new(
            "the file has no real matrix; save one by itself, such as adjacency(G) of a graph",
        ));
    }
    read_one(&arrays, Format::Matlab, options)
}
