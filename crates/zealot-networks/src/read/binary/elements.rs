//! Numbers and texts as NumPy and MATLAB store them.

use crate::read::limits::check_entries;
use crate::read::message::{ReadError, Result};

pub(super) fn damaged() -> ReadError {
    ReadError::new("the array is damaged or cut short")
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Type {
    Float,
    Signed,
    Unsigned,
    /// Characters of four bytes each.
    Text,
}

/// Elements as a file stores them.
#[derive(Debug, Clone, Copy)]
pub(super) struct Elements<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) kind: Type,
    /// The bytes of each. A number has 1, 2, 4 or 8.
    pub(super) size: usize,
    pub(super) is_big_endian: bool,
}

impl Elements<'_> {
    pub(super) fn len(&self) -> usize {
        self.bytes.len() / self.size
    }

    fn bits(&self, bytes: &[u8]) -> u64 {
        let append = |bits, &byte| bits << 8 | u64::from(byte);
        if self.is_big_endian {
            bytes.iter().fold(0, append)
        } else {
            bytes.iter().rev().fold(0, append)
        }
    }

    pub(super) fn number(&self, index: usize) -> f64 {
        let bits = self.bits(&self.bytes[index * self.size..][..self.size]);
        match (self.kind, self.size) {
            (Type::Float, 8) => f64::from_bits(bits),
            (Type::Float, _) => f32::from_bits(bits as u32).into(),
            (Type::Signed, size) => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
            _ => bits as f64,
        }
    }

    pub(super) fn text(&self, index: usize) -> String {
        let bytes = &self.bytes[index * self.size..][..self.size];
        match self.kind {
            Type::Text => {
                let characters =
                    bytes.chunks(4).filter_map(|unit| char::from_u32(self.bits(unit) as u32));
                characters.take_while(|&character| character != '\0').collect()
            }
            Type::Float => self.number(index).to_string(),
            // An id may have more digits than f64 holds.
            _ if self.number(index) >= 0.0 => self.bits(bytes).to_string(),
            _ => self.number(index).to_string(),
        }
    }

    /// The elements as positions or sizes.
    pub(super) fn indices(&self) -> Result<Vec<usize>> {
        check_entries(self.len())?;
        let index = |at| {
            let number = (self.kind != Type::Text).then(|| self.number(at));
            number.filter(|&number| number >= 0.0).map(|number| number as usize).ok_or_else(damaged)
        };
        (0..self.len()).map(index).collect()
    }
}

/// The row or column of each entry, from the positions at which each starts.
pub(super) fn expanded(starts: &[usize], entries: usize) -> Result<Vec<usize>> {
    if starts.first() != Some(&0) || !starts.is_sorted() || starts[starts.len() - 1] > entries {
        return Err(damaged());
    }
    Ok(starts
        .windows(2)
        .enumerate()
        .flat_map(|(line, span)| std::iter::repeat_n(line, span[1] - span[0]))
        .collect())
}
