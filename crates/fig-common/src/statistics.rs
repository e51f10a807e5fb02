//! Summaries of samples. Each is NaN where it is not defined.

use itertools::Itertools;
use zealot_plot::Point;

/// The arithmetic mean.
pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The middle value, or the mean of the middle two.
pub fn median(values: &[f64]) -> f64 {
    let sorted = values.iter().copied().sorted_by(f64::total_cmp).collect_vec();
    let count = sorted.len();
    if count == 0 { f64::NAN } else { sorted[(count - 1) / 2].midpoint(sorted[count / 2]) }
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

/// Twice the number of `sorted` values below this one. Values too close for the engine's tolerance
/// to order are ties, and count half.
fn doubled_rank(sorted: &[f64], value: f64) -> f64 {
    let margin = 1e-7 * value.abs();
    let below = sorted.partition_point(|&other| other < value - margin);
    (below + sorted.partition_point(|&other| other <= value + margin)) as f64
}

/// Spearman's correlation. Ties share the mean of their ranks.
pub fn rank_correlation(points: &[Point]) -> f64 {
    let ranks = |values: Vec<f64>| {
        let sorted = values.iter().copied().sorted_by(f64::total_cmp).collect_vec();
        values.into_iter().map(move |value| doubled_rank(&sorted, value))
    };
    let (xs, ys) = points.iter().copied().unzip();
    correlation(&ranks(xs).zip(ranks(ys)).collect_vec())
}

/// Cliff's δ: how much likelier a value of `these` is to be above one of `those` than below. It is
/// the rank correlation of a value with its group, and so has the same bounds.
pub fn dominance(these: &[f64], those: &[f64]) -> f64 {
    let those = those.iter().copied().sorted_by(f64::total_cmp).collect_vec();
    let lead = |&value: &f64| (doubled_rank(&those, value) / those.len() as f64) - 1.0;
    mean(&these.iter().map(lead).collect_vec())
}

/// The groups of points as a panel shows them, with each axis scaled to its range.
pub fn fitted(groups: &[Vec<Point>]) -> Vec<Vec<Point>> {
    let range = |axis: fn(&Point) -> f64| {
        let (low, high) = extent(&groups.iter().flatten().map(axis).collect_vec());
        high - low
    };
    let (width, height) = (range(|point| point.0), range(|point| point.1));
    groups
        .iter()
        .map(|group| group.iter().map(|(x, y)| (x / width, y / height)).collect())
        .collect()
}

/// The share of the points whose nearest is of their own group.
pub fn segregation(groups: &[Vec<Point>]) -> f64 {
    let points = (groups.iter().enumerate())
        .flat_map(|(group, points)| points.iter().map(move |&(x, y)| (x, y, group)))
        .sorted_by(|a, b| a.0.total_cmp(&b.0))
        .collect_vec();
    let is_among_own = |(index, &(x, y, group)): (usize, &(f64, f64, usize))| {
        let mut nearest = (f64::INFINITY, group);
        // In order of x, a side has nothing nearer once x alone is too far.
        let mut is_in_reach = |other: &(f64, f64, usize)| {
            let distance = (other.0 - x).hypot(other.1 - y);
            nearest = if distance < nearest.0 { (distance, other.2) } else { nearest };
            (other.0 - x).abs() < nearest.0
        };
        points[..index].iter().rev().all(&mut is_in_reach);
        points[index + 1..].iter().all(&mut is_in_reach);
        nearest.1 == group
    };
    if groups.len() < 2 || points.iter().any(|point| (point.0 + point.1).is_nan()) {
        f64::NAN
    } else {
        share(points.iter().enumerate().map(is_among_own))
    }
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
        assert!(close(median(&[9.0, 1.0, 2.0, 4.0]), 3.0));
        // Of six pairs, four are above, one is a tie and one is below.
        assert!(close(dominance(&[2.0, 5.0], &[1.0, 2.0, 3.0]), 0.5));
        // Only the last point is nearest to another group, and only once y is scaled.
        let groups = [vec![(0.0, 0.0), (0.1, 0.0)], vec![(1.0, 90.0), (1.0, 100.0), (0.3, 48.0)]];
        assert!(close(segregation(&fitted(&groups)), 0.8) && close(segregation(&groups), 1.0));
        assert!(correlation(&points[..2]).is_nan() && share([]).is_nan());
    }
}
