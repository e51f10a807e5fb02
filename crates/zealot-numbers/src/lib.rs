//! `f64`, double-double and big floats behind one trait, prime fields, and their matrices.
//!
//! It knows no control theory. It serves `zealot-linear` and `zealot-core`, and but for
//! [`Interrupter`] is no interface for other programs.

#![allow(missing_docs, reason = "only what is not hidden is public")]

mod field;
mod interrupt;
mod linalg;
mod number;
#[doc(hidden)]
pub mod parallel;

pub use interrupt::Interrupter;
#[doc(hidden)]
pub use {field::*, interrupt::checkpoint, linalg::*, number::*};
