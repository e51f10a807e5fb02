//! How large and how deep a file may be.

use super::message::{ReadError, Result, quoted};
use crate::Network;

/// The largest file, after decompression.
pub const MAX_BYTES: u64 = 1 << 30;
/// The deepest nesting in GML, XML and JSON.
const MAX_DEPTH: usize = 100;
/// The most entries other than 0 in an array, where each may take a single byte.
const MAX_ENTRIES: usize = 100_000_000;

pub(super) fn check_bytes(bytes: u64) -> Result<usize> {
    if bytes > MAX_BYTES {
        return Err(
            ReadError::new(format!("the file is past the limit of {MAX_BYTES} bytes")).limit()
        );
    }
    Ok(bytes as usize)
}

pub(super) fn check_depth(depth: usize, line: usize) -> Result<()> {
    if depth > MAX_DEPTH {
        let cause = format!("the nesting is past the limit of {MAX_DEPTH} levels");
        return Err(ReadError::at(line, cause).limit());
    }
    Ok(())
}

pub(super) fn check_entries(entries: usize) -> Result<()> {
    if entries > MAX_ENTRIES {
        let cause = format!("{entries} entries are past the limit of {MAX_ENTRIES}");
        return Err(ReadError::new(cause).limit());
    }
    Ok(())
}

/// A number of nodes that a file declares.
pub(super) fn declared_size(field: &str, line: usize) -> Result<usize> {
    let is_count = field.bytes().all(|byte| byte.is_ascii_digit()) && field.contains(|c| c != '0');
    match field.parse() {
        Ok(size @ 1..=Network::MAX_NODES) => Ok(size),
        _ if is_count => {
            let cause =
                format!("{} nodes are past the limit of {}", quoted(field), Network::MAX_NODES);
            Err(ReadError::at(line, cause).limit())
        }
        _ => Err(ReadError::at(line, format!("expected a number of nodes, got {}", quoted(field)))),
    }
}
