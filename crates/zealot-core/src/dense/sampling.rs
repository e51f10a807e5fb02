//! Following paths in continuous time, from sample to sample.
//!
//! The costate runs back from the horizon, pₖ = Φᵀ pₖ₊₁, and the state forward from the start,
//! xₖ₊₁ = Φ xₖ + W pₖ₊₁ + G f. Both are exact, with the flow of one step.

use super::continuous;
use super::course::Course;
use super::fan::Fan;
use super::flow::{Drive, Flow, Forcings, Source};
use super::plan::Rates;
use crate::error::Limit;
use crate::linalg::{Matrix, Scalar, Sparse};
use crate::number::{Precision, Size};
use crate::parallel;
use crate::settings::Settings;
use crate::task::{Question, Task};

/// Paths that are followed as one matrix.
const BLOCK: usize = 48;

/// The final costates, the forcings and the starts, with a column for each path.
pub(super) type Columns<U> = [Matrix<U>; 3];

pub(super) fn columns<U: Scalar>(courses: &[&Course<'_>], precision: Precision) -> Columns<U> {
    let (costates, forcings): (Vec<_>, Vec<_>) =
        courses.iter().map(|course| course.load::<U>(precision)).unzip();
    let start: Vec<U> =
        courses[0].task.start.iter().map(|&value| U::at(value, precision)).collect();
    let size = start.len();
    [costates, forcings, vec![start; courses.len()]]
        .map(|columns| Matrix::from_entries(size, columns.concat()))
}

/// The flow of one of several equal steps.
pub(super) struct Stepper<U> {
    steps: usize,
    transition: Matrix<U>,
    response: Matrix<U>,
    /// W (Φᵀ)ʲ for each j under the stride, at which costates are kept.
    kicks: Vec<Matrix<U>>,
    /// Φᵀ to the power of the stride.
    back: Matrix<U>,
}

impl<U: Scalar> Stepper<U> {
    pub(super) fn new(
        task: &Task<'_>,
        steps: usize,
        precision: Precision,
        settings: &Settings,
    ) -> Result<Self, Limit> {
        let size = task.system.size() as f64;
        settings.afford(precision.0, 3.0 * steps as f64 * size * size * precision.loop_cost())?;
        let inputs = task.inputs.matrix(precision);
        let drive = Drive {
            forcings: Forcings::All,
            ..Drive::new(Source::Rows(&inputs), precision, settings)
        };
        let Flow { transition, gramian, response, .. } =
            continuous::flow(&task.system, (task.system.time.duration(), steps), &drive)?;
        Ok(Self {
            steps,
            back: transition.transposed(),
            transition,
            response,
            kicks: vec![gramian],
        })
    }

    /// With a stride of 2^`doublings`, which saves nearly a third of each path's products.
    fn strided(mut self, doublings: u32) -> Self {
        for _ in 0..doublings {
            let later = parallel::map(&self.kicks, |kick| kick.times(&self.back));
            self.kicks.extend(later);
            self.back = self.back.times(&self.back);
        }
        self
    }

    /// Calls `visit(states, costates)` at each sample. The costates are those of the next stride.
    pub(super) fn follow(
        &self,
        [last, forcings, mut states]: Columns<U>,
        visit: &mut dyn FnMut(&Matrix<U>, &Matrix<U>),
    ) {
        let (mut costates, stride) = (vec![last], self.kicks.len());
        for later in 0..self.steps / stride {
            costates.push(self.back.times(&costates[later]));
        }
        let forced = self.response.times(&forcings);
        let mut earlier = Matrix::zeros(states.rows(), states.columns());
        for left in (0..=self.steps).rev() {
            let costate = &costates[left / stride];
            if left < self.steps {
                std::mem::swap(&mut states, &mut earlier);
                states.entries_mut().clone_from_slice(forced.entries());
                states.add_product(&self.transition, &earlier);
                states.add_product(&self.kicks[left % stride], costate);
            }
            visit(&states, costate);
        }
    }

    /// Calls `visit(moves)` for each step, but for their sign.
    fn moves(&self, columns: Columns<U>, visit: &mut dyn FnMut(&Matrix<U>)) {
        let mut earlier = None;
        self.follow(columns, &mut |states, _| {
            if let Some(mut moves) = earlier.replace(states.clone()) {
                moves.add_scaled(&-U::one(), states);
                visit(&moves);
            }
        });
    }
}

/// The length of each path. The courses share their task.
pub(super) fn lengths<U: Scalar>(
    courses: &[&Course<'_>],
    precision: Precision,
    settings: &Settings,
) -> Result<Vec<U>, Limit> {
    let stepper =
        Stepper::<U>::new(courses[0].task, Question::LENGTH_SAMPLES - 1, precision, settings)?;
    Ok(parallel::blocks(courses, BLOCK, |courses| {
        let mut lengths = vec![U::zero(); courses.len()];
        stepper.moves(columns(courses, precision), &mut |moves| {
            for (length, moved) in lengths.iter_mut().zip(moves.entries().chunks(moves.rows())) {
                *length = U::dot(moved, moved).root() + &*length;
            }
        });
        lengths
    }))
}

/// The same for each offset of each fan, with one column for their base and one for each slope.
pub(super) fn fan_lengths(
    task: &Task<'_>,
    fans: &[&Fan<'_>],
    settings: &Settings,
) -> Result<Vec<f64>, Limit> {
    let (size, precision) = (task.system.size(), Precision::DOUBLE);
    let stepper = Stepper::new(task, Question::LENGTH_SAMPLES - 1, precision, settings)?
        .strided(if 4 * fans.len() >= size { 3 } else { 0 });
    Ok(parallel::blocks(fans, BLOCK - 1, |fans| {
        let mut columns: Columns<f64> = [(); 3].map(|()| Matrix::zeros(size, fans.len() + 1));
        let base = [&fans[0].base.costate, &task.push(&[], &0.0, precision), &task.start];
        columns
            .iter_mut()
            .zip(base)
            .for_each(|(all, base)| all.column_mut(0).copy_from_slice(base));
        for (column, fan) in (1..).zip(fans) {
            columns[0].column_mut(column).copy_from_slice(&fan.slope.costate);
            fan.lever.iter().for_each(|&state| columns[1][(state, column)] = 1.0);
        }
        let mut lengths: Vec<_> = fans.iter().map(|fan| vec![0.0; fan.offsets.len()]).collect();
        stepper.moves(columns, &mut |moves| {
            for (column, fan, lengths) in itertools::izip!(1.., fans, &mut lengths) {
                fan.add_moves(lengths, moves.column(0), moves.column(column));
            }
        });
        lengths.concat()
    }))
}

/// ∫ uᵀu dt with its error, by Romberg's method. The signal changes fastest just before the
/// horizon, so the pieces double in length from there back. Their grids are refined until they meet
/// the tolerance.
pub(super) fn signal_energies<U: Scalar>(
    courses: &[&Course<'_>],
    precision: Precision,
    settings: &Settings,
) -> Result<Vec<(U, Size)>, Limit> {
    const MAX_STEPS: u64 = 1 << 20;
    let (system, size) = (&courses[0].task.system, courses[0].task.system.size());
    let (inputs, duration) =
        (courses[0].task.inputs.matrix::<U>(precision), system.time.duration());
    let halvings = (Rates::of(system).fastest() * duration / 4.0).log2().ceil().max(0.0) as i32;
    let none = Sparse::empty(size);
    let drive = Drive::new(Source::Rows(&none), precision, settings);
    let (mut steps, mut earlier) = (128, f64::INFINITY);
    loop {
        let all_steps = steps as u64 * (halvings as u64 + 1);
        Limit::check_count("quadrature steps", all_steps, MAX_STEPS)?;
        settings.afford(
            precision.0,
            (all_steps as usize * courses.len() * size * size) as f64 * precision.product_cost(),
        )?;
        let mut length = duration * 0.5_f64.powi(halvings);
        let mut transition = continuous::flow::<U>(system, (length, steps), &drive)?.transition;
        // A row for each course.
        let mut costates = columns::<U>(courses, precision)[0].transposed();
        let mut integrals = vec![(U::zero(), Size::ZERO); courses.len()];
        for piece in 0..=halvings {
            if piece > 1 {
                (transition, length) = (transition.times(&transition), 2.0 * length);
            }
            let mut powers = vec![Vec::new(); courses.len()];
            for step in 0..=steps {
                if step > 0 {
                    costates = costates.times(&transition);
                }
                let signals = inputs.on_rows(&costates).transposed();
                for (powers, signal) in
                    powers.iter_mut().zip(signals.entries().chunks(signals.rows()))
                {
                    powers.push(U::dot(signal, signal));
                }
            }
            for ((sum, error), powers) in integrals.iter_mut().zip(&powers) {
                let (part, part_error) = romberg(powers, length);
                // Each step repeats the rounding of the shortest one's transition.
                let gathered =
                    precision.rounding() * (2.0 * steps as f64 * f64::from(piece).exp2());
                *error = *error + part_error + gathered * part.size();
                *sum = part + &*sum;
            }
        }
        let errors = integrals.iter().map(|(value, error)| (*error / value.size()).to_f64());
        let worst = errors.fold(0.0, f64::max);
        // Where a finer grid does not help, the samples are noise, which only precision cures.
        let stalled = worst > std::mem::replace(&mut earlier, worst) / 4.0;
        if stalled || worst <= settings.tolerance / 4.0 {
            return Ok(integrals);
        }
        steps *= 4;
    }
}

/// The integral over `duration` of 2ᵏ + 1 evenly spaced samples, and its error.
fn romberg<U: Scalar>(samples: &[U], duration: f64) -> (U, Size) {
    const LEVELS: usize = 7;
    let steps = samples.len() - 1;
    let trapezoid = |stride: usize| {
        let inner = samples[..steps]
            .iter()
            .step_by(stride)
            .skip(1)
            .fold(U::zero(), |sum, sample| sum + sample);
        let ends = (samples[0].clone() + &samples[steps]) * U::of(0.5);
        (inner + ends) * U::of(duration) * U::of(stride as f64 / steps as f64)
    };
    let mut estimates: Vec<U> = (0..LEVELS).map(|level| trapezoid(1 << level)).collect();
    let mut correction = U::zero();
    for order in 1..LEVELS {
        let divisor = U::of(4_f64.powi(order as i32) - 1.0);
        correction = (estimates[0].clone() - &estimates[1]) / &divisor;
        estimates = estimates
            .windows(2)
            .map(|pair| (pair[0].clone() - &pair[1]) / &divisor + &pair[0])
            .collect();
    }

    // The last correction understates the error while the coarsest grids are far off.
    (estimates.remove(0), correction.size() * 16.0)
}
