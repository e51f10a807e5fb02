//! What is computed once at each precision.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use crate::number::Precision;
use crate::parallel::kept;

type Kept<E> = Result<Arc<dyn Any + Send + Sync>, E>;

/// One value for each precision, in its own number type, or the error `E`.
pub(crate) struct PerPrecision<E>(Vec<OnceLock<Kept<E>>>);

impl<E> Default for PerPrecision<E> {
    fn default() -> Self {
        Self(Precision::all().map(|_| OnceLock::new()).collect())
    }
}

impl<E: Clone> PerPrecision<E> {
    pub(crate) fn get<V: Any + Send + Sync>(
        &self,
        precision: Precision,
        build: impl FnOnce() -> Result<V, E>,
    ) -> Result<Arc<V>, E> {
        let rung = Precision::all().take_while(|&lower| lower < precision).count();
        let value = kept(&self.0[rung], || Ok(Arc::new(build()?))).clone()?;
        Ok(value.downcast().expect("each precision has one number type"))
    }
}
