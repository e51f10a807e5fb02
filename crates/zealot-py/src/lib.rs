//! `zealot._native`: the questions and the engine, as the Python package calls them.
//!
//! `python/zealot/_native.pyi` states this interface.
#![cfg(feature = "python")]

mod call;
mod linear;
mod network;
mod numbers;
mod options;
mod questions;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::call::Failure;
    #[pymodule_export]
    use crate::linear::{System, plot_transition, scale_connectome};
    #[pymodule_export]
    use crate::network::{Input, assemble, choose_columns, load};
    #[pymodule_export]
    use crate::options::specs;
    #[pymodule_export]
    use crate::questions::{Report, ask};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
