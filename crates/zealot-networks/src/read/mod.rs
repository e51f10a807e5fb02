//! Network files as people have them.
//!
//! The format, encoding and layout are detected. Whatever is dropped or assumed gets a notice, and
//! a file with no single clear reading is an error, whose [`Advice`] gives the likely ones.
//!
//! ```
//! use zealot_networks::read::{Options, read};
//!
//! let file = "Weight;Source;Target\n0,5;Ash;Elm\n2;Elm;Oak\n";
//! let network = read(file.as_bytes(), &Options::default())?.network;
//! assert_eq!((network.name(1).as_ref(), network.strength(1)), ("Elm", 2.5));
//!
//! let clubs = ",golf,chess,choir\nAnn,1,1,0\nBo,0,1,1\n";
//! let mut options = Options::default();
//! let error = read(clubs.as_bytes(), &options).unwrap_err();
//! assert_eq!(error.advice[0].effect, "reads a two-mode matrix: 5 nodes, 4 links");
//! options.set(&error.advice[0].settings[0]);
//! assert_eq!(read(clubs.as_bytes(), &options)?.network.link_count(), 4);
//! # Ok::<(), zealot_networks::read::ReadError>(())
//! ```

// Bytes become text, a reader for the format makes a `Listing` of it, and that is assembled.
#[doc(hidden)]
pub mod arrays;
mod assemble;
mod attributes;
mod binary;
mod bytes;
mod fields;
mod format;
mod formats;
mod limits;
mod listing;
mod message;
mod numbers;
mod options;
mod parts;
mod signature;
mod strays;
mod table;
mod text;
mod values;
mod vocabulary;
mod xml;

use std::io::Read;

pub use self::assemble::Loaded;
use self::binary::archive::Archive;
use self::binary::members::{self, Member};
use self::binary::workbook::Workbook;
use self::binary::{matlab, numpy};
pub use self::format::Format;
use self::formats::{dl, gexf, gml, graphml, json, market, pajek};
pub use self::limits::MAX_BYTES;
use self::listing::Listing;
use self::message::Result;
pub use self::message::{Advice, ReadError, Remark};
pub use self::options::{Merge, Options, Setting};
pub use self::parts::{Part, PartKind, Role};
pub use self::text::{Text, decode, normalise};
pub use self::values::{Purpose, Value, ValueOptions, Values};

/// Reads a network from the bytes of a file, which may be gzipped or in a zip archive.
pub fn read(input: impl Read, options: &Options) -> Result<Loaded> {
    from_bytes(bytes::unpacked(input)?, options)
}

/// Reads a table of two columns: a node, and a number for it such as its opinion.
///
/// ```
/// let values = zealot_networks::read::read_values("Opinion;Node\n-0,5;Oak\n".as_bytes())?;
/// assert_eq!((values.rows[0].node.as_str(), values.rows[0].value), ("Oak", -0.5));
/// # Ok::<(), zealot_networks::read::ReadError>(())
/// ```
pub fn read_values(input: impl Read) -> Result<Values> {
    let without_advice = |error| ReadError { advice: Vec::new(), ..error };
    read_values_with(input, &ValueOptions::default()).map_err(without_advice)
}

/// The same for a table that may have several columns of numbers.
pub fn read_values_with(input: impl Read, options: &ValueOptions) -> Result<Values> {
    values_from_bytes(bytes::unpacked(input)?, options, true).map_err(|mut error| {
        // Only the column can be chosen.
        let is_choice =
            |advice: &Advice| matches!(advice.settings[0], Setting::Sheet(_) | Setting::Member(_));
        if error.advice.iter().any(is_choice) {
            error.cause += "; save the one to read by itself";
        }
        error.advice.retain(|advice| matches!(advice.settings[0], Setting::Column(_)));
        error
    })
}

fn archive_of(bytes: &[u8]) -> Result<Option<Archive<'_>>> {
    bytes.starts_with(bytes::ZIP).then(|| Archive::open(bytes)).transpose()
}

fn nested() -> ReadError {
    ReadError::unread("an archive within an archive", "unpack it first")
}

fn values_from_bytes(bytes: Vec<u8>, options: &ValueOptions, is_outer: bool) -> Result<Values> {
    let archive = archive_of(&bytes)?;
    let (values, part, remarks) = if let Some(workbook) = Workbook::new(&bytes, archive.as_ref()) {
        let (part, grid, remarks) = workbook.sheet(None)?;
        (table::values::from_grid(&grid, options)?, Some(part), remarks)
    } else if let Some(archive) = &archive {
        is_outer.then_some(()).ok_or_else(nested)?;
        let Member { part, bytes, remarks, .. } = members::chosen(archive, None)?;
        (values_from_bytes(bytes, options, false)?, Some(part), remarks)
    } else {
        drop(archive);
        let Text { text, notice } = text::from_bytes(bytes, None)?;
        (table::values::from_text(&text, options)?, None, Vec::from_iter(notice.map(Remark::new)))
    };
    Ok(values.within(part, remarks))
}

fn from_bytes(bytes: Vec<u8>, options: &Options) -> Result<Loaded> {
    assembled(list(bytes, options, true)?, options)
}

/// Unless an option is for another kind of file.
fn assembled(listing: Listing, options: &Options) -> Result<Loaded> {
    let Listing { format, is_member, is_table, .. } = listing;
    let misplaced = [
        (options.sheet.is_some() && !format.has_sheets(), "workbook, so it has no sheets"),
        (
            (options.variable.is_some() || options.names.is_some()) && !format.has_variables(),
            "NumPy or MATLAB file, so it has no variables",
        ),
        (options.member.is_some() && !is_member, "archive of files, so it has no members"),
        (options.lines.is_some() && !is_table, "table, so it has no lines"),
        (options.split == Some(true) && !is_table, "table, so it has no cells"),
    ];
    if let Some((_, lack)) = misplaced.into_iter().find(|option| option.0) {
        return Err(ReadError::new(format!("this file is no {lack} to choose from")));
    }
    assemble::assemble(listing, options)
}

/// The links of the network in an archive.
fn list_member(archive: &Archive<'_>, options: &Options) -> Result<Listing> {
    let Member { part, bytes, remarks, nodes } =
        members::chosen(archive, options.member.as_deref())?;
    let options = Options { file_name: Some(part.name.clone()), ..options.clone() };
    let mut listing = Listing { is_member: true, ..list(bytes, &options, false)? };
    listing.layout.insert(0, format!("{} in the archive", part.title()));
    listing.remarks.extend(remarks);
    nodes.map_or(Ok(()), |table| members::add_nodes(&mut listing, table))?;
    Ok(listing)
}

/// The links of a file, which may be an archive of files if it `is_outer`.
fn list(bytes: Vec<u8>, options: &Options, is_outer: bool) -> Result<Listing> {
    let archive = archive_of(&bytes)?;
    if let Some(workbook) = Workbook::new(&bytes, archive.as_ref()) {
        return workbook.read(options);
    } else if let Some(archive) = archive {
        return match numpy::is_bundle(&archive) {
            true => numpy::read_bundle(&archive, options),
            false if is_outer => list_member(&archive, options),
            false => Err(nested()),
        };
    } else if bytes.starts_with(numpy::MAGIC) {
        return numpy::read(&bytes, options);
    } else if matlab::is_one(&bytes, &options.extension()) {
        return matlab::read(&bytes, options);
    }
    let Text { text, notice } = text::from_bytes(bytes, options.encoding.as_deref())?;
    let format = match options.format {
        Some(format) => Some(format),
        None => signature::announced(&text, &options.extension())?,
    };
    let mut listing = match format {
        Some(Format::MatrixMarket) => market::read(&text, options),
        Some(Format::Gml) => gml::read(&text, options),
        Some(Format::GraphMl) => graphml::read(&text, options),
        Some(Format::Gexf) => gexf::read(&text, options),
        Some(Format::Json) => json::read(&text, options),
        Some(Format::Pajek) => pajek::read(&text),
        Some(Format::Dl) => dl::read(&text),
        Some(binary) if binary.has_sheets() || binary.has_variables() => Err(ReadError::new(
            format!("this file is text, so its format is not {}", binary.name()),
        )),
        _ => table::from_text(&text, options),
    }?;
    let advised = |notice| Remark::new(notice).advise(Setting::Open("encoding"), "names another");
    listing.remarks.extend(notice.map(advised));
    Ok(listing)
}
