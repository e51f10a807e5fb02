//! The spectral measure from all the eigenvectors, which many tasks of a small system share.

use zealot_numbers::{Matrix, Scalar, symmetric_eigen};

use super::answer::UniformTask;
use super::laplacian::Laplacian;
use super::mode::SIDES;
use crate::polynomial::scaled_laplacian;
use crate::{Answer, Attempt};

pub(super) struct Eigenvectors {
    /// A column for each state, less the mean of all columns.
    centred: Matrix<f64>,
    /// For each mode, the square of each move that cancels a unit pull, and then the cost of that.
    integrands: Matrix<f64>,
}

impl Eigenvectors {
    pub(super) fn new(laplacian: &Laplacian) -> Option<Self> {
        let matrix = scaled_laplacian(&laplacian.links, &laplacian.strengths, 1.0, 0.0);
        let (values, vectors) = symmetric_eigen(&matrix.dense_transpose())?;
        let size = values.len();
        let means: Vec<f64> =
            (0..size).map(|mode| vectors.column(mode).iter().sum::<f64>() / size as f64).collect();
        let integrands = values.iter().map(|&value| laplacian.mode(value)).flat_map(|mode| {
            mode.moves(0.0, 1.0).map(|side| side * side).chain([mode.cancelling_cost()])
        });
        Some(Self {
            centred: Matrix::from_fn(size, size, |mode, state| {
                vectors[(state, mode)] - means[mode]
            }),
            integrands: Matrix::from_entries(SIDES + 1, integrands.collect()),
        })
    }

    pub(super) fn solve(&self, task: UniformTask<'_>, disturbed: &[usize]) -> Attempt<Answer> {
        let (laplacian, size) = (task.laplacian, task.laplacian.size());
        let mut weights = vec![0.0; size];
        for &state in disturbed.iter().filter(|_| task.members < size) {
            f64::add_scaled(&mut weights, &1.0, self.centred.column(state));
        }
        weights.iter_mut().for_each(|weight| *weight *= *weight);
        let integrals = self.integrands.times_vector(&weights);
        // They are exact for a matrix that is off by √N roundings, and the sum over r states cancels.
        let cancelled = (size as f64 / (size - task.members).max(1) as f64).sqrt();
        let relative = (size as f64).sqrt() * cancelled * laplacian.mode_error(laplacian.mode(0.0));
        let relative = if integrals[SIDES] == 0.0 { 0.0 } else { relative };
        let answer = task.energies(integrals[SIDES], relative * integrals[SIDES])?;
        let lengths = task.lengths(&integrals, &answer);
        task.with_lengths(answer, [&lengths, &lengths], relative)
    }
}
