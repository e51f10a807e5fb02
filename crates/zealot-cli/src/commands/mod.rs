//! One module for each question.

mod best_drivers;
mod drivers;
mod energy;
mod inspect;
mod rank;
mod shared;
mod trajectory;

pub(crate) use self::drivers::Drivers;
pub(crate) use self::energy::Energy;
pub(crate) use self::inspect::Inspect;
pub(crate) use self::rank::Rank;
pub(crate) use self::trajectory::Trajectory;
