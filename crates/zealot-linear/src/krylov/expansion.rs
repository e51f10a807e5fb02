//! The transition over the whole time as a series, Φ(t) = Σₖ cₖ(t) Pₖ(X), in a multiple X of
//! A + σI. For a symmetric A in continuous time the Pₖ are Chebyshev's polynomials, and the cₖ
//! Bessel functions. Otherwise they are powers, and in continuous time Poisson's weights.

use zealot_numbers::{Matrix, Scalar};

use crate::polynomial::{Basis, gauss_rule};

/// Gauss's rule with this many nodes is exact to a rounding on each panel below.
const NODES: usize = 12;
/// A coefficient under this share of their sum is dropped. Late ones count for less, as Φ has faded.
const FAINT: f64 = 1e-16;

/// Φ(t) = e^(−δt) e^(rate·t·(X − I)), where X has its spectrum in the unit disc.
#[derive(Debug, Clone, Copy)]
pub(super) struct Expansion {
    pub(super) basis: Basis,
    pub(super) rate: f64,
    pub(super) delta: f64,
}

impl Expansion {
    /// About the number of terms at this time.
    pub(super) fn terms(self, time: f64) -> f64 {
        let mean = self.rate * time;
        10.0 * mean.sqrt() + 24.0 + if self.basis == Basis::Powers { mean } else { 0.0 }
    }

    /// cₖ(t) for each k from the first that counts, and that k.
    fn coefficients(self, time: f64) -> (usize, Vec<f64>) {
        let (mean, last) = (self.rate * time, self.terms(time) as usize);
        let first = if self.basis == Basis::Powers {
            (mean - 10.0 * mean.sqrt()).max(0.0) as usize
        } else {
            0
        };
        let mut values = vec![1.0; last + 1 - first];
        // Each term over the one before it. For Bessel functions that is stable only from above.
        let mut ratio = 0.0;
        for k in (first + 1..=last).rev() {
            ratio = match self.basis {
                Basis::Chebyshev => mean / (2.0 * k as f64 + mean * ratio),
                Basis::Powers => mean / k as f64,
            };
            values[k - first] =
                if self.basis == Basis::Chebyshev && k == 1 { 2.0 * ratio } else { ratio };
        }
        (1..values.len()).for_each(|index| values[index] *= values[index - 1]);
        let sum: f64 = values.iter().sum();
        let faint = FAINT * (self.delta * time / 2.0).clamp(0.0, 18.0).exp();
        while values.pop_if(|last| *last < faint * sum).is_some() {}
        let factor = (-self.delta * time).exp() / sum;
        (first, values.iter().map(|value| value * factor).collect())
    }

    /// Σ weight·c(time) over the samples.
    pub(super) fn sum(self, samples: impl Iterator<Item = (f64, f64)>) -> Vec<f64> {
        let mut sum = Vec::new();
        for (time, weight) in samples {
            let (first, values) = self.coefficients(time);
            sum.resize(sum.len().max(first + values.len()), 0.0);
            f64::add_scaled(&mut sum[first..], &weight, &values);
        }
        sum
    }

    /// Times and weights that integrate products of two transitions, panel by panel. A panel is as
    /// long as the time before it, since fast modes are gone by then. Along arcs a mode may also
    /// turn, but slowly enough for panels of length √(t / rate).
    pub(super) fn panels(self, duration: f64) -> Vec<Vec<(f64, f64)>> {
        let links: Vec<f64> =
            (1..NODES).map(|k| k as f64 / ((4 * k * k - 1) as f64).sqrt()).collect();
        let rule = gauss_rule(&[0.0; NODES], &links).unwrap_or_default();
        let (mut panels, mut start) = (Vec::new(), 0.0_f64);
        while start < duration {
            let turning =
                if self.basis == Basis::Powers { 1.5 * (start / self.rate).sqrt() } else { start };
            let end = (start + start.min(turning).max(1.0 / (self.rate + self.delta.abs())))
                .min(duration);
            let sample = |&(node, weight): &(f64, f64)| {
                (start + (end - start) * (node + 1.0) / 2.0, (end - start) * weight)
            };
            panels.push(rule.iter().map(sample).collect());
            start = end;
        }
        panels
    }

    /// The first k that counts in a panel, and from there the matrix of √weight·cₖ(time).
    pub(super) fn table(self, panel: &[(f64, f64)]) -> (usize, Matrix<f64>) {
        let columns: Vec<_> = panel.iter().map(|sample| self.coefficients(sample.0)).collect();
        let first = columns.iter().map(|column| column.0).min().unwrap_or(0);
        let end = columns.iter().map(|column| column.0 + column.1.len()).max().unwrap_or(1);
        let mut table = Matrix::zeros(end - first, panel.len());
        for (index, ((own, values), sample)) in columns.iter().zip(panel).enumerate() {
            f64::add_scaled(&mut table.column_mut(index)[own - first..], &sample.1.sqrt(), values);
        }
        (first, table)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_series_and_their_integrals_give_the_exponential() {
        for basis in [Basis::Chebyshev, Basis::Powers] {
            let (expansion, x) = (Expansion { basis, rate: 300.0, delta: 0.25 }, 0.999_f64);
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
