//! What is known before a Gramian is computed: what is in reach, and the precision that it takes.
//!
//! With m inputs and a symmetric A of condition κ, the eigenvalues of W fall by e^(π²/ln 4κ) or
//! more with every m of them (Penzl; Beckermann and Townsend). So few inputs need many bits.

use std::sync::{Arc, OnceLock};

use itertools::Itertools;
use zealot_numbers::Precision;
use zealot_numbers::parallel::{PerPrecision, cached};

use super::plan::{FlowNeeds, FlowPlan, Rates};
use crate::exact::{Feasibility, Reachable, reaches_rank};
use crate::krylov::SeriesPlan;
use crate::{Attempt, Form, Limit, Question, Settings, System, Task};

pub(crate) struct Reachability {
    pub(super) system: Arc<System>,
    pub(super) settings: Settings,
    reachable: OnceLock<Result<Reachable, Limit>>,
    /// What is reached with no input, which is nothing.
    nothing: OnceLock<Result<Reachable, Limit>>,
    limit: OnceLock<Result<(), Limit>>,
    /// Every batch of tasks weighs these, and a plan costs as much as some tens of small tasks.
    flow_work: PerPrecision<f64>,
    pub(super) shooting_work: OnceLock<Option<f64>>,
    pub(super) series_plan: OnceLock<Option<SeriesPlan>>,
}

impl Reachability {
    pub(super) fn new(system: &Arc<System>, settings: &Settings) -> Self {
        let (reachable, nothing, limit, flow_work, shooting_work, series_plan) = Default::default();
        let (system, settings) = (system.clone(), settings.clone());
        Self { system, settings, reachable, nothing, limit, flow_work, shooting_work, series_plan }
    }

    /// That of the flow over the horizon.
    pub(super) fn flow_work(&self, precision: Precision) -> f64 {
        let plan = || FlowPlan::new(&self.system, FlowNeeds::of(&self.system, false), precision);
        *self.flow_work.get(precision, || plan().work)
    }

    pub(crate) fn reachable(&self) -> Result<&Reachable, Limit> {
        let find = || Reachable::new(&self.system, &self.settings);
        cached(&self.reachable, find).as_ref().map_err(Limit::clone)
    }

    /// The same, if it has been needed.
    pub(super) fn known(&self) -> Option<&Reachable> {
        self.reachable.get()?.as_ref().ok()
    }

    /// Whether it is certain that no output feels the disturbance.
    pub(super) fn is_unfelt(&self, disturbed: &[usize]) -> bool {
        let nothing = cached(&self.nothing, || {
            Reachable::new(&self.system.with_inputs(&[]).into(), &self.settings)
        });
        nothing.as_ref().is_ok_and(|nothing| nothing.holds_response(disturbed))
    }

    /// On a large network the exact rank is much cheaper than the Gramian, and foretells its precision.
    /// A plain matrix may be full, and its rank foretells nothing.
    pub(super) fn ranks_first(&self) -> bool {
        self.system.states() > Settings::SMALL_SYSTEM && self.system.matrix.form != Form::Plain
    }

    /// The amplitudes at which each target is met exactly, as far as is known. Until the exact rank
    /// has been needed, a Gramian that factors has shown that all are.
    pub(super) fn feasibilities(
        &self,
        tasks: &[Task<'_>],
        question: &Question,
    ) -> Vec<Attempt<Feasibility>> {
        if tasks.is_empty() || self.reachable.get().is_none() && !self.ranks_first() {
            return vec![Ok(Feasibility::Any); tasks.len()];
        }
        let foreseen = cached(&self.limit, || self.check_work()).clone();
        match foreseen.and_then(|()| self.reachable()) {
            Ok(reachable) => {
                let each = |alike: &[Task<'_>]| {
                    let test = reachable.test(alike[0]);
                    alike
                        .iter()
                        .map(|task| test.feasibility(task.disturbed, question))
                        .collect_vec()
                };
                tasks.chunk_by(Task::shares_ends).flat_map(each).collect()
            }
            Err(limit) => vec![Err(limit.into()); tasks.len()],
        }
    }

    /// Whether the rank shows that the Gramian will not factor at this precision, and a higher one
    /// is left to try.
    pub(super) fn lacks_bits(&self, precision: Precision) -> bool {
        let rank = self.known().map_or(0, Reachable::rank);
        let has_next =
            Precision::all().any(|next| next > precision && next.0 <= self.settings.max_bits);
        has_next && least_bits(&self.system, rank) > f64::from(precision.0)
    }

    /// Refuses at once if the first precision that could serve is past the work limit.
    fn check_work(&self) -> Result<(), Limit> {
        let (Self { system, settings, .. }, size) = (self, self.system.states());
        Settings::check_dense_size(size)?;
        let is_affordable = |&precision: &Precision| self.flow_work(precision) <= settings.max_work;
        let Some(highest) = Precision::all().take_while(is_affordable).last() else {
            return Ok(());
        };
        let Some(next) = Precision::all().find(|&precision| precision > highest) else {
            return Ok(());
        };
        let suffices = |rank: usize| least_bits(system, rank) <= f64::from(highest.0);
        // A state that hears no input is the better thing to report.
        let is_heard = || {
            let sources = system.inputs.rows().rows().flatten().map(|entry| entry.0).collect_vec();
            !system.reached_from(&sources).contains(&false)
        };
        // The rank is at most the size, and is often less.
        if !suffices(size) && is_heard() {
            let ranks = (1..=size).collect_vec();
            if reaches_rank(system, 1 + ranks.partition_point(|&rank| suffices(rank))) {
                return settings.afford(next.0, self.flow_work(next));
            }
        }
        Ok(())
    }
}

/// About the fewest bits at which a Gramian of this rank factors. It is 0 where nothing is known.
fn least_bits(system: &System, rank: usize) -> f64 {
    let System { matrix, horizon, .. } = system;
    if rank == 0
        || matrix.form == Form::Plain
        || !matrix.is_symmetric
        || !system.outputs.is_identity()
    {
        return 0.0;
    }
    let condition = if system.is_discrete() {
        // By Cayley's transform, with both ends of the spectrum remembered for all the steps.
        4.0 * horizon.powi(2)
    } else {
        let fading = matrix.least_fading().max(0.0);
        1.0 + 2.0 * Rates::of(system).fastest() * horizon.min(fading.recip())
    };
    // Scaling by the diagonal takes away all but the 5 bits of a Hilbert matrix.
    let per_power =
        (std::f64::consts::PI.powi(2) / (4.0 * condition).ln() / std::f64::consts::LN_2).min(5.0);
    // A factor must have 10 bits to spare, on top of the error of the entries.
    per_power * (rank as f64 / system.inputs.count() as f64 - 1.0) + 15.0
}
