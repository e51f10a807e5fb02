//! What a figure's computation has at hand.

use std::sync::{Mutex, MutexGuard, PoisonError};

use zealot_core::Accuracy;

use crate::{Cache, Result, Table, Tables};

/// The cache, and a record of how far the results can be trusted.
pub struct Lab<'a> {
    cache: &'a Cache,
    accuracy: Mutex<Accuracy>,
    reused: Mutex<Vec<String>>,
}

/// A figure's results.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Computed {
    /// Its tables. That of the name [`Computed::ACCURACY`] says how far the others can be trusted.
    pub tables: Tables,
    /// What came from the cache.
    pub reused: Vec<String>,
}

impl Computed {
    /// The table with the columns `precision_bits` and `relative_error`. They describe the method
    /// and not the answer, so it is no part of the golden data.
    pub const ACCURACY: &str = "accuracy";
}

impl Tables {
    /// The tables that are the same by any method.
    pub fn portable(&self) -> Self {
        let mut tables = self.clone();
        tables.0.remove(Computed::ACCURACY);
        tables
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<'a> Lab<'a> {
    /// Notes the accuracy of a result that goes into a table.
    pub fn record(&self, accuracy: Accuracy) {
        let mut worst = lock(&self.accuracy);
        *worst = worst.worst(accuracy);
    }

    /// A table that figures may share. Its `description` must state all that it depends on.
    pub fn intermediate(
        &self,
        description: &str,
        compute: impl FnOnce() -> Result<Table>,
    ) -> Result<Table> {
        let (table, found) = self.cache.get_or(description, compute)?;
        lock(&self.reused).extend(found.then(|| description.to_owned()));
        Ok(table)
    }

    pub(crate) fn run(
        cache: &'a Cache,
        key: &str,
        compute: impl FnOnce(&Self) -> Result<Tables>,
    ) -> Result<Computed> {
        let lab = Self { cache, accuracy: Mutex::default(), reused: Mutex::default() };
        let (tables, found) = cache.get_or(key, || -> Result<Tables> {
            let mut tables = compute(&lab)?;
            let Accuracy { precision_bits, relative_error, .. } = *lock(&lab.accuracy);
            let (bits, error) = (precision_bits as usize, format!("{relative_error:.1e}"));
            let accuracy = tables.entry(Computed::ACCURACY);
            accuracy.push(&[("precision_bits", &bits), ("relative_error", &error)]);
            // Another CPU may round the second digit the other way.
            let second_digit = 10_f64.powf(relative_error.log10().floor() - 1.0);
            accuracy.set_floor("relative_error", 1.5 * second_digit);
            Ok(tables)
        })?;
        let mut reused = if found { vec!["its tables".into()] } else { lock(&lab.reused).clone() };
        reused.sort();
        Ok(Computed { tables, reused })
    }
}
