//! The lengths of many paths in continuous time, in the eigenvectors of A.
//!
//! There a step's transition Λ is diagonal. The eigenvectors must be those of A, not of the
//! transition: on a stiff network many of its eigenvalues round to 0, and their vectors mix.
//!
//! With a step's Gramian W, the signal adds W Λᵏ ν to the state k steps before the horizon. The
//! table of the powers Λᵏ has a low rank, so a few products with W serve all the steps.

use super::fan::Fan;
use crate::linalg::{Matrix, Scalar, low_rank, symmetric_eigen, vectorised};
use crate::number::Precision;
use crate::parallel;
use crate::sparse::saturation;
use crate::task::{Question, Task};

/// From this many levers on, an eigendecomposition pays for itself.
const LEAST_LEVERS: usize = 48;
const STEPS: usize = Question::LENGTH_SAMPLES - 1;
/// Levers that go through W as one matrix.
const BLOCK: usize = 4;

enum Drive {
    /// With an input at every state W is diagonal, and this is W Λᵏ for each step.
    Diagonal(Matrix<f64>),
    /// The table of powers is `modes`·`steps`.
    Dense { gramian: Matrix<f64>, modes: Matrix<f64>, steps: Matrix<f64> },
}

pub(super) struct Modes {
    /// From states to modes.
    rotation: Matrix<f64>,
    /// Λ − 1
    fading: Vec<f64>,
    /// A step's response to a unit pull.
    response: Vec<f64>,
    drive: Drive,
}

impl Modes {
    /// Whether the modes serve this task, and pay for so many levers.
    pub(super) fn suit(task: &Task<'_>, levers: usize) -> bool {
        // Growing modes would swamp the others in the table of powers.
        let decays = || task.system.uniform_decay().is_some_and(|rate| rate >= 0.0);
        levers >= LEAST_LEVERS && task.is_idle() && task.allowed_miss.is_none() && decays()
    }

    pub(super) fn new(task: &Task<'_>) -> Option<Self> {
        let (size, step) = (task.system.size(), task.system.time.duration() / STEPS as f64);
        let negated = task.system.matrix(0.0, Precision::DOUBLE, &|_, _, entry: f64| -entry);
        let (rates, vectors) = symmetric_eigen(&negated.dense_transpose())?;
        let rotation = vectors.transposed();
        let power =
            |mode: usize, done: usize| (-rates[mode] * step * (STEPS - 1 - done) as f64).exp();
        let drive = if task.inputs.is_permutation() {
            Drive::Diagonal(Matrix::from_fn(size, STEPS, |mode, done| {
                saturation(2.0 * rates[mode], step) * power(mode, done)
            }))
        } else {
            let inputs = task.inputs.matrix(Precision::DOUBLE).on_rows(&rotation);
            let mut gramian = inputs.times(&inputs.transposed());
            for j in 0..size {
                (j..size).for_each(|i| gramian[(i, j)] *= saturation(rates[i] + rates[j], step));
            }
            gramian.for_each_mirrored(|lower, upper| *upper = *lower);
            let (modes, steps) = low_rank(Matrix::from_fn(size, STEPS, power));
            Drive::Dense { gramian, modes, steps }
        };
        let fading = rates.iter().map(|rate| (-rate * step).exp_m1()).collect();
        Some(Self {
            rotation,
            fading,
            response: rates.iter().map(|&rate| saturation(rate, step)).collect(),
            drive,
        })
    }

    /// The length at each strength of each fan. They share their base.
    pub(super) fn lengths(&self, fans: &[&Fan<'_>]) -> Vec<f64> {
        let size = self.fading.len();
        let mut steered = Matrix::zeros(size, STEPS);
        self.moves(
            Matrix::from_entries(size, fans[0].base.costate.clone()),
            &[&[]],
            &mut steered,
            |_, _| {},
        );
        parallel::blocks(fans, 6 * BLOCK, |fans| {
            let (mut moves, mut lengths) = (Matrix::zeros(size, STEPS), Vec::new());
            for fans in fans.chunks(BLOCK) {
                let costates =
                    Matrix::from_fn(size, fans.len(), |state, fan| fans[fan].slope.costate[state]);
                let levers: Vec<_> = fans.iter().map(|fan| fan.lever).collect();
                self.moves(costates, &levers, &mut moves, |fan, pulled| {
                    let mut own = vec![0.0; fans[fan].offsets.len()];
                    fans[fan].add_moves(&mut own, steered.entries(), pulled);
                    lengths.extend(own);
                });
            }
            lengths
        })
    }

    /// For each final costate and its lever, fills `moves` with the move of each step, and calls
    /// `visit(index, moves)`.
    fn moves(
        &self,
        costates: Matrix<f64>,
        levers: &[&[usize]],
        moves: &mut Matrix<f64>,
        mut visit: impl FnMut(usize, &[f64]),
    ) {
        let (size, costates) = (self.fading.len(), self.rotation.times(&costates));
        let mut parts = Vec::new();
        if let Drive::Dense { gramian, modes, .. } = &self.drive {
            let mut weighted = Matrix::zeros(size, modes.columns() * levers.len());
            for (index, out) in weighted.entries_mut().chunks_mut(modes.entries().len()).enumerate()
            {
                scale_rows(out, costates.column(index), modes);
            }
            let images = gramian.times(&weighted);
            parts = images
                .entries()
                .chunks(modes.entries().len())
                .map(|part| Matrix::from_entries(size, part.to_vec()))
                .collect();
        }
        for (index, lever) in levers.iter().enumerate() {
            match &self.drive {
                Drive::Diagonal(powers) => {
                    scale_rows(moves.entries_mut(), costates.column(index), powers)
                }
                Drive::Dense { steps, .. } => {
                    moves.entries_mut().fill(0.0);
                    moves.add_product(&parts[index], steps);
                }
            }
            let (mut forcing, mut state) = (vec![0.0; size], vec![0.0; size]);
            lever.iter().for_each(|&pushed| {
                f64::add_scaled(&mut forcing, &1.0, self.rotation.column(pushed))
            });
            forcing.iter_mut().zip(&self.response).for_each(|(pull, response)| *pull *= response);
            vectorised(
                #[inline(always)]
                || {
                    for moves in moves.entries_mut().chunks_mut(size) {
                        for (step, state, fading, forcing) in
                            itertools::izip!(moves, &mut state, &self.fading, &forcing)
                        {
                            *step += forcing + fading * *state;
                            *state += *step;
                        }
                    }
                },
            );
            visit(index, moves.entries());
        }
    }
}

/// out = diag(factors)·matrix
fn scale_rows(out: &mut [f64], factors: &[f64], matrix: &Matrix<f64>) {
    for (out, column) in out.chunks_mut(factors.len()).zip(matrix.entries().chunks(factors.len())) {
        itertools::izip!(out, factors, column)
            .for_each(|(out, factor, entry)| *out = factor * entry);
    }
}
