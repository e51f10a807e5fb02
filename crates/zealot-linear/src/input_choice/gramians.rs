//! The Gramian of each input on its own. That of any set of inputs is their sum.

use std::sync::OnceLock;

use zealot_numbers::parallel::cached;
use zealot_numbers::{Matrix, Scalar};

use crate::energy::ReducedTask;
use crate::{Attempt, Failure};

type Finder<'a, T> = Box<dyn Fn(usize) -> Attempt<Matrix<T>> + Send + Sync + 'a>;

pub(crate) struct InputGramians<'a, T> {
    /// The task with all the inputs, whose errors bound those of any set.
    pub(super) all: ReducedTask<T>,
    known: Vec<OnceLock<Attempt<Matrix<T>>>>,
    find: Finder<'a, T>,
}

impl<'a, T: Scalar> InputGramians<'a, T> {
    /// `find` is called for an input when its Gramian is first needed.
    pub(crate) fn new(all: ReducedTask<T>, inputs: usize, find: Finder<'a, T>) -> Self {
        Self { all, known: (0..inputs).map(|_| OnceLock::new()).collect(), find }
    }

    pub(super) fn of(&self, input: usize) -> Attempt<&Matrix<T>> {
        cached(&self.known[input], || (self.find)(input)).as_ref().map_err(Failure::clone)
    }

    pub(super) fn sum(&self, chosen: &[usize]) -> Attempt<Matrix<T>> {
        let mut sum = Matrix::zeros(self.all.outputs, self.all.outputs);
        for &input in chosen {
            sum.add_scaled(&T::one(), self.of(input)?);
        }
        Ok(sum)
    }
}
