//! The Gramian of each input on its own. That of any set of inputs is their sum.

use std::sync::{Arc, OnceLock};

use itertools::Itertools;

use super::cache::PerPrecision;
use super::flow::{Drive, Source};
use super::horizon::{Horizon, flow_work, whole_flow};
use crate::error::Limit;
use crate::linalg::{Matrix, Scalar};
use crate::number::Precision;
use crate::parallel::{self, kept};
use crate::settings::Settings;
use crate::task::Task;

/// The most memory for the Gramians of one precision.
const MAX_BYTES: u64 = 4 << 30;

pub(super) struct Shares<'a> {
    /// With every input that may be chosen.
    pub(super) task: &'a Task<'a>,
    settings: &'a Settings,
    /// A [`Table`] for each precision.
    tables: PerPrecision<Limit>,
}

pub(super) struct Table<T> {
    /// That of all the inputs, whose errors bound those of any set.
    pub(super) horizon: Horizon<T>,
    gramians: Vec<OnceLock<Result<Matrix<T>, Limit>>>,
}

impl<'a> Shares<'a> {
    pub(super) fn new(task: &'a Task<'a>, settings: &'a Settings) -> Self {
        Self { task, settings, tables: PerPrecision::default() }
    }

    fn flow<T: Scalar>(
        &self,
        source: Source<'_, T>,
        is_adjoint: bool,
        precision: Precision,
    ) -> Result<Matrix<T>, Limit> {
        let settings = &self.settings.quiet();
        let drive = Drive { is_adjoint, ..Drive::new(source, precision, settings) };
        Ok(whole_flow(&self.task.system, &drive)?.gramian)
    }

    pub(super) fn table<T: Scalar>(&self, precision: Precision) -> Result<Arc<Table<T>>, Limit> {
        let (inputs, outputs) = (self.task.inputs.count(), self.task.outputs.count());
        self.tables.get(precision, || {
            Limit::check_count(
                "bytes of Gramians",
                (inputs * outputs * outputs * precision.bytes::<T>()) as u64,
                MAX_BYTES,
            )?;
            let pairs = outputs * (outputs + 1) / 2;
            self.settings
                .afford(precision.0, pairs.min(inputs) as f64 * flow_work(self.task, precision))?;
            let horizon = Horizon::<T>::new(self.task, precision, self.settings)?;
            let gramians = match pairs < inputs {
                true => self
                    .by_outputs(&horizon)?
                    .into_iter()
                    .map(|gramian| Ok(gramian).into())
                    .collect(),
                false => (0..inputs).map(|_| OnceLock::new()).collect(),
            };
            Ok(Table { horizon, gramians })
        })
    }

    /// With few outputs, one flow of Aᵀ gives an entry of every input's Gramian.
    fn by_outputs<T: Scalar>(&self, horizon: &Horizon<T>) -> Result<Vec<Matrix<T>>, Limit> {
        let (size, outputs, precision) =
            (self.task.system.size(), self.task.outputs.count(), horizon.blur.precision);
        let (inputs, rows) =
            (self.task.inputs.matrix::<T>(precision), horizon.outputs.dense_transpose());
        let pairs = (0..outputs).flat_map(|a| (0..=a).map(move |b| (a, b))).collect_vec();
        let entries = parallel::map(&pairs, |&(a, b)| {
            let half = |i, j| rows[(i, a)].clone() * &rows[(j, b)] * T::of(0.5);
            let source = Matrix::from_fn(size, size, |i, j| half(i, j) + half(j, i));
            let all = inputs.around(&self.flow(Source::Whole(&source), true, precision)?);
            Ok((0..all.rows()).map(|input| all[(input, input)].clone()).collect_vec())
        });
        let entries: Vec<Vec<T>> = entries.into_iter().collect::<Result<_, Limit>>()?;
        let place = |a: usize, b: usize| a.max(b) * (a.max(b) + 1) / 2 + a.min(b);
        let gramian = |input: usize| {
            Matrix::from_fn(outputs, outputs, |a, b| entries[place(a, b)][input].clone())
        };
        Ok((0..inputs.row_count()).map(gramian).collect())
    }

    /// sum += the Gramian of this input
    pub(super) fn add<T: Scalar>(
        &self,
        table: &Table<T>,
        sum: &mut Matrix<T>,
        input: usize,
    ) -> Result<(), Limit> {
        let precision = table.horizon.blur.precision;
        let find = || {
            let source = self.task.inputs.subset(&[input]).matrix(precision);
            Ok(table.horizon.outputs.around(&self.flow(Source::Rows(&source), false, precision)?))
        };
        sum.add_scaled(
            &T::one(),
            kept(&table.gramians[input], find).as_ref().map_err(Limit::clone)?,
        );
        Ok(())
    }

    pub(super) fn sum<T: Scalar>(
        &self,
        table: &Table<T>,
        chosen: &[usize],
    ) -> Result<Matrix<T>, Limit> {
        let mut sum = Matrix::zeros(self.task.outputs.count(), self.task.outputs.count());
        chosen.iter().try_for_each(|&input| self.add(table, &mut sum, input))?;
        Ok(sum)
    }

    pub(super) fn horizon<T: Scalar>(
        &self,
        chosen: &[usize],
        precision: Precision,
    ) -> Result<Horizon<T>, Limit> {
        let table = self.table::<T>(precision)?;
        Ok(table.horizon.with_gramian(self.sum(&table, chosen)?))
    }
}
