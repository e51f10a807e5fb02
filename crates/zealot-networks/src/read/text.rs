//! From bytes to text: gzip, encodings and line ends.

use std::borrow::Cow;
use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::read::MultiGzDecoder;
use unicode_normalization::UnicodeNormalization;

use super::{ReadError, Result, quoted};

/// The largest file, after decompression.
pub const MAX_BYTES: u64 = 1 << 30;

/// The text of a file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Text {
    /// The text, [normalised](normalise), with `\n` as its line end.
    pub text: String,
    /// Says so if the encoding was assumed.
    pub notice: Option<String>,
}

fn within_limit(size: io::Result<u64>, failure: &str) -> Result<usize> {
    match size.map_err(|error| ReadError::new(format!("{failure}: {error}")))? {
        size @ ..=MAX_BYTES => Ok(size as usize),
        _ => {
            Err(ReadError::new(format!("the file is past the limit of {MAX_BYTES} bytes")).limit())
        }
    }
}

fn unpacked(input: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    within_limit(
        input.take(MAX_BYTES + 1).read_to_end(&mut bytes).map(|size| size as u64),
        "cannot read",
    )?;
    if bytes.starts_with(b"\x1f\x8b") {
        let (unzipped, failure) =
            (|| MultiGzDecoder::new(&bytes[..]).take(MAX_BYTES + 1), "the gzip data are damaged");
        // Counting first refuses an oversized file before any memory is spent on it.
        let mut plain =
            Vec::with_capacity(within_limit(io::copy(&mut unzipped(), &mut io::sink()), failure)?);
        within_limit(io::copy(&mut unzipped(), &mut plain), failure)?;
        bytes = plain;
    }
    let packed: [(&[u8], &str); 5] = [
        (b"PK\x03\x04", "a zip archive or a workbook; unpack it, or save it as CSV"),
        (b"\xd0\xcf\x11\xe0", "an Excel workbook; save it as CSV"),
        (b"BZh9", "packed with bzip2; unpack it first"),
        (b"\xfd7zXZ", "packed with xz; unpack it first"),
        (b"\x28\xb5\x2f\xfd", "packed with zstd; unpack it first"),
    ];
    match packed.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        Some((_, what)) => Err(ReadError::new(format!("the file is {what}"))),
        None => Ok(bytes),
    }
}

/// UTF-16 with no byte-order mark shows in its zero bytes. XML may declare its encoding.
fn evident_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = &bytes[..bytes.len().min(200)];
    let zeros = |first| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() * 4;
    match (zeros(0) > head.len(), zeros(1) > head.len()) {
        (true, false) => Some(UTF_16BE),
        (false, true) => Some(UTF_16LE),
        _ => {
            let head = String::from_utf8_lossy(head.strip_prefix(b"<?xml")?);
            let label =
                head.split("?>").next()?.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
            // Editors save again as UTF-8 and leave the declaration as it was.
            let declared = Encoding::for_label(label.as_bytes())?.output_encoding();
            (declared != UTF_8 && str::from_utf8(bytes).is_err()).then_some(declared)
        }
    }
}

fn from_utf32(bytes: &[u8]) -> Option<String> {
    let unit = match bytes.first_chunk()? {
        [0xff, 0xfe, 0, 0] => u32::from_le_bytes,
        [0, 0, 0xfe, 0xff] => u32::from_be_bytes,
        _ => return None,
    };
    let (units, []) = bytes.as_chunks() else { return None };
    units.iter().map(|&bytes| char::from_u32(unit(bytes))).collect()
}

/// `text` with its accents composed and with no invisible characters, so that names that look the
/// same are the same.
pub fn normalise(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return Cow::Borrowed(text);
    }
    text.chars()
        .filter(|character| !matches!(character, '\u{feff}' | '\u{200b}' | '\u{2060}'))
        .nfc()
        .collect()
}

/// The text of a file, gzipped or not. A byte-order mark overrides `encoding`. With neither, text
/// that is not UTF-8 or UTF-16 is taken for Windows-1252.
pub fn decode(input: impl Read, encoding: Option<&str>) -> Result<Text> {
    let named = |label: &str| {
        let cause =
            format!("--encoding: expected a name such as windows-1250, got {}", quoted(label));
        Encoding::for_label_no_replacement(label.as_bytes()).ok_or(ReadError::new(cause))
    };
    let (encoding, bytes) = (encoding.map(named).transpose()?, unpacked(input)?);
    let known = Encoding::for_bom(&bytes)
        .map(|(marked, _)| marked)
        .or(encoding)
        .or_else(|| evident_encoding(&bytes));
    let mut notice = None;
    let mut text = match (from_utf32(&bytes), known) {
        (Some(text), _) => text,
        (None, Some(encoding)) => match encoding.decode(&bytes) {
            (text, _, false) => text.into_owned(),
            (text, ..) => {
                let line = 1 + text
                    .chars()
                    .take_while(|&c| c != char::REPLACEMENT_CHARACTER)
                    .filter(|&c| c == '\n')
                    .count();
                return Err(ReadError::at(line, format!("this is not valid {}", encoding.name())));
            }
        },
        (None, None) => String::from_utf8(bytes).unwrap_or_else(|error| {
            notice = Some(
                "the file is not UTF-8, and was read as Windows-1252; --encoding names another"
                    .into(),
            );
            WINDOWS_1252.decode(error.as_bytes()).0.into_owned()
        }),
    };
    if text.contains('\0') {
        return Err(ReadError::new("the file is binary, not text"));
    }
    if let Cow::Owned(normal) = normalise(&text) {
        text = normal;
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    // DOS programs end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\x1a').len());
    Ok(Text { text, notice })
}
