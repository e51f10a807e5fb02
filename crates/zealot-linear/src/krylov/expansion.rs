//! The transition over the whole time as a series, Φ(t) = Σₖ cₖ(t) Pₖ(X), in the Faber polynomials of
//! an ellipse. Up to e^(−δt) and a factor of 2, cₖ is the chance that a walk with Poisson steps to
//! either side ends at k (Skellam). On a line those are Bessel functions, and in a circle Poisson's weights.

use std::iter::successors;

use zealot_numbers::{Matrix, Scalar};

use super::ellipse::Ellipse;
use crate::polynomial::legendre_rule;

/// For 16 digits, Gauss's rule needs this many nodes on each panel below, and a polynomial through
/// them needs this many.
const NODES: [f64; 2] = [12.0, 22.0];

/// From the `first` k that counts on, a row for each k: √weight·cₖ(time), with a column for each time.
pub(super) struct Table<T> {
    pub(super) first: usize,
    pub(super) weights: Matrix<T>,
}

impl<T: Scalar> Table<T> {
    /// The k after its last.
    pub(super) fn end(&self) -> usize {
        self.first + self.weights.rows()
    }

    /// Side by side.
    pub(super) fn joined(tables: &[Self]) -> Self {
        let first = tables.iter().map(|table| table.first).min().unwrap_or(0);
        let terms = tables.iter().map(Self::end).fold(first + 1, usize::max) - first;
        let mut weights =
            Matrix::zeros(terms, tables.iter().map(|table| table.weights.columns()).sum());
        let columns = tables.iter().flat_map(|table| {
            table.weights.entries().chunks(table.weights.rows()).map(|own| (table.first, own))
        });
        for (column, (start, own)) in weights.entries_mut().chunks_mut(terms).zip(columns) {
            column[start - first..][..own.len()].clone_from_slice(own);
        }
        Self { first, weights }
    }
}

/// Φ(t) = e^(−δt) e^(rate·t·(X − I))
#[derive(Debug, Clone, Copy)]
pub(super) struct Expansion {
    pub(super) ellipse: Ellipse,
    /// The digits that are wanted, in units of 16.
    pub(super) depth: f64,
    /// Those of a panel.
    nodes: usize,
}

impl Expansion {
    pub(super) fn new(ellipse: Ellipse, depth: f64) -> Self {
        Self { ellipse, depth, nodes: (NODES[0] * depth).ceil() as usize }
    }

    /// With all the digits of its numbers, and nodes that settle a transition between them too.
    pub(super) fn interpolating(self) -> Self {
        let depth = self.depth.ceil();
        Self { depth, nodes: (NODES[1] * depth) as usize, ..self }
    }

    /// About the number of terms at this time.
    pub(super) fn terms(self, time: f64) -> f64 {
        self.ellipse.terms(time, self.depth)
    }

    /// cₖ(t) for each k from the first that counts, and that k.
    fn coefficients<T: Scalar + Copy>(self, time: T) -> (usize, Vec<T>) {
        let Ellipse { rate, delta, flatness } = self.ellipse;
        let (rough, flatness) = (time.to_f64(), T::of(flatness));
        // The walk's mean steps up and down.
        let up = T::of(rate) * time / (T::one() + flatness);
        let down = up * flatness;
        let (last, span) = (self.terms(rough) as usize, rate * rough);
        let first = (self.ellipse.aspect() * span - 10.0 * (span * self.depth).sqrt()) as usize;
        let mut values = vec![T::one(); last + 1 - first];
        // Each term over the one before it, which is stable only from above.
        let mut ratio = T::zero();
        for k in (first + 1..=last).rev() {
            ratio = up / (T::of(k as f64) + down * ratio);
            values[k - first] = if k == 1 { ratio + ratio } else { ratio };
        }
        (1..values.len()).for_each(|index| values[index] = values[index] * values[index - 1]);
        // At X = 1 the series is 1, and Pₖ is (1 + γᵏ) / 2.
        let powers =
            successors(Some(T::of(f64::from(first == 0))), |&power| Some(power * flatness));
        let at_one = values.iter().zip(powers).map(|(&value, power)| value * (T::one() + power));
        let sum = at_one.fold(T::zero(), |sum, term| sum + term) * T::of(0.5);
        // Late coefficients count for less, as Φ has faded.
        let faint = 1e-16_f64.powf(self.depth) * (delta * rough / 2.0).clamp(0.0, 18.0).exp();
        while values.pop_if(|last| last.to_f64() < faint * sum.to_f64()).is_some() {}
        let mut scaled = vec![T::zero(); values.len()];
        T::add_scaled(&mut scaled, &((T::of(-delta) * time).exp() / sum), &values);
        (first, scaled)
    }

    /// Σ weight·c(time) over the samples.
    pub(super) fn sum<T: Scalar + Copy>(self, samples: impl Iterator<Item = (T, T)>) -> Vec<T> {
        let mut sum = Vec::new();
        for (time, weight) in samples {
            let (first, values) = self.coefficients(time);
            sum.resize(sum.len().max(first + values.len()), T::zero());
            T::add_scaled(&mut sum[first..], &weight, &values);
        }
        sum
    }

    /// Times and weights that integrate products of two transitions, panel by panel. A panel is as
    /// long as the time before it, since fast modes are gone by then. Along arcs a mode may also
    /// turn, but slowly enough for panels of length √(t / rate) / b, at the aspect ratio b.
    pub(super) fn panels<T: Scalar + Copy>(self, duration: f64) -> Vec<Vec<(T, T)>> {
        let (rule, Ellipse { rate, delta, .. }) = (legendre_rule::<T>(self.nodes), self.ellipse);
        let (mut panels, mut start) = (Vec::new(), 0.0_f64);
        while start < duration {
            let turning = 1.5 * (start / rate).sqrt() / self.ellipse.aspect();
            let end = (start + start.min(turning).max(1.0 / (rate + delta.abs()))).min(duration);
            let length = T::of(end) - T::of(start);
            let sample = |&(node, weight): &(T, T)| (T::of(start) + length * node, length * weight);
            panels.push(rule.iter().map(sample).collect());
            start = end;
        }
        panels
    }

    pub(super) fn table<T: Scalar + Copy>(self, panel: &[(T, T)]) -> Table<T> {
        let columns: Vec<_> = panel.iter().map(|sample| self.coefficients(sample.0)).collect();
        let first = columns.iter().map(|column| column.0).min().unwrap_or(0);
        let end = columns.iter().map(|column| column.0 + column.1.len()).max().unwrap_or(1);
        let mut table = Matrix::zeros(end - first, panel.len());
        for (index, ((own, values), sample)) in columns.iter().zip(panel).enumerate() {
            T::add_scaled(&mut table.column_mut(index)[own - first..], &sample.1.root(), values);
        }
        Table { first, weights: table }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Σ cₖ Pₖ at the point of the ellipse with w = e^(iθ), in its real and imaginary part.
    fn at(series: &[f64], flatness: f64, angle: f64) -> [f64; 2] {
        let part = |wave: fn(f64) -> f64, sign: f64| {
            let term = |k: usize| wave(k as f64 * angle) * (1.0 + sign * flatness.powi(k as i32));
            series.iter().enumerate().map(|(k, weight)| weight * term(k) / 2.0).sum()
        };
        [part(f64::cos, 1.0), part(f64::sin, -1.0)]
    }

    #[test]
    fn the_series_and_the_integral_of_its_square_are_right_all_round_the_ellipse() {
        let (rate, delta, time) = (300.0, 0.25, 7.0);
        for flatness in [0.0, 0.25, 0.75, 0.875, 0.9375, 1.0] {
            let ellipse = Ellipse { rate, delta, flatness };
            let expansion = Expansion::new(ellipse, 1.0);
            let end = expansion.sum([(time, 1.0)].into_iter());
            let doubled =
                expansion.panels::<f64>(time).into_iter().flatten().map(|(t, w)| (2.0 * t, w));
            let integral = expansion.sum(doubled);
            for angle in (0..30).map(|step| 3.1 * 0.8_f64.powi(step)) {
                // The mode is e^(−(decay − i·turn) t).
                let decay = delta + 2.0 * rate * (angle / 2.0).sin().powi(2);
                let turn = rate * ellipse.aspect() * angle.sin();
                let mode =
                    |t: f64| [f64::cos, f64::sin].map(|wave| (-decay * t).exp() * wave(turn * t));
                let ([re, im], square) = (mode(2.0 * time), 2.0 * (decay * decay + turn * turn));
                let exact = [(1.0 - re) * decay + im * turn, (1.0 - re) * turn - im * decay];
                let found = [&end, &integral].map(|series| at(series, flatness, angle)).concat();
                for (found, exact) in
                    found.iter().zip([mode(time), exact.map(|x| x / square)].concat())
                {
                    assert!((found - exact).abs() < 1e-14, "{flatness} {angle}: {found} {exact}");
                }
            }
        }
    }
}
