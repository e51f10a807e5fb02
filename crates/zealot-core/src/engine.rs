//! The one place where a method is chosen for a linear task.

use itertools::Itertools;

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

    /// The work that a subspace may take for one of so many levers, unless the dense method is
    /// cheaper.
    fn allowance(&self, levers: usize) -> Option<f64> {
        let (Dense { task, settings, .. }, projected) = (&self.dense, self.projected.as_ref()?);
        if settings.method != Method::Automatic || task.system.size() > Settings::MAX_DENSE_NODES {
            return Some(settings.max_work);
        }
        let (gramian, each) = self.dense.work(53);
        let allowed = settings.max_work.min(gramian / levers as f64 + each);
        (projected.work(task, levers) <= allowed * levers as f64).then_some(allowed)
    }

    /// The outcome for each lever, where a sparse method suits them.
    fn sparse_answers(
        &self,
        levers: &[&[usize]],
        question: &Question,
    ) -> Vec<Option<Result<Answer, Setback>>> {
        let Dense { task, settings, .. } = &self.dense;
        let projected = self.projected.as_ref().filter(|_| question.lengths.is_empty());
        let projected = projected.zip(self.allowance(levers.len()));
        if !question.signal_energies.is_empty() || self.uniform.is_none() && projected.is_none() {
            return vec![None; levers.len()];
        }
        let solve = |lever: &&[usize]| match &self.uniform {
            Some(uniform) => Some(uniform.solve(lever, question, settings)),
            None => projected
                .map(|(method, allowed)| method.solve(task, lever, question, (settings, allowed))),
        };
        parallel::in_pool(|| parallel::map(levers, solve))
    }
}

/// One outcome for each task and lever. The tasks must differ no more than in a [`sweep`].
pub(crate) fn answer(
    cases: &[(&Engine<'_>, &[usize])],
    question: &Question,
) -> Vec<Result<Answer, Failure>> {
    let sparse = parallel::map(cases.chunk_by(|a, b| std::ptr::eq(a.0, b.0)), |cases| {
        cases[0].0.sparse_answers(&cases.iter().map(|case| case.1).collect_vec(), question)
    })
    .concat();
    let left = cases.iter().zip(&sparse).filter(|(_, outcome)| !matches!(outcome, Some(Ok(_))));
    let left = left.map(|((engine, lever), _)| (&engine.dense, *lever)).collect_vec();
    let mut dense = sweep(&left, question).into_iter();
    let settle = |(sparse, case): (_, &(&Engine<'_>, _))| match sparse {
        None => dense.next(),
        Some(Ok(answer)) => Some(Ok(answer)),
        Some(Err(setback)) => {
            let tolerance = case.0.dense.settings.tolerance;
            Some(dense.next()?.map_err(|failure| more_telling(failure, setback, tolerance)))
        }
    };
    sparse.into_iter().zip(cases).filter_map(settle).collect()
}

/// Where both methods fail at a limit, that of the sparse one says more.
fn more_telling(dense: Failure, sparse: Setback, tolerance: f64) -> Failure {
    match (dense, sparse) {
        (Failure::Limit(_), Setback::Failed(failure)) => failure,
        (Failure::Limit(Limit::DenseNodes { .. }), Setback::Imprecise) => {
            Limit::SparseTolerance { tolerance }.into()
        }
        (failure, _) => failure,
    }
}
