//! What each input adds to the Gramian on its own, for the choice of inputs.

use std::sync::OnceLock;

use itertools::Itertools;
use zealot_numbers::parallel::{self, cached};
use zealot_numbers::{Matrix, Scalar, Size};

use super::factor::{Depth, Factor, factor_work, spanning_tables};
use super::few_outputs::{output_signals, products};
use super::method::Reduction;
use super::series_system::SeriesSystem;
use crate::energy::OutputVector;
use crate::input_choice::{GramianSums, InputGramians, InputSets};
use crate::polynomial::ROUNDING;
use crate::{Allowance, Amplitude, Attempt, Failure, Method, Question, Task};

/// The share of a signal that may be left out of a Gramian, which loses only its square.
const CUT: f64 = 1e-12;

impl SeriesSystem {
    pub(super) fn input_sets<'a>(
        &'a self,
        task: Task<'a>,
        question: &'a Question,
    ) -> Option<Attempt<Box<dyn InputSets + 'a>>> {
        if let Some(work) = self.work_of(Reduction::FewOutputs, &task) {
            let gramians = self
                .settings
                .afford(53, work.each_of(1))
                .map_err(Failure::from)
                .and_then(|()| self.input_gramians(&task));
            let sums = |rough| {
                GramianSums::new(rough, None, (task, question, &self.settings), Method::Sparse)
            };
            return Some(gramians.map(|gramians| Box::new(sums(gramians)) as _));
        }
        self.work_of(Reduction::Factor(Depth::Shallow), &task)?;
        let [work, _] = factor_work(&self.system, self.plan::<f64>()?, Depth::Shallow)?;
        let sets = || {
            self.settings.afford(53, work)?;
            Ok(Box::new(FactorSets::new(self, task, question.energies[0])?) as _)
        };
        Some(sets())
    }

    /// For a few outputs: input i's part of M is that of the products of their signals.
    fn input_gramians(&self, task: &Task<'_>) -> Attempt<InputGramians<'_, f64>> {
        let (operator, system) = (self.operator::<f64>()?, &*self.system);
        let (inputs, outputs) = (system.inputs.count(), system.outputs.count());
        let (tables, cut) =
            spanning_tables(operator.plan, system.horizon, CUT).ok_or(Failure::Imprecise)?;
        let samples = operator.samples(&tables);
        self.check_memory::<f64>(((samples + outputs) * inputs * outputs) as f64)?;
        let signals = output_signals(operator, outputs, &tables);
        let mut all = self.formed(
            operator.plan,
            (products(&signals), true),
            self.gap_series()?.gap_and_response(task),
        );
        // The roundings of the sums are relative to each set's own Gramian, so they count in φ.
        all.error.transitions = all.error.transitions + Size::of(ROUNDING * (16 + samples) as f64);
        all.error.entries =
            Size::of(cut * cut * operator.plan.terms / operator.plan.memory(system.horizon))
                + all.error.transitions.squared();
        let find = move |input: usize| {
            let entry = |i: usize, j: usize| {
                (0..samples).map(|at| signals[i][(input, at)] * signals[j][(input, at)]).sum()
            };
            Ok(Matrix::from_fn(outputs, outputs, entry))
        };
        Ok(InputGramians::new(all, inputs, Box::new(find)))
    }
}

/// Bounds from the columns Z of a set's factor. By Woodbury's identity,
/// dᵀ(Z Zᵀ + μI)⁻¹d = (‖d‖² − dᵀZ (ZᵀZ + μI)⁻¹Zᵀd) / μ, and ZᵀZ is small.
struct FactorSets {
    factor: Factor,
    /// For each input: its block transposed, and that times the gap, the response and itself.
    own: Vec<[Matrix<f64>; 3]>,
    /// For an input that others have been tried with, their transposed blocks times its block.
    across: Vec<OnceLock<Vec<Matrix<f64>>>>,
    vectors: [OutputVector<f64>; 2],
    /// The products of those two.
    forms: Matrix<f64>,
    /// ρ², and z less the equilibrium unless it is the optimal one.
    radius_squared: f64,
    offset: Option<f64>,
}

impl FactorSets {
    fn new(of: &SeriesSystem, task: Task<'_>, amplitude: Amplitude) -> Attempt<Self> {
        let (factor, vectors) =
            (of.factor(Depth::Shallow)?, of.gap_series::<f64>()?.gap_and_response(&task));
        let outputs = of.system.outputs.count();
        let ends = Matrix::from_fn(outputs, 2, |output, end| vectors[end].values[output]);
        let own = parallel::map(&factor.blocks, |block| {
            let rows = block.transposed();
            let [with_ends, with_itself] = [&ends, block].map(|right| rows.times(right));
            [rows, with_ends, with_itself]
        });
        let miss = if let Some(Allowance::Miss(miss)) = task.allowance { miss } else { 0.0 };
        Ok(Self {
            factor,
            across: own.iter().map(|_| OnceLock::new()).collect(),
            own,
            vectors,
            forms: ends.transposed().times(&ends),
            radius_squared: miss * miss * outputs as f64,
            offset: if let Amplitude::Fixed(z) = amplitude {
                Some(z - of.system.equilibrium)
            } else {
                None
            },
        })
    }

    fn across(&self, input: usize) -> &[Matrix<f64>] {
        let make = || parallel::map(&self.own, |own| own[0].times(&self.factor.blocks[input]));
        cached(&self.across[input], make).as_slice()
    }

    /// The relative error of a product of two columns, and of a Cholesky factor of those.
    fn rounding(&self) -> f64 {
        ROUNDING * (32.0 + (self.vectors[0].values.len() as f64).sqrt())
    }

    fn lower_bound(&self, set: &[usize], shift: f64) -> Option<f64> {
        let blocks =
            set.iter().map(|&input| (0..self.own[input][0].rows()).map(move |at| (input, at)));
        let (columns, last) = (blocks.flatten().collect_vec(), set[set.len() - 1]);
        let mut gram = Matrix::zeros(columns.len(), columns.len());
        for (column, &(input, at)) in columns.iter().enumerate() {
            // The lower triangle is enough, so the last input needs only its own products.
            let later = set.iter().skip_while(|&&other| other != input);
            let parts = later.map(|&other| {
                if input == last { &self.own[input][2] } else { &self.across(input)[other] }
            });
            let mut rest = &mut gram.column_mut(column)[column - at..];
            parts.for_each(|part| {
                rest.split_off_mut(..part.rows())
                    .unwrap_or_default()
                    .copy_from_slice(part.column(at))
            });
            gram[(column, column)] += shift;
        }
        let trace: f64 = columns.iter().map(|&(input, at)| self.own[input][2][(at, at)]).sum();
        let mut seen = Matrix::from_fn(columns.len(), 2, |row, end| {
            self.own[columns[row].0][1][(columns[row].1, end)]
        });
        f64::cholesky(gram.entries_mut(), columns.len()).then_some(())?;
        f64::solve_lower(gram.entries(), columns.len(), seen.entries_mut());
        let form = |i: usize, j: usize| {
            (self.forms[(i, j)] - f64::dot(seen.column(i), seen.column(j))) / shift
        };
        let offset = self.offset.unwrap_or(if self.forms[(1, 1)] > 0.0 {
            form(0, 1) / form(1, 1)
        } else {
            0.0
        });
        let whole = form(0, 0) - offset * (2.0 * form(0, 1) - offset * form(1, 1));

        // ‖Zᵀν‖² and μ‖ν‖² are both under the whole.
        let gross = self.forms[(0, 0)].sqrt() + offset.abs() * self.forms[(1, 1)].sqrt();
        let of_products = self.rounding() * (gross + (trace * whole.abs()).sqrt()).powi(2) / shift;
        let of_gap = (self.vectors[0].error() + self.vectors[1].error() * offset).to_f64();
        let error = self.factor.error(trace.sqrt(), columns.len(), [0.0; 2]);
        let of_factor = (error.transitions * error.floor.sqrt()).to_f64() * whole.abs().sqrt();
        let of_dropped = (error.entries * error.floor).to_f64() * whole.abs() / shift;
        let error =
            of_products + of_dropped + 2.0 * (of_gap + of_factor) * (whole.abs() / shift).sqrt();
        Some(whole - self.radius_squared / shift - error)
    }
}

impl InputSets for FactorSets {
    fn least_shift(&self) -> f64 {
        let largest = self.own.iter().map(|own| own[2].norm()).fold(Size::ZERO, Size::max);
        1e3 * self.rounding() * largest.to_f64()
    }

    fn lower_bounds(
        &self,
        base: &[usize],
        others: &[usize],
        shift: f64,
    ) -> Attempt<Vec<Option<f64>>> {
        for &input in base {
            self.across(input);
        }
        Ok(parallel::map(others, |&other| self.lower_bound(&[base, &[other]].concat(), shift)))
    }

    fn work(&self, size: usize, _: u32) -> [f64; 2] {
        let (columns, outputs) =
            ((size * self.own[0][0].rows()) as f64, self.vectors[0].values.len() as f64);
        [columns * columns * (columns / 4.0 + 60.0), 16.0 * outputs * columns * (columns + 400.0)]
    }
}
