//! The lengths of many paths in continuous time, in the eigenvectors of A.
//!
//! There a step's transition Λ is diagonal. The eigenvectors must be those of A, not of the
//! transition: on a stiff network many of its eigenvalues round to 0, and their vectors mix.
//!
//! With a step's Gramian W, the signal adds W Λᵏ ν to the state k steps before the horizon. The
//! table of the powers Λᵏ has a low rank, so a few products with W serve all the steps.

use rayon::prelude::*;

use super::sampling::{Fan, Sampler};
use super::system::Problem;
use crate::linalg::{Matrix, add_scaled, low_rank, symmetric_eigen, vectorised};
use crate::sparse::saturation;
use crate::{Dynamics, Request};

/// From this many sets on, an eigendecomposition pays for itself.
const MODAL_SETS: usize = 48;
const STEPS: usize = Request::LENGTH_SAMPLES - 1;
/// Sets that go through W as one matrix.
const BLOCK: usize = 4;

enum Drive {
    /// With all nodes as drivers W is diagonal, and this is W Λᵏ for each step.
    Diagonal(Matrix<f64>),
    /// The table of powers is `modes`·`steps`.
    Dense { gramian: Matrix<f64>, modes: Matrix<f64>, steps: Matrix<f64> },
}

pub(super) struct Modes {
    /// From nodes to modes.
    rotation: Matrix<f64>,
    /// Λ − 1
    fading: Vec<f64>,
    /// A step's response to a unit pull.
    response: Vec<f64>,
    drive: Drive,
}

impl Problem<'_> {
    /// The modes, if there are any and they pay for the lengths of this many sets.
    pub(super) fn modes(&self, sets: usize) -> Option<&Modes> {
        let Dynamics::Continuous { horizon, delta } = self.model.dynamics else { return None };
        // Growing modes would swamp the others in the table of powers.
        if sets < MODAL_SETS || delta < 0.0 {
            return None;
        }
        // Nothing is locked while they are built: a thread that waits on rayon may re-enter here.
        let modes = self.cache.modes.get().unwrap_or_else(|| {
            let built = Modes::new(self, horizon, delta);
            self.cache.modes.get_or_init(|| built)
        });
        modes.as_ref()
    }
}

/// The length at each belief of each fan.
pub(super) fn lengths(
    modes: &Modes,
    sampler: &Sampler<'_, f64>,
    fans: &[Fan<'_, f64>],
) -> Vec<f64> {
    let consensus: Vec<f64> =
        sampler.agreement.iter().map(|entry| entry * sampler.problem.model.consensus).collect();
    let nodes = consensus.len();
    let mut steered = Matrix::zeros(nodes, STEPS);
    modes.moves(Matrix::from_entries(nodes, consensus), &[&[]], &mut steered, |_, _| {});
    let block_lengths = |moves: &mut Matrix<f64>, fans: &[Fan<'_, f64>]| {
        let costates = Matrix::from_fn(nodes, fans.len(), |node, set| -fans[set].response[node]);
        let (sets, mut lengths) =
            (fans.iter().map(|fan| fan.influenced).collect::<Vec<_>>(), Vec::new());
        modes.moves(costates, &sets, moves, |set, pulled| {
            lengths.extend(path_lengths(steered.entries(), &fans[set].beliefs, pulled));
        });
        lengths
    };
    fans.par_chunks(BLOCK)
        .map_init(|| Matrix::zeros(nodes, STEPS), block_lengths)
        .flatten_iter()
        .collect()
}

/// Σ ‖steered + belief·pulled‖ over the steps, for each belief.
fn path_lengths(steered: &[f64], beliefs: &[f64], pulled: &[f64]) -> Vec<f64> {
    let (nodes, mut lengths) = (steered.len() / STEPS, vec![0.0; beliefs.len()]);
    vectorised(
        #[inline(always)]
        || {
            for (steered, pulled) in steered.chunks(nodes).zip(pulled.chunks(nodes)) {
                for (length, &belief) in lengths.iter_mut().zip(beliefs) {
                    *length += step_length(steered, belief, pulled);
                }
            }
        },
    );
    lengths
}

#[inline(always)]
fn step_length(steered: &[f64], belief: f64, pulled: &[f64]) -> f64 {
    let square = |steered: f64, pulled: f64| (steered + belief * pulled).powi(2);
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

impl Modes {
    fn new(problem: &Problem<'_>, horizon: f64, delta: f64) -> Option<Self> {
        let (network, drivers) = (problem.network, &problem.model.drivers);
        let (nodes, step) = (network.node_count(), horizon / STEPS as f64);
        let mut laplacian = Matrix::zeros(nodes, nodes);
        for node in 0..nodes {
            laplacian[(node, node)] = network.strength(node);
            network.row(node).for_each(|(other, weight)| laplacian[(other, node)] = -weight);
        }
        let (values, vectors) = symmetric_eigen(&laplacian)?;
        let rates: Vec<f64> = values.iter().map(|value| value + delta).collect();
        let power =
            |mode: usize, done: usize| (-rates[mode] * step * (STEPS - 1 - done) as f64).exp();
        let drive = if drivers.len() == nodes {
            Drive::Diagonal(Matrix::from_fn(nodes, STEPS, |mode, done| {
                saturation(2.0 * rates[mode], step) * power(mode, done)
            }))
        } else {
            let dense_gramian = || {
                let inputs = Matrix::from_fn(drivers.len(), nodes, |row, mode| {
                    vectors[(drivers[row], mode)]
                });
                let mut gramian = inputs.transposed().times(&inputs);
                for j in 0..nodes {
                    (j..nodes)
                        .for_each(|i| gramian[(i, j)] *= saturation(rates[i] + rates[j], step));
                }
                gramian.for_each_mirrored(|lower, upper| *upper = *lower);
                gramian
            };
            let (gramian, (modes, steps)) =
                rayon::join(dense_gramian, || low_rank(Matrix::from_fn(nodes, STEPS, power)));
            Drive::Dense { gramian, modes, steps }
        };
        let fading = rates.iter().map(|rate| (-rate * step).exp_m1()).collect();
        Some(Self {
            rotation: vectors.transposed(),
            fading,
            response: rates.iter().map(|&rate| saturation(rate, step)).collect(),
            drive,
        })
    }

    /// For each final costate and its set, fills `moves` with the move of each step, and calls
    /// `visit(index, moves)`.
    fn moves(
        &self,
        costates: Matrix<f64>,
        sets: &[&[usize]],
        moves: &mut Matrix<f64>,
        mut visit: impl FnMut(usize, &[f64]),
    ) {
        let (nodes, costates) = (self.fading.len(), self.rotation.times(&costates));
        let mut parts = Vec::new();
        if let Drive::Dense { gramian, modes, .. } = &self.drive {
            let mut weighted = Matrix::zeros(nodes, modes.columns() * sets.len());
            for (index, out) in weighted.entries_mut().chunks_mut(modes.entries().len()).enumerate()
            {
                scale_rows(out, costates.column(index), modes);
            }
            let images = gramian.times(&weighted);
            parts = images
                .entries()
                .chunks(modes.entries().len())
                .map(|part| Matrix::from_entries(nodes, part.to_vec()))
                .collect();
        }
        for (index, set) in sets.iter().enumerate() {
            match &self.drive {
                Drive::Diagonal(powers) => {
                    scale_rows(moves.entries_mut(), costates.column(index), powers)
                }
                Drive::Dense { steps, .. } => {
                    moves.entries_mut().fill(0.0);
                    moves.add_product(&parts[index], steps);
                }
            }
            let (mut forcing, mut state) = (vec![0.0; nodes], vec![0.0; nodes]);
            set.iter().for_each(|&node| add_scaled(&mut forcing, &1.0, self.rotation.column(node)));
            forcing.iter_mut().zip(&self.response).for_each(|(pull, response)| *pull *= response);
            vectorised(
                #[inline(always)]
                || {
                    for moves in moves.entries_mut().chunks_mut(nodes) {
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
