//! The outputs that the inputs can reach, and whether a task lies among them.

use std::sync::OnceLock;

use super::field::Reading;
use super::operator::Operator;
use super::span::Span;
use super::witness::Witness;
use crate::error::Limit;
use crate::parallel::{self, kept};
use crate::settings::check_dense_size;
use crate::task::{Part, Ports, Question, Shortfall, Task};

/// The range of C [B, AB, A²B, …].
///
/// A number such as 0.1 stands for two rationals, the decimal and its nearest `f64`. The lower of
/// the two ranks counts, so that rounding never passes for control. At that rank, a task may be
/// reached if either reading says so.
pub(crate) struct Reachable {
    outputs: usize,
    /// Independent outputs. Steering these steers the rest.
    pub(crate) kept: Vec<usize>,
    pub(crate) cut_short: bool,
    /// For each reading of the lowest rank, the spans that show it.
    images: Vec<(Reading, Vec<Image>)>,
    /// For each reading, a test in each prime.
    witnesses: OnceLock<Vec<Vec<Witness>>>,
}

#[derive(Clone)]
struct Image {
    outputs: Span,
    /// The dimension of the states that are not reached.
    hidden: usize,
}

/// The strengths at which a task can be reached.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Admission {
    Any,
    /// The one that was asked for, and no other.
    Only(f64),
}

impl Image {
    fn new(task: &Task<'_>, inputs: &Ports, operator: &Operator) -> Self {
        let mut states = Span::new(operator.field, operator.size());
        states.add_chains(operator, operator.inputs(inputs));
        let hidden = operator.size() - states.rank;
        if task.outputs.is_identity() {
            return Self { outputs: states, hidden };
        }
        let (reader, mut outputs) =
            (operator.ports(&task.outputs), Span::new(operator.field, task.outputs.count()));
        for vector in states.basis() {
            outputs.insert(&operator.field.apply(&reader, &vector));
        }
        outputs.cut_short = states.cut_short;
        Self { outputs, hidden }
    }
}

impl Reachable {
    /// What these inputs reach, in place of the task's own.
    pub(crate) fn new(task: &Task<'_>, inputs: &Ports) -> Result<Self, Limit> {
        let outputs = task.outputs.count();
        let (kept, witnesses) = ((0..outputs).collect(), OnceLock::new());
        let mut found = Self { outputs, kept, cut_short: false, images: Vec::new(), witnesses };
        if inputs.is_permutation() && task.outputs.are_apart() {
            return Ok(found);
        }
        check_dense_size(task.system.size())?;
        let readings = Operator::readings(task);
        for &reading in readings {
            let operators: Vec<_> = Operator::for_each_prime(task, reading).take(2).collect();
            let image = |operator| Image::new(task, inputs, operator);
            // A full rank needs no second prime, but on a large system an idle thread may as well try.
            let at_once = if task.system.size() > 1000 { operators.len() } else { 1 };
            let mut images = parallel::map(operators.iter().take(at_once), image);
            if images.iter().any(|image| image.outputs.is_full()) {
                continue;
            }
            images.extend(operators.iter().skip(at_once).map(image));
            let rank = images.iter().map(|image| image.outputs.rank).max().unwrap_or(outputs);
            images.retain(|image| image.outputs.rank == rank);
            if rank < found.rank() {
                let span = &images[0].outputs;
                (found.kept, found.cut_short) = (span.pivots().collect(), span.cut_short);
                found.images.clear();
            }
            if rank == found.rank() && !found.is_full() {
                found.images.push((reading, images));
            }
        }
        if let ([_], [(_, images)]) = (readings, &found.images[..]) {
            found.images.push((Reading::Decimal, images.clone()));
        }
        Ok(found)
    }

    pub(crate) fn rank(&self) -> usize {
        self.kept.len()
    }

    pub(crate) fn is_full(&self) -> bool {
        self.rank() == self.outputs
    }

    fn witnesses(&self, task: &Task<'_>) -> &[Vec<Witness>] {
        let witness = |reading, image: &Image| {
            let operator = Operator::new(task, image.outputs.field, reading)?;
            Some(Witness::new(task, &operator, &image.outputs, image.hidden))
        };
        let of_reading = |(reading, images): &(Reading, Vec<Image>)| -> Vec<Witness> {
            parallel::map(images, |image| witness(*reading, image)).into_iter().flatten().collect()
        };
        kept(&self.witnesses, || self.images.iter().map(of_reading).collect()).as_slice()
    }

    fn passes(&self, task: &Task<'_>, test: impl Fn(&Witness) -> bool) -> bool {
        self.is_full() || self.witnesses(task).iter().any(|primes| primes.iter().all(&test))
    }

    /// Whether the inputs can make up for whatever the lever does.
    pub(crate) fn holds_lever(&self, task: &Task<'_>, lever: &[usize]) -> bool {
        self.passes(task, |witness| witness.holds_lever(lever))
    }

    /// Whether the target can be met exactly at this strength.
    pub(crate) fn holds_gap(&self, task: &Task<'_>, lever: &[usize], strength: f64) -> bool {
        self.passes(task, |witness| witness.holds_gap(lever, strength))
    }

    /// Whether this target can be met from this start, with no forcing.
    pub(crate) fn holds_ends(&self, task: &Task<'_>, start: &[f64], target: &[f64]) -> bool {
        self.passes(task, |witness| witness.holds_ends(start, target))
    }

    pub(crate) fn admit(
        &self,
        task: &Task<'_>,
        lever: &[usize],
        question: &Question,
    ) -> Result<Admission, Box<Shortfall>> {
        let holds = |strength| self.holds_gap(task, lever, strength);
        match question.fixed().next() {
            _ if self.holds_lever(task, lever) && holds(0.0) => Ok(Admission::Any),
            Some(strength) if question.fixed().all(holds) => Ok(Admission::Only(strength)),
            _ => Err(self.shortfall(task)),
        }
    }

    pub(crate) fn shortfall(&self, task: &Task<'_>) -> Box<Shortfall> {
        let witness = self.witnesses(task).iter().flatten().next_back();
        let part = witness.map_or(Part::Target, Witness::culprit);
        let (rank, outputs, cut_short) = (self.rank(), self.outputs, self.cut_short);
        Box::new(Shortfall { rank, outputs, cut_short, part, miss: None })
    }
}
