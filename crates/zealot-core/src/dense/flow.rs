//! What a stretch of time does to the state, and how two stretches make one twice as long.

use super::rank_one::NearlyRankOne;
use crate::linalg::{Matrix, Scalar, Sparse};
use crate::number::{Precision, Size};
use crate::parallel;
use crate::settings::Settings;

/// The symmetric Q in W = ∫ Φ Q Φᵀ dt.
pub(crate) enum Source<'a, T> {
    /// Rᵀ R, for these rows R. With Bᵀ that gives the controllability Gramian.
    Rows(&'a Sparse<T>),
    Whole(&'a Matrix<T>),
}

impl<T: Scalar> Source<'_, T> {
    /// The number of its rows, or more than any if it has none.
    pub(crate) fn width(&self) -> usize {
        if let Self::Rows(rows) = self { rows.row_count() } else { usize::MAX }
    }

    pub(crate) fn matrix(&self, size: usize) -> Matrix<T> {
        match self {
            Self::Rows(rows) if rows.row_count() == 0 => Matrix::zeros(size, size),
            Self::Rows(rows) => rows.transposed().on_rows(&rows.dense_transpose()),
            Self::Whole(matrix) => Matrix::clone(matrix),
        }
    }
}

/// The columns F of constant forcings.
pub(crate) enum Forcings<'a, T> {
    None,
    These(&'a Matrix<T>),
    /// The identity.
    All,
}

impl<T: Scalar> Forcings<'_, T> {
    pub(crate) fn matrix(&self, size: usize) -> Matrix<T> {
        match self {
            Self::None => Matrix::zeros(size, 0),
            Self::These(columns) => Matrix::clone(columns),
            Self::All => Matrix::identity(size),
        }
    }
}

/// What drives a flow, and how it is to be computed.
pub(crate) struct Drive<'a, T> {
    pub(crate) source: Source<'a, T>,
    pub(crate) forcings: Forcings<'a, T>,
    /// Whether Aᵀ takes the place of A.
    pub(crate) is_adjoint: bool,
    pub(crate) precision: Precision,
    pub(crate) settings: &'a Settings,
}

impl<'a, T> Drive<'a, T> {
    /// For A itself, with no forcing.
    pub(crate) fn new(source: Source<'a, T>, precision: Precision, settings: &'a Settings) -> Self {
        Self { source, forcings: Forcings::None, is_adjoint: false, precision, settings }
    }
}

/// The rounding errors that a flow has gathered, in units of one rounding.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Wear {
    /// Those of Φ.
    pub(crate) roundings: f64,
    /// The same, weighted by how much of Φ was left when they entered W.
    pub(crate) felt: f64,
    /// The most that Φ has magnified the largest entry of a state, and at least 1.
    pub(crate) hump: Size,
}

/// Over this stretch, x ↦ Φ x + W p + G f, for a final costate p and a constant forcing f.
#[derive(Debug, Clone)]
pub(crate) struct Flow<T> {
    /// Φ
    pub(crate) transition: Matrix<T>,
    /// W
    pub(crate) gramian: Matrix<T>,
    /// G F
    pub(crate) response: Matrix<T>,
    pub(crate) wear: Wear,
}

/// What doubling may take for granted.
#[derive(Clone, Copy)]
pub(super) struct Doubling {
    pub(super) precision: Precision,
    pub(super) symmetric_transition: bool,
    pub(super) symmetric_response: bool,
    /// Whether Φ is symmetric, and neither it nor W has a negative entry.
    pub(super) may_collapse: bool,
}

impl<T: Scalar> Flow<T> {
    /// W ← W + Φ W Φᵀ, G ← G + Φ G, Φ ← Φ². Returns false, and does nothing, once Φ has faded
    /// away or overflowed.
    pub(super) fn double(&mut self, rules: Doubling) -> bool {
        let Self { transition, gramian, response, wear } = self;
        let flipped = (!rules.symmetric_transition).then(|| transition.transposed());
        let back = flipped.as_ref().unwrap_or(transition);
        let left = back.norm();
        wear.hump = wear.hump.max(left);
        if left.partial_cmp(&rules.precision.tiny()).is_none_or(std::cmp::Ordering::is_le) {
            return false;
        }
        let diagonal = |matrix: &Matrix<T>| -> Vec<T> {
            (0..matrix.rows()).map(|state| matrix[(state, state)].magnitude()).collect()
        };
        let before = diagonal(gramian);
        let is_settled = before.iter().all(|entry| entry.size() == Size::ZERO)
            && gramian.norm() == Size::ZERO
            || left.squared() <= rules.precision.rounding() && {
                let least = before.iter().map(T::size).fold(gramian.norm(), Size::min);
                left.squared() * gramian.norm() <= least * rules.precision.rounding()
            };
        let shortcut =
            rules.may_collapse.then(|| NearlyRankOne::new(transition, rules.precision)).flatten();
        let mut square = Matrix::zeros(transition.rows(), 0);
        let mut grow_gramian = || match &shortcut {
            _ if is_settled => {}
            Some(shortcut) => shortcut.add_sandwich(gramian),
            None => gramian.add_symmetric_product(&transition.times(gramian), back),
        };
        let mut grow_others = || {
            let add = |sum: &mut Matrix<T>, right: &Matrix<T>, is_symmetric| match is_symmetric {
                true => sum.add_symmetric_product(transition, right),
                false => sum.add_product(transition, right),
            };
            add(response, &response.clone(), rules.symmetric_response);
            square = Matrix::zeros(transition.rows(), transition.rows());
            match &shortcut {
                Some(shortcut) => shortcut.add_square(&mut square),
                None => add(&mut square, transition, rules.symmetric_transition),
            }
        };
        parallel::both(&mut grow_gramian, &mut grow_others);

        // A far state may get most of its Gramian when little of Φ is left.
        let grown = diagonal(gramian).into_iter().zip(&before);
        let share =
            grown.map(|(now, before)| 1.0 - (before.clone() / now).to_f64()).fold(0.0, f64::max);
        let fresh = if shortcut.is_some() { 4.0 } else { 1.0 };
        wear.felt += wear.roundings * left.to_f64().max(share).min(1.0) + fresh;
        wear.roundings = 2.0 * wear.roundings + fresh;
        *transition = square;
        true
    }
}
