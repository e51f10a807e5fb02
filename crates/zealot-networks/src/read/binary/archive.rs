//! Zip archives, which workbooks and NumPy's bundles are too.

use std::io::Read;

use flate2::bufread::DeflateDecoder;
use rawzip::{CompressionMethod, ZipArchive, ZipArchiveEntryWayfinder, ZipSliceArchive};

use crate::read::bytes::{inflated, without_gzip};
use crate::read::limits::check_bytes;
use crate::read::message::{ReadError, Result, listed, quoted};

/// How the files that accompany a network start, and how they end.
const COMPANIONS: [&str; 8] =
    ["readme", "read_me", "read-me", "read me", "licen", "copying", "citation", "meta."];
const DOCUMENTS: [&str; 11] =
    ["md", "rst", "html", "htm", "pdf", "docx", "bib", "png", "jpg", "jpeg", "svg"];

struct Member {
    name: String,
    method: CompressionMethod,
    place: ZipArchiveEntryWayfinder,
}

pub(in crate::read) struct Archive<'a> {
    zip: ZipSliceArchive<&'a [u8]>,
    members: Vec<Member>,
}

fn damaged(error: rawzip::Error) -> ReadError {
    ReadError::new(format!("the file is a zip archive that is damaged or cut short: {error}"))
}

impl<'a> Archive<'a> {
    pub(in crate::read) fn open(bytes: &'a [u8]) -> Result<Self> {
        let zip = ZipArchive::from_slice(bytes).map_err(damaged)?;
        let (mut members, mut size) = (Vec::new(), 0_u64);
        for entry in zip.entries() {
            let entry = entry.map_err(damaged)?;
            size = size.saturating_add(entry.uncompressed_size_hint());
            check_bytes(size)?;
            let name = String::from_utf8_lossy(entry.file_path().as_bytes()).replace('\\', "/");
            // The lowest bit of the flags marks a password.
            if entry.flags().bits() & 1 == 1 {
                return Err(ReadError::unread("an archive with a password", "unpack it first"));
            } else if !entry.is_dir() {
                members.push(Member {
                    name,
                    method: entry.compression_method(),
                    place: entry.wayfinder(),
                });
            }
        }
        Ok(Self { zip, members })
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.members.iter().map(|member| member.name.as_str())
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.names().any(|member| member == name)
    }

    pub(super) fn file(&self, name: &str) -> Result<Vec<u8>> {
        let member = self.members.iter().find(|member| member.name == name);
        self.bytes(
            member.ok_or_else(|| ReadError::new(format!("the archive lacks {}", quoted(name))))?,
        )
    }

    /// Every file, with its name.
    pub(super) fn files(&self) -> impl Iterator<Item = Result<(&str, Vec<u8>)>> {
        self.members.iter().map(|member| Ok((member.name.as_str(), self.bytes(member)?)))
    }

    fn bytes(&self, member: &Member) -> Result<Vec<u8>> {
        let entry = self.zip.get_entry(member.place).map_err(damaged)?;
        let decoder = || -> Box<dyn Read> {
            match member.method {
                CompressionMethod::STORE => Box::new(entry.data()),
                _ => Box::new(DeflateDecoder::new(entry.data())),
            }
        };
        if ![CompressionMethod::STORE, CompressionMethod::DEFLATE].contains(&member.method) {
            return Err(ReadError::unread(
                "an archive with an unusual compression",
                "unpack it first",
            ));
        }
        inflated(|| entry.verifying_reader(decoder()), "zip")
    }

    /// The name and the bytes of the one file that is no read-me.
    pub(in crate::read) fn only_file(&self) -> Result<(String, Vec<u8>)> {
        if self.has("content.xml") || self.has("xl/workbook.bin") {
            return Err(ReadError::unread(
                "an OpenDocument or binary workbook",
                "save it as .xlsx or CSV",
            ));
        }
        let mut members: Vec<&Member> =
            self.members.iter().filter(|member| !is_companion(&member.name)).collect();
        if members.len() > 1 {
            members.retain(|member| {
                !self.bytes(member).is_ok_and(|bytes| is_prose(&member.name, &bytes))
            });
        }
        let names: Vec<String> = members.iter().map(|member| member.name.clone()).collect();
        match members[..] {
            [member] => Ok((member.name.clone(), without_gzip(self.bytes(member)?)?)),
            [] => Err(ReadError::new("the archive holds no file that could be a network")),
            _ => Err(ReadError::new(format!(
                "the archive holds several files, {}; unpack the one to read",
                listed(&names)
            ))),
        }
    }
}

fn is_companion(path: &str) -> bool {
    let name = path.rsplit('/').next().unwrap_or(path).to_lowercase();
    path.starts_with("__MACOSX/")
        || name.starts_with('.')
        || COMPANIONS.iter().any(|start| name.starts_with(start))
        || name.rsplit_once('.').is_some_and(|(_, extension)| DOCUMENTS.contains(&extension))
}

/// Whether a text file's lines are mostly sentences, and so not rows.
fn is_prose(name: &str, bytes: &[u8]) -> bool {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(1 << 14)]);
    let lines: Vec<&str> = head
        .lines()
        .filter(|line| !line.trim().is_empty() && !line.starts_with(['#', '%']))
        .collect();
    let is_word =
        |word: &&str| word.trim_end_matches([',', '.', ':']).chars().all(char::is_lowercase);
    let is_sentence =
        |line: &&&str| !line.contains('\t') && line.split_whitespace().filter(is_word).count() >= 4;
    let has_stops = lines.iter().any(|line| {
        line.trim_end().ends_with('.') || line.contains(". ") || line.contains(" the ")
    });
    (name.ends_with(".txt") || !name.contains('.'))
        && has_stops
        && 4 * lines.iter().filter(is_sentence).count() >= lines.len()
}
