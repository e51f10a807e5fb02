//! A factor Z of the Gramian, M = Z Zᵀ, for a few inputs.
//!
//! Its columns are C f(A) b, for each input b and some dozens of series f that span the transitions
//! of all times. It has the root of M's condition, so it loses half as many digits.

use itertools::Itertools;
use zealot_numbers::{Matrix, Precision, Scalar, SingularVectors, Size, parallel};

use super::expansion::Table;
use super::operator::GramianOperator;
use super::plan::{SHARED_PASS, SeriesPlan};
use super::readings::{Direction, lane_of};
use crate::energy::GramianError;
use crate::polynomial::{ROUNDING, Recurrence};
use crate::{System, random};

/// An input's columns are compressed if there are more than this in the end, or on the way.
const MAX_COLUMNS: [usize; 2] = [64, 320];
/// The most numbers in Z, of which its decomposition holds two copies.
const MAX_VALUES: f64 = 3e8;
/// The eigenvectors of Z Zᵀ need twice so many matrices of its size.
const SQUARED_COPIES: f64 = 3.0;
/// The most series that one term has a part in.
const SERIES_OF_A_TERM: f64 = 110.0;
/// The inputs of one pass. A last lane checks them.
const GROUP: usize = Recurrence::<f64>::MAX_LANES - 1;
/// The inputs whose columns are handed on together.
const AT_ONCE: usize = 16 * GROUP;

/// How small the directions of Z are that are kept.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Depth {
    /// Those that Z Zᵀ keeps, when it is formed in `f64` and decomposed in place of a wide Z.
    Squared,
    /// All that can matter to an answer in `f64`.
    Shallow,
    /// For corrections in double-double at the smallest shifts.
    Deep,
}

impl Depth {
    /// Directions under this share of the bound on ‖Z‖ are dropped. M loses only their square.
    fn cut(self) -> f64 {
        match self {
            Self::Squared => 3e-9,
            Self::Shallow => 3e-11,
            Self::Deep => 3e-13,
        }
    }
}

/// That of Z and of its singular vectors, or `None` if Z is too large.
pub(super) fn factor_work(system: &System, plan: SeriesPlan, depth: Depth) -> Option<[f64; 2]> {
    let (inputs, outputs) = (system.inputs.count() as f64, system.outputs.count() as f64);
    let series = plan.expansion.map_or(system.horizon, |all| {
        let span = all.ellipse.rate * system.horizon;
        let turns = all.ellipse.aspect() * span.sqrt();
        -0.38 * depth.cut().log10() * (2.0 + span.ln_1p() + turns)
    });
    let (columns, passes) = (inputs * series.min(80.0), (inputs / GROUP as f64).ceil());
    let weighting = plan.expansion.map_or(0.0, |_| plan.terms * series.min(SERIES_OF_A_TERM));
    let compressing = if series > MAX_COLUMNS[0] as f64 { 1500.0 * series } else { 0.0 };
    let own = passes * (3.0 * plan.pass_work + 8.0 * outputs * weighting)
        + inputs * outputs * compressing
        + 100.0 * weighting * series.min(SERIES_OF_A_TERM);
    if depth == Depth::Squared {
        let of_function = outputs * SHARED_PASS * plan.pass_work;
        let whole =
            if plan.is_function { of_function } else { own + outputs.powi(2) * columns / 2.0 };
        return (SQUARED_COPIES * outputs.powi(2) <= MAX_VALUES)
            .then_some([whole, 8.0 * outputs.powi(3)]);
    }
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
    /// A bound on ‖Z‖, and the norm under which its directions are dropped.
    bound: f64,
    cut: f64,
    /// The roundings of A itself, which act for as long as the system remembers.
    lasting: f64,
}

impl Factor {
    /// `take` may remove the blocks as they come.
    pub(super) fn new(
        system: &System,
        operator: &GramianOperator,
        depth: Depth,
        take: &mut dyn FnMut(&mut Vec<Matrix<f64>>),
    ) -> Option<Self> {
        let (plan, inputs) = (operator.plan, system.inputs.count());
        let bound = plan.gramian_bound(system).sqrt();
        let (tables, lacking) =
            spanning_tables(plan, system.horizon, depth.cut() / plan.terms.sqrt())?;
        let of_matrix =
            plan.expansion.map(|all| all.ellipse.matrix_error(&system.matrix) / ROUNDING);
        let lasting = of_matrix.unwrap_or(1.0) * plan.memory(system.horizon);
        let (blocks, cut) = (Vec::new(), depth.cut() * bound);
        let mut factor = Self { blocks, noise: 0.0, dropped: 0.0, bound, cut, lasting };
        for some in (0..inputs).collect_vec().chunks(AT_ONCE) {
            let of_group = |group| factor.of_group(operator, group, &tables, lacking);
            for part in parallel::map(some.chunks(GROUP), of_group) {
                let Self { blocks, noise, dropped, .. } = part?;
                factor.blocks.extend(blocks);
                (factor.noise, factor.dropped) =
                    (factor.noise.hypot(noise), factor.dropped.hypot(dropped));
            }
            take(&mut factor.blocks);
        }
        Some(factor)
    }

    /// The last lane takes a random sum of the inputs. It should end as that sum of the other lanes,
    /// and the difference measures their roundings. The `tables` are `lacking` up to so much.
    fn of_group(
        &self,
        operator: &GramianOperator,
        group: &[usize],
        tables: &[Table<f64>],
        lacking: f64,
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
        let readings = operator.sample(Direction::Forwards, start, tables, &mut |bands| {
            let rows = bands.iter().map(Matrix::rows).sum::<usize>() / lanes;
            own.blocks.resize(group.len(), Matrix::zeros(rows, 0));
            parallel::map(own.blocks.iter_mut().enumerate(), |(lane, block)| {
                match (block.columns(), lane_of(bands, lane, lanes)) {
                    (0, entries) => *block = Matrix::from_entries(rows, entries),
                    (_, entries) => block.extend(&entries),
                }
            });
            let noises = parallel::map(bands, |band| {
                let difference = |all: &[f64]| {
                    weights.iter().zip(all).fold(all[lanes - 1], |rest, (w, one)| rest - w * one)
                };
                f64::norm(&band.entries().chunks_exact(lanes).map(difference).collect_vec())
                    .to_f64()
            });
            own.noise = noises.into_iter().fold(own.noise, f64::hypot);
            own.compress(MAX_COLUMNS[1]);
        });
        own.compress(MAX_COLUMNS[0]);
        own.dropped = own.dropped.hypot(lacking * readings);
        (own.noise + own.dropped).is_finite().then_some(own)
    }

    fn compress(&mut self, most: usize) {
        let wide = self.blocks.iter_mut().filter(|block| block.columns() > most);
        let losses = parallel::map(wide, |block| {
            let found = compressed(block, self.cut);
            let Some((columns, [dropped, noise])) = found else { return [f64::NAN; 2] };
            *block = columns;
            [dropped, noise + 8.0 * ROUNDING * f64::norm(block.column(0)).to_f64()]
        });
        for [dropped, noise] in losses {
            (self.dropped, self.noise) = (self.dropped.hypot(dropped), self.noise.hypot(noise));
        }
    }

    pub(super) fn singular_vectors(&self) -> Option<SingularVectors> {
        let columns = self.blocks.iter().flat_map(|block| block.entries().chunks(block.rows()));
        SingularVectors::new(&columns.collect_vec(), self.cut)
    }

    /// δZ is what was measured, the roundings of the series' terms against the bound, and those of A
    /// and of the decomposition against Z's own `norm`. What a decomposition `dropped` and its `noise` come on top.
    pub(super) fn error(&self, norm: f64, rank: usize, [dropped, noise]: [f64; 2]) -> GramianError {
        let relative = 32.0 + (rank as f64).sqrt() + self.lasting;
        let whole = 2.0 * self.noise + noise + ROUNDING * (8.0 * self.bound + relative * norm);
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
    // Along arcs a time has terms of its own. So only tables that overlap are joined, and each term
    // is weighted for a few series and not for all.
    let (mut runs, mut rest) = (Vec::new(), &tables[..]);
    while let Some(earliest) = rest.first() {
        runs.extend(rest.split_off(..rest.partition_point(|table| table.first < earliest.end())));
    }
    let cut = cut * (plan.memory(duration) / runs.len() as f64).sqrt();
    let spans = parallel::map(runs, |run| {
        let Table { first, weights } = Table::joined(run);
        compressed(&weights, cut).map(|(weights, [dropped, _])| (Table { first, weights }, dropped))
    });
    let (tables, dropped): (_, Vec<f64>) = spans.into_iter().collect::<Option<_>>()?;
    Some((tables, f64::norm(&dropped).to_f64()))
}

/// At least one column, and the same Y Yᵀ but for singular values under `cut`, with what was dropped
/// and the noise.
fn compressed(matrix: &Matrix<f64>, cut: f64) -> Option<(Matrix<f64>, [f64; 2])> {
    let found = SingularVectors::new(&matrix.entries().chunks(matrix.rows()).collect_vec(), cut)?;
    let mut columns = found.vectors();
    columns.scale_sides(&vec![1.0; matrix.rows()], &found.values);
    Some((columns, [found.dropped, found.noise]))
}
