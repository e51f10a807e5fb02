//! From bytes to text: encodings and line ends.

use std::borrow::Cow;
use std::io::Read;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;

use super::bytes::unpacked;
use super::message::{ReadError, Result, quoted};

/// The text of a file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Text {
    /// The text, [normalised](normalise), with `\n` as its line end.
    pub text: String,
    /// Says so if the encoding was assumed.
    pub notice: Option<String>,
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
    from_bytes(unpacked(input)?, encoding)
}

/// An encoding by its name on the web, or in Python or R, which differ in hyphens and prefixes.
fn named(label: &str) -> Result<&'static Encoding> {
    let plain = label.to_lowercase().replace(['-', '_', ' '], "");
    let other = match plain.as_str() {
        "utf8sig" | "utf8bom" => "utf-8",
        "utf16" | "utf16le" => "utf-16le",
        "utf16be" => "utf-16be",
        "macroman" => "macintosh",
        "cp932" | "shiftjis" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        _ => &plain.replace("windows", "cp"),
    };
    let spellings = [label, &label.replace('_', "-"), other];
    let found =
        spellings.iter().find_map(|name| Encoding::for_label_no_replacement(name.as_bytes()));
    let cause = || format!("expected an encoding such as windows-1250, got {}", quoted(label));
    found.ok_or_else(|| ReadError::new(cause()))
}

pub(super) fn from_bytes(bytes: Vec<u8>, encoding: Option<&str>) -> Result<Text> {
    let encoding = encoding.map(named).transpose()?;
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
            notice = Some("the file is not UTF-8, and was read as Windows-1252".into());
            WINDOWS_1252.decode(error.as_bytes()).0.into_owned()
        }),
    };
    // DOS programs end a file with Ctrl-Z, and others pad it with zeros.
    text.truncate(text.trim_end_matches(['\x1a', '\0']).len());
    if text.contains('\0') {
        return Err(ReadError::new("the file is binary, not text"));
    }
    if let Cow::Owned(normal) = normalise(&text) {
        text = normal;
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    Ok(Text { text, notice })
}
