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
mod assemble;
mod attributes;
mod binary;
mod bytes;
mod choice;
mod fields;
mod format;
mod formats;
mod limits;
mod listing;
mod message;
mod numbers;
mod options;
mod signature;
mod table;
mod text;
mod vocabulary;
mod xml;

use std::io::Read;

pub use self::assemble::Loaded;
use self::binary::archive::Archive;
use self::binary::{matlab, numpy, workbook};
pub use self::format::Format;
use self::formats::{dl, gexf, gml, graphml, json, market, pajek};
pub use self::limits::MAX_BYTES;
use self::listing::Listing;
pub use self::message::{Advice, ReadError, Remark};
use self::message::{Result, quoted};
pub use self::options::{Merge, Options, Setting};
pub use self::table::values::{Value, Values};
pub use self::text::{Text, decode, normalise};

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
    // No option applies here, so none is advised.
    values_from_bytes(bytes::unpacked(input)?)
        .map_err(|error| ReadError { advice: Vec::new(), ..error })
}

fn values_from_bytes(mut bytes: Vec<u8>) -> Result<Values> {
    if bytes.starts_with(bytes::ZIP) {
        let archive = Archive::open(&bytes)?;
        if workbook::is_one(&archive) {
            let one_of_many = |error: ReadError| match error.advice.is_empty() {
                true => error,
                false => ReadError::new(error.cause + "; save the one to read by itself"),
            };
            return table::values::from_grid(
                &workbook::sheet(&archive, None).map_err(one_of_many)?.1,
            );
        }
        bytes = archive.only_file()?.1;
    }
    let Text { text, notice } = text::from_bytes(bytes, None)?;
    let mut values = table::values::from_text(&text)?;
    values.notices.extend(notice);
    Ok(values)
}

fn from_bytes(bytes: Vec<u8>, options: &Options) -> Result<Loaded> {
    let archive = bytes.starts_with(bytes::ZIP).then(|| Archive::open(&bytes)).transpose()?;
    let listing =
        match archive.filter(|archive| !workbook::is_one(archive) && !numpy::is_bundle(archive)) {
            Some(archive) => {
                let (name, bytes) = archive.only_file()?;
                let options = Options { file_name: Some(name.clone()), ..options.clone() };
                let mut listing = list(bytes, &options)?;
                listing.layout.insert(0, format!("{} in the archive", quoted(&name)));
                listing
            }
            None => list(bytes, options)?,
        };
    if options.sheet.is_some() && listing.format != Format::Workbook {
        return Err(ReadError::new("this file is no workbook, so it has no sheets to choose from"));
    } else if options.variable.is_some()
        && !matches!(listing.format, Format::NumPy | Format::Matlab)
    {
        return Err(ReadError::new(
            "this is no NumPy or MATLAB file, so it has no variables to choose from",
        ));
    }
    assemble::assemble(listing, options)
}

/// The links of a file that is no mere container.
fn list(bytes: Vec<u8>, options: &Options) -> Result<Listing> {
    if bytes.starts_with(bytes::ZIP) {
        return match Archive::open(&bytes)? {
            archive if workbook::is_one(&archive) => workbook::read(&archive, options),
            archive if numpy::is_bundle(&archive) => numpy::read_bundle(&archive, options),
            _ => Err(ReadError::unread("an archive within an archive", "unpack it first")),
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
        Some(binary @ (Format::Workbook | Format::NumPy | Format::Matlab)) => Err(ReadError::new(
            format!("this file is text, so its format is not {}", binary.name()),
        )),
        _ => table::from_text(&text, options),
    }?;
    let advised = |notice| Remark::new(notice).advise(Setting::Open("encoding"), "names another");
    listing.remarks.extend(notice.map(advised));
    Ok(listing)
}
