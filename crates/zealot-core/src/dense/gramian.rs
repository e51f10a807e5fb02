//! The factored Gramian, and the error of what is solved with it.

use zealot_networks::Random;

use crate::linalg::{Matrix, absolute_sum, combine, dot, norm, vectorised};
use crate::number::{Estimate, Real, Size};

/// W = L Lᵀ, known to be accurate enough for first-order error estimates to hold.
pub(super) struct Gramian<T> {
    lower: Matrix<T>,
    /// D = √diag W. Errors in W are small against DDᵀ, however steeply it is graded.
    scales: Vec<T>,
    /// ‖D W⁻¹ D‖^(1/2)
    sensitivity: Size,
    /// ‖W‖
    pub(super) norm: Size,
    /// The error of W's entries, against DDᵀ.
    entry_error: Size,
    /// The relative error of the transitions that W and the response were built from.
    pub(super) flow_error: Size,
}

/// A displacement d at the horizon, solved for.
#[derive(Debug, Clone)]
pub(super) struct Direction<T> {
    /// L⁻¹ d, whose square is the energy.
    pub(super) whitened: Vec<T>,
    /// ν = W⁻¹ d, from which the signal follows.
    pub(super) costate: Vec<T>,
    /// The size of Dν: what the signal's norm would be if nothing in it cancelled.
    pub(super) spread: Size,
    /// The spread, summed over the parts that this direction was combined from.
    pub(super) gross_spread: Size,
    /// ‖L⁻¹ d‖, summed likewise.
    pub(super) gross_norm: Size,
    /// ‖d‖, summed likewise.
    pub(super) gross_length: Size,
}

impl<T: Real> Direction<T> {
    /// xᵀ W⁻¹ y
    pub(super) fn dot(&self, other: &Self) -> T {
        vectorised(
            #[inline(always)]
            || dot(&self.whitened, &other.whitened),
        )
    }
}

impl<T: Real> Gramian<T> {
    /// Factors W, or returns `None` if this precision cannot tell it from a singular matrix.
    pub(super) fn factor(mut matrix: Matrix<T>, felt_roundings: f64) -> Option<Self> {
        let size = matrix.rows();
        let scales: Vec<T> = (0..size).map(|node| matrix[(node, node)].root()).collect();
        let matrix_norm = matrix.norm();
        let in_range = scales.iter().all(|scale| scale.size() > T::TINY.sqrt() * 1e40);
        if !(in_range && T::cholesky(&mut matrix)) {
            return None;
        }
        let mut gramian = Self {
            lower: matrix,
            scales,
            sensitivity: Size::ONE,
            norm: matrix_norm,
            entry_error: T::ROUNDING * (16.0 + (size as f64).sqrt()),
            flow_error: T::ROUNDING * (8.0 + felt_roundings),
        };
        gramian.sensitivity = gramian.scaled_inverse_norm().sqrt();
        let sensitivity = gramian.sensitivity;
        let blur = (gramian.entry_error * sensitivity + gramian.flow_error) * sensitivity;
        (blur < Size::of(1e-3)).then_some(gramian)
    }

    /// ‖D W⁻¹ D‖, by inverse iteration.
    fn scaled_inverse_norm(&self) -> Size {
        let mut random = Random::new(0, "inverse iteration");
        let mut vector: Vec<T> = self.scales.iter().map(|_| T::of(random.unit() - 0.5)).collect();
        let mut growth = Size::ONE;
        for _ in 0..4 {
            let before = norm(&vector);
            vector = self.scaled(&vector);
            T::solve_lower(&self.lower, &mut vector);
            T::solve_transposed(&self.lower, &mut vector);
            vector = self.scaled(&vector);
            growth = norm(&vector) / before;
        }
        growth
    }

    fn scaled(&self, vector: &[T]) -> Vec<T> {
        vector.iter().zip(&self.scales).map(|(entry, scale)| entry.clone() * scale).collect()
    }

    /// Between the 2-norm, right for independent errors, and the 1-norm, right for the worst ones.
    fn spread(&self, costate: &[T]) -> Size {
        let scaled = self.scaled(costate);
        (norm(&scaled) * absolute_sum(&scaled)).sqrt()
    }

    /// Solves for each column.
    pub(super) fn solve(&self, displacements: &Matrix<T>) -> Vec<Direction<T>> {
        let mut whitened = displacements.clone();
        T::solve_lower(&self.lower, whitened.entries_mut());
        let mut costates = whitened.clone();
        T::solve_transposed(&self.lower, costates.entries_mut());
        let direction = |column| {
            let spread = self.spread(costates.column(column));
            Direction {
                whitened: whitened.column(column).to_vec(),
                costate: costates.column(column).to_vec(),
                spread,
                gross_spread: spread,
                gross_norm: norm(whitened.column(column)),
                gross_length: norm(displacements.column(column)),
            }
        };
        (0..displacements.columns()).map(direction).collect()
    }

    /// a·x + b·y
    pub(super) fn combine(&self, a: &T, x: &Direction<T>, b: &T, y: &Direction<T>) -> Direction<T> {
        let (mut whitened, mut costate) = (x.whitened.clone(), x.costate.clone());
        vectorised(
            #[inline(always)]
            || {
                combine(&mut whitened, a, &x.whitened, b, &y.whitened);
                combine(&mut costate, a, &x.costate, b, &y.costate);
            },
        );
        let (a, b) = (a.size(), b.size());
        Direction {
            spread: self.spread(&costate),
            whitened,
            costate,
            gross_spread: a * x.gross_spread + b * y.gross_spread,
            gross_norm: a * x.gross_norm + b * y.gross_norm,
            gross_length: a * x.gross_length + b * y.gross_length,
        }
    }

    /// The error of the optimal signal, in the norm whose square is the energy.
    pub(super) fn signal_error(&self, x: &Direction<T>) -> Size {
        self.sensitivity * (self.entry_error * x.spread + self.flow_error * x.gross_norm)
            + self.flow_error * x.spread
            + self.entry_error * x.gross_spread
    }

    /// The absolute error of xᵀ W⁻¹ y.
    pub(super) fn product_error(&self, x: &Direction<T>, y: &Direction<T>) -> Size {
        self.entry_error * x.spread * y.spread
            + self.flow_error * (x.spread * y.gross_norm + x.gross_norm * y.spread)
            + self.signal_error(x) * self.signal_error(y)
    }

    /// The natural scale of xᵀ W⁻¹ y: its value if both lay along W's cheapest direction.
    pub(super) fn product_scale(&self, x: &Direction<T>, y: &Direction<T>) -> Size {
        x.gross_length * y.gross_length / self.norm
    }

    /// factor · xᵀ W⁻¹ y
    pub(super) fn product(&self, factor: &T, x: &Direction<T>, y: &Direction<T>) -> Estimate {
        let value = x.dot(y) * factor;
        let (error, scale) = (self.product_error(x, y), self.product_scale(x, y));
        Estimate::new(&value, error * factor.size(), scale * factor.size())
    }
}
