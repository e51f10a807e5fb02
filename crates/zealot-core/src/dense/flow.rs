//! What a stretch of time does to the state, and how two stretches make one twice as long.

use super::rank_one::NearlyRankOne;
use crate::linalg::Matrix;
use crate::number::{Real, Size};

/// Over this stretch, x ↦ Φ x + W p + G f, for a final costate p and a constant forcing f.
///
/// Under both dynamics Φ, W and G have no negative entry. Doubling therefore never subtracts, and
/// keeps even the tiniest entries accurate.
#[derive(Debug, Clone)]
pub(super) struct Flow<T> {
    /// Φ, which is symmetric.
    pub(super) transition: Matrix<T>,
    /// W
    pub(super) gramian: Matrix<T>,
    /// G, or under conformity the single column G f.
    pub(super) response: Matrix<T>,
    /// The rounding errors that Φ has gathered, in units of one.
    pub(super) roundings: f64,
    /// The same, weighted by how much of Φ was left when they entered W and G.
    pub(super) felt_roundings: f64,
}

impl<T: Real> Flow<T> {
    /// W ← W + Φ W Φ, G ← G + Φ G, Φ ← Φ².
    pub(super) fn double(&mut self) {
        self.count_doubling(1.0);
        let Self { transition, gramian, response, .. } = self;
        let grow_gramian = || gramian.add_symmetric_product(&transition.times(gramian), transition);
        let grow_others = || {
            let earlier = response.clone();
            if response.columns() == response.rows() {
                response.add_symmetric_product(transition, &earlier);
            } else {
                response.add_product(transition, &earlier);
            }
            squared(transition)
        };
        *transition = rayon::join(grow_gramian, grow_others).1;
    }

    /// The same, but in N² steps once a single mode is left in Φ. W must have no negative entry.
    pub(super) fn double_quickly(&mut self) {
        let Some(shortcut) = NearlyRankOne::new(&self.transition) else { return self.double() };
        shortcut.add_sandwich(&mut self.gramian);
        self.response.add_product(&self.transition, &self.response.clone());
        let square = shortcut.squared();
        self.count_doubling(4.0);
        self.transition = square;
    }

    fn count_doubling(&mut self, new_roundings: f64) {
        let left = self.transition.norm().min(Size::ONE).to_f64();
        self.felt_roundings += self.roundings * left + new_roundings;
        self.roundings = 2.0 * self.roundings + new_roundings;
    }

    /// Whether Φ has decayed so far that no further stretch adds to W.
    pub(super) fn gramian_is_settled(&self) -> bool {
        let left = self.transition.norm();
        left * left <= T::ROUNDING && {
            let diagonal = (0..self.gramian.rows()).map(|node| self.gramian[(node, node)].size());
            diagonal
                .reduce(Size::min)
                .is_some_and(|least| left * left * self.gramian.norm() <= least * T::ROUNDING)
        }
    }
}

pub(super) fn squared<T: Real>(symmetric: &Matrix<T>) -> Matrix<T> {
    let mut square = Matrix::zeros(symmetric.rows(), symmetric.rows());
    square.add_symmetric_product(symmetric, symmetric);
    square
}
