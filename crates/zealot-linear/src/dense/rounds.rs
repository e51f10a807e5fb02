//! Following the paths of averaging systems, step by step.
//!
//! Each disturbance gives such a system other divisors R, so that paths share no flow. They do share
//! the links K, and so each pass over them, one path in each vector lane. With K taken to hold the
//! diagonal, the state runs forward as x ← R⁻¹(K x + f) + B u. The costate p runs back as q = R⁻¹p,
//! by q ← R⁻¹Kᵀq, and the signal is u = BᵀR q.

use std::borrow::Borrow;

use zealot_numbers::{Lanes, Matrix, Precision, Scalar, Size, Sparse, checkpoint, vectorised};

use crate::paths::{BoundaryValues, Propagator, Visitor};
use crate::{Limit, Settings, System};

/// Steps between two looks at whether the costates have faded or settled.
const STRIDE: u64 = 32;
/// A costate is down to one mode when every entry shrinks by one factor, to this many roundings.
const SETTLED: f64 = 32.0;

/// The roundings of a signal whose costate is taken to shrink by that factor from then on. It is 0
/// where they would be too many or are not known, and the costate is then followed to the end.
pub(super) fn settling_roundings(system: &System, settings: &Settings) -> f64 {
    let roundings = SETTLED * system.horizon;
    let is_harmless = roundings * system.horizon.sqrt() * f64::EPSILON / 2.0 <= settings.tolerance;
    if system.is_averaging() && system.is_positive() && is_harmless { roundings } else { 0.0 }
}

pub(super) struct Rounds<T, const WIDTH: usize> {
    steps: u64,
    may_settle: bool,
    /// The links without the diagonal, and their transpose.
    links: [Sparse<T>; 2],
    inputs: Sparse<T>,
    precision: Precision,
}

impl<T: Scalar, const WIDTH: usize> Rounds<T, WIDTH> {
    pub(super) fn new(
        system: &System,
        precision: Precision,
        settings: &Settings,
    ) -> Result<Self, Limit> {
        let (links, size) = (&system.matrix.links, system.states());
        let step_work =
            (WIDTH * (3 * links.entry_count() + 6 * size)) as f64 * precision.loop_cost();
        settings.afford(precision.0, system.horizon * step_work)?;
        let entry = |&(column, link): &(usize, f64)| (column, T::at(link, precision));
        let links = Sparse::new(size, links.rows().map(|row| row.iter().map(entry)));
        Ok(Self {
            steps: system.horizon as u64,
            may_settle: settling_roundings(system, settings) > 0.0,
            links: [links.clone(), links.transposed()],
            inputs: system.inputs.matrix(precision),
            precision,
        })
    }

    /// Only lanes gain from being compiled for each kind of CPU.
    #[inline(always)]
    fn quickly(work: impl FnOnce()) {
        if const { WIDTH > 1 } { vectorised(work) } else { work() }
    }
}

impl<T: Scalar, const WIDTH: usize> Propagator<T> for Rounds<T, WIDTH> {
    fn width(&self) -> usize {
        WIDTH
    }

    fn sample(&self, paths: &[BoundaryValues<'_, T>], only_moves: bool, visit: Visitor<'_, T>) {
        let bundle = Bundle::new(self, paths);
        Self::quickly(
            #[inline(always)]
            || bundle.run_forward(only_moves, visit),
        );
    }

    fn input_energies(&self, paths: &[BoundaryValues<'_, T>], _: usize) -> Vec<Vec<T>> {
        let (bundle, mut sums) =
            (Bundle::new(self, paths), vec![Lanes::zero(); self.inputs.row_count()]);
        Self::quickly(
            #[inline(always)]
            || {
                // Once the values have settled, only the squares of their scale need a sum.
                let mut settled = Lanes::zero();
                let first = bundle.run_back(
                    #[inline(always)]
                    |_, ScaledCostates { values, scale, decay }| match decay {
                        Some(_) => settled.add_product(scale, scale),
                        None => {
                            bundle.add_squares(&mut sums, values, &Lanes::product(scale, scale))
                        }
                    },
                );
                bundle.add_squares(&mut sums, &first.values, &settled);
            },
        );
        (0..paths.len()).map(|lane| sums.iter().map(|sum| sum.0[lane].clone()).collect()).collect()
    }
}

/// q is `values` times `scale`.
#[derive(Clone)]
struct ScaledCostates<T, const WIDTH: usize> {
    values: Vec<Lanes<T, WIDTH>>,
    scale: Lanes<T, WIDTH>,
    /// What a step multiplies the scale by, once the values have settled.
    decay: Option<Lanes<T, WIDTH>>,
}

/// Up to `WIDTH` paths. Its vectors have their lanes for each state.
struct Bundle<'a, T, const WIDTH: usize> {
    rounds: &'a Rounds<T, WIDTH>,
    /// For each lane, a 1-norm of the costate under which no earlier step matters.
    faint: Vec<Size>,
    /// The diagonal, unless it is 0.
    own: Option<Vec<Lanes<T, WIDTH>>>,
    divisors: Vec<Lanes<T, WIDTH>>,
    inverse_divisors: Vec<Lanes<T, WIDTH>>,
    forcings: Vec<Lanes<T, WIDTH>>,
    starts: Vec<Option<&'a [f64]>>,
    last_costates: Vec<Lanes<T, WIDTH>>,
}

impl<'a, T: Scalar, const WIDTH: usize> Bundle<'a, T, WIDTH> {
    fn new(rounds: &'a Rounds<T, WIDTH>, paths: &[BoundaryValues<'a, T>]) -> Self {
        let (size, precision) = (rounds.links[0].row_count(), rounds.precision);
        let lanes = |entry: &dyn Fn(usize, usize) -> T| -> Vec<Lanes<T, WIDTH>> {
            let at = |state| {
                Lanes::from_fn(
                    |lane| if lane < paths.len() { entry(lane, state) } else { T::zero() },
                )
            };
            (0..size).map(at).collect()
        };
        let matrix = |lane: usize| &paths[lane].system.matrix;
        let own = lanes(&|lane, state| T::sum(matrix(lane).diagonal_terms(state), precision));
        let divisors = lanes(&|lane, state| T::sum(matrix(lane).divisor_terms(state), precision));
        // The 1-norm of a costate never grows.
        let per_norm = precision.rounding() * (1.0 / rounds.steps as f64);
        Self {
            rounds,
            faint: paths.iter().map(|path| path.signal_norm * per_norm).collect(),
            own: own.iter().flat_map(|own| &own.0).any(|own| *own != T::zero()).then_some(own),
            inverse_divisors: lanes(&|lane, state| T::one() / &divisors[state].0[lane]),
            forcings: lanes(&|lane, state| paths[lane].forcing[state].clone()),
            starts: paths.iter().map(|path| path.start).collect(),
            last_costates: lanes(&|lane, state| {
                paths[lane].costate[state].clone() / &divisors[state].0[lane]
            }),
            divisors,
        }
    }

    /// sums += weight·u², for each input.
    #[inline(always)]
    fn add_squares(
        &self,
        sums: &mut [Lanes<T, WIDTH>],
        values: &[Lanes<T, WIDTH>],
        weight: &Lanes<T, WIDTH>,
    ) {
        for (sum, input) in sums.iter_mut().zip(self.rounds.inputs.rows()) {
            let signal = self.signal(values, input);
            sum.add_product(&Lanes::product(&signal, weight), &signal);
        }
    }

    /// R⁻¹(K·from + f), or R⁻¹Kᵀ·from, which it hands to `put` state by state.
    #[inline(always)]
    fn average(
        &self,
        from: &[impl Borrow<[T; WIDTH]>],
        is_back: bool,
        mut put: impl FnMut(usize, Lanes<T, WIDTH>),
    ) {
        let rows = self.rounds.links[usize::from(is_back)].rows().zip(&self.inverse_divisors);
        for (state, (links, inverse)) in rows.enumerate() {
            let mut sum = if is_back { Lanes::zero() } else { self.forcings[state].clone() };
            if let Some(own) = &self.own {
                sum.add_product(&own[state], &Lanes(from[state].borrow().clone()));
            }
            put(state, Lanes::product(&sum.gather(links, from), inverse));
        }
    }

    #[inline(always)]
    fn step_back(&self, costates: &mut ScaledCostates<T, WIDTH>, spare: &mut Vec<Lanes<T, WIDTH>>) {
        if let Some(decay) = &costates.decay {
            costates.scale = Lanes::product(&costates.scale, decay);
        } else {
            self.average(&costates.values, true, |state, mean| spare[state] = mean);
            std::mem::swap(&mut costates.values, spare);
        }
    }

    /// Bᵀ R `values` at one input.
    #[inline(always)]
    fn signal(&self, values: &[Lanes<T, WIDTH>], input: &[(usize, T)]) -> Lanes<T, WIDTH> {
        let mut signal = Lanes::zero();
        for (state, gain) in input {
            let costate = Lanes::product(&values[*state], &self.divisors[*state]);
            signal.add_product(&Lanes::from_fn(|_| gain.clone()), &costate);
        }
        signal
    }

    /// Zeroes the lanes that no longer matter, and returns whether that is all of them.
    #[inline(always)]
    fn fade(&self, costates: &mut ScaledCostates<T, WIDTH>) -> bool {
        let mut norms = Lanes::<T, WIDTH>::zero();
        for (value, divisor) in costates.values.iter().zip(&self.divisors) {
            norms.add_product(&Lanes::from_fn(|lane| value.0[lane].magnitude()), divisor);
        }
        checkpoint();
        let mut is_over = true;
        for (scale, norm, &faint) in itertools::izip!(&mut costates.scale.0, &norms.0, &self.faint)
        {
            if scale.size() * norm.size() <= faint { *scale = T::zero() } else { is_over = false }
        }
        is_over
    }

    /// Calls `visit(step, costates)` from the last step back, until they have faded. Returns the first.
    #[inline(always)]
    fn run_back(
        &self,
        mut visit: impl FnMut(u64, &ScaledCostates<T, WIDTH>),
    ) -> ScaledCostates<T, WIDTH> {
        let (mut spare, scale) = (self.last_costates.clone(), Lanes::from_fn(|_| T::one()));
        let mut costates = ScaledCostates { values: spare.clone(), scale, decay: None };
        for step in (0..self.rounds.steps).rev() {
            visit(step, &costates);
            if step % STRIDE == 0 && self.fade(&mut costates) {
                break;
            }
            self.step_back(&mut costates, &mut spare);
            if step % STRIDE == 0 && self.rounds.may_settle && costates.decay.is_none() {
                costates.decay = common_decay(&spare, &costates);
            }
        }
        costates
    }

    /// Calls `visit(states, signals)` at the start and after each step, or with `only_moves`, at
    /// least after those that move a state.
    #[inline(always)]
    fn run_forward(&self, only_moves: bool, visit: Visitor<'_, T>) {
        // Costates are needed in the order opposite to that in which they arise. Keeping one for
        // each segment of √T steps, and redoing the segment, bounds the memory.
        let Rounds { steps, ref inputs, precision, .. } = *self.rounds;
        let (segment, mut checkpoints) = (steps.isqrt(), Vec::new());
        self.run_back(
            #[inline(always)]
            |step, costates| {
                if (step + 1) % segment == 0 || step + 1 == steps {
                    checkpoints.push(costates.clone());
                }
            },
        );
        let mut spare = self.divisors.clone();
        let [mut states, mut next] = [(); 2].map(|()| Matrix::zeros(WIDTH, spare.len()));
        for (lane, start) in self.starts.iter().enumerate() {
            let entries = start.iter().copied().flatten().enumerate();
            entries.for_each(|(state, &value)| states[(lane, state)] = T::at(value, precision));
        }
        let (mut signals, segments) =
            (Matrix::zeros(WIDTH, inputs.row_count()), steps.div_ceil(segment));
        // A step's signal is one of these times its scale. Once settled, all steps share one.
        let mut unscaled = vec![vec![Lanes::zero(); inputs.row_count()]; segment as usize];
        visit(&states, &signals);
        for index in 0..segments {
            checkpoint();
            let mut scales =
                vec![(0, Lanes::zero()); segment.min(steps - index * segment) as usize];
            if let Some(costates) = checkpoints.get_mut((segments - 1 - index) as usize) {
                for (back, scale) in scales.iter_mut().rev().enumerate() {
                    *scale =
                        (if costates.decay.is_some() { 0 } else { back }, costates.scale.clone());
                    for (signal, input) in
                        unscaled[back].iter_mut().zip(inputs.rows()).take_while(|_| scale.0 == back)
                    {
                        *signal = self.signal(&costates.values, input);
                    }
                    self.step_back(costates, &mut spare);
                }
            } else if only_moves && index > 0 && states.entries() == next.entries() {
                continue;
            }
            for (place, scale) in &scales {
                let out = next.entries_mut().as_chunks_mut().0;
                self.average(states.entries().as_chunks().0, false, |state, mean| {
                    out[state] = mean.0
                });
                let all = signals.entries_mut().as_chunks_mut().0;
                for (stored, unscaled, input) in
                    itertools::izip!(all, &unscaled[*place], inputs.rows())
                {
                    let signal = Lanes::product(unscaled, scale).0;
                    for (state, gain) in input {
                        let mut sum = out[*state].clone();
                        (0..WIDTH).for_each(|lane| sum[lane].add_product(gain, &signal[lane]));
                        out[*state] = sum;
                    }
                    *stored = signal;
                }
                visit(&next, &signals);
                std::mem::swap(&mut states, &mut next);
            }
        }
    }
}

/// For each lane that has not faded, the factor that takes every entry from `before` to `after`, if
/// there is one. The entries must share a sign: only then does every later step shrink them by that
/// factor too.
fn common_decay<T: Scalar, const WIDTH: usize>(
    before: &[Lanes<T, WIDTH>],
    after: &ScaledCostates<T, WIDTH>,
) -> Option<Lanes<T, WIDTH>> {
    let mut decay = Lanes::zero();
    for lane in (0..WIDTH).filter(|&lane| after.scale.0[lane] != T::zero()) {
        let first = &before[0].0[lane];
        if *first != T::zero() {
            decay.0[lane] = after.values[0].0[lane].clone() / first;
        }
        let follows = |(before, after): (&Lanes<T, WIDTH>, &Lanes<T, WIDTH>)| {
            let (before, after) = (&before.0[lane], &after.0[lane]);
            let gap = (before.clone() * &decay.0[lane] - after) / T::of(SETTLED);
            (*before < T::zero()) == (*first < T::zero()) && !gap.matters_to(after)
        };
        if !before.iter().zip(&after.values).all(follows) {
            return None;
        }
    }
    Some(decay)
}
