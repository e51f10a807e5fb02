//! Least-energy control of a linear system, with an estimate of every error.
//!
//! A `System` and a `Task` pose a problem, and an `Engine` answers a `Question` about it by one of
//! its methods. `docs/architecture.md` follows a question through. The crate knows no network, file
//! or zealot. It serves `zealot-core`, and only what that exports again is an interface for other
//! programs.

#![allow(missing_docs, reason = "only what is not hidden is public")]

// What is asked, and what comes back.
mod accuracy;
mod failure;
mod limit;
mod problem;
mod settings;

// The questions, each written once against `NumericalMethod`.
mod certify;
mod energy;
mod engine;
mod input_choice;
mod method;
mod paths;
mod ranking;
mod tradeoff;

// The methods.
mod dense;
mod krylov;
mod spectral;

// What they stand on.
mod exact;
mod polynomial;
mod random;

pub use accuracy::Accuracy;
pub use limit::Limit;
pub use problem::{Clock, Path};
pub use settings::{Method, Progress, Settings};
#[doc(hidden)]
pub use {
    certify::at_rising_precision,
    dense::GramianMeasure,
    engine::Engine,
    exact::{Reachable, cover},
    failure::{Attempt, Culprit, Failure, LeastMiss, Shortfall},
    input_choice::cheapest_inputs,
    problem::{
        Allowance, Amplitude, Answer, Form, Ports, Question, Signal, StateMatrix, System, Task,
    },
    ranking::{Ranking, ScoredSet},
    tradeoff::tradeoffs,
};
