//! The formats that are not text.
//!
//! Zip and workbooks are left to libraries. The crate for MATLAB reads no sparse matrix, and that for
//! NumPy no text, so those two share a reader of our own.

pub(super) mod archive;
mod array;
mod elements;
pub(super) mod matlab;
pub(super) mod members;
pub(super) mod numpy;
mod variables;
pub(super) mod workbook;
