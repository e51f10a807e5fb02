//! What a method gives to follow paths with.

use zealot_numbers::{AnyVector, Matrix, Scalar, Size};

use crate::System;

/// What settles one path: its first state, its last costate, and what else acts on it.
pub(crate) struct BoundaryValues<'a, T> {
    /// The systems of paths that go together differ at most in the weights of their means.
    pub(crate) system: &'a System,
    /// x₀, or none for 0.
    pub(crate) start: Option<&'a [f64]>,
    /// p(T) = Cᵀν
    pub(crate) costate: Vec<T>,
    /// The same with all the digits of its solve, and then z.
    pub(crate) as_solved: Option<&'a AnyVector>,
    /// f + z b
    pub(crate) forcing: Vec<T>,
    pub(crate) reference: Option<&'a [f64]>,
    /// √E, beside which a faded costate or a faint moment may be dropped.
    pub(crate) signal_norm: Size,
}

impl<'a, T: Scalar> BoundaryValues<'a, T> {
    /// From 0, and with nothing but the signal acting.
    pub(crate) fn new(system: &'a System, costate: Vec<T>) -> Self {
        let forcing = vec![T::zero(); costate.len()];
        let (start, as_solved, reference) = Default::default();
        Self { system, start, costate, as_solved, forcing, reference, signal_norm: Size::ZERO }
    }
}

pub(crate) type Visitor<'a, T> = &'a mut (dyn FnMut(&Matrix<T>, &Matrix<T>) + Send);

/// Carries the costate p back from the horizon, and under the signal u = Bᵀp the state forward from
/// the start. Its matrices have a row for each path, and perhaps some spare ones.
pub(crate) trait Propagator<T>: Send + Sync {
    /// The most paths that go together.
    fn width(&self) -> usize;

    /// Calls `visit(states, signals)` at each sample in order. In discrete time the signals are those
    /// of the step before. With `only_moves` they may be missing, and so may a repeated state.
    fn sample(&self, paths: &[BoundaryValues<'_, T>], only_moves: bool, visit: Visitor<'_, T>);

    /// ∫ u² dt, or Σ u², for each path and input. So many paths are followed `in_all`.
    fn input_energies(&self, paths: &[BoundaryValues<'_, T>], in_all: usize) -> Vec<Vec<T>>;

    /// Both, with all the signals.
    fn sample_with_energies(
        &self,
        paths: &[BoundaryValues<'_, T>],
        in_all: usize,
        visit: Visitor<'_, T>,
    ) -> Vec<Vec<T>> {
        self.sample(paths, false, visit);
        self.input_energies(paths, in_all)
    }
}
