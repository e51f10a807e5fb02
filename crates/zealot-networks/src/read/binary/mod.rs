//! The formats that are not text.
//!
//! The crates for workbooks, NumPy and MATLAB would bring some forty others to build, and that for
//! MATLAB reads no sparse matrix. Zip, deflate and XML are left to libraries.

pub(super) mod archive;
mod array;
pub(super) mod matlab;
pub(super) mod numpy;
pub(super) mod workbook;
