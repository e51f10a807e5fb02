//! F = f(L) as a Chebyshev series, for its whole diagonal. L = −A − δI is symmetric, and like a
//! Laplacian has no negative eigenvalue.
//!
//! The series is in L, or, where hubs make that long and L has a sparse Cholesky factor, in
//! (L + shift)⁻¹.

use zealot_numbers::{Matrix, Scalar, Sparse, SparseCholesky, parallel, vectorised};

use super::{ROUNDING, chebyshev};
use crate::{Attempt, Settings, System};

/// Vectors that go through the matrix together.
const LANES: usize = 32;

/// A matrix X with its spectrum in [−1, 1].
enum SeriesVariable {
    /// X = 2 L / bound − 1
    Laplacian(Sparse<f64>),
    /// X = 2 shift (L + shift)⁻¹ − 1
    Resolvent { factor: Box<SparseCholesky>, shift: f64 },
}

pub(crate) struct Filter {
    size: usize,
    variable: SeriesVariable,
    coefficients: Vec<f64>,
    /// The error of bᵀFb for a unit vector b.
    pub(crate) error: f64,
    /// What one vector costs, in multiply-adds.
    pub(crate) work: f64,
}

impl Filter {
    /// The eigenvalues of L are under `bound`. `None` if no series of a workable length is within `allowed`.
    pub(crate) fn new(
        System { matrix, horizon, .. }: &System,
        bound: f64,
        function: &dyn Fn(f64) -> f64,
        allowed: f64,
    ) -> Option<Self> {
        let (size, (delta, diagonal)) = (matrix.own.len(), matrix.fading_and_laplacian_diagonal());
        let scaled = |factor, shift| scaled_laplacian(&matrix.links, &diagonal, factor, shift);
        let filter = |variable, coefficients: Vec<f64>, product_work: f64| {
            let (terms, gross) =
                (coefficients.len() as f64, coefficients.iter().map(|c| c.abs()).sum::<f64>());
            let (error, work) = (allowed + ROUNDING * 4.0 * terms * gross, terms * product_work);
            Self { size, variable, coefficients, error, work }
        };
        let direct =
            chebyshev(|x| function(bound * (x + 1.0) / 2.0), allowed).map(|coefficients| {
                let product_work = 5.0 * (matrix.links.entry_count() + size) as f64;
                filter(
                    SeriesVariable::Laplacian(scaled(2.0 / bound, -1.0)),
                    coefficients,
                    product_work,
                )
            });
        let inverse = || {
            let shift = delta.abs() + 16.0 / horizon;
            let coefficients = chebyshev(|x| function(shift * (1.0 - x) / (1.0 + x)), allowed)?;
            let too_many = direct.as_ref().map_or(1e11, |direct| direct.work)
                / (8 * coefficients.len()) as f64;
            let factor = Box::new(SparseCholesky::new(&scaled(1.0, shift), too_many)?);
            let product_work = 8.0 * factor.entry_count() as f64;
            Some(filter(SeriesVariable::Resolvent { factor, shift }, coefficients, product_work))
        };
        inverse().or(direct)
    }

    /// X applied to each row.
    fn apply(&self, vectors: &Matrix<f64>) -> Matrix<f64> {
        match &self.variable {
            SeriesVariable::Laplacian(matrix) => matrix.on_rows(vectors),
            SeriesVariable::Resolvent { factor, shift } => {
                let mut solved = vectors.transposed();
                factor.solve(&mut solved);
                Matrix::from_fn(solved.columns(), solved.rows(), |lane, node| {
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
        let mut indicator = Matrix::zeros(1, self.size);
        set.iter().for_each(|&node| indicator[(0, node)] = 1.0);
        let mut image: Vec<f64> =
            indicator.entries().iter().map(|entry| entry * self.coefficients[0]).collect();
        self.recur(indicator, self.coefficients.len() - 1, |k, _, term| {
            f64::add_scaled(&mut image, &self.coefficients[k], term.entries());
        });
        image
    }

    /// The diagonal of F. Half the degree does, as T₂ₖ = 2 Tₖ² − 1 and T₂ₖ₋₁ = 2 Tₖ Tₖ₋₁ − T₁.
    pub(crate) fn diagonal(&self, settings: &Settings) -> Attempt<Vec<f64>> {
        let nodes = self.size;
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
}

/// factor·L + shift·I
pub(crate) fn scaled_laplacian(
    links: &Sparse<f64>,
    diagonal: &[f64],
    factor: f64,
    shift: f64,
) -> Sparse<f64> {
    let row = |row: usize| {
        let others = links.row(row).iter().map(move |&(other, weight)| (other, -factor * weight));
        others.chain([(row, factor * diagonal[row] + shift)])
    };
    Sparse::new(links.row_count(), (0..links.row_count()).map(row))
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
