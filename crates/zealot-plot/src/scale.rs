//! Ranges of values, and their ticks.

use crate::markup;

/// A range with `low < high`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Span {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Span {
    /// The range of the finite values, widened if they are all but equal.
    pub(crate) fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let finite = values.into_iter().filter(|value| value.is_finite());
        let (low, high) = finite
            .fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
        let size = low.abs().max(high.abs());
        if low > high || size < 1e-290 {
            Self { low: -1.0, high: 1.0 }
        } else if high - low <= 1e-7 * size {
            Self { low: low - 0.05 * size, high: high + 0.05 * size }
        } else {
            Self { low, high }
        }
    }

    /// Widened by fractions of its length.
    pub(crate) fn padded(self, below: f64, above: f64) -> Self {
        let length = self.high - self.low;
        Self { low: self.low - below * length, high: self.high + above * length }
    }

    /// 0 at the low end and 1 at the high end.
    pub(crate) fn fraction(self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }

    /// The densest round ticks on an axis of this length, where a label needs `room(label)`. Where
    /// even two are crowded, they are given all the same.
    pub(crate) fn ticks(self, length: f64, room: impl Fn(&str) -> f64) -> Ticks {
        let magnitude = self.low.abs().max(self.high.abs()).log10().floor() as i32;
        let power = if (-3..5).contains(&magnitude) { 0 } else { magnitude };
        let coarsest = (self.high - self.low).log10().floor().clamp(-300.0, 307.0) as i32;
        let mut best = Ticks { marks: Vec::new(), power };
        for (decade, multiple) in
            (coarsest - 2..=coarsest).rev().flat_map(|decade| [5, 2, 1].map(|m| (decade, m)))
        {
            let step = f64::from(multiple) * 10_f64.powi(decade);
            let decimals = (power - decade).max(0) as usize;
            let mark = |count: i64| {
                let shown = (count * i64::from(multiple)) as f64 * 10_f64.powi(decade - power);
                (count as f64 * step, format!("{shown:.decimals$}").replace('-', "−"))
            };
            let counts =
                (self.low / step - 1e-9).ceil() as i64..=(self.high / step + 1e-9).floor() as i64;
            let marks: Vec<_> = counts.take(1000).map(mark).collect();
            let spacing = length * step / (self.high - self.low);
            // Two ticks alone are worse than many that are a little close.
            let squeeze = if best.marks.len() < 3 { 0.85 } else { 1.0 };
            if best.marks.len() >= 2
                && marks.iter().any(|(_, label)| squeeze * room(label) > spacing)
            {
                break;
            }
            best.marks = marks;
        }
        best
    }

    /// Ticks at powers of ten, at least `room` apart, where the span is one of exponents.
    pub(crate) fn decades(self, length: f64, room: f64) -> Ticks {
        let stride = (room * (self.high - self.low) / length).ceil().max(1.0) as usize;
        let powers = (self.low.ceil() as i32..=self.high.floor() as i32).step_by(stride);
        let marks = powers.map(|power| (f64::from(power), format!("$10^{{{power}}}$")));
        Ticks { marks: marks.collect(), power: 0 }
    }
}

#[derive(Debug)]
pub(crate) struct Ticks {
    pub(crate) marks: Vec<(f64, String)>,
    /// The labels are in units of 10 to this power.
    power: i32,
}

impl Ticks {
    /// The axis label, with the unit of the ticks.
    pub(crate) fn title(&self, label: &str) -> String {
        match (self.power, label) {
            (0, _) => label.to_owned(),
            (power, "") => format!("$×10^{{{power}}}$"),
            (power, _) => format!("{label} / $10^{{{power}}}$"),
        }
    }

    /// Keeps the ticks at 1, 2, 3, ….
    pub(crate) fn keep_counts(&mut self) {
        self.marks.retain(|(value, _)| *value > 0.5 && (value - value.round()).abs() < 1e-9);
        self.marks.iter_mut().for_each(|(value, label)| *label = format!("{value:.0}"));
        self.power = 0;
    }

    pub(crate) fn widest(&self, size: f64) -> f64 {
        self.marks.iter().map(|(_, label)| markup::width(label, size)).fold(0.0, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(values: [f64; 2]) -> (Vec<String>, String) {
        let ticks = Span::of(values).ticks(100.0, |_| 24.0);
        (ticks.marks.iter().map(|mark| mark.1.clone()).collect(), ticks.title("y"))
    }

    #[test]
    fn ticks_are_round_and_short() {
        assert_eq!(labels([-0.1, 0.3]).0, ["−0.1", "0.0", "0.1", "0.2", "0.3"]);
        assert_eq!(
            labels([1e32, 4.2e32]),
            (["1", "2", "3", "4"].map(String::from).into(), "y / $10^{32}$".into())
        );
    }

    #[test]
    fn any_values_give_two_ticks_or_more() {
        for values in
            [[0.0, 0.0], [7.0, 7.0], [f64::NAN, f64::INFINITY], [1e-280, 2e-280], [-1e300, 1e300]]
        {
            assert!(labels(values).0.len() >= 2, "{values:?}");
        }
    }
}
