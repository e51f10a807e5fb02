//! F = f(−A) as a Chebyshev series, for the many quadratic forms that a ranking needs.
//!
//! The series is in the Laplacian L, or, where hubs make that long and L has a sparse Cholesky
//! factor, in (L + shift)⁻¹.

use zealot_numbers::{Matrix, Scalar, Sparse, SparseCholesky, parallel, vectorised};

use super::answer::UniformTask;
use super::laplacian::Laplacian;
use crate::method::Extensions;
use crate::polynomial::{ROUNDING, chebyshev};
use crate::{Answer, Attempt, Question, Settings};

/// Vectors that go through the matrix together.
const LANES: usize = 32;

/// A matrix X with its spectrum in [−1, 1].
enum SeriesVariable {
    /// X = 2 L / bound − 1
    Laplacian(Sparse<f64>),
    /// X = 2 shift (L + shift)⁻¹ − 1
    Resolvent { factor: Box<SparseCholesky>, shift: f64 },
}

pub(super) struct Filter<'a> {
    laplacian: &'a Laplacian,
    target: f64,
    settings: &'a Settings,
    variable: SeriesVariable,
    coefficients: Vec<f64>,
    diagonal: Vec<f64>,
    /// The error of bᵀFb for a unit vector b.
    error: f64,
    /// What one vector costs, in multiply-adds.
    work: f64,
}

impl<'a> Filter<'a> {
    /// `None` where no series of a workable length meets the tolerance.
    pub(super) fn new(
        laplacian: &'a Laplacian,
        target: f64,
        settings: &'a Settings,
    ) -> Option<Attempt<Self>> {
        let bound = laplacian.spectral_bound.max(laplacian.horizon.recip());
        let cost = |eigenvalue: f64| laplacian.mode(eigenvalue).cancelling_cost();
        let allowed = settings.tolerance / 8.0 * cost(bound / 2.0).min(cost(0.0));
        let filter = |variable, coefficients: Vec<f64>, product_work: f64| {
            let (terms, gross) =
                (coefficients.len() as f64, coefficients.iter().map(|c| c.abs()).sum::<f64>());
            let (error, work) = (allowed + ROUNDING * 4.0 * terms * gross, terms * product_work);
            Self {
                laplacian,
                target,
                settings,
                variable,
                coefficients,
                diagonal: Vec::new(),
                error,
                work,
            }
        };
        let direct = chebyshev(|x| cost(bound * (x + 1.0) / 2.0), allowed).map(|coefficients| {
            let matrix = laplacian.matrix(2.0 / bound, -1.0);
            filter(SeriesVariable::Laplacian(matrix), coefficients, laplacian.product_work() / 6.0)
        });
        let inverse = || {
            let shift = laplacian.delta.abs() + 16.0 / laplacian.horizon;
            let coefficients = chebyshev(|x| cost(shift * (1.0 - x) / (1.0 + x)), allowed)?;
            let too_many = direct.as_ref().map_or(1e11, |direct| direct.work)
                / (8 * coefficients.len()) as f64;
            let factor = Box::new(SparseCholesky::new(&laplacian.matrix(1.0, shift), too_many)?);
            let product_work = 8.0 * factor.entry_count() as f64;
            Some(filter(SeriesVariable::Resolvent { factor, shift }, coefficients, product_work))
        };
        let filter = inverse().or(direct)?;
        let afforded = settings.afford(53, laplacian.size() as f64 * filter.work / 2.0);
        Some(afforded.map(|()| Self { diagonal: filter.diagonal(), ..filter }).map_err(Into::into))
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
    fn image(&self, set: &[usize]) -> Vec<f64> {
        let mut indicator = Matrix::zeros(1, self.laplacian.size());
        set.iter().for_each(|&node| indicator[(0, node)] = 1.0);
        let mut image: Vec<f64> =
            indicator.entries().iter().map(|entry| entry * self.coefficients[0]).collect();
        self.recur(indicator, self.coefficients.len() - 1, |k, _, term| {
            f64::add_scaled(&mut image, &self.coefficients[k], term.entries());
        });
        image
    }

    /// The diagonal of F. Half the degree does, as T₂ₖ = 2 Tₖ² − 1 and T₂ₖ₋₁ = 2 Tₖ Tₖ₋₁ − T₁.
    fn diagonal(&self) -> Vec<f64> {
        let nodes = self.laplacian.size();
        let coefficient = |k: usize| self.coefficients.get(k).copied().unwrap_or(0.0);
        let tally = self.settings.tally("single nodes", 53, nodes);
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
        parallel::map((0..nodes).step_by(LANES), block).into_iter().flatten().collect()
    }
}

impl Extensions for Filter<'_> {
    fn work(&self) -> f64 {
        4.0 * self.work
    }

    /// With one more state i, bᵀFb grows by 2 (F b)ᵢ + Fᵢᵢ. Its part along 1 is then taken out.
    fn answers(
        &self,
        base: &[usize],
        others: &[usize],
        question: &Question,
    ) -> Vec<Attempt<Answer>> {
        let (laplacian, image, members) = (self.laplacian, self.image(base), base.len() + 1);
        let (mean, of_base) =
            (laplacian.mode(0.0), base.iter().map(|&state| image[state]).sum::<f64>());
        let along = members.pow(2) as f64 / laplacian.size() as f64 * mean.cancelling_cost();
        let Self { target, settings, .. } = *self;
        let task = UniformTask { laplacian, target, members, question, settings };
        let answer = |&other: &usize| {
            let form = of_base + 2.0 * image[other] + self.diagonal[other];
            let error = members as f64 * self.error + form * laplacian.mode_error(mean);
            task.energies(form - along, error)
        };
        others.iter().map(answer).collect()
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
