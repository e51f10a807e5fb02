//! Gauss quadrature from a tridiagonal matrix (Golub and Welsch).
//!
//! Only the first row of the eigenvectors is needed. Tracking that alone takes m² steps, where a
//! library's full decomposition takes m³.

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
    use super::*;

    #[test]
    fn legendres_recurrence_gives_a_rule_exact_to_degree_39() {
        let links: Vec<f64> =
            (1..20).map(|k| f64::from(k) / f64::from(4 * k * k - 1).sqrt()).collect();
        let rule = gauss_rule(&[0.0; 20], &links).unwrap();
        for power in [0, 2, 10, 38] {
            let mean: f64 = rule.iter().map(|(node, weight)| weight * node.powi(power)).sum();
            assert!((mean - 1.0 / f64::from(power + 1)).abs() < 1e-14, "{power}");
        }
    }
}
