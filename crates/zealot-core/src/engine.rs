//! The one place where a method is chosen for a linear task.

use crate::certify::Setback;
use crate::dense::{Dense, sweep};
use crate::error::Limit;
use crate::parallel;
use crate::settings::{Method, Settings};
use crate::sparse::Uniform;
use crate::task::{Answer, Failure, Question, Task};

/// Above this size, [`Method::Automatic`] is sparse where it can be.
const SPARSE_SIZE: usize = 500;

/// A task, with what the answers about it share.
pub(crate) struct Engine<'a> {
    pub(crate) dense: Dense<'a>,
    pub(crate) uniform: Option<Uniform<'a>>,
}

impl<'a> Engine<'a> {
    /// Nothing costly happens until the first question.
    pub(crate) fn new(task: Task<'a>, settings: Settings) -> Self {
        let wants_sparse = match settings.method {
            Method::Automatic => task.system.size() > SPARSE_SIZE,
            method => method == Method::Sparse,
        };
        let uniform = wants_sparse.then(|| Uniform::new(&task)).flatten();
        Self { dense: Dense::new(task, settings), uniform }
    }

    /// `None` if the dense method is to take over.
    fn sparse_answer(
        &self,
        lever: &[usize],
        question: &Question,
    ) -> Option<Result<Answer, Failure>> {
        let Dense { task, settings, .. } = &self.dense;
        let uniform = self.uniform.as_ref().filter(|_| question.signal_energies.is_empty())?;
        match uniform.solve(lever, question, settings) {
            Ok(answer) => Some(Ok(answer)),
            Err(Setback::Failed(failure)) => Some(Err(failure)),
            Err(Setback::Imprecise) => (task.system.size() > Settings::MAX_DENSE_NODES)
                .then(|| Err(Limit::SparseTolerance { tolerance: settings.tolerance }.into())),
        }
    }
}

/// One outcome for each task and lever. The tasks must differ no more than in a [`sweep`].
pub(crate) fn answer(
    cases: &[(&Engine<'_>, &[usize])],
    question: &Question,
) -> Vec<Result<Answer, Failure>> {
    let sparse = match cases.iter().any(|case| case.0.uniform.is_some()) {
        true => parallel::map(cases, |(engine, lever)| engine.sparse_answer(lever, question)),
        false => vec![None; cases.len()],
    };
    let left = cases.iter().zip(&sparse).filter(|(_, outcome)| outcome.is_none());
    let left: Vec<_> = left.map(|((engine, lever), _)| (&engine.dense, *lever)).collect();
    let mut dense = sweep(&left, question).into_iter();
    sparse.into_iter().filter_map(|outcome| outcome.or_else(|| dense.next())).collect()
}
