//! The factored Gramian, and the error of what is solved with it.

use zealot_numbers::{Matrix, Scalar, Size};

use super::errors::{GramianError, OutputVector, SubspaceResidual};
use super::square::{SquareMatrix, entrywise};
use crate::certify::Estimate;

/// The solution ν of M ν = d. A *gross* size is summed over the parts that d was combined from.
#[derive(Debug, Clone)]
pub(crate) struct Multiplier<T> {
    /// ν
    pub(crate) values: Vec<T>,
    /// L⁻¹ d, whose square is the energy.
    pub(crate) whitened: Vec<T>,
    /// S, the size of Dν: what the signal's norm would be if nothing in it cancelled.
    pub(crate) spread: Size,
    gross_spread: Size,
    /// √E, gross.
    pub(super) gross_norm: Size,
    /// Δ = ‖D⁻¹ δd‖, where δd is the error of d.
    gap_error: Size,
    /// The natural scale of d.
    pub(crate) scale: Size,
    /// The part of δu that a residual has shown, gross.
    pub(super) measured: Size,
    /// The root of an error in its products that does not cancel when parts are combined, gross.
    pub(super) of_products: Size,
    /// δu: the error of the signal, in the norm whose square is the energy.
    pub(crate) signal_error: Size,
}

impl<T: Scalar> Multiplier<T> {
    /// xᵀ M⁻¹ y, of the two right-hand sides.
    pub(crate) fn dot(&self, other: &Self) -> T {
        T::dot(&self.whitened, &other.whitened)
    }

    /// Whether it is 0, and known to be.
    pub(crate) fn vanishes(&self) -> bool {
        self.gross_norm == Size::ZERO && self.gap_error == Size::ZERO
    }
}

/// M = L Lᵀ, known to be accurate enough for first-order error estimates to hold.
pub(crate) struct CholeskyFactor<T> {
    lower: SquareMatrix<T>,
    pub(crate) error: GramianError,
    residual: Option<SubspaceResidual<T>>,
    /// D
    pub(crate) scales: Vec<T>,
    inverse_scales: Vec<T>,
    /// ‖D⁻¹·1‖
    pub(crate) inverse_norm: Size,
    /// κ = ‖D M⁻¹ D‖^(1/2)
    pub(crate) sensitivity: Size,
    /// ‖M‖
    norm: Size,
}

impl<T: Scalar> CholeskyFactor<T> {
    /// Factors M, or returns `None` if this precision cannot tell it from a singular matrix.
    pub(crate) fn new(
        mut gramian: SquareMatrix<T>,
        error: GramianError,
        residual: Option<SubspaceResidual<T>>,
    ) -> Option<Self> {
        let (norm, floor) = (gramian.norm(), T::two_to(error.floor.log2(), error.precision));
        let scales: Vec<T> =
            gramian.diagonal_mut().map(|entry| (entry.magnitude() + &floor).root()).collect();
        let lower = gramian.cholesky()?;
        let sensitivity = lower.sensitivity(&scales);
        Some(Self { residual, ..Self::checked(lower, error, scales, [sensitivity, norm])? })
    }

    /// From the factor of a matrix that is only near M, for [`Self::refinements`]. The `error` is that
    /// of the products with M, and its floor is at least M's `norm`.
    pub(crate) fn near(lower: &Matrix<f64>, norm: Size, error: GramianError) -> Option<Self> {
        let (rows, scales) = (lower.rows(), vec![error.floor.sqrt().to_f64(); lower.rows()]);
        let sensitivity = SquareMatrix::Full(lower.clone()).sensitivity(&scales);
        let lower = Matrix::from_fn(rows, rows, |i, j| T::of(lower[(i.max(j), i.min(j))]));
        Self::checked(
            SquareMatrix::Full(lower),
            error,
            scales.into_iter().map(T::of).collect(),
            [sensitivity, norm],
        )
    }

    /// First order holds while (ηκ + φ) κ is small. Cholesky's success proves nothing.
    fn checked(
        lower: SquareMatrix<T>,
        error: GramianError,
        scales: Vec<T>,
        [sensitivity, norm]: [Size; 2],
    ) -> Option<Self> {
        let inverse_scales: Vec<T> = scales.iter().map(|scale| T::one() / scale).collect();
        let inverse_norm = T::norm(&inverse_scales);
        let is_sharp = inverse_norm * error.precision.tiny().sqrt() < Size::of(1e-40)
            && (error.entries * sensitivity + error.transitions) * sensitivity < Size::of(1e-3);
        let residual = None;
        is_sharp.then_some(Self {
            lower,
            error,
            residual,
            scales,
            inverse_scales,
            inverse_norm,
            sensitivity,
            norm,
        })
    }

    /// That of the `kept` outputs among `all`. With none it is of one idle output, as in
    /// [`OutputVector::on`].
    pub(crate) fn of_outputs(all: &Matrix<T>, kept: &[usize], error: GramianError) -> Option<Self> {
        let GramianError { precision, floor, .. } = error;
        let matrix = match kept.len() {
            0 => Matrix::diagonal(&[T::at(1.0, precision) + T::two_to(floor.log2(), precision)]),
            rows => Matrix::from_fn(rows, rows, |i, j| all[(kept[i], kept[j])].clone()),
        };
        Self::new(SquareMatrix::Full(matrix), error, None)
    }

    /// Between the 2-norm, right for independent errors, and the 1-norm, right for the worst ones.
    fn spread(&self, multiplier: &[T]) -> Size {
        let scaled = entrywise(multiplier, &self.scales);
        (T::norm(&scaled) * T::absolute_sum(&scaled)).sqrt()
    }

    /// δu = κ (η S + φ √E + Δ) + (φ + η) S + ‖residual‖ / √λ_min + what was measured
    fn with_signal_error(&self, x: Multiplier<T>) -> Multiplier<T> {
        let GramianError { entries, transitions, precision, .. } = self.error;
        let of_solve =
            self.sensitivity * (entries * x.spread + transitions * x.gross_norm + x.gap_error);
        let of_sums = transitions * x.spread + entries * x.gross_spread;
        let of_subspace = self.residual.as_ref().map_or(Size::ZERO, |residual| {
            let least = residual.least_eigenvalue.sqrt().max(precision.tiny());
            T::norm(&residual.rows.times_vector(&x.values)) / least
        });
        Multiplier { signal_error: of_solve + of_sums + of_subspace + x.measured, ..x }
    }

    pub(crate) fn solve(&self, gaps: &[OutputVector<T>]) -> Vec<Multiplier<T>> {
        let rows = self.lower.size();
        let mut whitened = gaps.iter().map(|gap| &gap.values[..]).collect::<Vec<_>>().concat();
        self.lower.solve_lower(&mut whitened);
        let mut multipliers = whitened.clone();
        self.lower.solve_transposed(&mut multipliers);
        itertools::izip!(gaps, whitened.chunks(rows), multipliers.chunks(rows))
            .map(|(gap, whitened, values)| {
                self.multiplier(gap, whitened.to_vec(), values.to_vec(), Size::ZERO)
            })
            .collect()
    }

    pub(super) fn multiplier(
        &self,
        gap: &OutputVector<T>,
        whitened: Vec<T>,
        values: Vec<T>,
        measured: Size,
    ) -> Multiplier<T> {
        let spread = self.spread(&values);
        self.with_signal_error(Multiplier {
            spread,
            gross_spread: spread,
            gross_norm: T::norm(&whitened),
            gap_error: gap.relative * T::norm(&entrywise(&gap.envelope, &self.inverse_scales))
                + gap.absolute * self.inverse_norm,
            scale: gap.scale,
            measured,
            of_products: gap.square_error.sqrt()
                * self.sensitivity
                * self.inverse_norm.min(Size::ONE / self.error.floor.sqrt()),
            signal_error: Size::ZERO,
            values,
            whitened,
        })
    }

    pub(crate) fn solve_one(&self, gap: OutputVector<T>) -> Multiplier<T> {
        self.solve(&[gap]).remove(0)
    }

    /// x + factor·y
    pub(crate) fn combine(
        &self,
        x: &Multiplier<T>,
        factor: &T,
        y: &Multiplier<T>,
    ) -> Multiplier<T> {
        let (mut sum, size) = (x.clone(), factor.size());
        if y.vanishes() {
            return sum;
        }
        T::add_scaled(&mut sum.whitened, factor, &y.whitened);
        T::add_scaled(&mut sum.values, factor, &y.values);
        sum.spread = self.spread(&sum.values);
        sum.gross_spread = x.gross_spread + size * y.gross_spread;
        sum.gross_norm = x.gross_norm + size * y.gross_norm;
        sum.measured = x.measured + size * y.measured;
        sum.of_products = x.of_products + size * y.of_products;
        sum.gap_error = x.gap_error + size * y.gap_error;
        self.with_signal_error(sum)
    }

    /// xᵀ M⁻¹ y. Its natural scale is its value if both lay along M's cheapest direction. For x = y
    /// its error is δE = η S² + 2 φ S √E + 2 S Δ + (δu)².
    pub(crate) fn product(&self, x: &Multiplier<T>, y: &Multiplier<T>) -> Estimate {
        self.full_product(x, y).1
    }

    /// The same, after its value with all its digits.
    pub(super) fn full_product(&self, x: &Multiplier<T>, y: &Multiplier<T>) -> (T, Estimate) {
        let of_entries = self.error.entries * x.spread * y.spread;
        let of_transitions =
            self.error.transitions * (x.spread * y.gross_norm + y.spread * x.gross_norm);
        let of_gaps = x.spread * y.gap_error + y.spread * x.gap_error;
        let of_squares = x.signal_error * y.signal_error + x.of_products * y.of_products;
        let error = of_entries + of_transitions + of_gaps + of_squares;
        let value = x.dot(y);
        let estimate = Estimate::new(&value, error, x.scale * y.scale / self.norm);
        (value, estimate)
    }
}
