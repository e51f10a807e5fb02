//! One lever at many strengths, from two paths. Without an allowed miss, everything is linear in
//! the strength.

use crate::linalg::vectorised;
use crate::number::Size;

/// The final costate is `base` + offset·`slope`, where the offset is the strength less the task's
/// level of rest.
pub(super) struct Fan<'a> {
    pub(super) lever: &'a [usize],
    pub(super) base: Rib,
    pub(super) slope: Rib,
    pub(super) offsets: Vec<f64>,
}

pub(super) struct Rib {
    pub(super) costate: Vec<f64>,
    pub(super) spread: Size,
    /// The norm of its signal.
    pub(super) norm: Size,
}

impl Fan<'_> {
    /// For each offset, adds the lengths of the moves `steered` + offset·`pulled`.
    pub(super) fn add_moves(&self, lengths: &mut [f64], steered: &[f64], pulled: &[f64]) {
        let size = self.base.costate.len();
        vectorised(
            #[inline(always)]
            || {
                for (steered, pulled) in steered.chunks(size).zip(pulled.chunks(size)) {
                    for (length, &offset) in lengths.iter_mut().zip(&self.offsets) {
                        *length += step_length(steered, offset, pulled);
                    }
                }
            },
        );
    }
}

#[inline(always)]
fn step_length(steered: &[f64], offset: f64, pulled: &[f64]) -> f64 {
    let square = |steered: f64, pulled: f64| (steered + offset * pulled).powi(2);
    let ((steered, steered_rest), (pulled, pulled_rest)) =
        (steered.as_chunks::<8>(), pulled.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (steered, pulled) in steered.iter().zip(pulled) {
        sums = std::array::from_fn(|lane| sums[lane] + square(steered[lane], pulled[lane]));
    }
    let rest =
        steered_rest.iter().zip(pulled_rest).map(|(&steered, &pulled)| square(steered, pulled));
    sums.into_iter().chain(rest).sum::<f64>().sqrt()
}
