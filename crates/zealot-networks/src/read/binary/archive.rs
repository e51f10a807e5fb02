//! Zip archives, which workbooks and NumPy's bundles are too.

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use zip::ZipArchive;
use zip::result::ZipError;

use crate::read::limits::{MAX_BYTES, check_bytes};
use crate::read::message::{ReadError, Result};

pub(in crate::read) struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// The name and the index of each file that a person would see.
    members: Vec<(String, usize)>,
}

fn damaged(error: impl Display) -> ReadError {
    ReadError::new(format!("the file is a zip archive that is damaged or cut short: {error}"))
}

fn unopened(error: ZipError) -> ReadError {
    match error {
        ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => {
            let what = "an archive with a password or an unusual compression";
            ReadError::unread(what, "unpack it first")
        }
        _ => damaged(error),
    }
}

impl<'a> Archive<'a> {
    /// Every member is unpacked once and counted, as the size that it declares may be false.
    pub(in crate::read) fn open(bytes: &'a [u8]) -> Result<Self> {
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let (mut members, mut size) = (Vec::new(), 0_u64);
        for index in 0..zip.len() {
            let mut member = zip.by_index(index).map_err(unopened)?;
            check_bytes(size.saturating_add(member.size()))?;
            let mut limited = member.by_ref().take(MAX_BYTES + 1 - size);
            size += io::copy(&mut limited, &mut io::sink()).map_err(damaged)?;
            check_bytes(size)?;
            let name = String::from_utf8_lossy(member.name_raw()).replace('\\', "/");
            let is_hidden = name.starts_with("__MACOSX/") || base_name(&name).starts_with('.');
            if !member.is_dir() && !is_hidden {
                members.push((name, index));
            }
        }
        Ok(Self { zip, members })
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.members.iter().map(|member| member.0.as_str())
    }

    /// Up to `most` bytes of the file at this position among the [`Self::names`].
    pub(super) fn start_of(&self, position: usize, most: u64) -> Result<Vec<u8>> {
        let (mut zip, mut bytes) = (self.zip.clone(), Vec::new());
        let member = zip.by_index(self.members[position].1).map_err(unopened)?;
        member.take(most).read_to_end(&mut bytes).map_err(damaged)?;
        Ok(bytes)
    }

    pub(super) fn file(&self, position: usize) -> Result<Vec<u8>> {
        self.start_of(position, MAX_BYTES)
    }
}

/// Without its folders.
pub(super) fn base_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}
