//! Chebyshev series of a function, by interpolation.

use std::f64::consts::PI;

const MAX_DEGREE: usize = 4096;

/// Tₖ(xⱼ), from j and k, at so many of Chebyshev's nodes xⱼ.
pub(super) fn polynomials_at_nodes(count: usize) -> impl Fn(usize, usize) -> f64 {
    let cosines: Vec<f64> =
        (0..4 * count).map(|k| (PI * k as f64 / (2 * count) as f64).cos()).collect();
    move |j, k| cosines[k * (2 * j + 1) % (4 * count)]
}

/// The Chebyshev series of `function` on [−1, 1], cut where its tail is under `allowed`.
pub(crate) fn chebyshev(function: impl Fn(f64) -> f64, allowed: f64) -> Option<Vec<f64>> {
    let mut count = 32;
    while count <= 2 * MAX_DEGREE {
        let polynomial = polynomials_at_nodes(count);
        let values: Vec<f64> = (0..count).map(|j| function(polynomial(j, 1))).collect();
        let coefficient = |k: usize| {
            let sum: f64 =
                values.iter().enumerate().map(|(j, value)| value * polynomial(j, k)).sum();
            sum * if k == 0 { 1.0 } else { 2.0 } / count as f64
        };
        let mut coefficients: Vec<f64> = (0..count).map(coefficient).collect();
        // Those that rounding alone explains are not counted, or they would add up to more.
        let noise =
            f64::EPSILON * values.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
        let (mut tail, excess) = (0.0, |coefficient: f64| (coefficient.abs() - noise).max(0.0));
        while let Some(dropped) = coefficients.pop_if(|last| tail + excess(*last) <= allowed) {
            tail += excess(dropped);
        }
        if coefficients.len() <= count * 3 / 4 {
            coefficients.resize(coefficients.len().max(2), 0.0);
            return Some(coefficients);
        }
        count *= 2;
    }
    None
}
