//! The questions about a network, under the `zealot` command and the Python package.
//!
//! A front end fills a question's options, loads an [`Input`], and gets a [`Report`] or an [`Error`].
//! Notices and progress go to its [`Observer`]. Messages keep the options that they name as data.
//!
//! ```
//! use zealot_api::{Data, Energy, Form, Observer, Question, Source};
//!
//! let observer = Observer::default();
//! let input = Source::default().load("chain:1000".as_ref(), &observer)?;
//! let mut question = Energy::default();
//! question.model.horizon = 10.0;
//! let report = question.ask(input.into(), Form::Data, &observer)?;
//! assert!(matches!(report.data().get("no_zealot_energy"), Some(Data::Number(1e4..2e4))));
//! # Ok::<(), zealot_api::Error>(())
//! ```
//!
//! It serves those two. Other programs should build on `zealot-core` and `zealot-networks`.
#![doc(hidden)]

#[macro_use]
mod error;
#[macro_use]
mod report;

mod advice;
mod input;
mod observer;
mod plots;
mod questions;
mod summary;

pub use error::{Error, ErrorKind};
pub use input::{Input, Source};
pub use observer::{Observer, Step, Stopwatch};
pub use plots::{SvgPath, TransitionPlot};
pub use questions::{Drivers, Energy, Form, Question, Rank, Trajectory, inspect};
pub use report::{Cell, Data, Report, Table};
