//! The bytes of a file: unpacked, and within the limit.

use std::io::{self, Read};

use flate2::bufread::GzDecoder;

use super::limits::{MAX_BYTES, check_bytes};
use super::message::{CONVERT, ReadError, Result};

const GZIP: &[u8] = b"\x1f\x8b";
pub(super) const ZIP: &[u8] = b"PK\x03\x04";

/// The members of a gzip file, one after the other, and without any padding after them.
struct Members<'a>(GzDecoder<&'a [u8]>);

impl Read for Members<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let size = self.0.read(buffer)?;
            let rest = *self.0.get_ref();
            if size > 0 || buffer.is_empty() {
                return Ok(size);
            }
            match rest.iter().position(|&byte| byte != 0 && !byte.is_ascii_whitespace()) {
                Some(next) => self.0 = GzDecoder::new(&rest[next..]),
                None => return Ok(0),
            }
        }
    }
}

/// All that a decoder gives. A first pass counts, so that too much is refused before any memory
/// is spent on it.
pub(super) fn inflated<R: Read>(decoder: impl Fn() -> R, what: &str) -> Result<Vec<u8>> {
    let damaged = |error| ReadError::new(format!("the {what} data are damaged: {error}"));
    let size = io::copy(&mut decoder().take(MAX_BYTES + 1), &mut io::sink()).map_err(damaged)?;
    let mut plain = Vec::with_capacity(check_bytes(size)?);
    decoder().read_to_end(&mut plain).map_err(damaged)?;
    Ok(plain)
}

/// The bytes of a file, gzipped or not.
pub(super) fn unpacked(input: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let size = input.take(MAX_BYTES + 1).read_to_end(&mut bytes);
    check_bytes(size.map_err(|error| ReadError::new(format!("cannot read: {error}")))? as u64)?;
    without_gzip(bytes)
}

pub(super) fn without_gzip(mut bytes: Vec<u8>) -> Result<Vec<u8>> {
    if bytes.starts_with(GZIP) {
        bytes = inflated(|| Members(GzDecoder::new(&bytes[..])), "gzip")?;
    }
    const UNPACK: &str = "unpack it first";
    const AS_CSV: &str = "save the table as CSV";
    let unread: [(usize, &[u8], &str, &str); 14] = [
        (4, b"1AY&SY", "a bzip2 file", UNPACK),
        (0, b"\xfd7zXZ", "an xz file", UNPACK),
        (0, b"\x28\xb5\x2f\xfd", "a zstd file", UNPACK),
        (0, b"7z\xbc\xaf", "a 7z archive", UNPACK),
        (0, b"Rar!\x1a", "a RAR archive", UNPACK),
        (257, b"ustar\0", "a tar archive", UNPACK),
        (257, b"ustar  \0", "a tar archive", UNPACK),
        (0, b"\x89HDF", "an HDF5 file", AS_CSV),
        (0, b"PAR1\x15", "a Parquet file", AS_CSV),
        (0, b"ARROW1\0", "a Feather file", AS_CSV),
        (0, b"X\n\0\0", "R's own format", "save it with write.csv or igraph's write_graph"),
        (0, b"RDX3\n", "R's own format", "save it with write.csv or igraph's write_graph"),
        (0, b"\x80\x04\x95", "a Python pickle", CONVERT),
        (0, b"\x80\x05\x95", "a Python pickle", CONVERT),
    ];
    let has = |at: usize, magic| bytes.get(at..).is_some_and(|rest| rest.starts_with(magic));
    match unread.into_iter().find(|&(at, magic, ..)| has(at, magic)) {
        Some((.., what, instead)) => Err(ReadError::unread(what, instead)),
        None => Ok(bytes),
    }
}
