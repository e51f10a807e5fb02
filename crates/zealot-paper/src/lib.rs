//! The paper's figures, and the commands that run over them.
//!
//! `cargo xtask` and the installed `zealot` both parse their arguments into these types.

mod choice;
mod claims;
pub mod console;
mod draws;
mod figures;
mod findings;
#[doc(hidden)]
pub mod flags;
mod gallery;
mod golden;
mod headlines;
mod list;
mod network;
pub mod reading;
mod report;
mod retrials;
mod run;
mod standing;

pub use claims::ClaimsCommand;
pub use figures::FiguresCommand;
pub use golden::{BlessCommand, CheckCommand};
pub use run::Places;
