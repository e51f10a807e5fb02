//! F = f(−A) as a Chebyshev series, for the many quadratic forms that a ranking needs.
//!
//! The series is in the Laplacian L, or, where hubs make that long and L has a sparse Cholesky
//! factor, in (L + shift)⁻¹.

use faer::Side;
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::cholesky::factorize_symbolic_cholesky;
use faer::sparse::linalg::solvers::Llt;
use faer::sparse::{SparseColMat, Triplet};

use super::chebyshev::chebyshev;
use super::laplacian::{Laplacian, ROUNDING};
use super::uniform::{Excess, Uniform};
use crate::error::Limit;
use crate::linalg::{Matrix, Scalar, Sparse, vectorised};
use crate::parallel;
use crate::settings::Settings;

/// Vectors that go through the matrix together.
const LANES: usize = 32;

/// A matrix X with its spectrum in [−1, 1].
enum Variable {
    /// X = 2 L / bound − 1
    Laplacian(Sparse<f64>),
    /// X = 2 shift (L + shift)⁻¹ − 1
    Resolvent { factor: Box<Llt<usize, f64>>, shift: f64 },
}

pub(crate) struct Filter<'a> {
    system: &'a Laplacian<'a>,
    variable: Variable,
    coefficients: Vec<f64>,
    /// The error of bᵀFb for a unit vector b.
    error: f64,
    /// What one vector costs, in multiply-adds.
    pub(crate) work: f64,
}

impl<'a> Filter<'a> {
    /// `None` where no series of a workable length meets the tolerance.
    pub(crate) fn new(Uniform { system, .. }: &'a Uniform<'a>, tolerance: f64) -> Option<Self> {
        let (network, bound) = (system.network, system.spectral_bound.max(system.horizon.recip()));
        let cost = |eigenvalue: f64| system.mode(eigenvalue).cancelling_cost();
        let allowed = tolerance / 8.0 * cost(bound / 2.0).min(cost(0.0));
        let filter = |variable, coefficients: Vec<f64>, product_work: f64| {
            let rounding = ROUNDING
                * 4.0
                * coefficients.len() as f64
                * coefficients.iter().map(|c| c.abs()).sum::<f64>();
            let work = coefficients.len() as f64 * product_work;
            Self { system, variable, coefficients, error: allowed + rounding, work }
        };
        let direct = chebyshev(|x| cost(bound * (x + 1.0) / 2.0), allowed).map(|coefficients| {
            let row = |(node, strength): (usize, &f64)| {
                let links = network.row(node).map(|(other, weight)| (other, -2.0 * weight / bound));
                links.chain([(node, 2.0 * strength / bound - 1.0)])
            };
            let matrix =
                Sparse::new(network.node_count(), system.strengths.iter().enumerate().map(row));
            filter(Variable::Laplacian(matrix), coefficients, system.product_work() / 6.0)
        });
        let inverse = || {
            let shift = system.delta.abs() + 16.0 / system.horizon;
            let coefficients = chebyshev(|x| cost(shift * (1.0 - x) / (1.0 + x)), allowed)?;
            let diagonal = system
                .strengths
                .iter()
                .enumerate()
                .map(|(node, strength)| Triplet::new(node, node, strength + shift));
            let entries: Vec<_> = diagonal
                .chain(network.links().map(|(a, b, weight)| Triplet::new(b, a, -weight)))
                .collect();
            let matrix = SparseColMat::try_new_from_triplets(
                network.node_count(),
                network.node_count(),
                &entries,
            )
            .ok()?;
            let pattern = factorize_symbolic_cholesky(
                matrix.symbolic(),
                Side::Lower,
                Default::default(),
                Default::default(),
            );
            let product_work = 8.0 * pattern.ok()?.len_val() as f64;
            let best_work = direct.as_ref().map_or(1e11, |direct| direct.work);
            if coefficients.len() as f64 * product_work >= best_work {
                return None;
            }
            let factor = Box::new(matrix.sp_cholesky(Side::Lower).ok()?);
            Some(filter(Variable::Resolvent { factor, shift }, coefficients, product_work))
        };
        inverse().or(direct)
    }

    /// X applied to each row.
    fn apply(&self, vectors: &Matrix<f64>) -> Matrix<f64> {
        match &self.variable {
            Variable::Laplacian(matrix) => matrix.on_rows(vectors),
            Variable::Resolvent { factor, shift } => {
                let mut solved = vectors.transposed();
                let (rows, columns) = (solved.rows(), solved.columns());
                factor.solve_in_place(faer::MatMut::from_column_major_slice_mut(
                    solved.entries_mut(),
                    rows,
                    columns,
                ));
                Matrix::from_fn(columns, rows, |lane, node| {
                    2.0 * shift * solved[(node, lane)] - vectors[(lane, node)]
                })
            }
        }
    }

    /// Calls `visit(k, Tₖ₋₁(X) v, Tₖ(X) v)` for k from 1 to `degree`.
    fn recur(
        &self,
        vectors: Matrix<f64>,
        degree: usize,
        mut visit: impl FnMut(usize, &Matrix<f64>, &Matrix<f64>),
    ) {
        let (mut current, mut previous) = (self.apply(&vectors), vectors);
        for k in 1..=degree {
            visit(k, &previous, &current);
            if k < degree {
                let image = self.apply(&current);
                previous
                    .entries_mut()
                    .iter_mut()
                    .zip(image.entries())
                    .for_each(|(old, image)| *old = 2.0 * image - *old);
                std::mem::swap(&mut current, &mut previous);
            }
        }
    }

    /// F b, for the indicator b of a set.
    pub(crate) fn image(&self, set: &[usize]) -> Vec<f64> {
        let mut indicator = Matrix::zeros(1, self.system.strengths.len());
        set.iter().for_each(|&node| indicator[(0, node)] = 1.0);
        let mut image: Vec<f64> =
            indicator.entries().iter().map(|entry| entry * self.coefficients[0]).collect();
        self.recur(indicator, self.coefficients.len() - 1, |k, _, term| {
            f64::add_scaled(&mut image, &self.coefficients[k], term.entries());
        });
        image
    }

    /// The diagonal of F. Half the degree does, as T₂ₖ = 2 Tₖ² − 1 and T₂ₖ₋₁ = 2 Tₖ Tₖ₋₁ − T₁.
    pub(crate) fn diagonal(&self, settings: &Settings) -> Result<Vec<f64>, Limit> {
        let nodes = self.system.strengths.len();
        settings.afford(53, nodes as f64 * self.work / 2.0)?;
        let coefficient = |k: usize| self.coefficients.get(k).copied().unwrap_or(0.0);
        let tally = settings.tally("single nodes", 53, nodes);
        let block = |first: usize| {
            let units = Matrix::from_fn(LANES, nodes, |lane, node| f64::from(node == first + lane));
            let (mut forms, mut linear) = ([coefficient(0); LANES], [0.0; LANES]);
            self.recur(units, self.coefficients.len() / 2, |k, previous, current| {
                let (odd, even) = (lane_dots(previous, current), lane_dots(current, current));
                if k == 1 {
                    linear = odd;
                }
                for lane in 0..LANES {
                    forms[lane] += coefficient(2 * k - 1) * (2.0 * odd[lane] - linear[lane])
                        + coefficient(2 * k) * (2.0 * even[lane] - 1.0);
                }
            });
            let count = LANES.min(nodes - first);
            tally(count);
            forms.into_iter().take(count)
        };
        Ok(parallel::map((0..nodes).step_by(LANES), block).into_iter().flatten().collect())
    }

    /// The excess of a set of `members` nodes, from bᵀFb.
    pub(crate) fn excess(&self, members: usize, form: f64) -> Excess {
        let (size, mean) = (members as f64, self.system.mode(0.0));
        let value =
            form - size * size / self.system.strengths.len() as f64 * mean.cancelling_cost();
        Excess { members, value, error: size * self.error + form * self.system.mode_error(mean) }
    }
}

fn lane_dots(a: &Matrix<f64>, b: &Matrix<f64>) -> [f64; LANES] {
    vectorised(
        #[inline(always)]
        || {
            let mut sums = [0.0; LANES];
            for (a, b) in
                a.entries().as_chunks::<LANES>().0.iter().zip(b.entries().as_chunks::<LANES>().0)
            {
                (0..LANES).for_each(|lane| sums[lane] += a[lane] * b[lane]);
            }
            sums
        },
    )
}
