//! The energies of all the sets that are one node more than a given set.

use super::Candidate;
use crate::number::cost_at;
use crate::sparse::Filter;
use crate::{Belief, Error, Limit, Request, Solution, Solver};

/// What it costs to build and compare one candidate, in multiply-adds.
const CANDIDATE_WORK: f64 = 2e4;

pub(super) struct Scorer<'a> {
    solver: &'a Solver<'a>,
    belief: Belief,
    request: Request,
    /// With all nodes as drivers e2 is bᵀFb, so F's diagonal and one product score every extension.
    pairwise: Option<(Filter<'a>, Vec<f64>)>,
}

impl<'a> Scorer<'a> {
    pub(super) fn new(solver: &'a Solver<'a>, belief: Belief) -> Result<Self, Error> {
        let settings = solver.problem().settings;
        let filter = solver.sparse().and_then(|sparse| Filter::new(sparse, settings.tolerance));
        if filter.is_none() {
            crate::settings::check_dense_size(solver.problem().network.node_count())?;
        }
        let pairwise = filter
            .map(|filter| filter.diagonal(settings).map(|diagonal| (filter, diagonal)))
            .transpose()?;
        Ok(Self { solver, belief, request: Request::default().energies([belief]), pairwise })
    }

    /// The work of scoring `sets` sets in `batches` calls of [`Self::extend`].
    pub(super) fn work(&self, sets: f64, batches: f64, bits: u32) -> f64 {
        match &self.pairwise {
            Some((filter, _)) => sets * CANDIDATE_WORK + 4.0 * batches * filter.work,
            None => {
                sets * (10.0 * CANDIDATE_WORK
                    + self.solver.problem().work_per_set() * cost_at(bits))
            }
        }
    }

    pub(super) fn afford(&self, sets: f64, bits: u32) -> Result<(), Limit> {
        let problem = self.solver.problem();
        problem
            .settings
            .afford(bits, self.work(sets, sets / problem.network.node_count() as f64, bits))
    }

    /// `base` with each of `others` in turn, leaving out the sets that are uncontrollable.
    pub(super) fn extend(&self, base: &[usize], others: &[usize]) -> Result<Vec<Candidate>, Error> {
        let with = |&other: &usize| {
            let mut set = base.to_vec();
            set.insert(base.partition_point(|&member| member < other), other);
            set
        };
        let sets: Vec<Vec<usize>> = others.iter().map(with).collect();
        let mut solutions =
            self.pairwise_solutions(base, others).unwrap_or_else(|| vec![None; sets.len()]);
        let unsolved: Vec<usize> =
            (0..sets.len()).filter(|&index| solutions[index].is_none()).collect();
        let unsolved_sets: Vec<&[usize]> = unsolved.iter().map(|&index| &sets[index][..]).collect();
        for (index, outcome) in
            unsolved.into_iter().zip(self.solver.outcomes(&unsolved_sets, &self.request))
        {
            solutions[index] = match outcome {
                Err(Error::Uncontrollable { .. }) => None,
                outcome => Some(outcome?),
            };
        }
        let candidate = |(nodes, solution): (Vec<usize>, Option<Solution>)| {
            let Solution { optimal_belief, energies, accuracy, .. } = solution?;
            let belief =
                if let Belief::Fixed(belief) = self.belief { belief } else { optimal_belief };
            Some(Candidate { nodes, belief, energy: energies[0], accuracy })
        };
        Ok(sets.into_iter().zip(solutions).filter_map(candidate).collect())
    }

    fn pairwise_solutions(
        &self,
        base: &[usize],
        others: &[usize],
    ) -> Option<Vec<Option<Solution>>> {
        let ((filter, diagonal), sparse) = self.pairwise.as_ref().zip(self.solver.sparse())?;
        let image = filter.image(base);
        let base_form: f64 = base.iter().map(|&node| image[node]).sum();
        let solve = |&other: &usize| {
            let excess =
                filter.excess(base.len() + 1, base_form + 2.0 * image[other] + diagonal[other]);
            sparse.solution(excess, &self.request, self.solver.problem().settings).ok()
        };
        Some(others.iter().map(solve).collect())
    }

    /// The error of a set that [`Self::extend`] left out.
    pub(super) fn why_not(&self, set: &[usize]) -> Error {
        self.solver.solve(set, &self.request).expect_err("only a set that fails is left out")
    }
}
