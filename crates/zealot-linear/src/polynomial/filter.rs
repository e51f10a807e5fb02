//! F = f(L) as a Chebyshev series, for its whole diagonal or for the moments of every state.
//! L = −A − δI is symmetric, and like a Laplacian has no negative eigenvalue.
//!
//! The series is in L, or, where hubs make that long and L has a sparse Cholesky factor, in
//! (L + shift)⁻¹.

use itertools::{Itertools, izip};
use zealot_numbers::{Matrix, Scalar, Sparse, SparseCholesky, parallel, vectorised};

use super::{Basis, ROUNDING, Recurrence, chebyshev};
use crate::{Attempt, Settings, System};

/// Vectors that go through a factor together, and sums that are kept apart in a dot product.
const LANES: usize = 32;

/// A matrix X with its spectrum in [−1, 1].
enum SeriesVariable {
    /// X = 2 L / bound − 1
    Laplacian { links: Recurrence, bound: f64 },
    /// X = 2 shift (L + shift)⁻¹ − 1
    Resolvent { factor: Box<SparseCholesky>, shift: f64 },
}

pub(crate) struct Filter {
    pub(super) size: usize,
    variable: SeriesVariable,
    coefficients: Vec<f64>,
    /// The error of bᵀFb for a unit vector b.
    pub(crate) error: f64,
    /// What one vector costs, in multiply-adds.
    pub(crate) work: f64,
}

impl Filter {
    fn of(
        size: usize,
        (variable, product_work): (SeriesVariable, f64),
        (coefficients, allowed): (Vec<f64>, f64),
    ) -> Self {
        let (terms, gross) =
            (coefficients.len() as f64, coefficients.iter().map(|c| c.abs()).sum::<f64>());
        let (error, work) = (allowed + ROUNDING * 4.0 * terms * gross, terms * product_work);
        Self { size, variable, coefficients, error, work }
    }

    /// In L, whose eigenvalues are under `bound`. `None` if no series of a workable length is within `allowed`.
    pub(crate) fn direct(
        System { matrix, .. }: &System,
        bound: f64,
        function: &dyn Fn(f64) -> f64,
        allowed: f64,
    ) -> Option<Self> {
        let coefficients = chebyshev(|x| function(bound * (x + 1.0) / 2.0), allowed)?;
        let (size, (_, diagonal)) = (matrix.own.len(), matrix.fading_and_laplacian_diagonal());
        let centred = Vec::from_iter(diagonal.iter().map(|own| bound / 2.0 - own));
        let scales = vec![-2.0 / bound; size];
        let links = Recurrence::new(&matrix.links, Basis::Faber(1.0), &centred, &scales);
        let product_work = 5.0 * (matrix.links.entry_count() + size) as f64;
        let variable = SeriesVariable::Laplacian { links, bound };
        Some(Self::of(size, (variable, product_work), (coefficients, allowed)))
    }

    /// The same, in whichever variable costs less.
    pub(crate) fn new(
        system @ System { matrix, horizon, .. }: &System,
        bound: f64,
        function: &dyn Fn(f64) -> f64,
        allowed: f64,
    ) -> Option<Self> {
        let direct = Self::direct(system, bound, function, allowed);
        let inverse = || {
            let (delta, diagonal) = matrix.fading_and_laplacian_diagonal();
            let shift = delta.abs() + 16.0 / horizon;
            let coefficients = chebyshev(|x| function(shift * (1.0 - x) / (1.0 + x)), allowed)?;
            let too_many = direct.as_ref().map_or(1e11, |direct| direct.work)
                / (8 * coefficients.len()) as f64;
            let shifted = scaled_laplacian(&matrix.links, &diagonal, 1.0, shift);
            let factor = Box::new(SparseCholesky::new(&shifted, too_many)?);
            let product_work = 8.0 * factor.entry_count() as f64;
            let variable = SeriesVariable::Resolvent { factor, shift };
            Some(Self::of(diagonal.len(), (variable, product_work), (coefficients, allowed)))
        };
        inverse().or(direct)
    }

    pub(crate) fn terms(&self) -> usize {
        self.coefficients.len()
    }

    /// That of L at which X is cos θ, from the squares of the sine and the cosine of θ/2.
    pub(super) fn eigenvalue(&self, [sine, cosine]: [f64; 2]) -> f64 {
        match self.variable {
            SeriesVariable::Laplacian { bound, .. } => bound * cosine,
            SeriesVariable::Resolvent { shift, .. } => shift * sine / cosine,
        }
    }

    /// As [`Recurrence::step`].
    fn step(&self, earlier: &mut [f64], latest: &[f64], (ahead, back): (f64, f64)) {
        let (factor, shift) = match &self.variable {
            SeriesVariable::Laplacian { links, .. } => {
                return links.step(earlier, latest, (ahead, back));
            }
            SeriesVariable::Resolvent { factor, shift } => (factor, shift),
        };
        let lanes = latest.len() / (self.size + 1);
        let mut solved =
            Matrix::from_fn(self.size, lanes, |node, lane| latest[node * lanes + lane]);
        factor.solve(&mut solved);
        let solved = solved.transposed();
        for (earlier, latest, solved) in izip!(earlier, latest, solved.entries()) {
            *earlier = ahead * (2.0 * shift * solved - latest) - back * *earlier;
        }
    }

    /// A lane for each set, which holds its indicator.
    fn indicators(&self, sets: &[&[usize]]) -> Matrix<f64> {
        let mut lanes = Matrix::zeros(sets.len(), self.size + 1);
        for (lane, set) in sets.iter().enumerate() {
            set.iter().for_each(|&node| lanes[(lane, node)] = 1.0);
        }
        lanes
    }

    /// Calls `visit(k, Tₖ₋₁(X) v, Tₖ(X) v)` for k from 1 to `degree`, with v in `latest`.
    fn recur(
        &self,
        mut latest: Matrix<f64>,
        degree: usize,
        mut visit: impl FnMut(usize, &[f64], &[f64]),
    ) {
        let mut earlier = Matrix::zeros(latest.rows(), self.size + 1);
        for k in 1..=degree {
            let factors = if k == 1 { (1.0, 0.0) } else { (2.0, 1.0) };
            self.step(earlier.entries_mut(), latest.entries(), factors);
            std::mem::swap(&mut earlier, &mut latest);
            visit(k, earlier.entries(), latest.entries());
        }
    }

    /// F b, for the indicator b of a set.
    pub(crate) fn image(&self, set: &[usize]) -> Vec<f64> {
        let mut image = vec![0.0; self.size];
        set.iter().for_each(|&node| image[node] = self.coefficients[0]);
        self.recur(self.indicators(&[set]), self.terms() - 1, |k, _, term| {
            f64::add_scaled(&mut image, &self.coefficients[k], term);
        });
        image
    }

    /// eᵢᵀTₖ(X) v, with a column for each state i.
    pub(super) fn moments_with(&self, vector: &[f64]) -> Matrix<f64> {
        let mut terms = Matrix::from_entries(self.size, vector.to_vec());
        let start = Matrix::from_entries(1, [vector, &[0.0]].concat());
        self.recur(start, self.terms() - 1, |_, _, term| terms.extend(&term[..self.size]));
        terms.transposed()
    }

    /// The diagonal of F.
    pub(crate) fn diagonal(&self, settings: &Settings) -> Attempt<Vec<f64>> {
        self.own_moments(settings, &|moments| vec![f64::dot(moments, &self.coefficients)])
    }

    /// What `read` makes of the moments eᵢᵀTₖ(X) eᵢ, state after state. Half the degree does, as
    /// T₂ₖ = 2 Tₖ² − 1 and T₂ₖ₋₁ = 2 Tₖ Tₖ₋₁ − T₁.
    pub(super) fn own_moments(
        &self,
        settings: &Settings,
        read: &(dyn Fn(&[f64]) -> Vec<f64> + Sync),
    ) -> Attempt<Vec<f64>> {
        let nodes = self.size;
        settings.afford(53, nodes as f64 * self.work / 2.0)?;
        let tally = settings.tally("single nodes", 53, nodes);
        let lanes = match self.variable {
            SeriesVariable::Laplacian { .. } => Recurrence::<f64>::MAX_LANES,
            SeriesVariable::Resolvent { .. } => LANES,
        };
        Ok(parallel::blocks(&Vec::from_iter(0..nodes), lanes, |block| {
            let sets = Vec::from_iter(block.chunks(1).pad_using(lanes, |_| &[]));
            let mut moments = vec![vec![1.0]; block.len()];
            self.recur(self.indicators(&sets), self.terms() / 2, |k, earlier, latest| {
                let [odd, even] = lane_dots(earlier, latest, lanes);
                for (own, odd, even) in izip!(&mut moments, odd, even) {
                    own.extend([if k == 1 { odd } else { 2.0 * odd - own[1] }, 2.0 * even - 1.0]);
                }
            });
            tally(block.len());
            moments.iter().flat_map(|own| read(&own[..self.terms()])).collect()
        }))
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

/// aᵀb and bᵀb in each of so many `lanes`, which divide [`LANES`].
fn lane_dots(a: &[f64], b: &[f64], lanes: usize) -> [[f64; LANES]; 2] {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut sums = vectorised(
        #[inline(always)]
        || {
            let mut sums = [[0.0; LANES]; 2];
            for (a, b) in a.iter().zip(b) {
                for lane in 0..LANES {
                    sums[0][lane] += a[lane] * b[lane];
                    sums[1][lane] += b[lane] * b[lane];
                }
            }
            sums
        },
    );
    for (sums, rest) in sums.iter_mut().zip([a_rest, b_rest]) {
        izip!(&mut *sums, rest, b_rest).for_each(|(sum, one, other)| *sum += one * other);
        (lanes..LANES).for_each(|lane| sums[lane % lanes] += sums[lane]);
    }
    sums
}
