//! What can be asked of a linear system's steering, and what comes back.

use zealot_linear::{Accuracy, Method, Path};
use zealot_numbers::{Matrix, Scalar};

use super::check;
use crate::error::Error;

/// The entries other than 0 of each row of S.
pub(super) type Costs = Vec<Vec<(usize, f64)>>;

/// Where a transition starts and ends.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Pair {
    /// The first state x₀.
    pub start: Vec<f64>,
    /// The outputs C x at the horizon.
    pub target: Vec<f64>,
    /// The state r from which a [`StateCost`] is measured. `None` is 0.
    pub reference: Option<Vec<f64>>,
}

impl Pair {
    /// With no reference.
    pub fn new(start: Vec<f64>, target: Vec<f64>) -> Self {
        Self { start, target, reference: None }
    }

    pub(super) fn borrowed(&self) -> BorrowedPair<'_> {
        (&self.start, &self.target, self.reference.as_deref())
    }
}

/// The start, the target and the reference.
pub(super) type BorrowedPair<'a> = (&'a [f64], &'a [f64], Option<&'a [f64]>);

/// The matrix S, with which the signal minimises ∫ uᵀu + (x − r)ᵀS(x − r) dt. In discrete time the
/// sum runs over τ from 0 to T − 1.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum StateCost {
    /// This multiple of the identity.
    Uniform(f64),
    /// This diagonal.
    Diagonal(Vec<f64>),
    /// These rows. Only their symmetric part counts, and it must be positive semidefinite.
    Matrix(Vec<Vec<f64>>),
}

impl StateCost {
    /// `None` if it is 0.
    pub(super) fn rows(&self, size: usize) -> Result<Option<Costs>, Error> {
        const NAME: &str = "state_cost";
        let mut rows: Costs = match self {
            Self::Uniform(cost) => return Self::Diagonal(vec![*cost; size]).rows(size),
            Self::Diagonal(costs) => {
                check::vector(NAME, costs, size, "state")?;
                if let Some(cost) = costs.iter().find(|&&cost| cost < 0.0) {
                    return Err(Error::argument(NAME, "0 or more", cost));
                }
                costs.iter().enumerate().map(|(state, &cost)| vec![(state, cost)]).collect()
            }
            Self::Matrix(rows) => {
                check::square(NAME, rows, size)?;
                if !is_semidefinite(rows) {
                    let got = "one with a negative eigenvalue".into();
                    return check::refuse(NAME, "a positive semidefinite matrix".into(), got);
                }
                rows.iter().map(|row| row.iter().copied().enumerate().collect()).collect()
            }
        };
        rows.iter_mut().for_each(|row| row.retain(|entry| entry.1 != 0.0));
        Ok(rows.iter().any(|row| !row.is_empty()).then_some(rows))
    }
}

/// But for what rounding does to a singular matrix.
fn is_semidefinite(rows: &[Vec<f64>]) -> bool {
    let size = rows.len();
    let mut matrix = Matrix::from_fn(size, size, |i, j| rows[i][j].midpoint(rows[j][i]));
    let margin = (matrix.norm() * (8.0 * size as f64 * f64::EPSILON)).to_f64() + f64::MIN_POSITIVE;
    (0..size).for_each(|state| matrix[(state, state)] += margin);
    f64::cholesky(matrix.entries_mut(), size)
}

/// How to steer, and what to give besides the energies.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Steering {
    /// With `None`, the signal is that of least energy.
    pub state_cost: Option<StateCost>,
    /// The root mean square by which the outputs may miss their target, if there is no state cost.
    pub within: Option<f64>,
    /// Whether to give each [`Path`].
    pub path: bool,
    /// Its number of even times, in continuous time. `None` is 100.
    pub samples: Option<usize>,
}

/// The optimal signal from one start to one target.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Transition {
    /// ∫ uᵀu dt, or Σ uᵀu, also where there is a state cost.
    pub energy: f64,
    /// Each input's part of it, within the tolerance times the whole.
    pub input_energies: Vec<f64>,
    /// If it was asked for.
    pub path: Option<Path>,
    /// The dimension of the outputs that the inputs reach, if that is not all of them.
    pub rank: Option<usize>,
    /// How far these numbers can be trusted.
    pub accuracy: Accuracy,
    /// The method that gave them.
    pub method: Method,
}
