//! One path in full: states, signals and each input's energy.

use super::continuous;
use super::course::Course;
use super::discrete;
use super::flow::{Drive, Source};
use super::method::Dense;
use super::rounds::{self, Bundle, Lane};
use super::sampling::{Stepper, columns};
use super::sweep::solve;
use crate::accuracy::Accuracy;
use crate::certify::{Certifier, NEGLIGIBLE, Setback, climb};
use crate::error::Limit;
use crate::linalg::{Scalar, Sparse};
use crate::number::{DoubleDouble, Precision, Real, Size, with_numbers};
use crate::settings::{Settings, check_dense_size};
use crate::task::{Answer, Failure, Path, Question, Strength, Task, Time};

/// The path through `steps` even steps in continuous time, or through every step.
pub(crate) fn trajectory(
    dense: &Dense<'_>,
    lever: &[usize],
    strength: Strength,
    steps: usize,
) -> Result<(Answer, Path), Failure> {
    let (task, settings) = (&dense.task, &dense.settings);
    let question = Question { lengths: vec![strength], ..Question::energy(strength) };
    climb(settings, |precision| {
        let (mut answer, [job, _]) =
            solve(&[(dense, lever)], &question, false, precision).remove(0)?;
        let (course, is_discrete) =
            (&job.courses[0], matches!(task.system.time, Time::Discrete(_)));
        // Following needs fewer bits than solving, but perhaps all the range of its number type.
        let (followed, accuracy) = Precision::all()
            .filter(|&lower| {
                lower <= precision && (lower == precision || lower > Precision::DOUBLE_DOUBLE)
            })
            .find_map(|lower| Some((lower, certified(course, steps, lower, settings).ok()?)))
            .ok_or(Setback::Imprecise)?;
        answer.accuracy = answer.accuracy.worst(accuracy);
        let path = with_numbers!(followed, T => match is_discrete {
            true => in_steps::<T>(course, followed, settings),
            false => in_samples::<T>(course, steps, followed, settings),
        })?;
        Path::check_range(&path.states, &path.signals)?;
        Ok((answer, path))
    })
}

/// The accuracy of the path, if it is followed at this precision.
fn certified(
    course: &Course<'_>,
    steps: usize,
    precision: Precision,
    settings: &Settings,
) -> Result<Accuracy, Setback> {
    let (task, mut certifier) = (course.task, Certifier::new(settings, precision));
    let is_discrete = matches!(task.system.time, Time::Discrete(_));
    let slip = if is_discrete { rounds::slip(task, precision, settings) } else { Size::ZERO };
    let straying =
        course.straying(precision.rounding(), course.spread, slip * course.energy.size.sqrt());
    // However far the path swings out, it must end on the target.
    let swing = course.motion.gain * course.energy.size.sqrt() + course.drift();
    let swing = swing * (steps as f64 / Question::LENGTH_SAMPLES as f64).max(1.0);
    certifier.admit(straying.of_state(swing), level(course))?;
    let whole = course.energy.size + course.energy.scale * NEGLIGIBLE;
    certifier
        .admit(straying.of_energy(whole) + straying.relative * course.spread.squared(), whole)?;
    Ok(certifier.accuracy)
}

/// What the states' errors are measured against: the largest entry of the target and the start,
/// or if those are 0, of the forcings.
fn level(course: &Course<'_>) -> Size {
    let Task { target, start, forcing, .. } = course.task;
    let ends = target.iter().chain(start).map(|&value| Size::of(value)).fold(Size::ZERO, Size::max);
    let forcings =
        forcing.iter().map(|term| Size::of(term.1)).fold(course.strength.size, Size::max);
    if ends > Size::ZERO { ends } else { forcings }
}

fn rounded<T: Scalar>(values: &[T]) -> Vec<f64> {
    values.iter().map(T::to_f64).collect()
}

fn in_samples<T: Scalar>(
    course: &Course<'_>,
    steps: usize,
    precision: Precision,
    settings: &Settings,
) -> Result<Path, Limit> {
    let (task, (costate, _)) = (course.task, course.load::<T>(precision));
    let (inputs, size) = (task.inputs.matrix::<T>(precision), costate.len());
    // ∫ u uᵀ dt is Bᵀ O B, where O is the Gramian of Aᵀ whose source is p pᵀ.
    let costate = Sparse::new(size, [costate.into_iter().enumerate()]);
    let drive =
        Drive { is_adjoint: true, ..Drive::new(Source::Rows(&costate), precision, settings) };
    let spent = inputs
        .around(&continuous::flow(&task.system, (task.system.time.duration(), 1), &drive)?.gramian);
    let input_energies =
        (0..spent.rows()).map(|input| spent[(input, input)].to_f64().max(0.0)).collect();
    let mut path = Path { input_energies, ..Path::default() };
    Stepper::<T>::new(task, steps, precision, settings)?.follow(
        columns(&[course], precision),
        &mut |states, costates| {
            path.states.push(rounded(states.entries()));
            path.signals.push(rounded(&inputs.times(costates.entries())));
        },
    );
    Ok(path)
}

fn in_steps<T: Scalar>(
    course: &Course<'_>,
    precision: Precision,
    settings: &Settings,
) -> Result<Path, Limit> {
    let mut path = Path { states: vec![course.task.start.clone()], ..Path::default() };
    let mut spent = vec![T::zero(); course.task.inputs.count()];
    Bundle::<T, 1>::new(&[Lane::of(course, precision)], precision, settings)?.run_forward(
        false,
        |_, states, signals| {
            path.states.push(states.iter().map(|state| state.0[0].to_f64()).collect());
            path.signals.push(signals.iter().map(|signal| signal.0[0].to_f64()).collect());
            for (sum, signal) in spent.iter_mut().zip(signals) {
                sum.add_product(&signal.0[0], &signal.0[0]);
            }
        },
    );
    path.input_energies = rounded(&spent);
    Ok(path)
}

/// The states from the start with no signal and no forcing, in double-double.
pub(crate) fn free_path(task: &Task<'_>, steps: usize) -> Result<Vec<Vec<f64>>, Limit> {
    let (system, size, precision) = (&task.system, task.system.size(), Precision::DOUBLE_DOUBLE);
    check_dense_size(size)?;
    let (none, settings) = (Sparse::empty(size), Settings::default());
    let drive = Drive::new(Source::Rows(&none), precision, &settings);
    let flow = match system.time {
        Time::Continuous(duration) => continuous::flow(system, (duration, steps), &drive)?,
        Time::Discrete(_) => discrete::flow(system, 1, &drive)?,
    };
    if flow.wear.felt > 1e12 {
        return Err(Limit::Precision { bits: precision.0 });
    }
    let start: Vec<_> = task.start.iter().map(|&value| DoubleDouble::of(value)).collect();
    let states =
        std::iter::successors(Some(start), |state| Some(flow.transition.times_vector(state)));
    let states: Vec<_> = states.take(steps + 1).map(|state| rounded(&state)).collect();
    if states.iter().flatten().all(|value| value.is_finite()) {
        Ok(states)
    } else {
        Err(Limit::Range)
    }
}
