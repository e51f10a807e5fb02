//! The least miss: the distance from a gap to the outputs that can be reached.
//!
//! The kept outputs S settle the others as X d_S, where X = M_S̄S M_SS⁻¹. What is left of the gap
//! is then e = d_S̄ − X d_S, and the squared distance is eᵀ(I + X Xᵀ)⁻¹e.

use itertools::Itertools;
use zealot_numbers::parallel::{self, kept};
use zealot_numbers::{Matrix, Precision, Scalar, Size, with_any};

use super::endpoint::EndpointMap;
use super::method::Dense;
use super::solve::IndependentOutputs;
use crate::certify::{Certifier, at_rising_precision};
use crate::energy::{AffineGap, CholeskyFactor, Costate, GramianError, OutputVector};
use crate::failure::{Attempt, Failure, LeastMiss, Shortfall};
use crate::problem::{Amplitude, Question, Task};

/// The most outputs that are named as missing most.
const NAMED: usize = 5;
/// The most that is spent on a Gramian only to say by how much a task is missed.
const EXPLAINING_WORK: f64 = 1e12;

impl Dense {
    /// With the worst of the least misses at the fixed amplitudes, or with none, the best of all.
    pub(crate) fn least_miss(
        &self,
        task: Task<'_>,
        question: &Question,
    ) -> Attempt<Box<Shortfall>> {
        let amplitudes = question.fixed().map(Amplitude::Fixed).collect_vec();
        at_rising_precision(self.settings.max_bits, |precision| {
            if self.flow_work(precision) > EXPLAINING_WORK {
                return Ok(self.reachable()?.test(task).shortfall());
            } else if self.lacks_bits(precision) {
                return Err(Failure::Imprecise);
            }
            with_any!(self.endpoint_map(precision)?, map => self.shortfall(map, task, &amplitudes))
        })
    }

    /// Where the search for a shift fails, the least miss may be to blame.
    pub(super) fn check_miss<T: Scalar>(
        &self,
        map: &EndpointMap<T>,
        task: Task<'_>,
        z: Amplitude,
    ) -> Attempt<()> {
        if self.reachable()?.test(task).feasibility(task.disturbed, &Question::energy(z)).is_ok() {
            return Ok(());
        }
        let shortfall = self.shortfall(map, task, &[z])?;
        let least = shortfall.miss.as_ref().map_or(0.0, |miss| miss.distance);
        // A tie counts as a miss once no search can be expected to break it.
        let is_sharp = map.error.precision > Precision::DOUBLE_DOUBLE;
        let margin = if is_sharp { -f64::EPSILON } else { self.settings.tolerance };
        if Some(least * (1.0 - margin)) > task.allowed_miss {
            Err(Failure::OutOfReach(shortfall))
        } else {
            Ok(())
        }
    }

    fn shortfall<T: Scalar>(
        &self,
        map: &EndpointMap<T>,
        task: Task<'_>,
        amplitudes: &[Amplitude],
    ) -> Attempt<Box<Shortfall>> {
        let (reachable, independent, precision) =
            (self.reachable()?, self.independent(map)?, map.error.precision);
        let projector = kept(&map.projector, || Projector::new(map, independent));
        let (projector, test) =
            (projector.as_ref().ok_or(Failure::Imprecise)?, reachable.test(task));
        let (disturbed, equilibrium) = (task.disturbed, self.system.equilibrium);
        let gap = &projector.remainder(
            independent,
            &map.gaps(&[task])[0],
            test.holds_gap(disturbed, equilibrium),
        );
        let response = self.response(map, disturbed).0;
        let response =
            &projector.remainder(independent, &response, reachable.holds_response(disturbed));
        let affine = AffineGap { factor: &projector.metric, gap, response, equilibrium };
        let optima = amplitudes.iter().map(|&z| affine.optimum(z));
        let worst = optima.max_by(|a, b| a.energy.value.total_cmp(&b.energy.value));
        let mut worst = worst.unwrap_or_else(|| affine.optimum(Amplitude::Optimal));
        // A start that has all but faded leaves a tiny miss, which is worth some precision to name.
        if worst.amplitude.error == Size::ZERO
            && worst.energy.error > Size::ZERO
            && precision < Precision(512)
        {
            worst.energy.scale = precision.tiny();
        }
        let (mut certifier, outputs) =
            (Certifier::new(&self.settings, precision), self.system.outputs.count());
        let mut mean = |square| Attempt::Ok((certifier.certify(square)? / outputs as f64).sqrt());
        let (distance, per_amplitude) =
            (mean(worst.energy)?, mean(projector.metric.product(response, response))?);
        let amplitude = certifier.certify(worst.amplitude)?;
        let worst = projector.worst(
            independent,
            if distance > 0.0 || response.vanishes() { &worst.costate } else { response },
        );
        let miss = Some(LeastMiss { distance, amplitude, per_amplitude, worst });
        Ok(Box::new(Shortfall { miss, ..*test.shortfall() }))
    }
}

/// The orthogonal projection away from the reachable outputs.
pub(super) struct Projector<T> {
    dropped: Vec<usize>,
    /// The columns of M_SS̄, solved for: they are the rows of X.
    columns: Vec<Costate<T>>,
    /// I + X Xᵀ
    metric: CholeskyFactor<T>,
}

impl<T: Scalar> Projector<T> {
    fn new(
        map: &EndpointMap<T>,
        IndependentOutputs { kept, factor }: &IndependentOutputs<T>,
    ) -> Option<Self> {
        let (GramianError { precision, entries, transitions, floor }, all) =
            (map.error, map.gramian());
        let dropped =
            (0..all.rows()).filter(|output| kept.binary_search(output).is_err()).collect_vec();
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
        gap: &OutputVector<T>,
        is_reachable: bool,
    ) -> Costate<T> {
        let (solved, mut rest) = (factor.solve_one(gap.on(kept)), gap.on(&self.dropped));
        for (value, column) in rest.values.iter_mut().zip(&self.columns) {
            *value = value.clone() - column.dot(&solved);
            rest.absolute = rest.absolute.max(gap.absolute + factor.product(column, &solved).error);
        }
        self.metric.solve_one(if is_reachable { rest.vanished() } else { rest })
    }

    /// The outputs on which most of a miss falls, the worst first.
    fn worst(
        &self,
        IndependentOutputs { kept, .. }: &IndependentOutputs<T>,
        rest: &Costate<T>,
    ) -> Vec<usize> {
        let mut on_kept = vec![T::zero(); kept.len()];
        for (share, column) in rest.values.iter().zip(&self.columns) {
            T::add_scaled(&mut on_kept, share, &column.values);
        }
        let misses = self.dropped.iter().zip(&rest.values).chain(kept.iter().zip(&on_kept));
        let misses = misses.map(|(&output, miss)| (output, miss.to_f64().abs())).collect_vec();
        let largest = misses.iter().map(|miss| miss.1).fold(0.0, f64::max);
        // Whole percents, so that rounding does not order the outputs that miss alike.
        let percents = misses
            .iter()
            .map(|&(output, miss)| (100 - (100.0 * miss / largest).round() as i64, output));
        percents.filter(|&(under, _)| under < 90).sorted().take(NAMED).map(|pair| pair.1).collect()
    }
}
