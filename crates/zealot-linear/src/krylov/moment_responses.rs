//! A ranking where M and G are functions of a symmetric A, from the Chebyshev moments of each state.
//!
//! The forms of (M + μI)⁻¹ in the gap d and a response G b are then those of other functions in d and
//! b. So one rule for each of those pairs serves every shift.

use itertools::{Itertools, izip};
use zealot_numbers::{Matrix, Scalar, parallel};

use super::responses::Answers;
use super::series_system::SeriesSystem;
use crate::energy::{FormTask, Forms};
use crate::method::Extensions;
use crate::polynomial::{Filter, MomentRule, ROUNDING};
use crate::spectral::Mode;
use crate::{Allowance, Amplitude, Attempt, Question, Task};

/// Within these sizes no power that is formed leaves the range of `f64`.
const SAFE_SIZES: std::ops::Range<f64> = 1e-20..1e20;
/// The series are long enough for shifts down to this share of the one with no disturbance.
const LEAST_SHIFT: f64 = 0.25;
/// That of one set's forms, for each node of a rule and each shift.
const FORM_WORK: f64 = 200.0;
const USUAL_TRIALS: f64 = 4.0;

/// A rule, with M and G at its nodes.
struct Modes {
    rule: MomentRule,
    gramians: Vec<f64>,
    responses: Vec<f64>,
}

impl Modes {
    fn new(filter: Filter, mode: &dyn Fn(f64) -> Mode) -> Self {
        let rule = MomentRule::new(filter);
        let modes = rule.eigenvalues.iter().map(|&eigenvalue| mode(eigenvalue));
        let (gramians, responses) =
            modes.map(|mode| (mode.gramian(mode.horizon), mode.response(mode.horizon))).unzip();
        Self { rule, gramians, responses }
    }

    /// The form of Gᵐ (M + μI)⁻ᵏ, its error for unit vectors, and the norm of that matrix.
    fn form(&self, weights: &[f64], m: usize, (shift, k): (f64, i32)) -> [f64; 3] {
        let value = |(gramian, &response): (&f64, &f64)| {
            [1.0, response, response * response][m] / (gramian + shift).powi(k)
        };
        let values = izip!(&self.gramians, &self.responses).map(value).collect_vec();
        let [error, norm] = self.rule.error_and_norm(&values);
        [f64::dot(weights, &values), error, norm]
    }
}

/// The gap d.
struct GapWeights {
    modes: Modes,
    /// Those of d with each state, and with itself.
    with_states: Matrix<f64>,
    own: Vec<f64>,
    norm: f64,
    error: f64,
    /// The relative error of a mode, from the rounding of its eigenvalue.
    of_modes: f64,
}

impl GapWeights {
    /// Those of R at a shift, to a power. With no disturbance g is 0.
    fn forms(&self, disturbance: Option<Disturbance<'_>>, power: (f64, i32)) -> Forms {
        let Self { norm, error, of_modes, .. } = *self;
        let [square, unit_error, gain] = self.modes.form(&self.own, 0, power);
        let of_gap = error * (2.0 * (gain * square.abs()).sqrt() + gain * error);
        let mut forms = Forms::default();
        forms.values[0] = square;
        forms.errors[0] = unit_error * norm * norm + of_gap + of_modes * square.abs();
        if let Some(Disturbance { members, modes, own, with_gap }) = disturbance {
            let [across, across_error, gain] = self.modes.form(with_gap, 1, power);
            let [own, own_error, _] = modes.form(own, 2, power);
            let of_both = of_modes * square.abs().sqrt() * own.abs().sqrt();
            forms.values[1..].copy_from_slice(&[across, own]);
            forms.errors[1] = (across_error * norm + gain * error) * members.sqrt() + of_both;
            forms.errors[2] = own_error * members + of_modes * own.abs();
        }
        forms
    }
}

/// The indicator b of so many `members`, by its weights.
#[derive(Clone, Copy)]
struct Disturbance<'a> {
    members: f64,
    modes: &'a Modes,
    own: &'a [f64],
    /// On the modes of the gap.
    with_gap: &'a [f64],
}

pub(super) struct MomentResponses<'a> {
    of: &'a SeriesSystem,
    gap: GapWeights,
    /// The states may have a shorter rule than the gap, whose functions do not fade with the eigenvalue.
    modes: Modes,
    own: Matrix<f64>,
    /// ρ², unless the target is exact.
    bound: Option<f64>,
    usual_shift: f64,
}

impl<'a> MomentResponses<'a> {
    /// `None` under a budget, or where the series would be too long.
    pub(super) fn new(of: &'a SeriesSystem, task: Task<'_>) -> Option<Attempt<Self>> {
        let (system, plan) = (&*of.system, of.plan::<f64>()?);
        let (states, horizon, ellipse) = (system.states(), system.horizon, plan.expansion?.ellipse);
        let bound = match task.allowance {
            Some(Allowance::Budget(_)) => return None,
            Some(Allowance::Miss(miss)) => Some(miss * miss * states as f64),
            None => None,
        };
        let mode = |eigenvalue: f64| Mode { rate: eigenvalue + ellipse.delta, horizon };
        let (highest, largest) = (2.0 * ellipse.rate, mode(0.0).gramian(horizon));
        // The form that takes the longest series at this shift, scaled to 1 at the slowest mode.
        let steepest = |shift: f64| {
            let power = if bound.is_some() { 2 } else { 1 };
            let form = move |mode: Mode| {
                mode.response(horizon).powi(2) / (mode.gramian(horizon) + shift).powi(power)
            };
            move |eigenvalue: f64| form(mode(eigenvalue)) / form(mode(0.0))
        };
        let at_any_shift = |at: f64| steepest(0.0)(at) + steepest(largest)(at);
        let filter = Filter::direct(system, highest, &at_any_shift, ROUNDING)?;
        // Three tables of weights, and the moments of the last twice.
        of.check_memory::<f64>((5 * filter.terms() * states) as f64).ok()?;

        let gap = of.gap_series::<f64>().ok()?.gap(&task);
        let (norm, error) = (f64::norm(&gap.values).to_f64(), gap.error().to_f64());
        let sizes = [mode(highest).gramian(horizon), largest, norm + error];
        sizes.iter().all(|size| *size == 0.0 || SAFE_SIZES.contains(size)).then_some(())?;
        let modes = Modes::new(filter, &mode);
        let on_states = of.operator().ok()?.costates(&[gap.values], 1);
        let with_states = modes.rule.weights_with(&on_states);
        let (own, of_modes) = (with_states.times_vector(&on_states), 2.0 * plan.error(horizon));
        let gap = GapWeights { modes, with_states, own, norm, error, of_modes };

        let (forms, equilibrium) = (&|shift, k| gap.forms(None, (shift, k)), system.equilibrium);
        let undisturbed = FormTask { forms, equilibrium, bound, first_shift: largest };
        let usual_shift = match undisturbed.optimum(Amplitude::Fixed(equilibrium)) {
            Ok((shift, _)) if shift > 0.0 || bound.is_none() => shift,
            _ => largest,
        };
        let shortest = steepest(LEAST_SHIFT * usual_shift.min(largest));
        let modes = Modes::new(Filter::new(system, highest, &shortest, ROUNDING)?, &mode);
        let own = modes.rule.own_weights(&of.settings);
        Some(own.map(|own| Self { of, gap, modes, own, bound, usual_shift }))
    }
}

impl Extensions for MomentResponses<'_> {
    fn work(&self) -> f64 {
        let trials = self.bound.map_or(1.0, |_| 3.0 * USUAL_TRIALS);
        self.modes.rule.work() + trials * FORM_WORK * self.gap.with_states.entries().len() as f64
    }

    /// With one more state i, the weights of b with itself grow by twice those of b with eᵢ, and by eᵢ's own.
    fn answers(&self, base: &[usize], others: &[usize], question: &Question) -> Answers {
        let Self { of, gap, modes, bound, usual_shift, .. } = self;
        let mut pull = vec![0.0; of.system.states()];
        base.iter().for_each(|&state| pull[state] = 1.0);
        let with_base = (!base.is_empty()).then(|| modes.rule.weights_with(&pull));
        let of_base = with_base.as_ref().map(|all| (all, all.times_vector(&pull)));
        let gap_with_base = gap.with_states.times_vector(&pull);
        let answer = |&other: &usize| {
            let (mut own, mut with_gap) = (self.own.column(other).to_vec(), gap_with_base.clone());
            f64::add_scaled(&mut with_gap, &1.0, gap.with_states.column(other));
            if let Some((with_states, of_base)) = &of_base {
                f64::add_scaled(&mut own, &2.0, with_states.column(other));
                f64::add_scaled(&mut own, &1.0, of_base);
            }
            let members = (base.len() + 1) as f64;
            let disturbance = Some(Disturbance { members, modes, own: &own, with_gap: &with_gap });
            let task = FormTask {
                forms: &|shift, k| gap.forms(disturbance, (shift, k)),
                equilibrium: of.system.equilibrium,
                bound: *bound,
                first_shift: *usual_shift,
            };
            task.answer(question, &of.settings)
        };
        parallel::blocks(others, 16, |some| some.iter().map(answer).collect())
    }
}
