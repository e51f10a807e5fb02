//! What an interval of time does to the state, and how two intervals join.

use std::borrow::Cow;

use zealot_numbers::{Matrix, Precision, Scalar, Size, inverse, parallel};

use super::rank_one::NearlyRankOne;
use crate::{Attempt, Failure};

/// Over an interval, x₁ = Φ x₀ + W p₁ + G f and p₀ = Φᵀp₁ − Q x₀, for a constant forcing f. Unlike
/// the exponential of the joint system of x and p, none of these outgrows the path itself.
#[derive(Debug, Clone)]
pub(super) struct Flow<T> {
    /// Φ
    pub(super) transition: Matrix<T>,
    /// W, with no column where it is not wanted.
    pub(super) gramian: Matrix<T>,
    /// G times the forcings that are wanted.
    pub(super) response: Matrix<T>,
    /// Q, if there is a state cost.
    pub(super) cost: Option<Matrix<T>>,
    pub(super) error: RoundingError,
}

/// The rounding errors that a flow has gathered, in units of one rounding.
#[derive(Debug, Clone, Copy)]
pub(super) struct RoundingError {
    /// r: those of Φ.
    pub(super) transition: f64,
    /// r_W: the same, weighted by how much of Φ was left when they entered W.
    pub(super) gramian: f64,
    /// H: the most that the flow has magnified an error, and at least 1.
    pub(super) hump: Size,
}

impl RoundingError {
    pub(super) fn new(roundings: f64) -> Self {
        Self { transition: roundings, gramian: roundings, hump: Size::ONE }
    }
}

/// What joining may take for granted.
#[derive(Clone, Copy)]
pub(super) struct Structure {
    pub(super) precision: Precision,
    pub(super) is_symmetric: bool,
    pub(super) has_symmetric_response: bool,
    /// Whether neither Φ nor W has a negative entry.
    pub(super) is_positive: bool,
}

impl<T: Scalar> Flow<T> {
    /// The same with Φ alone.
    pub(super) fn only_transition(transition: Matrix<T>, error: RoundingError) -> Self {
        let none = Matrix::zeros(transition.rows(), 0);
        Self { transition, gramian: none.clone(), response: none, cost: None, error }
    }

    /// Returns ‖Φ‖∞, given Φᵀ, and raises H to it. With a state cost an error comes back through the
    /// costate too, so H rises to max(1, ‖Φ‖) (1 + ‖W‖ ‖Q‖).
    pub(super) fn record_hump(&mut self, back: Option<&Matrix<T>>) -> Size {
        let norm = back.unwrap_or(&self.transition).norm();
        let hump = self.cost.as_ref().map_or(norm, |cost| {
            let growth = norm.max(self.transition.norm()).max(Size::ONE);
            growth * (Size::ONE + cost.norm() * self.gramian.norm())
        });
        self.error.hump = self.error.hump.max(hump);
        norm
    }

    /// Puts an `earlier` interval before this one, or else one like itself:
    ///
    /// Φ = Φ₂KΦ₁, W = W₂ + Φ₂K W₁Φ₂ᵀ, G = G₂ + Φ₂G₁ and Q = Q₁ + Φ₁ᵀQ₂KΦ₁, where K = (I + W₁Q₂)⁻¹.
    ///
    /// With no state cost K is I, and a flow whose Φ has faded or overflowed stays as it is.
    pub(super) fn join(
        &mut self,
        earlier: Option<&Self>,
        structure: Structure,
    ) -> Attempt<Joint<T>> {
        let Structure { precision, is_symmetric, .. } = structure;
        let flipped = (!is_symmetric).then(|| self.transition.transposed());
        let norm = self.record_hump(flipped.as_ref());
        if self.cost.is_none() && !precision.tiny().is_under(norm) {
            return Ok(Joint { coupling: None, has_changed: false });
        }
        let (first_error, before) = (earlier.unwrap_or(self).error, self.gramian_diagonal());
        let (coupling, condition) = self.coupling(earlier.unwrap_or(self))?.unzip();
        let is_settled = self.cost.is_none() && self.has_settled(&before, norm, precision);
        // Products that underflow are lost anyway, and some processors take a hundred times as long for them.
        let underflows =
            earlier.is_none() && self.cost.is_none() && norm.squared() < precision.tiny();
        let Self { transition, gramian, response, cost, error } = self;
        let back = flipped.as_ref().unwrap_or(transition);
        let first = earlier.map_or(&*transition, |earlier| &earlier.transition);
        let rank_one = (earlier.is_none() && is_symmetric && structure.is_positive)
            .then(|| NearlyRankOne::new(transition, precision))
            .flatten();

        let mut join_gramians = || match &rank_one {
            _ if is_settled => {}
            Some(rank_one) => rank_one.add_sandwich(gramian),
            None => {
                let first = earlier.map_or(&*gramian, |earlier| &earlier.gramian);
                let carried = transition.times(&coupled(&coupling, first));
                gramian.add_symmetric_product(&carried, back)
            }
        };
        let mut product = Matrix::zeros(transition.rows(), transition.rows());
        let mut join_others = || {
            let add = |sum: &mut Matrix<T>, right: &Matrix<T>, is_symmetric| match is_symmetric {
                true => sum.add_symmetric_product(transition, right),
                false => sum.add_product(transition, right),
            };
            if response.columns() > 0 {
                let first = earlier.map_or(&*response, |earlier| &earlier.response).clone();
                add(response, &first, structure.has_symmetric_response);
            }
            let carried = coupled(&coupling, first);
            match &rank_one {
                _ if underflows => {}
                Some(rank_one) => rank_one.add_square(&mut product),
                None => add(&mut product, &carried, is_symmetric),
            }
            if let Some(cost) = cost {
                let later = cost.times(&carried);
                earlier.iter().flat_map(|one| &one.cost).for_each(|first| cost.clone_from(first));
                cost.add_symmetric_product(&first.transposed(), &later);
            }
        };
        parallel::both(&mut join_gramians, &mut join_others);

        // r = r₁ + r₂ + new, and r_W grows by r₂·share + new. The inverse in K squares its condition.
        let new =
            condition.map_or(if rank_one.is_some() { 4.0 } else { 1.0 }, |c| c.squared().to_f64());
        // A far state may get most of its Gramian when little of Φ is left.
        let added = |(state, before): (usize, &T)| {
            1.0 - (before.clone() / gramian[(state, state)].magnitude()).to_f64()
        };
        let share = before.iter().enumerate().map(added).fold(norm.to_f64(), f64::max).min(1.0);
        let felt = error.gramian + error.transition * share + new;
        error.transition += first_error.transition + new;
        error.gramian = if cost.is_some() { error.transition } else { felt };
        error.hump = error.hump.max(condition.unwrap_or(Size::ONE));
        *transition = product;
        Ok(Joint { coupling: coupling.as_ref().map(Matrix::transposed), has_changed: true })
    }

    /// K and its condition, if there is a state cost.
    fn coupling(&self, earlier: &Self) -> Attempt<Option<(Matrix<T>, Size)>> {
        let Some(cost) = &self.cost else { return Ok(None) };
        let mut sum = Matrix::identity(cost.rows());
        sum.add_product(&earlier.gramian, cost);
        let coupling = inverse(&sum).ok_or(Failure::Imprecise)?;
        let condition = coupling.norm() * sum.norm();
        Ok(Some((coupling, condition)))
    }

    fn gramian_diagonal(&self) -> Vec<T> {
        (0..self.gramian.columns()).map(|state| self.gramian[(state, state)].magnitude()).collect()
    }

    /// Whether Φ W Φᵀ is under a rounding of even the least entry of W's `diagonal`.
    fn has_settled(&self, diagonal: &[T], norm: Size, precision: Precision) -> bool {
        diagonal.is_empty()
            || norm.squared() <= precision.rounding() && {
                let whole = self.gramian.norm();
                let least = diagonal.iter().map(T::size).fold(whole, Size::min);
                norm.squared() * whole <= least * precision.rounding()
            }
    }
}

/// What a join leaves behind.
pub(super) struct Joint<T> {
    /// Kᵀ, which settles the state between the two intervals.
    pub(super) coupling: Option<Matrix<T>>,
    pub(super) has_changed: bool,
}

fn coupled<'a, T: Scalar>(left: &Option<Matrix<T>>, matrix: &'a Matrix<T>) -> Cow<'a, Matrix<T>> {
    left.as_ref().map_or(Cow::Borrowed(matrix), |coupling| Cow::Owned(coupling.times(matrix)))
}
