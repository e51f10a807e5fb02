//! The transition over the whole time as a series, Φ(t) = Σₖ cₖ(t) Pₖ(X), in a multiple X of
//! A + σI. For a symmetric A in continuous time the Pₖ are Chebyshev's polynomials, and the cₖ
//! Bessel functions. Otherwise they are powers, and in continuous time Poisson's weights.

use zealot_numbers::{Matrix, Scalar};

use crate::polynomial::{Basis, legendre_rule};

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

/// Φ(t) = e^(−δt) e^(rate·t·(X − I)), where X has its spectrum in the unit disc.
#[derive(Debug, Clone, Copy)]
pub(super) struct Expansion {
    pub(super) basis: Basis,
    pub(super) rate: f64,
    pub(super) delta: f64,
    /// The digits that are wanted, in units of 16.
    pub(super) depth: f64,
    /// Those of a panel.
    nodes: usize,
}

impl Expansion {
    pub(super) fn new(basis: Basis, rate: f64, delta: f64, depth: f64) -> Self {
        Self { basis, rate, delta, depth, nodes: (NODES[0] * depth).ceil() as usize }
    }

    /// With all the digits of its numbers, and nodes that settle a transition between them too.
    pub(super) fn interpolating(self) -> Self {
        let depth = self.depth.ceil();
        Self { depth, nodes: (NODES[1] * depth) as usize, ..self }
    }

    /// About the number of terms at this time.
    pub(super) fn terms(self, time: f64) -> f64 {
        let mean = self.rate * time;
        10.0 * (mean * self.depth).sqrt()
            + 24.0 * self.depth
            + if self.basis == Basis::Powers { mean } else { 0.0 }
    }

    /// cₖ(t) for each k from the first that counts, and that k.
    fn coefficients<T: Scalar + Copy>(self, time: T) -> (usize, Vec<T>) {
        let (mean, rough) = (T::of(self.rate) * time, time.to_f64());
        let last = self.terms(rough) as usize;
        let below = self.rate * rough - 10.0 * (self.rate * rough * self.depth).sqrt();
        let first = if self.basis == Basis::Powers { below as usize } else { 0 };
        let mut values = vec![T::one(); last + 1 - first];
        // Each term over the one before it. For Bessel functions that is stable only from above.
        let mut ratio = T::zero();
        for k in (first + 1..=last).rev() {
            ratio = match self.basis {
                Basis::Chebyshev => mean / (T::of(2.0 * k as f64) + mean * ratio),
                Basis::Powers => mean / T::of(k as f64),
            };
            values[k - first] =
                if self.basis == Basis::Chebyshev && k == 1 { ratio + ratio } else { ratio };
        }
        (1..values.len()).for_each(|index| values[index] = values[index] * values[index - 1]);
        let sum = values.iter().fold(T::zero(), |sum, value| sum + value);
        // Late coefficients count for less, as Φ has faded.
        let faint = 1e-16_f64.powf(self.depth) * (self.delta * rough / 2.0).clamp(0.0, 18.0).exp();
        while values.pop_if(|last| last.to_f64() < faint * sum.to_f64()).is_some() {}
        let mut scaled = vec![T::zero(); values.len()];
        T::add_scaled(&mut scaled, &((T::of(-self.delta) * time).exp() / sum), &values);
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
    /// turn, but slowly enough for panels of length √(t / rate).
    pub(super) fn panels<T: Scalar + Copy>(self, duration: f64) -> Vec<Vec<(T, T)>> {
        let rule = legendre_rule::<T>(self.nodes);
        let (mut panels, mut start) = (Vec::new(), 0.0_f64);
        while start < duration {
            let turning =
                if self.basis == Basis::Powers { 1.5 * (start / self.rate).sqrt() } else { start };
            let end = (start + start.min(turning).max(1.0 / (self.rate + self.delta.abs())))
                .min(duration);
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

    #[test]
    fn both_series_and_their_integrals_give_the_exponential() {
        for basis in [Basis::Chebyshev, Basis::Powers] {
            let (expansion, x) = (Expansion::new(basis, 300.0, 0.25, 1.0), 0.999_f64);
            let at = |series: Vec<f64>| -> f64 {
                let polynomial = |k: usize| {
                    if basis == Basis::Powers {
                        x.powi(k as i32)
                    } else {
                        (k as f64 * x.acos()).cos()
                    }
                };
                series.iter().enumerate().map(|(k, term)| term * polynomial(k)).sum()
            };
            let rate = 0.25 + 300.0 * (1.0 - x);
            assert!(
                (at(expansion.sum([(7.0, 1.0)].into_iter())) - (-7.0 * rate).exp()).abs() < 1e-14
            );
            let integral = at(expansion.sum(expansion.panels(7.0).into_iter().flatten()));
            assert!((integral + (-7.0 * rate).exp_m1() / rate).abs() < 1e-13);
        }
    }
}
