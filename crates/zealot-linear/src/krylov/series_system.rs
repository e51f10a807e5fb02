//! One system under the Krylov methods, with what its questions share.

use std::sync::{Arc, OnceLock};

use zealot_numbers::parallel::cached;
use zealot_numbers::{DoubleDouble, Matrix, Precision, Scalar, Size};

use super::factor::{Depth, Factor};
use super::few_outputs::whole_gramian;
use super::gaps::GapSeries;
use super::operator::GramianOperator;
use super::plan::SeriesPlan;
use super::singular_basis::SingularBasis;
use crate::energy::GramianError;
use crate::{Attempt, Failure, Limit, Settings, System};

/// The most numbers in a basis, and in the inputs' view of a series.
pub(super) const MAX_VALUES: f64 = 5e8;

/// What is built at one precision, when it is first needed.
pub(super) struct Series<T> {
    precision: Precision,
    operator: OnceLock<GramianOperator<T>>,
    whole: OnceLock<Matrix<T>>,
}

/// A number type that the method runs in.
pub(super) trait SeriesNumber: Scalar + Copy {
    fn series(of: &SeriesSystem) -> &Series<Self>;
}

impl SeriesNumber for f64 {
    fn series(of: &SeriesSystem) -> &Series<Self> {
        &of.double
    }
}

impl SeriesNumber for DoubleDouble {
    fn series(of: &SeriesSystem) -> &Series<Self> {
        &of.double_double
    }
}

pub(super) struct SeriesSystem {
    pub(super) system: Arc<System>,
    pub(super) settings: Settings,
    plan: OnceLock<Option<SeriesPlan>>,
    double: Series<f64>,
    double_double: Series<DoubleDouble>,
    /// One for each [`Depth`].
    bases: [OnceLock<Attempt<SingularBasis>>; 3],
}

impl<T> Series<T> {
    fn new(precision: Precision) -> Self {
        Self { precision, operator: OnceLock::new(), whole: OnceLock::new() }
    }
}

impl SeriesSystem {
    pub(super) fn new(system: Arc<System>, settings: Settings) -> Self {
        let (double, double_double) =
            (Series::new(Precision::DOUBLE), Series::new(Precision::DOUBLE_DOUBLE));
        Self {
            system,
            settings,
            plan: OnceLock::new(),
            double,
            double_double,
            bases: Default::default(),
        }
    }

    /// `None` if the system is of another kind.
    pub(super) fn plan<T: SeriesNumber>(&self) -> Option<SeriesPlan> {
        let plan = cached(&self.plan, || SeriesPlan::new(&self.system, &self.settings));
        plan.map(|plan| plan.at(&self.system, T::series(self).precision))
    }

    pub(super) fn operator<T: SeriesNumber>(&self) -> Attempt<&GramianOperator<T>> {
        let plan = self.plan::<T>().ok_or(Failure::Imprecise)?;
        self.check_memory::<T>(plan.terms * 500.0)?;
        let make = || GramianOperator::new(&self.system, plan, &self.settings);
        Ok(cached(&T::series(self).operator, make))
    }

    pub(super) fn gap_series<T: SeriesNumber>(&self) -> Attempt<GapSeries<'_, T>> {
        Ok(GapSeries::new(&self.system, self.operator()?))
    }

    /// For so many numbers in the series of the signals.
    pub(super) fn check_memory<T>(&self, values: f64) -> Result<(), Limit> {
        let bytes = (values * size_of::<T>() as f64) as u64;
        Limit::check_memory("the series of the signals", bytes, 8 * MAX_VALUES as u64)
    }

    /// The Gramian of a few outputs.
    pub(super) fn whole<T: SeriesNumber>(&self) -> Attempt<&Matrix<T>> {
        let (operator, System { inputs, outputs, .. }) = (self.operator::<T>()?, &*self.system);
        if !operator.plan.is_function {
            self.check_memory::<T>(
                (operator.samples(&operator.tables) * inputs.count() * outputs.count()) as f64,
            )?;
        }
        Ok(cached(&T::series(self).whole, || whole_gramian(operator, outputs.count())))
    }

    pub(super) fn factor(&self, depth: Depth) -> Attempt<Factor> {
        Factor::new(&self.system, self.operator()?, depth, &mut |_| {}).ok_or(Failure::Imprecise)
    }

    pub(super) fn basis(&self, depth: Depth) -> Attempt<&SingularBasis> {
        let find = || match depth {
            Depth::Squared => self.basis_of_gramian(),
            _ => self.factor(depth).and_then(|all| self.shown(|| SingularBasis::of_factor(&all))),
        };
        cached(&self.bases[depth as usize], find).as_ref().map_err(Failure::clone)
    }

    /// Whether an earlier question has paid for it.
    pub(super) fn has_basis(&self, depth: Depth) -> bool {
        self.bases[depth as usize].get().is_some_and(Result::is_ok)
    }

    fn basis_of_gramian(&self) -> Attempt<SingularBasis> {
        let (system, operator) = (&*self.system, self.operator::<f64>()?);
        let outputs = system.outputs.count();
        if operator.plan.is_function {
            let error = |norm| operator.plan.product_error(system, Size::of(norm));
            let gramian = whole_gramian(operator, outputs);
            return self.shown(|| SingularBasis::of_gramian(gramian, &error));
        }
        let tally = self.settings.tally("drivers", 53, system.inputs.count());
        let (mut gramian, mut terms) = (Matrix::zeros(outputs, outputs), 0);
        let factor = Factor::new(system, operator, Depth::Squared, &mut |blocks| {
            let mut columns = Matrix::zeros(outputs, 0);
            blocks.iter().for_each(|block| columns.extend(block.entries()));
            gramian.add_symmetric_product(&columns, &columns.transposed());
            terms += columns.columns();
            tally(blocks.drain(..).len());
        });
        let factor = factor.ok_or(Failure::Imprecise)?;
        let error = |norm: f64| {
            let error = factor.error(norm.sqrt(), outputs, [0.0; 2]);
            let of_sums = GramianError::of_factoring(terms, Precision::DOUBLE).entries;
            GramianError { entries: error.entries + of_sums, ..error }
        };
        self.shown(|| SingularBasis::of_gramian(gramian, &error))
    }

    /// A decomposition is one long step.
    fn shown(&self, find: impl FnOnce() -> Option<SingularBasis>) -> Attempt<SingularBasis> {
        self.settings.report("singular vectors", 53, 0, 1);
        let found = find();
        self.settings.report("singular vectors", 53, 1, 1);
        found.ok_or(Failure::Imprecise)
    }

    /// Whether there is an input at every state, and the outputs are states.
    pub(super) fn steers_each_output(&self) -> bool {
        self.system.inputs.is_permutation() && self.system.outputs.is_selection()
    }
}
