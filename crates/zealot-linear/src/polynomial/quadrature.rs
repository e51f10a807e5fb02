//! Gauss quadrature from a tridiagonal matrix (Golub and Welsch).
//!
//! Only the first row of the eigenvectors is needed. Tracking that alone takes m² steps, where a
//! library's full decomposition takes m³.

use itertools::Itertools;
use zealot_numbers::Real;

/// The eigenvalues, each with the square of its eigenvector's first entry.
pub(crate) fn gauss_rule(diagonal: &[f64], off_diagonal: &[f64]) -> Option<Vec<(f64, f64)>> {
    let (mut values, mut links) = (diagonal.to_vec(), off_diagonal.to_vec());
    let mut first_row = vec![0.0; values.len()];
    first_row[0] = 1.0;
    let mut steps_left = 60 * values.len();
    let mut last = values.len() - 1;
    while last > 0 {
        let is_split = |k: usize| {
            links[k].abs() <= f64::EPSILON / 2.0 * (values[k].abs() + values[k + 1].abs())
        };
        if is_split(last - 1) {
            last -= 1;
            continue;
        }
        steps_left = steps_left.checked_sub(1)?;
        let first = (0..last).rev().find(|&k| is_split(k)).map_or(0, |k| k + 1);
        qr_step(&mut values[first..=last], &mut links[first..last], &mut first_row[first..=last]);
    }
    Some(values.into_iter().zip(first_row).map(|(value, entry)| (value, entry * entry)).collect())
}

/// Gauss's nodes on [0, 1] with their weights. Newton's method takes them from `f64` to any precision.
pub(crate) fn legendre_rule<T: Real + Copy>(count: usize) -> Vec<(T, T)> {
    let links: Vec<f64> = (1..count).map(|k| k as f64 / ((4 * k * k - 1) as f64).sqrt()).collect();
    // Pₙ(x), and its slope times 1 − x².
    let legendre = |x: T| {
        let next = |(earlier, latest): (T, T), k: f64| {
            (latest, (T::of(2.0 * k + 1.0) * x * latest - T::of(k) * earlier) / T::of(k + 1.0))
        };
        let (earlier, latest) = (0..count).map(|k| k as f64).fold((T::zero(), T::one()), next);
        (latest, T::of(count as f64) * (earlier - x * latest))
    };
    let refined = |(rough, _): (f64, f64)| {
        let newton = |x: T| x - legendre(x).0 * (T::one() - x * x) / legendre(x).1;
        let x = newton(newton(T::of(rough)));
        let slope = legendre(x).1;
        ((x + T::one()) * T::of(0.5), (T::one() - x * x) / (slope * slope))
    };
    let rough = gauss_rule(&vec![0.0; count], &links).into_iter().flatten();
    rough.sorted_by(|a, b| a.0.total_cmp(&b.0)).map(refined).collect()
}

/// One implicit QR step with Wilkinson's shift, chasing the bulge down the matrix.
fn qr_step(values: &mut [f64], links: &mut [f64], first_row: &mut [f64]) {
    let last = links.len();
    let (gap, link) = ((values[last - 1] - values[last]) / 2.0, links[last - 1]);
    let shift = values[last] - link * (link / (gap + gap.hypot(link).copysign(gap)));
    let (mut kept, mut bulge) = (values[0] - shift, links[0]);
    for k in 0..last {
        let radius = kept.hypot(bulge);
        let (cosine, sine) =
            if radius == 0.0 { (1.0, 0.0) } else { (kept / radius, bulge / radius) };
        if k > 0 {
            links[k - 1] = radius;
        }
        let turn = (values[k + 1] - values[k]) * sine + 2.0 * links[k] * cosine;
        values[k] += turn * sine;
        values[k + 1] -= turn * sine;
        links[k] = turn * cosine - links[k];
        (first_row[k], first_row[k + 1]) = (
            cosine * first_row[k] + sine * first_row[k + 1],
            cosine * first_row[k + 1] - sine * first_row[k],
        );
        kept = links[k];
        if k + 1 < last {
            bulge = sine * links[k + 1];
            links[k + 1] *= cosine;
        }
    }
}

#[cfg(test)]
mod tests {
    use zealot_numbers::DoubleDouble;

    use super::*;

    #[test]
    fn legendres_recurrence_gives_a_rule_exact_to_degree_39() {
        let rule = legendre_rule::<DoubleDouble>(20);
        for power in [0, 2, 10, 39] {
            let term = |&(node, weight): &(_, _)| {
                (0..power).fold(weight, |term: DoubleDouble, _| term * node)
            };
            let mean = rule.iter().map(term).fold(DoubleDouble::zero(), |sum, term| sum + term);
            assert!(
                (mean * DoubleDouble::of(f64::from(power + 1)) - DoubleDouble::one()).0.abs()
                    < 1e-29
            );
        }
    }
}
