//! The factored Gramian, and the error of what is solved with it.

use zealot_networks::Random;

use crate::certify::Estimate;
use crate::linalg::{Matrix, Scalar};
use crate::number::{Precision, Size};

/// How wrong a computed Gramian M may be. Its errors are measured against D Dᵀ, where D² is its
/// diagonal plus `floor`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Blur {
    pub(crate) precision: Precision,
    /// The errors that fall on its entries independently.
    pub(crate) entries: Size,
    /// The relative error of the transitions that it was built from.
    pub(crate) flow: Size,
    /// 0 where nothing was subtracted, so that small entries have small errors.
    pub(crate) floor: Size,
}

impl Blur {
    /// For a matrix of this size that is exact until it is factored.
    pub(crate) fn of_factoring(size: usize, precision: Precision) -> Self {
        let (entries, flow) = (16.0 + (size as f64).sqrt(), 8.0);
        let rounding = precision.rounding();
        Self { precision, entries: rounding * entries, flow: rounding * flow, floor: Size::ZERO }
    }
}

/// What M does outside the subspace on which it is known. A costate ν leaves the residual `rows`·ν.
#[derive(Clone)]
pub(crate) struct Leak<T> {
    pub(crate) rows: Matrix<T>,
    /// A lower bound on the eigenvalues of the whole M.
    pub(crate) least: Size,
}

/// A vector of outputs. Entry i is wrong by up to `relative`·envelopeᵢ + `absolute`.
#[derive(Debug, Clone)]
pub(crate) struct Displacement<T> {
    pub(crate) values: Vec<T>,
    pub(crate) envelope: Vec<T>,
    pub(crate) relative: Size,
    pub(crate) absolute: Size,
    /// Its natural scale: how long it would be if nothing in it had cancelled.
    pub(crate) length: Size,
}

/// That of a gap, from the lengths of its target and forcing, and of its start. A start may have
/// faded, so it counts only where there is nothing else.
pub(crate) fn natural_length(lasting: Size, start: Size) -> Size {
    if lasting > Size::ZERO { lasting } else { start }
}

impl<T: Scalar> Displacement<T> {
    /// One whose entries all have the same error.
    pub(crate) fn new(values: Vec<T>, absolute: Size, length: Size) -> Self {
        Self { values, envelope: Vec::new(), relative: Size::ZERO, absolute, length }
    }

    /// Exactly 0.
    pub(crate) fn vanished(&self) -> Self {
        Self::new(vec![T::zero(); self.values.len()], Size::ZERO, self.length)
    }

    /// The norm of its error.
    pub(crate) fn error(&self) -> Size {
        self.relative * T::norm(&self.envelope) + self.absolute * (self.values.len() as f64).sqrt()
    }

    /// Only these outputs. No output at all is kept as a single 0, as a matrix needs a row.
    pub(crate) fn on(&self, kept: &[usize]) -> Self {
        if kept.is_empty() {
            return Self::new(vec![T::zero()], Size::ZERO, self.length);
        }
        let pick = |all: &[T]| kept.iter().filter_map(|&output| all.get(output).cloned()).collect();
        Self { values: pick(&self.values), envelope: pick(&self.envelope), ..*self }
    }
}

/// A displacement d, solved for. A *gross* size is summed over the parts that d was combined from.
#[derive(Debug, Clone)]
pub(crate) struct Direction<T> {
    /// L⁻¹ d, whose square is the energy.
    pub(crate) whitened: Vec<T>,
    /// ν = M⁻¹ d
    pub(crate) costate: Vec<T>,
    /// The size of Dν: what the signal's norm would be if nothing in it cancelled.
    pub(crate) spread: Size,
    gross_spread: Size,
    gross_norm: Size,
    /// ‖D⁻¹ δd‖, where δd is the error of d.
    slack: Size,
    pub(crate) length: Size,
    /// The error of the signal, in the norm whose square is the energy.
    pub(crate) signal_error: Size,
}

impl<T: Scalar> Direction<T> {
    /// xᵀ M⁻¹ y
    pub(crate) fn dot(&self, other: &Self) -> T {
        T::dot(&self.whitened, &other.whitened)
    }

    /// Whether it is 0, and known to be.
    pub(crate) fn vanishes(&self) -> bool {
        self.gross_norm == Size::ZERO && self.slack == Size::ZERO
    }
}

/// M = L Lᵀ, known to be accurate enough for first-order error estimates to hold.
pub(crate) struct Gramian<T> {
    factor: Matrix<T>,
    pub(crate) blur: Blur,
    leak: Option<Leak<T>>,
    /// D
    pub(crate) scales: Vec<T>,
    inverse_scales: Vec<T>,
    /// ‖D⁻¹·1‖
    pub(crate) inverse_norm: Size,
    /// ‖D M⁻¹ D‖^(1/2)
    pub(crate) sensitivity: Size,
    /// ‖M‖
    norm: Size,
}

fn entrywise<T: Scalar>(a: &[T], b: &[T]) -> Vec<T> {
    a.iter().zip(b).map(|(a, b)| a.clone() * b).collect()
}

impl<T: Scalar> Gramian<T> {
    /// Factors M, or returns `None` if this precision cannot tell it from a singular matrix.
    pub(crate) fn factor(mut matrix: Matrix<T>, blur: Blur, leak: Option<Leak<T>>) -> Option<Self> {
        let (size, norm) = (matrix.rows(), matrix.norm());
        let floor = T::two_to(blur.floor.log2(), blur.precision);
        let scale = |output| (matrix[(output, output)].magnitude() + &floor).root();
        let scales: Vec<T> = (0..size).map(scale).collect();
        let inverse_scales: Vec<T> = scales.iter().map(|scale| T::one() / scale).collect();
        let inverse_norm = T::norm(&inverse_scales);
        let is_in_range = inverse_norm * blur.precision.tiny().sqrt() < Size::of(1e-40);
        if !(is_in_range && T::cholesky(matrix.entries_mut(), size)) {
            return None;
        }
        let sensitivity = scaled_inverse_norm(&matrix, &scales).sqrt();
        let is_sharp = (blur.entries * sensitivity + blur.flow) * sensitivity < Size::of(1e-3);
        let gramian = Self {
            factor: matrix,
            blur,
            leak,
            scales,
            inverse_scales,
            inverse_norm,
            sensitivity,
            norm,
        };
        is_sharp.then_some(gramian)
    }

    /// That of the `kept` outputs among `all`. With none it is of one idle output, as in
    /// [`Displacement::on`].
    pub(crate) fn of_outputs(all: &Matrix<T>, kept: &[usize], blur: Blur) -> Option<Self> {
        let matrix = match kept.len() {
            0 => Matrix::diagonal(&[
                T::at(1.0, blur.precision) + T::two_to(blur.floor.log2(), blur.precision)
            ]),
            size => Matrix::from_fn(size, size, |i, j| all[(kept[i], kept[j])].clone()),
        };
        Self::factor(matrix, blur, None)
    }

    /// Between the 2-norm, right for independent errors, and the 1-norm, right for the worst ones.
    fn spread(&self, costate: &[T]) -> Size {
        let scaled = entrywise(costate, &self.scales);
        (T::norm(&scaled) * T::absolute_sum(&scaled)).sqrt()
    }

    fn with_error(&self, mut x: Direction<T>) -> Direction<T> {
        let Blur { entries, flow, .. } = self.blur;
        x.signal_error = self.sensitivity * (entries * x.spread + flow * x.gross_norm + x.slack)
            + flow * x.spread
            + entries * x.gross_spread;
        if let Some(Leak { rows, least }) = &self.leak {
            let residual = T::norm(&rows.times_vector(&x.costate));
            x.signal_error =
                x.signal_error + residual / least.sqrt().max(self.blur.precision.tiny());
        }
        x
    }

    pub(crate) fn solve(&self, displacements: &[&Displacement<T>]) -> Vec<Direction<T>> {
        let (size, factor) = (self.factor.rows(), self.factor.entries());
        let mut whitened: Vec<T> = displacements.iter().flat_map(|d| &d.values).cloned().collect();
        T::solve_lower(factor, size, &mut whitened);
        let mut costates = whitened.clone();
        T::solve_transposed(factor, size, &mut costates);
        let direction = |(d, whitened, costate): (&&Displacement<T>, &[T], &[T])| {
            let spread = self.spread(costate);
            self.with_error(Direction {
                whitened: whitened.to_vec(),
                costate: costate.to_vec(),
                spread,
                gross_spread: spread,
                gross_norm: T::norm(whitened),
                slack: d.relative * T::norm(&entrywise(&d.envelope, &self.inverse_scales))
                    + d.absolute * self.inverse_norm,
                length: d.length,
                signal_error: Size::ZERO,
            })
        };
        itertools::izip!(displacements, whitened.chunks(size), costates.chunks(size))
            .map(direction)
            .collect()
    }

    pub(crate) fn solve_one(&self, displacement: &Displacement<T>) -> Direction<T> {
        self.solve(&[displacement]).remove(0)
    }

    /// x + factor·y
    pub(crate) fn combine(&self, x: &Direction<T>, factor: &T, y: &Direction<T>) -> Direction<T> {
        let (mut sum, size) = (x.clone(), factor.size());
        T::add_scaled(&mut sum.whitened, factor, &y.whitened);
        T::add_scaled(&mut sum.costate, factor, &y.costate);
        sum.spread = self.spread(&sum.costate);
        sum.gross_spread = x.gross_spread + size * y.gross_spread;
        sum.gross_norm = x.gross_norm + size * y.gross_norm;
        sum.slack = x.slack + size * y.slack;
        self.with_error(sum)
    }

    /// xᵀ M⁻¹ y. Its natural scale is its value if both lay along M's cheapest direction.
    pub(crate) fn product(&self, x: &Direction<T>, y: &Direction<T>) -> Estimate {
        let Blur { entries, flow, .. } = self.blur;
        let error = x.spread * (entries * y.spread + flow * y.gross_norm + y.slack)
            + y.spread * (flow * x.gross_norm + x.slack)
            + x.signal_error * y.signal_error;
        Estimate::new(&x.dot(y), error, x.length * y.length / self.norm)
    }
}

/// ‖D M⁻¹ D‖, by inverse iteration.
fn scaled_inverse_norm<T: Scalar>(factor: &Matrix<T>, scales: &[T]) -> Size {
    let mut random = Random::new(0, "inverse iteration");
    let mut vector: Vec<T> = scales.iter().map(|_| T::of(random.unit() - 0.5)).collect();
    let mut growth = Size::ONE;
    for _ in 0..4 {
        let before = T::norm(&vector);
        vector = entrywise(&vector, scales);
        T::solve_lower(factor.entries(), scales.len(), &mut vector);
        T::solve_transposed(factor.entries(), scales.len(), &mut vector);
        vector = entrywise(&vector, scales);
        growth = T::norm(&vector) / before;
    }
    growth
}
