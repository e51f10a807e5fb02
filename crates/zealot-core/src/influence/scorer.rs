//! The energies of all the sets that are one node more than a given set.

use crate::accuracy::Accuracy;
use crate::error::{Error, Limit};
use crate::settings::check_dense_size;
use crate::solution::{Belief, Request};
use crate::solver::Solver;
use crate::sparse::{Filter, Uniform};
use crate::task::{Answer, Failure, Question};

/// What it costs to build and compare one candidate, in multiply-adds.
const CANDIDATE_WORK: f64 = 2e4;

/// A set of nodes, and what control costs with it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// The nodes, in rising order.
    pub nodes: Vec<usize>,
    /// The belief held: the one asked for, or the optimal one for this set.
    pub belief: f64,
    /// The energy at that belief.
    pub energy: f64,
    /// How far these numbers can be trusted.
    pub accuracy: Accuracy,
}

impl Candidate {
    /// From the answer to [`Question::energy`].
    pub(crate) fn new(nodes: Vec<usize>, belief: Belief, answer: &Answer) -> Self {
        let belief =
            if let Belief::Fixed(belief) = belief { Some(belief) } else { answer.cheapest };
        Self {
            nodes,
            belief: belief.unwrap_or_default(),
            energy: answer.energies[0],
            accuracy: answer.accuracy,
        }
    }
}

pub(super) struct Scorer<'a> {
    solver: &'a Solver<'a>,
    belief: Belief,
    question: Question,
    /// With all nodes as drivers e2 is bᵀFb, so F's diagonal and one product score every extension.
    pairwise: Option<(&'a Uniform<'a>, Filter<'a>, Vec<f64>)>,
}

impl<'a> Scorer<'a> {
    pub(super) fn new(solver: &'a Solver<'a>, belief: Belief) -> Result<Self, Error> {
        let (settings, question) = (&solver.settings, Question::energy(belief.strength()?));
        let sparse = solver.plain.uniform.as_ref();
        let pairwise = match sparse
            .and_then(|sparse| Some((sparse, Filter::new(sparse, settings.tolerance)?)))
        {
            Some((sparse, filter)) => {
                Some(filter.diagonal(settings).map(|diagonal| (sparse, filter, diagonal))?)
            }
            None => check_dense_size(solver.network.node_count()).map(|()| None)?,
        };
        Ok(Self { solver, belief, question, pairwise })
    }

    /// The work of scoring `sets` sets in `batches` calls of [`Self::extend`].
    pub(super) fn work(&self, sets: f64, batches: f64, bits: u32) -> f64 {
        match &self.pairwise {
            Some((_, filter, _)) => sets * CANDIDATE_WORK + 4.0 * batches * filter.work,
            None => sets * (10.0 * CANDIDATE_WORK + self.solver.work_per_set(bits)),
        }
    }

    pub(super) fn afford(&self, sets: f64, bits: u32) -> Result<(), Limit> {
        let batches = sets / self.solver.network.node_count() as f64;
        self.solver.settings.afford(bits, self.work(sets, batches, bits))
    }

    /// `base` with each of `others` in turn, leaving out the sets that put the target out of reach.
    pub(super) fn extend(&self, base: &[usize], others: &[usize]) -> Result<Vec<Candidate>, Limit> {
        let with = |&other: &usize| {
            let mut set = base.to_vec();
            set.insert(base.partition_point(|&member| member < other), other);
            set
        };
        let sets: Vec<Vec<usize>> = others.iter().map(with).collect();
        let mut answers =
            self.pairwise_answers(base, others).unwrap_or_else(|| vec![None; sets.len()]);
        let unsolved: Vec<usize> =
            (0..sets.len()).filter(|&index| answers[index].is_none()).collect();
        let unsolved_sets: Vec<&[usize]> = unsolved.iter().map(|&index| &sets[index][..]).collect();
        for (index, outcome) in
            unsolved.into_iter().zip(self.solver.outcomes(&unsolved_sets, &self.question))
        {
            answers[index] = match outcome {
                Ok(answer) => Some(answer),
                Err(Failure::OutOfReach(_)) => None,
                Err(Failure::Limit(limit)) => return Err(limit),
            };
        }
        let candidate = |(nodes, answer): (_, Option<Answer>)| {
            Some(Candidate::new(nodes, self.belief, &answer?))
        };
        Ok(sets.into_iter().zip(answers).filter_map(candidate).collect())
    }

    fn pairwise_answers(&self, base: &[usize], others: &[usize]) -> Option<Vec<Option<Answer>>> {
        let (sparse, filter, diagonal) = self.pairwise.as_ref()?;
        let image = filter.image(base);
        let base_form: f64 = base.iter().map(|&node| image[node]).sum();
        let solve = |&other: &usize| {
            let excess =
                filter.excess(base.len() + 1, base_form + 2.0 * image[other] + diagonal[other]);
            sparse.answer(excess, &self.question, &self.solver.settings).ok()
        };
        Some(others.iter().map(solve).collect())
    }

    /// The error of a set that [`Self::extend`] left out.
    pub(super) fn why_not(&self, set: &[usize]) -> Error {
        let request = Request::default().energies([self.belief]).bare();
        self.solver.solve(set, &request).expect_err("only a set that fails is left out")
    }
}
