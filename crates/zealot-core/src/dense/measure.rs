//! What is measured along paths, each at the least precision that serves it.

use itertools::Itertools;

use super::course::{Course, Straying};
use super::fan::{Fan, Rib};
use super::modes::Modes;
use super::rounds::Lane;
use super::{rounds, sampling};
use crate::accuracy::Accuracy;
use crate::certify::{Certifier, Estimate, Setback};
use crate::error::Limit;
use crate::linalg::Scalar;
use crate::number::{Precision, Size, with_numbers};
use crate::settings::Settings;
use crate::task::Time;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Measure {
    /// Σ ‖x(tₖ₊₁) − x(tₖ)‖
    Length,
    /// ∫ uᵀu dt, or Σ uᵀu.
    SignalEnergy,
}

/// The paths of one lever. In continuous time, all jobs share their task.
pub(super) struct Job<'a> {
    pub(super) courses: Vec<Course<'a>>,
    /// The same paths, where it pays to follow them as one.
    pub(super) fan: Option<Fan<'a>>,
}

/// How paths are followed. The last way is the most accurate, and the others are quicker.
#[derive(Clone, Copy)]
enum Route<'a> {
    Modes(&'a Modes),
    /// For lengths in continuous time, and energies in steps.
    Fans,
    Courses(Precision),
}

/// The jobs on which the modes are tried.
const TRIAL: usize = 8;

type Outcome = Result<(Vec<f64>, Accuracy), Setback>;

/// For each job, the measure of each course. They were solved for at the precision `solved`.
pub(super) fn measure(
    kind: Measure,
    jobs: &[&Job<'_>],
    modes: Option<&Modes>,
    solved: Precision,
    settings: &Settings,
) -> Vec<Outcome> {
    let mut outcomes: Vec<Outcome> = vec![Err(Setback::Imprecise); jobs.len()];
    let precisions = [Precision::DOUBLE, Precision::DOUBLE_DOUBLE, solved]
        .into_iter()
        .filter(|&rung| rung <= solved)
        .dedup();
    let is_continuous = jobs
        .iter()
        .flat_map(|job| &job.courses)
        .take(1)
        .any(|course| matches!(course.task.system.time, Time::Continuous(_)));
    let fans = (is_continuous == (kind == Measure::Length)).then_some(Route::Fans);
    // The modes seldom serve some jobs and not others, so a few go first.
    let trial = modes.map(|modes| (Route::Modes(modes), TRIAL));
    let routes =
        modes.map(Route::Modes).into_iter().chain(fans).chain(precisions.map(Route::Courses));
    for (route, most) in trial.into_iter().chain(routes.map(|route| (route, usize::MAX))) {
        if matches!(route, Route::Modes(_)) && most > TRIAL && outcomes.iter().all(Result::is_err) {
            continue;
        }
        let pending = jobs.iter().zip(&mut outcomes).filter(|(job, outcome)| {
            matches!(outcome, Err(Setback::Imprecise))
                && (matches!(route, Route::Courses(_)) || job.fan.is_some())
        });
        let (jobs, outcomes): (Vec<&Job<'_>>, Vec<_>) = pending.take(most).unzip();
        let courses = jobs.iter().flat_map(|job| &job.courses).collect_vec();
        let fans = jobs.iter().filter_map(|job| job.fan.as_ref()).collect_vec();
        let estimates = match route {
            _ if courses.is_empty() => continue,
            Route::Modes(modes) => Ok(fan_lengths(&courses, &fans, modes.lengths(&fans), true)),
            Route::Fans if is_continuous => sampling::fan_lengths(courses[0].task, &fans, settings)
                .map(|lengths| fan_lengths(&courses, &fans, lengths, false)),
            Route::Fans => fan_energies(&jobs, settings),
            Route::Courses(precision) => {
                with_numbers!(precision, U => of_courses::<U>(kind, &courses, precision, settings))
            }
        };
        let mut estimates = estimates.map(Vec::into_iter);
        for (job, outcome) in jobs.iter().zip(outcomes) {
            let mut certifier = Certifier::new(settings, solved);
            *outcome =
                estimates.as_mut().map_err(|limit| limit.clone().into()).and_then(|estimates| {
                    let own = estimates.take(job.courses.len()).collect_vec();
                    let values = own
                        .into_iter()
                        .map(|estimate| certifier.certify(estimate))
                        .try_collect()?;
                    Ok((values, certifier.accuracy))
                });
        }
    }
    outcomes
}

/// A measure with all its errors: `truncation`, and those of its path.
fn estimate<U: Scalar>(
    kind: Measure,
    course: &Course<'_>,
    (value, truncation): (U, Size),
    straying: Straying,
    precision: Precision,
) -> Estimate {
    // Squares are summed for both, and may underflow.
    let (error, scale) = match kind {
        Measure::Length => (
            straying.of_state(value.size()) + precision.tiny().sqrt(),
            course.drift() + f64::norm(&course.task.target),
        ),
        Measure::SignalEnergy => {
            (straying.of_energy(value.size()) + precision.tiny(), course.energy.scale)
        }
    };
    Estimate::new(&value, error + truncation, scale)
}

fn of_courses<U: Scalar>(
    kind: Measure,
    courses: &[&Course<'_>],
    precision: Precision,
    settings: &Settings,
) -> Result<Vec<Estimate>, Limit> {
    let (task, is_length) = (courses[0].task, kind == Measure::Length);
    let whole = |value: U| (value, Size::ZERO);
    let (values, slip) = match task.system.time {
        Time::Continuous(_) if is_length => (
            sampling::lengths(courses, precision, settings)?.into_iter().map(whole).collect(),
            Size::ZERO,
        ),
        Time::Continuous(_) => {
            (sampling::signal_energies(courses, precision, settings)?, Size::ZERO)
        }
        Time::Discrete(_) => {
            let lanes = courses.iter().map(|course| Lane::of(course, precision)).collect_vec();
            let totals = rounds::measure(&lanes, is_length, precision, settings)?;
            (
                totals.into_iter().map(|total| whole(total.0)).collect(),
                rounds::slip(task, precision, settings),
            )
        }
    };
    let estimate = |(course, value): (&&Course<'_>, _)| {
        let straying =
            course.straying(precision.rounding(), course.spread, slip * course.energy.size.sqrt());
        estimate(kind, course, value, straying, precision)
    };
    Ok(courses.iter().zip(values).map(estimate).collect())
}

fn fan_lengths(
    courses: &[&Course<'_>],
    fans: &[&Fan<'_>],
    lengths: Vec<f64>,
    is_modal: bool,
) -> Vec<Estimate> {
    let precision = Precision::DOUBLE;
    // Computed eigenvectors are off by about √N roundings, and every step repeats that.
    let roundings = if is_modal { 3.0 * (fans[0].base.costate.len() as f64).sqrt() } else { 1.0 };
    let spreads = fans.iter().flat_map(|fan| {
        // A change of basis mixes the states, so the grading of W no longer helps.
        let spread = |rib: &Rib| {
            if is_modal { courses[0].motion.gain * f64::norm(&rib.costate) } else { rib.spread }
        };
        let (base, slope) = (spread(&fan.base), spread(&fan.slope));
        fan.offsets.iter().map(move |&offset| base + slope * offset)
    });
    let estimate = |(course, length, spread): (&&Course<'_>, f64, _)| {
        let straying = course.straying(precision.rounding() * roundings, spread, Size::ZERO);
        estimate(Measure::Length, course, (length, Size::ZERO), straying, precision)
    };
    itertools::izip!(courses, lengths, spreads).map(estimate).collect()
}

/// Σ uᵀu, where u = a + offset·b.
fn fan_energies(jobs: &[&Job<'_>], settings: &Settings) -> Result<Vec<Estimate>, Limit> {
    let (fans, precision) =
        (jobs.iter().filter_map(|job| Some((&job.courses, job.fan.as_ref()?))), Precision::DOUBLE);
    let lanes = fans.clone().flat_map(|(courses, fan)| {
        [&fan.base, &fan.slope].map(|rib| Lane {
            task: courses[0].task,
            costate: rib.costate.clone(),
            forcing: vec![0.0; rib.costate.len()],
            signal_norm: rib.norm,
        })
    });
    let totals = rounds::measure(&lanes.collect_vec(), false, precision, settings)?;
    let mut estimates = Vec::new();
    for ((courses, fan), ((aa, ab), (bb, _))) in fans.zip(totals.into_iter().tuples()) {
        for (course, &offset) in courses.iter().zip(&fan.offsets) {
            let (task, gross) = (course.task, fan.base.norm + fan.slope.norm * offset);
            let slip = rounds::slip(task, precision, settings) * gross;
            let straying = course.straying(
                precision.rounding(),
                fan.base.spread + fan.slope.spread * offset,
                slip,
            );
            // The three sums may cancel.
            let terms = task.system.time.duration() + task.inputs.count() as f64 + 8.0;
            let value = (
                aa + offset * (2.0 * ab + offset * bb),
                precision.rounding() * terms * gross.squared(),
            );
            estimates.push(estimate(Measure::SignalEnergy, course, value, straying, precision));
        }
    }
    Ok(estimates)
}
