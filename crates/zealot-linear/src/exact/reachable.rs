//! The outputs that the inputs can reach, and whether a task lies among them.

use std::sync::{Arc, OnceLock};

use zealot_numbers::Radix;
use zealot_numbers::parallel::{self, cached};

use super::modular::ModularSystem;
use super::rank_bound::controls_quickly;
use super::span::Span;
use super::witness::{GapTerms, Witness};
use crate::problem::Balancing;
use crate::{Attempt, Culprit, Failure, Limit, Question, Settings, Shortfall, System, Task};

/// The range of C [B, AB, A²B, …].
///
/// A number such as 0.1 stands for two rationals, the decimal and its nearest `f64`. The lower of
/// the two ranks counts, so that rounding never passes for control. At that rank, a task may be
/// reached if either radix says so.
pub struct Reachable {
    /// As it was given, since balancing spoils decimals.
    system: Arc<System>,
    balancing: Option<Balancing>,
    /// Independent outputs. Steering these steers the rest.
    pub(crate) kept: Vec<usize>,
    pub cut_short: bool,
    /// For each radix of the lowest rank, the spans that show it.
    spans: Vec<(Radix, Vec<OutputSpan>)>,
    /// For each radix, a test in each prime.
    witnesses: OnceLock<Vec<Vec<Witness>>>,
}

#[derive(Clone)]
struct OutputSpan {
    outputs: Span,
    /// The dimension of the states that are not reached.
    hidden: usize,
}

/// The amplitudes at which a task can be reached.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Feasibility {
    Any,
    /// The one that was asked for, and no other.
    Only(f64),
}

impl OutputSpan {
    fn new(system: &System, modular: &ModularSystem) -> Self {
        let mut states = Span::new(modular.field, modular.size());
        states.add_chains(modular, modular.inputs(&system.inputs));
        let hidden = modular.size() - states.rank();
        if system.outputs.is_identity() {
            return Self { outputs: states, hidden };
        }
        let (reader, mut outputs) =
            (modular.ports(&system.outputs), Span::new(modular.field, system.outputs.count()));
        outputs
            .insert(&Vec::from_iter(states.basis().map(|one| modular.field.apply(&reader, &one))));
        outputs.cut_short = states.cut_short;
        Self { outputs, hidden }
    }
}

impl Reachable {
    pub fn new(system: &Arc<System>, settings: &Settings) -> Result<Self, Limit> {
        let (outputs, balancing) = (system.outputs.count(), system.balancing.clone());
        let system = system.balancing.as_ref().map_or(system, |balancing| &balancing.given);
        let (kept, witnesses) = ((0..outputs).collect(), OnceLock::new());
        let mut found = Self {
            system: system.clone(),
            balancing,
            kept,
            cut_short: false,
            spans: Vec::new(),
            witnesses,
        };
        if system.inputs.is_permutation() && system.outputs.are_apart() {
            return Ok(found);
        }
        Settings::check_dense_size(system.states())?;
        let radices = ModularSystem::radices(system);
        for &radix in radices {
            let primes = ModularSystem::for_each_prime(system, radix).take(2);
            let primes: Vec<_> = primes.map(|modular| modular.reporting(settings)).collect();
            let controls = |modular| controls_quickly(system, modular, &system.inputs);
            if system.outputs.are_apart() && primes.first().is_some_and(controls) {
                continue;
            }
            let span_of = |modular| OutputSpan::new(system, modular);
            // A full rank needs no second prime, but on a large system an idle thread may as well try.
            let at_once = if system.states() > 1000 { primes.len() } else { 1 };
            let mut spans = parallel::map(primes.iter().take(at_once), span_of);
            if spans.iter().any(|span| span.outputs.is_full()) {
                continue;
            }
            spans.extend(primes.iter().skip(at_once).map(span_of));
            let rank = spans.iter().map(|span| span.outputs.rank()).max().unwrap_or(outputs);
            spans.retain(|span| span.outputs.rank() == rank);
            if rank < found.rank() {
                let span = &spans[0].outputs;
                (found.kept, found.cut_short) = (span.pivots().collect(), span.cut_short);
                found.spans.clear();
            }
            if rank == found.rank() && !found.is_full() {
                found.spans.push((radix, spans));
            }
        }
        if let ([_], [(_, spans)]) = (radices, &found.spans[..]) {
            found.spans.push((Radix::Decimal, spans.clone()));
        }
        settings.report("exact rank", 53, 1, 1);
        Ok(found)
    }

    pub fn rank(&self) -> usize {
        self.kept.len()
    }

    pub fn is_full(&self) -> bool {
        self.rank() == self.system.outputs.count()
    }

    fn witnesses(&self) -> &[Vec<Witness>] {
        let witness = |radix, span: &OutputSpan| {
            let modular = ModularSystem::new(&self.system, span.outputs.field, radix)?;
            Some(Witness::new(&self.system, &modular, &span.outputs, span.hidden))
        };
        let of_radix = |(radix, spans): &(Radix, Vec<OutputSpan>)| -> Vec<Witness> {
            parallel::map(spans, |span| witness(*radix, span)).into_iter().flatten().collect()
        };
        cached(&self.witnesses, || self.spans.iter().map(of_radix).collect()).as_slice()
    }

    /// Whether the inputs can make up for whatever the disturbance does.
    pub(crate) fn holds_response(&self, disturbed: &[usize]) -> bool {
        let holds =
            |primes: &Vec<Witness>| primes.iter().all(|one| one.of_disturbance(disturbed) == 0);
        self.is_full() || self.witnesses().iter().any(holds)
    }

    /// For any task with the same start and target.
    pub fn test(&self, task: Task<'_>) -> GapTest<'_> {
        let restored = self.balancing.as_ref().map(|balancing| balancing.restored(task.start));
        let task = Task { start: restored.as_deref().unwrap_or(task.start), ..task };
        let terms = self
            .witnesses()
            .iter()
            .map(|primes| primes.iter().map(|one| (one, one.terms(task))).collect());
        GapTest { reachable: self, terms: terms.collect() }
    }
}

pub struct GapTest<'a> {
    reachable: &'a Reachable,
    /// For each radix and each prime.
    terms: Vec<Vec<(&'a Witness, GapTerms)>>,
}

impl GapTest<'_> {
    /// Whether the target can be met exactly at this amplitude.
    pub(crate) fn holds_gap(&self, disturbed: &[usize], amplitude: f64) -> bool {
        let holds = |(witness, terms): &(&Witness, GapTerms)| {
            witness.holds_gap(terms, disturbed, amplitude)
        };
        self.reachable.is_full() || self.terms.iter().any(|primes| primes.iter().all(holds))
    }

    pub(crate) fn feasibility(
        &self,
        disturbed: &[usize],
        question: &Question,
    ) -> Attempt<Feasibility> {
        let holds = |amplitude| self.holds_gap(disturbed, amplitude);
        match question.fixed().next() {
            _ if self.reachable.holds_response(disturbed) && holds(0.0) => Ok(Feasibility::Any),
            Some(amplitude) if question.fixed().all(holds) => Ok(Feasibility::Only(amplitude)),
            _ => Err(Failure::OutOfReach(self.shortfall())),
        }
    }

    /// With no miss measured yet.
    pub fn shortfall(&self) -> Box<Shortfall> {
        let culprit =
            self.terms.iter().flatten().next_back().map_or(Culprit::Target, |(witness, terms)| {
                let term =
                    terms.iter().find(|term| term.1 != 0 && !witness.holds_gap(terms, &[], 0.0));
                term.map_or(Culprit::Disturbance, |term| term.0)
            });
        let Reachable { system, kept, cut_short, .. } = self.reachable;
        Box::new(Shortfall {
            rank: kept.len(),
            outputs: system.outputs.count(),
            cut_short: *cut_short,
            culprit,
            miss: None,
        })
    }
}
