//! What a figure is: parameters → tables → panels and claims.
//!
//! Tables are the only seam. They are what is cached, exported, compared with golden data and
//! tested for the paper's claims. This crate knows no particular figure.

mod cache;
mod citation;
mod claim;
mod compare;
mod error;
mod figure;
pub mod files;
mod lab;
mod open_choice;
mod own_network;
mod parameters;
mod table;

pub use cache::Cache;
pub use citation::{Cited, Claims, Reading};
pub use claim::{Claim, Criterion, Verdict};
pub use compare::{TOLERANCE, differences};
pub use error::{Error, Result};
pub use figure::{Figure, Recipe, Setup};
pub use lab::{Computed, Lab};
pub use open_choice::OpenChoice;
pub use own_network::{Adaptation, NetworkFile, OwnNetwork};
pub use parameters::{Overrides, Parameters};
pub use table::{Cell, Rows, Table, Tables};
#[doc(inline)]
pub use zealot_options::nearest;
