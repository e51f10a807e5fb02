//! One module for each question.

mod best_drivers;
mod drivers;
mod energy;
mod inspect;
mod rank;
mod shared;
mod tradeoff;
mod trajectory;

use std::sync::Arc;

use zealot_options::Options;

pub use self::drivers::Drivers;
pub use self::energy::Energy;
pub use self::inspect::inspect;
pub use self::rank::Rank;
pub use self::trajectory::Trajectory;
use crate::error::Result;
use crate::input::Input;
use crate::observer::Observer;
use crate::plots::SvgPath;
use crate::report::Report;

/// The form in which a report will be read. Work that only another form shows is left out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Text,
    Data,
    Table,
}

pub trait Question: Options {
    fn ask(&self, input: Arc<Input>, form: Form, observer: &Observer) -> Result<Box<dyn Report>>;

    /// Where the front end is to write the plot.
    fn plot(&self) -> Option<&SvgPath>;
}
