//! The least miss: the distance from a gap to the outputs that can be reached.
//!
//! The kept outputs S settle the others as X d_S, where X = M_S̄S M_SS⁻¹. What is left of the gap
//! is then e = d_S̄ − X d_S, and the squared distance is eᵀ(I + X Xᵀ)⁻¹e.

use itertools::Itertools;
use zealot_numbers::parallel::{self, cached};
use zealot_numbers::{Matrix, Precision, Scalar, Size};

use super::endpoint::EndpointMap;
use super::solve::IndependentOutputs;
use crate::certify::Certifier;
use crate::energy::{
    AffineGap, CholeskyFactor, GramianError, Multiplier, Optimum, OutputVector, SquareMatrix,
};
use crate::{Amplitude, Attempt, Failure, LeastMiss, Ports, Question, Shortfall, Task};

/// The most outputs that are named as missing most.
const NAMED: usize = 5;

impl<T: Scalar> EndpointMap<T> {
    /// Where the search for a shift fails, the least miss may be to blame.
    pub(super) fn check_miss(&self, task: Task<'_>, z: Amplitude, miss: f64) -> Attempt<()> {
        let (question, test) = (&Question::energy(z), self.reachability.reachable()?.test(task));
        if test.feasibility(task.disturbed, question).is_ok() {
            return Ok(());
        }
        let shortfall = self.shortfall(task, question)?;
        let least = shortfall.miss.as_ref().map_or(0.0, |miss| miss.distance);
        // A tie counts as a miss once no search can be expected to break it.
        let is_sharp = self.error.precision > Precision::DOUBLE_DOUBLE;
        let margin = if is_sharp { -f64::EPSILON } else { self.reachability.settings.tolerance };
        if least * (1.0 - margin) > miss { Err(Failure::OutOfReach(shortfall)) } else { Ok(()) }
    }

    /// Where the search for a shift fails, the `budget` may be more than the least miss takes.
    pub(super) fn nearest(&self, task: Task<'_>, z: Amplitude, budget: f64) -> Attempt<Optimum<T>> {
        let is_singular = !self.reachability.reachable()?.is_full();
        let (projector, [gap, response]) =
            is_singular.then(|| self.remainders(task)).ok_or(Failure::Imprecise)??;
        let (IndependentOutputs { kept, factor }, equilibrium) =
            (self.independent()?, self.system().equilibrium);
        let (metric, outputs) = (&projector.metric, self.outputs.row_count());
        let least =
            AffineGap { factor: metric, gap: &gap, response: &response, equilibrium }.optimum(z);

        // What is left of the gap on the kept outputs is d_S + Xᵀ(I + X Xᵀ)⁻¹e.
        let whole = self.gaps(&[task]).remove(0);
        let (mut aim, pull) = (whole.on(kept), self.response(task.disturbed).0);
        let moved = T::norm(&whole.values) + least.amplitude.size * pull.scale;
        T::add_scaled(
            &mut aim.values,
            &T::one(),
            &projector.on_kept(kept.len().max(1), &least.multiplier),
        );
        aim.absolute = aim.absolute
            + least.multiplier.signal_error
            + metric.error.entries * least.energy.size.sqrt()
            + least.amplitude.error * pull.scale * 2.0;
        // An amplitude that changes the miss is settled by it.
        let is_settled = z == Amplitude::Optimal && !response.vanishes();
        let (pull, offset) = (pull.on(kept), T::of(equilibrium) - &least.full_amplitude);
        let [mut aim, pull] = [aim, pull].map(|vector| factor.solve_one(vector));
        if is_settled {
            aim = factor.combine(&aim, &offset, &pull);
        }
        let affine = AffineGap { factor, gap: &aim, response: &pull, equilibrium };
        let mut optimum =
            affine.optimum(if is_settled { Amplitude::Fixed(equilibrium) } else { z });
        if is_settled {
            (optimum.amplitude, optimum.full_amplitude) = (least.amplitude, least.full_amplitude);
        }
        optimum.multiplier.values = Ports::all(outputs).spread(kept, &optimum.multiplier.values);
        let miss = least.energy.root_mean(outputs);
        optimum.within_budget(budget, moved, miss).ok_or(Failure::Imprecise)
    }

    /// What lies out of reach of the gap, and of the response.
    fn remainders(&self, task: Task<'_>) -> Attempt<(&Projector<T>, [Multiplier<T>; 2])> {
        let (reachable, independent) = (self.reachability.reachable()?, self.independent()?);
        let projector = cached(&self.projector, || Projector::new(self, independent));
        let (projector, disturbed) =
            (projector.as_ref().ok_or(Failure::Imprecise)?, task.disturbed);
        let holds_gap = reachable.test(task).holds_gap(disturbed, self.system().equilibrium);
        let remainder = |vector, is_held| projector.remainder(independent, vector, is_held);
        let gap = remainder(self.gaps(&[task]).remove(0), holds_gap);
        let response = remainder(self.response(disturbed).0, reachable.holds_response(disturbed));
        Ok((projector, [gap, response]))
    }

    pub(super) fn shortfall(&self, task: Task<'_>, question: &Question) -> Attempt<Box<Shortfall>> {
        let (projector, [ref gap, ref response]) = self.remainders(task)?;
        let (precision, equilibrium) = (self.error.precision, self.system().equilibrium);
        let affine = AffineGap { factor: &projector.metric, gap, response, equilibrium };
        let optima = question.fixed().map(|z| affine.optimum(Amplitude::Fixed(z)));
        let worst = optima.max_by(|a, b| a.energy.value.total_cmp(&b.energy.value));
        let mut worst = worst.unwrap_or_else(|| affine.optimum(Amplitude::Optimal));
        // A start that has all but faded leaves a tiny miss, which is worth some precision to name.
        let is_open = worst.amplitude.error == Size::ZERO && worst.energy.error > Size::ZERO;
        if is_open && precision < Precision(512) {
            worst.energy.scale = precision.tiny();
        }
        let mut certifier = Certifier::new(&self.reachability.settings, precision);
        let outputs = self.outputs.row_count() as f64;
        let mut mean = |square| Attempt::Ok((certifier.certify(square)? / outputs).sqrt());
        let distance = mean(worst.energy)?;
        let per_amplitude = mean(projector.metric.product(response, response))?;
        let amplitude = certifier.certify(worst.amplitude)?;
        let missed =
            if distance > 0.0 || response.vanishes() { &worst.multiplier } else { response };
        let worst = projector.worst(&self.independent()?.kept, missed);
        let miss = Some(LeastMiss { distance, amplitude, per_amplitude, worst });
        Ok(Box::new(Shortfall { miss, ..*self.reachability.reachable()?.test(task).shortfall() }))
    }
}

/// The orthogonal projection away from the reachable outputs.
pub(super) struct Projector<T> {
    dropped: Vec<usize>,
    /// The columns of M_SS̄, solved for: they are the rows of X.
    columns: Vec<Multiplier<T>>,
    /// I + X Xᵀ
    metric: CholeskyFactor<T>,
}

impl<T: Scalar> Projector<T> {
    fn new(
        map: &EndpointMap<T>,
        IndependentOutputs { kept, factor }: &IndependentOutputs<T>,
    ) -> Option<Self> {
        let GramianError { precision, entries, transitions, floor } = map.error;
        let all = map.gramian();
        let dropped = (0..all.rows()).filter(|at| kept.binary_search(at).is_err()).collect_vec();
        let column = |&output: &usize| OutputVector {
            envelope: factor.scales.clone(),
            relative: (entries + transitions) * (all[(output, output)].size() + floor).sqrt(),
            ..OutputVector::exact(all.column(output).to_vec()).on(kept)
        };
        let columns = parallel::blocks(&dropped, 16, |block| {
            factor.solve(&block.iter().map(column).collect_vec())
        });
        let rows = columns.iter().flat_map(|column| column.values.clone()).collect();
        let flipped = Matrix::from_entries(factor.scales.len(), rows);
        let mut metric = Matrix::diagonal(&vec![T::at(1.0, precision); dropped.len()]);
        metric.add_symmetric_product(&flipped.transposed(), &flipped);
        let worst = columns.iter().map(|column| column.signal_error).fold(Size::ZERO, Size::max);
        let mut error = GramianError::of_factoring(all.rows(), precision);
        error.entries = error.entries + worst * factor.sensitivity * factor.inverse_norm * 2.0;
        Some(Self {
            dropped,
            columns,
            metric: CholeskyFactor::new(SquareMatrix::Full(metric), error, None)?,
        })
    }

    /// e, solved for in the metric. It is exactly 0 if `is_reachable`.
    fn remainder(
        &self,
        IndependentOutputs { kept, factor }: &IndependentOutputs<T>,
        gap: OutputVector<T>,
        is_reachable: bool,
    ) -> Multiplier<T> {
        let (solved, mut rest) = (factor.solve_one(gap.on(kept)), gap.on(&self.dropped));
        for (value, column) in rest.values.iter_mut().zip(&self.columns) {
            *value = value.clone() - column.dot(&solved);
            rest.absolute = rest.absolute.max(gap.absolute + factor.product(column, &solved).error);
        }
        self.metric.solve_one(if is_reachable { rest.vanished() } else { rest })
    }

    /// Xᵀ(I + X Xᵀ)⁻¹e, by which so many kept outputs overshoot.
    fn on_kept(&self, count: usize, rest: &Multiplier<T>) -> Vec<T> {
        let mut sum = vec![T::zero(); count];
        for (share, column) in rest.values.iter().zip(&self.columns) {
            T::add_scaled(&mut sum, share, &column.values);
        }
        sum
    }

    /// The outputs on which most of a miss falls, the worst first.
    fn worst(&self, kept: &[usize], rest: &Multiplier<T>) -> Vec<usize> {
        let on_kept = self.on_kept(kept.len(), rest);
        let misses = self.dropped.iter().zip(&rest.values).chain(kept.iter().zip(&on_kept));
        let misses = misses.map(|(&output, miss)| (output, miss.to_f64().abs())).collect_vec();
        let largest = misses.iter().map(|miss| miss.1).fold(0.0, f64::max);
        // Whole percents, so that rounding does not order the outputs that miss alike.
        let under = |miss: f64| 100 - (100.0 * miss / largest).round() as i64;
        let percents = misses.iter().map(|&(output, miss)| (under(miss), output));
        percents.filter(|&(under, _)| under < 90).sorted().take(NAMED).map(|pair| pair.1).collect()
    }
}
