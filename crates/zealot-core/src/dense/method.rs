//! One task under the dense method, with what its questions share at each precision.

use std::sync::{Arc, OnceLock};

use super::cache::PerPrecision;
use super::foresight::{check_hope, least_bits};
use super::horizon::{Horizon, flow_work};
use super::miss::Ruler;
use super::modes::Modes;
use super::shares::Shares;
use crate::certify::{Certifier, Setback, climb};
use crate::error::Limit;
use crate::exact::{Admission, Reachable};
use crate::linalg::Scalar;
use crate::number::{Precision, Size, with_numbers};
use crate::parallel::kept;
use crate::settings::{Settings, check_dense_size};
use crate::steer::{Direction, Displacement, Gramian, Line, Steering};
use crate::task::{Failure, Miss, Question, Shortfall, Strength, Task};

/// Above this size the exact rank is much cheaper than the Gramian, so it goes first.
const RANK_FIRST_SIZE: usize = 500;
/// The most that is spent on a Gramian only to say by how much a task is missed.
const EXPLAINING_WORK: f64 = 1e12;

pub(crate) struct Dense<'a> {
    pub(crate) task: Task<'a>,
    pub(crate) settings: Settings,
    /// Where the Gramian is the sum of those of some inputs that are already known.
    pub(super) shares: Option<(&'a Shares<'a>, Vec<usize>)>,
    /// A [`Stage`] for each precision.
    stages: PerPrecision<Limit>,
    reachable: OnceLock<Result<Reachable, Limit>>,
    /// What is reached with no input, which is nothing.
    nothing: OnceLock<Result<Reachable, Limit>>,
    hope: OnceLock<Result<(), Limit>>,
    pub(super) modes: OnceLock<Option<Modes>>,
}

pub(super) struct Stage<T> {
    pub(super) horizon: Horizon<T>,
    factored: OnceLock<Result<Factored<T>, Setback>>,
    ruler: OnceLock<Option<Ruler<T>>>,
}

/// The Gramian of independent outputs.
pub(super) struct Factored<T> {
    pub(super) kept: Vec<usize>,
    pub(super) gramian: Gramian<T>,
    pub(super) base: Direction<T>,
}

impl<T: Scalar> Factored<T> {
    fn new(horizon: &Horizon<T>, kept: Vec<usize>) -> Result<Self, Setback> {
        let gramian =
            Gramian::of_outputs(&horizon.gramian, &kept, horizon.blur).ok_or(Setback::Imprecise)?;
        Ok(Self { base: gramian.solve_one(&horizon.base.on(&kept)), kept, gramian })
    }
}

impl<'a> Dense<'a> {
    pub(crate) fn new(task: Task<'a>, settings: Settings) -> Self {
        let (stages, reachable, nothing, hope, modes) = Default::default();
        Self { task, settings, shares: None, stages, reachable, nothing, hope, modes }
    }

    /// What a Gramian costs at this many bits, and what a lever costs after it.
    pub(crate) fn work(&self, bits: u32) -> (f64, f64) {
        let (precision, outputs) = (Precision(bits), self.task.outputs.count() as f64);
        let solving = (outputs + 100.0) * (outputs + 20.0) * precision.loop_cost();
        let searching = 10.0 * (outputs / 24.0 + 4.0);
        let per_lever = solving * if self.task.allowed_miss.is_some() { searching } else { 1.0 };
        (flow_work(&self.task, precision), per_lever)
    }

    pub(crate) fn reachable(&self) -> Result<&Reachable, Limit> {
        let find = || {
            self.settings.report("exact rank", 53, 0, 1);
            let found = Reachable::new(&self.task, &self.task.inputs);
            self.settings.report("exact rank", 53, 1, 1);
            found
        };
        kept(&self.reachable, find).as_ref().map_err(Limit::clone)
    }

    /// The strengths at which the target is met exactly, as far as is known. Until the exact rank
    /// has been needed, a Gramian that factors has shown that all are.
    pub(super) fn admit(&self, lever: &[usize], question: &Question) -> Result<Admission, Setback> {
        if self.reachable.get().is_none() && self.task.system.size() <= RANK_FIRST_SIZE {
            return Ok(Admission::Any);
        }
        kept(&self.hope, || check_hope(&self.task, &self.settings)).clone()?;
        Ok(self.reachable()?.admit(&self.task, lever, question).map_err(Failure::OutOfReach)?)
    }

    /// Whether the rank shows that the Gramian will not factor at this precision, and a higher one
    /// is left to try.
    pub(super) fn is_futile(&self, precision: Precision) -> bool {
        let rank =
            self.reachable.get().and_then(|found| found.as_ref().ok()).map_or(0, Reachable::rank);
        let has_next =
            Precision::all().any(|next| next > precision && next.0 <= self.settings.max_bits);
        has_next && least_bits(&self.task, rank) > f64::from(precision.0)
    }

    pub(super) fn stage<T: Scalar>(&self, precision: Precision) -> Result<Arc<Stage<T>>, Limit> {
        self.stages.get(precision, || {
            check_dense_size(self.task.system.size())?;
            let horizon = match &self.shares {
                Some((shares, chosen)) => shares.horizon::<T>(chosen, precision)?,
                None => Horizon::new(&self.task, precision, &self.settings)?,
            };
            Ok(Stage { horizon, factored: OnceLock::new(), ruler: OnceLock::new() })
        })
    }

    /// A Gramian that is certainly positive definite proves that every output can be reached.
    /// Otherwise the exact rank says which to keep, and so whether more precision can help.
    pub(super) fn factored<'s, T: Scalar>(
        &self,
        stage: &'s Stage<T>,
    ) -> Result<&'s Factored<T>, Setback> {
        let factor = || {
            let (horizon, all) = (&stage.horizon, (0..self.task.outputs.count()).collect());
            let is_first = horizon.blur.precision == Precision::DOUBLE
                && self.task.system.size() <= RANK_FIRST_SIZE;
            match is_first.then(|| Factored::new(horizon, all)) {
                Some(tried) if tried.is_ok() || self.reachable()?.is_full() => tried,
                _ => Factored::new(horizon, self.reachable()?.kept.clone()),
            }
        };
        kept(&stage.factored, factor).as_ref().map_err(Setback::clone)
    }

    /// E ≥ dᵢ² / Mᵢᵢ, so a vanishing diagonal entry settles the matter without more precision.
    pub(super) fn check_range<T: Scalar>(&self, horizon: &Horizon<T>) -> Result<(), Limit> {
        let underflow = horizon.blur.precision.tiny() * Size::two_to(-100.0);
        let is_past = |&output: &usize| {
            let (gap, entry) =
                (horizon.base.values[output].size(), horizon.gramian[(output, output)].size());
            let entry = entry + underflow + horizon.blur.floor * horizon.blur.entries;
            gap > horizon.base.error() * 2.0 && gap.squared() / entry > Size::of(f64::MAX) * 4.0
        };
        if self.reachable()?.kept.iter().any(is_past) { Err(Limit::Range) } else { Ok(()) }
    }

    /// As [`Horizon::lever`], but exactly 0 if the outputs do not feel it.
    pub(super) fn lever<T: Scalar>(
        &self,
        horizon: &Horizon<T>,
        lever: &[usize],
    ) -> (Displacement<T>, Size) {
        let (displacement, reach) = horizon.lever(&self.task, lever);
        let is_unfelt = lever.is_empty()
            || T::norm(&displacement.values) <= displacement.error() && {
                let find = || Reachable::new(&self.task, &self.task.inputs.subset(&[]));
                kept(&self.nothing, find)
                    .as_ref()
                    .is_ok_and(|nothing| nothing.holds_lever(&self.task, lever))
            };
        (
            if is_unfelt {
                Displacement { length: Size::ZERO, ..displacement.vanished() }
            } else {
                displacement
            },
            reach,
        )
    }

    /// With an allowed miss. Where the search for the shift fails, the least miss may be to blame.
    pub(super) fn steer_within<T: Scalar>(
        &self,
        stage: &Stage<T>,
        (lever, displacement): (&[usize], &Displacement<T>),
        strength: Strength,
    ) -> Result<Steering<T>, Setback> {
        stage.horizon.leeway(&self.task, displacement, strength).steering().or_else(|setback| {
            if self.reachable()?.admit(&self.task, lever, &Question::energy(strength)).is_ok() {
                return Err(setback);
            }
            let shortfall = self.shortfall(stage, lever, &[strength])?;
            let least = shortfall.miss.as_ref().map_or(0.0, |miss| miss.least);
            // A tie counts as a miss once no search can be expected to break it.
            let is_sharp = stage.horizon.blur.precision > Precision::DOUBLE_DOUBLE;
            let margin = if is_sharp { -f64::EPSILON } else { self.settings.tolerance };
            let is_missed = Some(least * (1.0 - margin)) > self.task.allowed_miss;
            Err(if is_missed { Failure::OutOfReach(shortfall).into() } else { setback })
        })
    }

    /// With the worst of the least misses at these strengths.
    fn shortfall<T: Scalar>(
        &self,
        stage: &Stage<T>,
        lever: &[usize],
        strengths: &[Strength],
    ) -> Result<Box<Shortfall>, Setback> {
        let (task, horizon, reachable) = (&self.task, &stage.horizon, self.reachable()?);
        let Factored { kept: outputs, gramian, .. } = self.factored(stage)?;
        let ruler = kept(&stage.ruler, || Ruler::new(horizon, outputs, gramian));
        let ruler = ruler.as_ref().ok_or(Setback::Imprecise)?;
        let base =
            &ruler.rest_of(gramian, &horizon.base, reachable.holds_gap(task, lever, task.rest));
        let pull = &ruler.rest_of(
            gramian,
            &self.lever(horizon, lever).0,
            reachable.holds_lever(task, lever),
        );
        let line = Line { gramian: &ruler.metric, base, lever: pull, rest: task.rest };
        let steerings = strengths.iter().map(|&strength| line.steering(strength));
        let worst = steerings.max_by(|a, b| a.energy.value.total_cmp(&b.energy.value));
        let mut worst = worst.unwrap_or_else(|| line.steering(Strength::Cheapest));
        // A start that has all but faded leaves a tiny miss, which is worth some precision to name.
        let is_open = worst.strength.error == Size::ZERO && worst.energy.error > Size::ZERO;
        if is_open && horizon.blur.precision < Precision(512) {
            worst.energy.scale = horizon.blur.precision.tiny();
        }
        let mut certifier = Certifier::new(&self.settings, horizon.blur.precision);
        let mut mean = |square| {
            Ok::<_, Setback>((certifier.certify(square)? / task.outputs.count() as f64).sqrt())
        };
        let (least, per_strength) = (mean(worst.energy)?, mean(ruler.metric.product(pull, pull))?);
        let strength = certifier.certify(worst.strength)?;
        let worst = ruler.worst(if least > 0.0 || pull.vanishes() { &worst.gap } else { pull });
        let mut shortfall = reachable.shortfall(task);
        shortfall.miss = Some(Miss { least, strength, per_strength, worst });
        Ok(shortfall)
    }

    /// Adds the least miss to a failure that lacks it, unless that takes too long.
    pub(crate) fn explained(
        &self,
        failure: Failure,
        lever: &[usize],
        question: &Question,
    ) -> Failure {
        if !matches!(&failure, Failure::OutOfReach(shortfall) if shortfall.miss.is_none()) {
            return failure;
        }
        let strengths: Vec<Strength> = question.fixed().map(Strength::Fixed).collect();
        let measured = climb(&self.settings, |precision| {
            if self.work(precision.0).0 > EXPLAINING_WORK {
                return Err(failure.clone().into());
            } else if self.is_futile(precision) {
                return Err(Setback::Imprecise);
            }
            with_numbers!(precision, T => self.shortfall(&*self.stage::<T>(precision)?, lever, &strengths))
        });
        measured.map_or(failure, Failure::OutOfReach)
    }
}
