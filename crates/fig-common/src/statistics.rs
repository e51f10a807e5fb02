//! Summaries of samples. Each is NaN where it is not defined.

use itertools::Itertools;
use zealot_plot::Point;

/// The arithmetic mean.
pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The sample standard deviation, or 0 for one value.
pub fn deviation(values: &[f64]) -> f64 {
    let (mean, scale) =
        (mean(values), greatest(values.iter().map(|value| value.abs())).max(f64::MIN_POSITIVE));
    let squares: f64 = values.iter().map(|value| ((value - mean) / scale).powi(2)).sum();
    scale * (squares / (values.len().max(2) - 1) as f64).sqrt()
}

/// The least of the values that are defined.
pub fn least(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::NAN, f64::min)
}

/// The greatest of the values that are defined.
pub fn greatest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::NAN, f64::max)
}

/// The least and the greatest.
pub fn extent(values: &[f64]) -> (f64, f64) {
    (least(values.iter().copied()), greatest(values.iter().copied()))
}

/// The share of the tests that pass.
pub fn share(tests: impl IntoIterator<Item = bool>) -> f64 {
    mean(&tests.into_iter().map(f64::from).collect_vec())
}

/// The logarithms of the sizes of both coordinates.
pub fn log_log(points: Vec<Point>) -> Vec<Point> {
    points.into_iter().map(|(x, y)| (x.abs().log10(), y.abs().log10())).collect()
}

/// The means, and the centred sums xx, xy and yy.
fn moments(points: &[Point]) -> (Point, [f64; 3]) {
    let (xs, ys): (Vec<f64>, Vec<f64>) = points.iter().copied().unzip();
    let centre = (mean(&xs), mean(&ys));
    let centred = points.iter().map(|(x, y)| (x - centre.0, y - centre.1));
    (centre, centred.fold([0.0; 3], |[xx, xy, yy], (x, y)| [xx + x * x, xy + x * y, yy + y * y]))
}

/// Pearson's correlation, of three points or more.
pub fn correlation(points: &[Point]) -> f64 {
    let (_, [xx, xy, yy]) = moments(points);
    if points.len() < 3 { f64::NAN } else { xy / xx.sqrt() / yy.sqrt() }
}

/// Spearman's correlation. Values too close for the engine's tolerance to order are ties, and
/// share the mean of their ranks.
pub fn rank_correlation(points: &[Point]) -> f64 {
    let ranks = |values: Vec<f64>| {
        let sorted = values.iter().copied().sorted_by(f64::total_cmp).collect_vec();
        let rank = move |value: f64| {
            let margin = 1e-7 * value.abs();
            sorted.partition_point(|&other| other < value - margin)
                + sorted.partition_point(|&other| other <= value + margin)
        };
        values.into_iter().map(move |value| rank(value) as f64)
    };
    let (xs, ys) = points.iter().copied().unzip();
    correlation(&ranks(xs).zip(ranks(ys)).collect_vec())
}

/// The least-squares line.
pub fn line_fit(points: &[Point]) -> impl Fn(f64) -> f64 + use<> {
    let (centre, [xx, xy, _]) = moments(points);
    move |x| centre.1 + xy / xx * (x - centre.0)
}

/// The p of y = xᵖ with the least squared error in y itself, by Gauss–Newton.
pub fn power_fit(points: &[Point]) -> f64 {
    let highest = points.iter().max_by(|a, b| a.1.total_cmp(&b.1));
    let mut power = highest.map_or(f64::NAN, |(x, y)| y.ln() / x.ln());
    for _ in 0..200 {
        let terms = points.iter().map(|&(x, y)| (x.powf(power) * x.ln(), y - x.powf(power)));
        let (pull, weight) = terms.fold((0.0, 0.0), |(pull, weight), (slope, gap)| {
            (pull + slope * gap, weight + slope * slope)
        });
        power += pull / weight;
        if (pull / weight).abs() < 1e-12 {
            return power;
        }
    }
    f64::NAN
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn statistics_match_values_worked_out_on_paper() {
        let points = [(1.0, 1.0), (2.0, 3.0), (3.0, 2.0), (4.0, 10.0)];
        let close = |a: f64, b: f64| (a - b).abs() < 1e-12;
        assert!(close(correlation(&points), 13.0 / 250_f64.sqrt()));
        assert!(close(rank_correlation(&points), 0.8));
        assert!(close(rank_correlation(&[(1.0, 1.0), (1.0, 2.0), (2.0, 3.0)]), 0.75_f64.sqrt()));
        assert!(close(line_fit(&points)(0.0), -2.5));
        assert!(close(deviation(&[1e200, 3e200]) / 1e200, 2_f64.sqrt()));
        // At one x the best fit passes through the mean, 8 = 2³.
        assert!(close(power_fit(&[(2.0, 4.0), (2.0, 12.0)]), 3.0));
        assert!(correlation(&points[..2]).is_nan() && share([]).is_nan());
    }
}
