//! Following paths in discrete time, step by step.
//!
//! Systems that share their links K share each pass over them, one in each vector lane. With K
//! taken to hold the diagonal, the state runs forward as x ← S⁻¹(K x + f) + B u. The costate p runs
//! back as q = S⁻¹p, by q ← S⁻¹Kᵀq, and the signal is u = BᵀS q.

use super::course::Course;
use crate::error::Limit;
use crate::interrupt::checkpoint;
use crate::linalg::{Pack, Scalar, Sparse, vectorised};
use crate::number::{Precision, Size};
use crate::parallel;
use crate::settings::Settings;
use crate::task::Task;

/// Steps between two looks at whether the costates have faded or settled.
const STRIDE: u64 = 32;
/// A costate is down to one mode when every entry shrinks by one factor, to this many roundings.
const SETTLED: f64 = 32.0;

/// The relative error of a signal whose costate is taken to shrink by that factor from then on. It
/// is 0 where that would be too much or is not known, and the costate is then followed to the end.
pub(super) fn slip(task: &Task<'_>, precision: Precision, settings: &Settings) -> Size {
    let steps = task.system.time.duration();
    let slip = precision.rounding() * SETTLED * steps;
    let is_harmless =
        task.system.is_positive() && slip * steps.sqrt() <= Size::of(settings.tolerance);
    if is_harmless { slip } else { Size::ZERO }
}

/// One path.
pub(super) struct Lane<'a, U> {
    pub(super) task: &'a Task<'a>,
    pub(super) costate: Vec<U>,
    pub(super) forcing: Vec<U>,
    pub(super) signal_norm: Size,
}

impl<'a, U: Scalar> Lane<'a, U> {
    pub(super) fn of(course: &Course<'a>, precision: Precision) -> Self {
        let (costate, forcing) = course.load(precision);
        Self { task: course.task, costate, forcing, signal_norm: course.energy.size.sqrt() }
    }
}

/// The length of each path, or else Σ uᵀu along it and the same sum with the signal of the other
/// lane in its pair.
pub(super) fn measure<U: Scalar>(
    lanes: &[Lane<'_, U>],
    of_length: bool,
    precision: Precision,
    settings: &Settings,
) -> Result<Vec<(U, U)>, Limit> {
    fn in_bundles<U: Scalar, const WIDTH: usize>(
        lanes: &[Lane<'_, U>],
        of_length: bool,
        precision: Precision,
        settings: &Settings,
    ) -> Vec<Result<(U, U), Limit>> {
        parallel::blocks(lanes, WIDTH, |lanes| {
            match Bundle::<U, WIDTH>::new(lanes, precision, settings) {
                Ok(bundle) => {
                    let [own, crossed] = if of_length {
                        [bundle.lengths(), Pack::zero()]
                    } else {
                        bundle.energies()
                    };
                    own.0.into_iter().zip(crossed.0).take(lanes.len()).map(Ok).collect()
                }
                Err(limit) => vec![Err(limit)],
            }
        })
    }
    let totals = if const { U::LANES > 1 } {
        in_bundles::<U, 8>(lanes, of_length, precision, settings)
    } else {
        in_bundles::<U, 1>(lanes, of_length, precision, settings)
    };
    totals.into_iter().collect()
}

/// q is `values` times `scale`.
#[derive(Clone)]
struct Costates<U, const WIDTH: usize> {
    values: Vec<Pack<U, WIDTH>>,
    scale: Pack<U, WIDTH>,
    /// What a step multiplies the scale by, once the values have settled.
    decay: Option<Pack<U, WIDTH>>,
}

/// Up to `WIDTH` paths. Its vectors have a pack for each state.
pub(super) struct Bundle<U, const WIDTH: usize> {
    steps: u64,
    may_settle: bool,
    /// For each lane, a 1-norm of the costate under which no earlier step matters.
    faint: Vec<Size>,
    /// The links without the diagonal, and their transpose.
    links: [Sparse<U>; 2],
    inputs: Sparse<U>,
    /// The diagonal, unless it is 0.
    own: Option<Vec<Pack<U, WIDTH>>>,
    divisors: Vec<Pack<U, WIDTH>>,
    inverse_divisors: Vec<Pack<U, WIDTH>>,
    forcings: Vec<Pack<U, WIDTH>>,
    starts: Vec<Pack<U, WIDTH>>,
    last_costates: Vec<Pack<U, WIDTH>>,
}

impl<U: Scalar, const WIDTH: usize> Bundle<U, WIDTH> {
    pub(super) fn new(
        lanes: &[Lane<'_, U>],
        precision: Precision,
        settings: &Settings,
    ) -> Result<Self, Limit> {
        let task = lanes[0].task;
        let (links, size, steps) =
            (task.system.links, task.system.size(), task.system.time.duration());
        let step_work = (WIDTH * 6 * (links.link_count() + size)) as f64 * precision.loop_cost();
        settings.afford(precision.0, steps * step_work)?;
        let [
            mut own,
            mut divisors,
            mut inverse_divisors,
            mut forcings,
            mut starts,
            mut last_costates,
        ] = [(); 6].map(|()| vec![Pack::<U, WIDTH>::zero(); size]);
        for (lane, Lane { task: Task { system, start, .. }, costate, forcing, .. }) in
            lanes.iter().enumerate()
        {
            for (state, divisor) in system.divisors::<U>(precision).into_iter().enumerate() {
                own[state].0[lane] = U::sum(system.diagonal_terms(state), precision);
                inverse_divisors[state].0[lane] = U::one() / &divisor;
                last_costates[state].0[lane] = costate[state].clone() / &divisor;
                divisors[state].0[lane] = divisor;
                forcings[state].0[lane] = forcing[state].clone();
                starts[state].0[lane] = U::at(start[state], precision);
            }
        }
        let row = |row| links.row(row).map(|(column, weight)| (column, U::at(weight, precision)));
        let links = Sparse::new(size, (0..size).map(row));
        // The 1-norm of a costate never grows in an averaging system.
        let per_norm = if task.system.is_averaging() {
            precision.rounding() * (1.0 / steps)
        } else {
            Size::ZERO
        };
        Ok(Self {
            steps: steps as u64,
            may_settle: slip(task, precision, settings) > Size::ZERO,
            faint: lanes.iter().map(|lane| lane.signal_norm * per_norm).collect(),
            links: [links.clone(), links.transposed()],
            inputs: task.inputs.matrix(precision),
            own: own.iter().flat_map(|own| &own.0).any(|own| *own != U::zero()).then_some(own),
            divisors,
            inverse_divisors,
            forcings,
            starts,
            last_costates,
        })
    }

    /// out = S⁻¹(K·from + f), or S⁻¹Kᵀ·from.
    #[inline(always)]
    fn average(&self, out: &mut [Pack<U, WIDTH>], from: &[Pack<U, WIDTH>], is_back: bool) {
        let rows = self.links[usize::from(is_back)].rows().zip(&self.inverse_divisors).zip(out);
        for (state, ((links, inverse), out)) in rows.enumerate() {
            let mut sum = if is_back { Pack::zero() } else { self.forcings[state].clone() };
            if let Some(own) = &self.own {
                sum.add_product(&own[state], &from[state]);
            }
            *out = Pack::product(&sum.gather(links, from), inverse);
        }
    }

    #[inline(always)]
    fn step_back(&self, costates: &mut Costates<U, WIDTH>, spare: &mut Vec<Pack<U, WIDTH>>) {
        if let Some(decay) = &costates.decay {
            costates.scale = Pack::product(&costates.scale, decay);
        } else {
            self.average(spare, &costates.values, true);
            std::mem::swap(&mut costates.values, spare);
        }
    }

    /// Bᵀ S `values` at one input.
    #[inline(always)]
    fn signal(&self, values: &[Pack<U, WIDTH>], input: &[(usize, U)]) -> Pack<U, WIDTH> {
        let mut signal = Pack::zero();
        for (state, gain) in input {
            signal.add_scaled(gain, &Pack::product(&values[*state], &self.divisors[*state]));
        }
        signal
    }

    /// Zeroes the lanes that no longer matter, and returns whether that is all of them.
    #[inline(always)]
    fn fade(&self, costates: &mut Costates<U, WIDTH>) -> bool {
        let mut norms = Pack::<U, WIDTH>::zero();
        for (value, divisor) in costates.values.iter().zip(&self.divisors) {
            norms.add_product(&Pack::from_fn(|lane| value.0[lane].magnitude()), divisor);
        }
        checkpoint();
        let mut is_over = true;
        for (scale, norm, &faint) in itertools::izip!(&mut costates.scale.0, &norms.0, &self.faint)
        {
            if scale.size() * norm.size() <= faint { *scale = U::zero() } else { is_over = false }
        }
        is_over
    }

    /// Calls `visit(step, costates)` from the last step back, until they have faded.
    #[inline(always)]
    fn run_back(&self, mut visit: impl FnMut(u64, &Costates<U, WIDTH>)) {
        let (mut spare, scale) = (self.last_costates.clone(), Pack::from_fn(|_| U::one()));
        let mut costates = Costates { values: spare.clone(), scale, decay: None };
        for step in (0..self.steps).rev() {
            visit(step, &costates);
            if step % STRIDE == 0 && self.fade(&mut costates) {
                break;
            }
            self.step_back(&mut costates, &mut spare);
            if step % STRIDE == 0 && self.may_settle && costates.decay.is_none() {
                costates.decay = common_decay(&spare, &costates);
            }
        }
    }

    /// Calls `visit(states before, states after, signals)` for each step, or with `only_moves`, at
    /// least for those that move a state.
    #[inline(always)]
    pub(super) fn run_forward(
        &self,
        only_moves: bool,
        mut visit: impl FnMut(&[Pack<U, WIDTH>], &[Pack<U, WIDTH>], &[Pack<U, WIDTH>]),
    ) {
        // Costates are needed in the order opposite to that in which they arise. Keeping one for
        // each stretch of √T steps, and redoing the stretch, bounds the memory.
        let stretch = self.steps.isqrt();
        let mut checkpoints = Vec::new();
        self.run_back(
            #[inline(always)]
            |step, costates| {
                if (step + 1) % stretch == 0 || step + 1 == self.steps {
                    checkpoints.push(costates.clone());
                }
            },
        );
        let (mut states, mut next) = (self.starts.clone(), self.starts.clone());
        let mut signals = vec![vec![Pack::zero(); self.inputs.row_count()]; stretch as usize];
        let stretches = self.steps.div_ceil(stretch);
        for index in 0..stretches {
            checkpoint();
            let signals = &mut signals[..stretch.min(self.steps - index * stretch) as usize];
            if let Some(costates) = checkpoints.get_mut((stretches - 1 - index) as usize) {
                for signals in signals.iter_mut().rev() {
                    for (signal, input) in signals.iter_mut().zip(self.inputs.rows()) {
                        *signal =
                            Pack::product(&self.signal(&costates.values, input), &costates.scale);
                    }
                    self.step_back(costates, &mut next);
                }
            } else if only_moves && index > 0 && states.iter().zip(&next).all(|(a, b)| a.0 == b.0) {
                continue;
            }
            for signals in &*signals {
                self.average(&mut next, &states, false);
                for (signal, input) in signals.iter().zip(self.inputs.rows()) {
                    for (state, gain) in input {
                        next[*state].add_scaled(gain, signal);
                    }
                }
                visit(&states, &next, signals);
                std::mem::swap(&mut states, &mut next);
            }
        }
    }

    fn energies(&self) -> [Pack<U, WIDTH>; 2] {
        let (mut totals, mut powers) = ([Pack::zero(), Pack::zero()], [Pack::zero(), Pack::zero()]);
        let mut is_frozen = false;
        Self::quickly(
            #[inline(always)]
            || {
                self.run_back(
                    #[inline(always)]
                    |_, Costates { values, scale, decay }| {
                        if !std::mem::replace(&mut is_frozen, decay.is_some()) {
                            let [mut own, mut crossed] = [Pack::zero(), Pack::zero()];
                            for input in self.inputs.rows() {
                                let signal = self.signal(values, input);
                                own.add_product(&signal, &signal);
                                crossed.add_product(&signal, &signal.partners());
                            }
                            powers = [own, crossed];
                        }
                        totals[0].add_product(&Pack::product(&powers[0], scale), scale);
                        totals[1].add_product(&Pack::product(&powers[1], scale), &scale.partners());
                    },
                )
            },
        );
        totals
    }

    fn lengths(&self) -> Pack<U, WIDTH> {
        let (mut totals, minus_one) = (Pack::<U, WIDTH>::zero(), -U::one());
        Self::quickly(
            #[inline(always)]
            || {
                self.run_forward(
                    true,
                    #[inline(always)]
                    |before, after, _| {
                        let mut squares = Pack::zero();
                        for (before, after) in before.iter().zip(after) {
                            let mut step = after.clone();
                            step.add_scaled(&minus_one, before);
                            squares.add_product(&step, &step);
                        }
                        totals = Pack::from_fn(|lane| squares.0[lane].root() + &totals.0[lane]);
                    },
                )
            },
        );
        totals
    }

    /// Only lanes gain from being compiled for each kind of CPU.
    #[inline(always)]
    fn quickly(work: impl FnOnce()) {
        if const { WIDTH > 1 } { vectorised(work) } else { work() }
    }
}

/// For each lane that has not faded, the factor that takes every entry from `before` to `after`, if
/// there is one. The entries must share a sign: only then does every later step shrink them by that
/// factor too.
fn common_decay<U: Scalar, const WIDTH: usize>(
    before: &[Pack<U, WIDTH>],
    after: &Costates<U, WIDTH>,
) -> Option<Pack<U, WIDTH>> {
    let mut decay = Pack::zero();
    for lane in (0..WIDTH).filter(|&lane| after.scale.0[lane] != U::zero()) {
        let first = &before[0].0[lane];
        if *first != U::zero() {
            decay.0[lane] = after.values[0].0[lane].clone() / first;
        }
        let follows = |(before, after): (&Pack<U, WIDTH>, &Pack<U, WIDTH>)| {
            let (before, after) = (&before.0[lane], &after.0[lane]);
            let gap = (before.clone() * &decay.0[lane] - after) / U::of(SETTLED);
            (*before < U::zero()) == (*first < U::zero()) && !gap.matters_to(after)
        };
        if !before.iter().zip(&after.values).all(follows) {
            return None;
        }
    }
    Some(decay)
}
