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
use crate::energy::{AffineGap, CholeskyFactor, GramianError, Multiplier, OutputVector};
use crate::{Amplitude, Attempt, Failure, LeastMiss, Question, Shortfall, Task};

/// The most outputs that are named as missing most.
const NAMED: usize = 5;

impl<T: Scalar> EndpointMap<T> {
    /// Where the search for a shift fails, the least miss may be to blame.
    pub(super) fn check_miss(&self, task: Task<'_>, z: Amplitude) -> Attempt<()> {
        let (question, test) = (&Question::energy(z), self.reachability.reachable()?.test(task));
        if test.feasibility(task.disturbed, question).is_ok() {
            return Ok(());
        }
        let shortfall = self.shortfall(task, question)?;
        let least = shortfall.miss.as_ref().map_or(0.0, |miss| miss.distance);
        // A tie counts as a miss once no search can be expected to break it.
        let is_sharp = self.error.precision > Precision::DOUBLE_DOUBLE;
        let margin = if is_sharp { -f64::EPSILON } else { self.reachability.settings.tolerance };
        let is_missed = Some(least * (1.0 - margin)) > task.allowed_miss;
        if is_missed { Err(Failure::OutOfReach(shortfall)) } else { Ok(()) }
    }

    pub(super) fn shortfall(&self, task: Task<'_>, question: &Question) -> Attempt<Box<Shortfall>> {
        let (reachable, independent) = (self.reachability.reachable()?, self.independent()?);
        let projector = cached(&self.projector, || Projector::new(self, independent));
        let projector = projector.as_ref().ok_or(Failure::Imprecise)?;
        let (test, precision) = (reachable.test(task), self.error.precision);
        let (disturbed, equilibrium) = (task.disturbed, self.system().equilibrium);
        let remainder = |vector, is_held| projector.remainder(independent, vector, is_held);
        let gap = &remainder(self.gaps(&[task]).remove(0), test.holds_gap(disturbed, equilibrium));
        let response = &remainder(self.response(disturbed).0, reachable.holds_response(disturbed));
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
        let worst = projector.worst(&independent.kept, missed);
        let miss = Some(LeastMiss { distance, amplitude, per_amplitude, worst });
        Ok(Box::new(Shortfall { miss, ..*test.shortfall() }))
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
        Some(Self { dropped, columns, metric: CholeskyFactor::new(metric, error, None)? })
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

    /// The outputs on which most of a miss falls, the worst first.
    fn worst(&self, kept: &[usize], rest: &Multiplier<T>) -> Vec<usize> {
        let mut on_kept = vec![T::zero(); kept.len()];
        for (share, column) in rest.values.iter().zip(&self.columns) {
            T::add_scaled(&mut on_kept, share, &column.values);
        }
        let misses = self.dropped.iter().zip(&rest.values).chain(kept.iter().zip(&on_kept));
        let misses = misses.map(|(&output, miss)| (output, miss.to_f64().abs())).collect_vec();
        let largest = misses.iter().map(|miss| miss.1).fold(0.0, f64::max);
        // Whole percents, so that rounding does not order the outputs that miss alike.
        let under = |miss: f64| 100 - (100.0 * miss / largest).round() as i64;
        let percents = misses.iter().map(|&(output, miss)| (under(miss), output));
        percents.filter(|&(under, _)| under < 90).sorted().take(NAMED).map(|pair| pair.1).collect()
    }
}
