//! From the nodes' values to their colours.

use crate::canvas::{Canvas, LABEL_SIZE, Rect};
use crate::colour_bar::{self, TICK_SIZE};
use crate::scale::Span;
use crate::{Colour, Key};

/// Positive values that differ by this factor get a logarithmic scale.
const WIDE: f64 = 100.0;
pub(super) const MISSING: Colour = Colour::PALE_GREY;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Shading {
    Absent,
    /// All the values are this one, so a bar would show nothing.
    Uniform(f64),
    Linear(Span),
    /// The span of the exponents. Zeros lie off the bar, and are white.
    Logarithmic {
        span: Span,
        has_zero: bool,
    },
}

impl Shading {
    pub(super) fn of(values: &[f64]) -> Self {
        let Some(low) = values.iter().copied().reduce(f64::min) else { return Self::Absent };
        let high = values.iter().copied().fold(low, f64::max);
        let positive = || values.iter().copied().filter(|&value| value > 0.0);
        if high - low <= 1e-7 * high.abs() {
            Self::Uniform(low)
        } else if low >= 0.0 && positive().any(|value| value * WIDE <= high) {
            Self::Logarithmic { span: Span::of(positive().map(f64::log10)), has_zero: low == 0.0 }
        } else {
            Self::Linear(Span::of([low, high]))
        }
    }

    pub(super) fn colour(self, value: Option<f64>) -> Colour {
        match (self, value) {
            (Self::Absent, _) | (_, None) => MISSING,
            (Self::Uniform(_), _) => Colour::shade(0.5),
            (Self::Linear(span), Some(value)) => Colour::shade(span.fraction(value)),
            (Self::Logarithmic { .. }, Some(0.0)) => Colour::WHITE,
            (Self::Logarithmic { span, .. }, Some(value)) => {
                Colour::shade(span.fraction(value.log10()))
            }
        }
    }

    /// The legend's entry for a value that no bar shows.
    pub(super) fn key(self, label: &str) -> Option<(Key, String)> {
        let value = match self {
            Self::Uniform(value) => value,
            Self::Logarithmic { has_zero: true, .. } => 0.0,
            _ => return None,
        };
        Some((Key::Node(self.colour(Some(value))), format!("{label}: {}", six_digits(value))))
    }

    pub(super) fn has_bar(self) -> bool {
        matches!(self, Self::Linear(_) | Self::Logarithmic { .. })
    }

    pub(super) fn draw_bar(self, canvas: &Canvas<'_>, bar: Rect, label: &str) {
        let room = 2.5 * TICK_SIZE;
        let (span, ticks) = match self {
            Self::Absent | Self::Uniform(_) => return,
            Self::Linear(span) => (span, span.ticks(bar.height(), |_| room)),
            Self::Logarithmic { span, .. } => (span, span.decades(bar.height(), room)),
        };
        colour_bar::draw(canvas, bar, span, &ticks);
        let beside = (bar.right + ticks.widest(TICK_SIZE) + 10.0, bar.centre().1);
        canvas.upward_text(&ticks.title(label), beside, LABEL_SIZE);
    }
}

fn six_digits(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    match format!("{rounded:e}").split_once('e') {
        Some((digits, power)) if rounded != 0.0 && !(1e-3..1e6).contains(&rounded.abs()) => {
            format!("${digits}×10^{{{power}}}$")
        }
        _ => format!("${rounded}$"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_scale_is_logarithmic_only_over_decades_of_positive_values() {
        let shading = Shading::of(&[0.0, 10.0, 1e3, 1e5]);
        assert_eq!(shading.colour(Some(1e3)), Colour::shade(0.5));
        assert_eq!(shading.key("E"), Some((Key::Node(Colour::WHITE), "E: $0$".into())));
        assert_eq!(Shading::of(&[0.0, 2.0, 4.0]).colour(Some(2.0)), Colour::shade(0.5));
        assert_eq!(Shading::of(&[-1e5, 1.0, 1e5]).colour(Some(0.0)), Colour::shade(0.5));
    }

    #[test]
    fn equal_values_are_told_in_the_legend() {
        let shading = Shading::of(&[1.234_567_89e9; 3]);
        assert!(!shading.has_bar());
        assert_eq!(shading.key("E").unwrap().1, "E: $1.23457×10^{9}$");
    }
}
