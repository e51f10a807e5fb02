//! Options that are defined once, and messages that name them.
//!
//! [`options!`] makes a struct and its [`Spec`]s, from which a command gets its flags and Python its
//! keywords. A [`Message`] keeps the options that it names as data, for each to spell in its own way.
//!
//! It stands apart from `zealot-api` so that the figures, which read networks too, do not wait for that
//! to compile. It serves this workspace, and is no interface for other programs.
#![doc(hidden)]

mod message;
mod reading;
mod spec;
mod text;
mod value;

pub use message::{Message, Phrase, Spelling, Term};
pub use reading::Reading;
pub use spec::{Options, Spec, parse};
pub use text::{nearest, printable, rounded};
pub use value::{Kind, OptionType, Value, number, one_of};
