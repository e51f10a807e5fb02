//! A factor Z of the Gramian, M = Z Zᵀ, for a few inputs.
//!
//! Its columns are C f(A) b, for each input b and some dozens of series f that span the transitions
//! of all times. It has the root of M's condition, so it loses half as many digits. Its singular
//! vectors make M diagonal, for every miss, budget and amplitude at once.

use std::cmp::Reverse;

use itertools::Itertools;
use zealot_numbers::{Matrix, Precision, Scalar, SingularVectors, Size, parallel};

use super::expansion::Table;
use super::operator::GramianOperator;
use super::plan::SeriesPlan;
use super::readings::Direction;
use super::subspace::Subspace;
use crate::energy::{GramianError, OutputVector, SquareMatrix};
use crate::polynomial::{Basis, ROUNDING, Recurrence};
use crate::{System, random};

/// Directions under this share of the bound on ‖Z‖ are dropped. M loses only their square.
const CUT: f64 = 3e-13;
/// An input's columns are compressed if there are more than this in the end, or on the way.
const MAX_COLUMNS: [usize; 2] = [64, 320];
/// The most numbers in Z, of which its decomposition holds three copies.
const MAX_VALUES: f64 = 3e8;
/// The inputs of one pass. A last lane checks them.
const GROUP: usize = Recurrence::<f64>::MAX_LANES - 1;

/// That of Z and of its singular vectors, or `None` if Z is too large.
pub(super) fn factor_work(system: &System, plan: SeriesPlan) -> Option<[f64; 2]> {
    let (inputs, outputs) = (system.inputs.count() as f64, system.outputs.count() as f64);
    let series = plan.expansion.map_or(system.horizon, |all| {
        let span = all.rate * system.horizon;
        8.0 + 4.0 * span.ln_1p() + if all.basis == Basis::Powers { 4.0 * span.sqrt() } else { 0.0 }
    });
    let (columns, passes) = (inputs * series.min(80.0), (inputs / GROUP as f64).ceil());
    let weighting = if plan.expansion.is_some() { plan.terms * series } else { 0.0 };
    let compressing = if series > MAX_COLUMNS[0] as f64 { 1500.0 * series } else { 0.0 };
    let own = passes * (3.0 * plan.pass_work + 8.0 * outputs * weighting)
        + inputs * outputs * compressing
        + 100.0 * weighting * series;
    let rank = (columns / 2.0).min(outputs);
    (outputs * columns <= MAX_VALUES)
        .then_some([own, rank * (2.5 * outputs * columns + 20.0 * rank * rank)])
}

/// Z, input by input.
pub(super) struct Factor {
    pub(super) blocks: Vec<Matrix<f64>>,
    /// The norm of the roundings in Z, and a bound on that of what was dropped from it.
    noise: f64,
    dropped: f64,
    /// A bound on ‖Z‖.
    bound: f64,
    /// The roundings of A itself, which act for as long as the system remembers.
    lasting: f64,
}

impl Factor {
    pub(super) fn new(system: &System, operator: &GramianOperator) -> Option<Self> {
        let (plan, inputs) = (operator.plan, system.inputs.count());
        let bound = plan.gramian_bound(system).sqrt();
        let (tables, cut) = spanning_tables(plan, system.horizon, CUT / plan.terms.sqrt())?;
        let all = (0..inputs).collect_vec();
        let groups = all.chunks(inputs.div_ceil(inputs.div_ceil(GROUP)));
        let lasting = operator.matrix_error / ROUNDING * plan.memory(system.horizon);
        let mut factor = Self { blocks: Vec::new(), noise: 0.0, dropped: 0.0, bound, lasting };
        for part in parallel::map(groups, |group| factor.of_group(operator, group, &tables, cut)) {
            let Self { blocks, noise, dropped, .. } = part?;
            factor.blocks.extend(blocks);
            (factor.noise, factor.dropped) =
                (factor.noise.hypot(noise), factor.dropped.hypot(dropped));
        }
        Some(factor)
    }

    /// The last lane takes a random sum of the inputs. It should end as that sum of the other lanes,
    /// and the difference measures their roundings. The `tables` lack up to `cut`.
    fn of_group(
        &self,
        operator: &GramianOperator,
        group: &[usize],
        tables: &[Table<f64>],
        cut: f64,
    ) -> Option<Self> {
        let lanes = Recurrence::<f64>::lanes_for(group.len() + 1);
        let weights = std::iter::repeat_with(random::signed()).take(group.len()).collect_vec();
        let mut start = vec![0.0; operator.states() * lanes];
        for (lane, &input) in group.iter().enumerate() {
            for &(state, gain) in operator.inputs.row(input) {
                start[state * lanes + lane] = gain;
                start[state * lanes + lanes - 1] += weights[lane] * gain;
            }
        }
        let mut own = Self { blocks: Vec::new(), noise: 0.0, dropped: 0.0, ..*self };
        let readings = operator.sample(Direction::Forwards, start, tables, &mut |columns| {
            let lane_of =
                |lane| columns.entries()[lane..].iter().step_by(lanes).copied().collect_vec();
            let mut check = lane_of(lanes - 1);
            own.blocks.resize(group.len(), Matrix::zeros(columns.rows() / lanes, 0));
            for (lane, block) in own.blocks.iter_mut().enumerate() {
                let entries = lane_of(lane);
                f64::add_scaled(&mut check, &-weights[lane], &entries);
                block.extend(&entries);
            }
            own.noise = own.noise.hypot(f64::norm(&check).to_f64());
            own.compress(MAX_COLUMNS[1]);
        });
        own.compress(MAX_COLUMNS[0]);
        own.dropped = own.dropped.hypot(cut * readings);
        (own.noise + own.dropped).is_finite().then_some(own)
    }

    fn compress(&mut self, most: usize) {
        let wide = self.blocks.iter_mut().filter(|block| block.columns() > most);
        let losses = parallel::map(wide, |block| {
            let found = compressed(block.clone(), CUT * self.bound);
            let Some((columns, dropped)) = found else { return [f64::NAN; 2] };
            *block = columns;
            [dropped, 8.0 * ROUNDING * f64::norm(block.column(0)).to_f64()]
        });
        for [dropped, noise] in losses {
            (self.dropped, self.noise) = (self.dropped.hypot(dropped), self.noise.hypot(noise));
        }
    }

    /// The columns of all the inputs, the longest first.
    fn joined(&self) -> Matrix<f64> {
        let rows = self.blocks[0].rows();
        let columns = self.blocks.iter().flat_map(|block| block.entries().chunks(rows));
        let columns =
            columns.sorted_by_cached_key(|column| Reverse(f64::dot(column, column).to_bits()));
        Matrix::from_entries(rows, columns.collect_vec().concat())
    }

    /// δZ is what was measured, the roundings of the series' terms against the bound, and those of A
    /// and of the decomposition against Z's own `norm`.
    pub(super) fn error(&self, norm: f64, rank: usize, dropped: f64) -> GramianError {
        let relative = 32.0 + (rank as f64).sqrt() + self.lasting;
        let whole = 2.0 * self.noise + ROUNDING * (8.0 * self.bound + relative * norm);
        let (norm, dropped) = (Size::of(norm), Size::of(self.dropped.hypot(dropped)));
        GramianError {
            precision: Precision::DOUBLE,
            entries: (dropped / norm).squared(),
            transitions: Size::of(whole) / norm,
            floor: norm.squared(),
        }
    }
}

/// A few series whose products with themselves integrate over time as those of Φ do, but for the
/// square of what is returned with them. There are none in discrete time.
pub(super) fn spanning_tables(
    plan: SeriesPlan,
    duration: f64,
    cut: f64,
) -> Option<(Vec<Table<f64>>, f64)> {
    let Some(expansion) = plan.expansion.map(|all| all.interpolating()) else {
        return Some((Vec::new(), 0.0));
    };
    let tables = parallel::map(expansion.panels(duration), |panel| expansion.table::<f64>(&panel));
    let (weights, dropped) =
        compressed(Table::joined(&tables), cut * plan.memory(duration).sqrt())?;
    Some((vec![Table { first: 0, weights }], dropped))
}

/// At least one column, and the same Y Yᵀ but for singular values under `cut`, with a bound on those.
fn compressed(columns: Matrix<f64>, cut: f64) -> Option<(Matrix<f64>, f64)> {
    let SingularVectors { values, vectors, dropped } = SingularVectors::new(columns, cut)?;
    let entry = |row, at: usize| vectors[(row, at)] * values[at];
    Some((Matrix::from_fn(vectors.rows(), values.len(), entry), dropped))
}

/// M = U Σ² Uᵀ
pub(super) struct SingularBasis {
    /// U
    pub(super) vectors: Matrix<f64>,
    squares: Vec<f64>,
    pub(super) error: GramianError,
}

impl SingularBasis {
    pub(super) fn new(factor: &Factor) -> Option<Self> {
        let SingularVectors { values, vectors, dropped } =
            SingularVectors::new(factor.joined(), CUT * factor.bound)?;
        let squares = values.iter().map(|value| value * value).collect();
        Some(Self { vectors, squares, error: factor.error(values[0], values.len(), dropped) })
    }

    pub(super) fn is_complete(&self) -> bool {
        self.squares.len() == self.vectors.rows()
    }

    /// A lower bound on the eigenvalues of M.
    pub(super) fn least_eigenvalue(&self) -> Size {
        let GramianError { transitions, floor, .. } = self.error;
        let least = Size::of(self.squares[self.squares.len() - 1] / 4.0);
        let is_known = self.is_complete() && transitions.squared() * floor < least;
        if is_known { least } else { Size::ZERO }
    }

    /// Uᵀv, and what is left of v outside U.
    pub(super) fn split(&self, mut vector: Vec<f64>) -> [Vec<f64>; 2] {
        let mut coordinates = vec![0.0; self.squares.len()];
        // Twice is enough (Kahan and Parlett).
        for _ in 0..2 {
            let columns = self.vectors.entries().chunks(vector.len());
            let parts = columns.map(|column| f64::dot(column, &vector)).collect_vec();
            f64::add_scaled(&mut vector, &-1.0, &self.vectors.times_vector(&parts));
            f64::add_scaled(&mut coordinates, &1.0, &parts);
        }
        if self.is_complete() {
            vector.fill(0.0);
        }
        [coordinates, vector]
    }

    /// M in U and in so many directions outside it.
    pub(super) fn gramian(&self, outside: usize) -> SquareMatrix<f64> {
        SquareMatrix::Diagonal([&self.squares[..], &vec![0.0; outside]].concat())
    }

    /// The coordinates of the vectors in U and in a basis of their parts outside it, and that basis.
    pub(super) fn reduced(
        &self,
        vectors: &[OutputVector<f64>; 2],
    ) -> ([OutputVector<f64>; 2], Subspace<f64>) {
        let mut outside = Subspace::new(Precision::DOUBLE);
        let found = vectors.each_ref().map(|vector| {
            let [inside, rest] = self.split(vector.values.clone());
            [inside, outside.add(rest)].concat()
        });
        let size = self.squares.len() + outside.frontier().len();
        ([0, 1].map(|at| vectors[at].in_basis(&found[at], size, ROUNDING)), outside)
    }

    /// The vector of these coordinates.
    pub(super) fn lifted(&self, coordinates: &[f64], outside: &Subspace<f64>) -> Vec<f64> {
        let (inside, rest) = coordinates.split_at(self.squares.len());
        outside.combination(rest, self.vectors.times_vector(inside))
    }

    /// μ (M + μI)⁻¹ r, or M⁻¹r with no shift.
    pub(super) fn solve(&self, residual: Vec<f64>, shift: f64) -> Vec<f64> {
        let [inside, mut solved] = self.split(residual);
        let unit = if shift > 0.0 { shift } else { 1.0 };
        let inside =
            inside.iter().zip(&self.squares).map(|(part, own)| part * unit / (own + shift));
        f64::add_scaled(&mut solved, &1.0, &self.vectors.times_vector(&inside.collect_vec()));
        solved
    }
}
