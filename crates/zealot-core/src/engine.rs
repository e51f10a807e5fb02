//! The one place where a method is chosen for a linear task.

use crate::certify::Setback;
use crate::dense::{Dense, sweep};
use crate::error::Limit;
use crate::parallel;
use crate::settings::{Method, Settings};
use crate::sparse::{Projected, Uniform};
use crate::task::{Answer, Failure, Question, Task};

/// Above this size, [`Method::Automatic`] is sparse where it can be.
const SPARSE_SIZE: usize = 500;

/// A task, with what the answers about it share.
pub(crate) struct Engine<'a> {
    pub(crate) dense: Dense<'a>,
    pub(crate) uniform: Option<Uniform<'a>>,
    projected: Option<Projected>,
}

impl<'a> Engine<'a> {
    /// Nothing costly happens until the first question.
    pub(crate) fn new(task: Task<'a>, settings: Settings) -> Self {
        let wants_sparse = match settings.method {
            Method::Automatic => task.system.size() > SPARSE_SIZE,
            method => method == Method::Sparse,
        };
        let uniform = wants_sparse.then(|| Uniform::new(&task)).flatten();
        let projected =
            (wants_sparse && uniform.is_none()).then(|| Projected::new(&task)).flatten();
        Self { dense: Dense::new(task, settings), uniform, projected }
    }

    pub(crate) fn can_be_sparse(&self) -> bool {
        self.uniform.is_some() || self.projected.is_some()
    }

    /// The outcome for one of so many levers, unless no sparse method suits them.
    fn sparse_answer(
        &self,
        lever: &[usize],
        levers: usize,
        question: &Question,
    ) -> Option<Result<Answer, Setback>> {
        let Dense { task, settings, .. } = &self.dense;
        if !question.signal_energies.is_empty() {
            return None;
        } else if let Some(uniform) = &self.uniform {
            return Some(uniform.solve(lever, question, settings));
        }
        let projected = self.projected.as_ref().filter(|_| question.lengths.is_empty())?;
        let mut allowed = settings.max_work;
        if settings.method == Method::Automatic && task.system.size() <= Settings::MAX_DENSE_NODES {
            let (gramian, each) = self.dense.work(53);
            allowed = allowed.min(gramian / levers as f64 + each);
            if projected.work(task, levers) > allowed * levers as f64 {
                return None;
            }
        }
        Some(projected.solve(task, lever, question, (settings, allowed)))
    }
}

/// One outcome for each task and lever. The tasks must differ no more than in a [`sweep`].
pub(crate) fn answer(
    cases: &[(&Engine<'_>, &[usize])],
    question: &Question,
) -> Vec<Result<Answer, Failure>> {
    let is_shared = cases.windows(2).all(|pair| std::ptr::eq(pair[0].0, pair[1].0));
    let levers = if is_shared { cases.len() } else { 1 };
    let sparse = match cases.iter().any(|case| case.0.can_be_sparse()) {
        true => parallel::in_pool(|| {
            parallel::map(cases, |&(engine, lever)| engine.sparse_answer(lever, levers, question))
        }),
        false => vec![None; cases.len()],
    };
    let left = cases.iter().zip(&sparse).filter(|(_, outcome)| !matches!(outcome, Some(Ok(_))));
    let left: Vec<_> = left.map(|((engine, lever), _)| (&engine.dense, *lever)).collect();
    let mut dense = sweep(&left, question).into_iter();
    let settle = |(sparse, case): (_, &(&Engine<'_>, _))| {
        let Some(Err(setback)) = sparse else {
            return sparse.and_then(Result::ok).map(Ok).or_else(|| dense.next());
        };
        // Where both fail at a limit, that of the sparse method says more.
        Some(match (dense.next()?, setback) {
            (Err(Failure::Limit(_)), Setback::Failed(failure)) => Err(failure),
            (Err(Failure::Limit(Limit::DenseNodes { .. })), Setback::Imprecise) => {
                Err(Limit::SparseTolerance { tolerance: case.0.dense.settings.tolerance }.into())
            }
            (outcome, _) => outcome,
        })
    };
    sparse.into_iter().zip(cases).filter_map(settle).collect()
}
