//! `zealot._native`: the engine and the commands, as the Python package calls them.
//!
//! `python/zealot/_native.pyi` states this interface.
#![cfg(feature = "python")]

mod call;
mod commands;
mod linear;
mod numbers;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::call::Failure;
    #[pymodule_export]
    use crate::commands::{Input, Report, load, options};
    #[pymodule_export]
    use crate::linear::{System, plot_transition, scale_connectome};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
