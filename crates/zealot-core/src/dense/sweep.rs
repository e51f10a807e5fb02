//! Many levers, each at the precision that it needs.

use itertools::Itertools;

use super::course::{Course, on_states};
use super::fan::{Fan, Rib};
use super::measure::{Job, Measure, measure};
use super::method::{Dense, Stage};
use super::modes::Modes;
use crate::certify::{Certifier, Setback, climb_each};
use crate::exact::Admission;
use crate::linalg::Scalar;
use crate::number::{Precision, Size, with_numbers};
use crate::parallel::{self, kept};
use crate::steer::{Direction, Line, Steering, Steerings};
use crate::task::{Answer, Failure, Question, Strength};

/// Levers whose paths are held at once.
const BATCH: usize = 2048;
/// Levers that go through the factor as one matrix.
const BLOCK: usize = 48;

/// A task and a lever. The tasks of one sweep differ only in their diagonals and divisors, and
/// only in discrete time.
pub(crate) type Case<'a> = (&'a Dense<'a>, &'a [usize]);

/// An answer that lacks what is measured along the paths, and the jobs for its lengths and its
/// signal energies.
pub(super) type Solved<'a> = (Answer, [Job<'a>; 2]);

/// One outcome for each case.
pub(crate) fn sweep(cases: &[Case<'_>], question: &Question) -> Vec<Result<Answer, Failure>> {
    let Some(settings) = cases.first().map(|case| &case.0.settings) else { return Vec::new() };
    climb_each(settings, cases, |cases, precision| {
        let batch = |cases: &[&Case<'_>]| {
            attempt(&cases.iter().map(|&&case| case).collect_vec(), question, precision)
        };
        cases.chunks(BATCH).flat_map(batch).collect()
    })
}

fn attempt(
    cases: &[Case<'_>],
    question: &Question,
    precision: Precision,
) -> Vec<Result<Answer, Setback>> {
    let first = cases[0].0;
    let is_modal = !question.lengths.is_empty() && Modes::suit(&first.task, cases.len());
    let (mut solved, mut modes) = (Vec::new(), None);
    let solve_group = |cases: &[_]| solve(cases, question, is_modal, precision);
    // Neither keeps all threads busy.
    parallel::both(
        &mut || solved = parallel::map(cases.chunk_by(|a, b| std::ptr::eq(a.0, b.0)), solve_group),
        &mut || modes = is_modal.then(|| kept(&first.modes, || Modes::new(&first.task))),
    );
    let mut solved = solved.into_iter().flatten().collect_vec();
    let modes = modes.and_then(Option::as_ref);
    let kinds = [
        (Measure::Length, &question.lengths, modes),
        (Measure::SignalEnergy, &question.signal_energies, None),
    ];
    for (slot, (kind, _, modes)) in
        kinds.into_iter().enumerate().filter(|(_, kind)| !kind.1.is_empty())
    {
        let jobs = solved.iter().flatten().map(|(_, jobs)| &jobs[slot]).collect_vec();
        let measured = measure(kind, &jobs, modes, precision, &first.settings);
        for (solved, measured) in solved.iter_mut().filter(|solved| solved.is_ok()).zip(measured) {
            match (solved.as_mut(), measured) {
                (Ok((answer, _)), Ok((values, accuracy))) => {
                    answer.accuracy = answer.accuracy.worst(accuracy);
                    *[&mut answer.lengths, &mut answer.signal_energies][slot] = values;
                }
                (_, measured) => *solved = Err(measured.err().unwrap_or(Setback::Imprecise)),
            }
        }
    }
    solved.into_iter().map(|solved| solved.map(|(answer, _)| answer)).collect()
}

/// The cases of one task.
pub(super) fn solve<'a>(
    cases: &[Case<'a>],
    question: &Question,
    is_modal: bool,
    precision: Precision,
) -> Vec<Result<Solved<'a>, Setback>> {
    let dense = cases[0].0;
    let levers = cases.iter().map(|case| case.1).collect_vec();
    let is_exact = dense.task.allowed_miss.is_none();
    let refusal = |lever| if is_exact { dense.admit(lever, question).err() } else { None };
    let solved = if levers.iter().all(|lever| refusal(lever).is_some())
        || is_exact && dense.is_futile(precision)
    {
        Err(Setback::Imprecise)
    } else {
        with_numbers!(precision, T => dense.stage::<T>(precision).map_err(Setback::from).and_then(|stage| {
            let solver = Solver { dense, stage: &stage, question, is_modal };
            if is_exact { solver.exactly(&levers) } else { Ok(solver.within(&levers)) }
        }))
    };
    solved.unwrap_or_else(|setback| {
        levers.iter().map(|lever| Err(refusal(lever).unwrap_or(setback.clone()))).collect()
    })
}

struct Solver<'a, 's, T> {
    dense: &'a Dense<'a>,
    stage: &'s Stage<T>,
    question: &'s Question,
    is_modal: bool,
}

impl<'a, T: Scalar> Solver<'a, '_, T> {
    fn exactly(&self, levers: &[&'a [usize]]) -> Result<Vec<Result<Solved<'a>, Setback>>, Setback> {
        let (task, horizon) = (&self.dense.task, &self.stage.horizon);
        let factored = self.dense.factored(self.stage).or_else(|setback| {
            self.dense.check_range(horizon)?;
            Err(setback)
        })?;
        let kept = Some(&factored.kept[..]);
        let solve = |lever, reach, pull: &Direction<T>| {
            let admission = self.dense.admit(lever, self.question)?;
            let line = Line {
                gramian: &factored.gramian,
                base: &factored.base,
                lever: pull,
                rest: task.rest,
            };
            let steer = |strength| {
                Ok(line.steering(if let Admission::Only(only) = admission {
                    Strength::Fixed(only)
                } else {
                    strength
                }))
            };
            let whole_line = Some(&line).filter(|_| admission == Admission::Any);
            let (mut answer, mut jobs) = self.solved((lever, reach), kept, whole_line, &steer)?;
            answer.rank = Some(factored.kept.len()).filter(|&rank| rank < task.outputs.count());
            let rib = |direction: &Direction<T>, sign: f64| {
                let costate = on_states(task, horizon, kept, &direction.costate);
                let costate = costate.iter().map(|entry| sign * entry.to_f64()).collect();
                Rib { costate, spread: direction.spread, norm: T::norm(&direction.whitened) }
            };
            for job in jobs.iter_mut().filter(|job| job.courses.len() > usize::from(!self.is_modal))
            {
                let offsets = job.courses.iter().map(|course| course.offset()).collect();
                job.fan = Some(Fan {
                    lever,
                    base: rib(&factored.base, 1.0),
                    slope: rib(pull, -1.0),
                    offsets,
                });
            }
            Ok((answer, jobs))
        };
        Ok(parallel::blocks(levers, BLOCK, |levers| {
            let pulls = levers.iter().map(|lever| self.dense.lever(horizon, lever));
            let (pulls, reaches): (Vec<_>, Vec<_>) =
                pulls.map(|(pull, reach)| (pull.on(&factored.kept), reach)).unzip();
            let pulls = factored.gramian.solve(&pulls.iter().collect_vec());
            itertools::izip!(levers, reaches, &pulls)
                .map(|(lever, reach, pull)| solve(lever, reach, pull))
                .collect()
        }))
    }

    fn within(&self, levers: &[&'a [usize]]) -> Vec<Result<Solved<'a>, Setback>> {
        let (settings, bits) = (&self.dense.settings, self.stage.horizon.blur.precision.0);
        if let Err(limit) = settings.afford(bits, levers.len() as f64 * self.dense.work(bits).1) {
            return levers.iter().map(|_| Err(limit.clone().into())).collect();
        }
        let tally = settings.tally("sets", bits, levers.len());
        parallel::map(levers, |&lever| {
            let (pull, reach) = self.dense.lever(&self.stage.horizon, lever);
            let steer = |strength| self.dense.steer_within(self.stage, (lever, &pull), strength);
            let solved = self.solved((lever, reach), None, None, &steer);
            tally(1);
            solved
        })
    }

    fn solved(
        &self,
        lever: (&'a [usize], Size),
        kept: Option<&[usize]>,
        line: Option<&Line<'_, T>>,
        steer: &dyn Fn(Strength) -> Result<Steering<T>, Setback>,
    ) -> Result<Solved<'a>, Setback> {
        let (question, horizon) = (self.question, &self.stage.horizon);
        let steerings = Steerings::new(question, steer)?;
        let answer = steerings.answer(
            question,
            line,
            Certifier::new(&self.dense.settings, horizon.blur.precision),
        )?;
        let course = |steering| Course::new(&self.dense.task, (horizon, kept), lever, steering);
        let job = |strengths: &Vec<_>| Job {
            courses: steerings.at(strengths).into_iter().map(course).collect(),
            fan: None,
        };
        Ok((answer, [&question.lengths, &question.signal_energies].map(job)))
    }
}
