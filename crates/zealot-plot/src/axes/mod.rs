//! A panel with an x and a y axis.

mod frame;
mod inset;
mod layers;

use self::layers::Layer;
use crate::scale::Span;
use crate::{Colour, Mark, Marker, Point, Stroke};

/// A panel with linear axes that fit their data, so nothing is ever clipped or clamped.
///
/// Points that are not finite, such as the logarithm of 0, are left out.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Axes {
    x_label: String,
    y_label: String,
    layers: Vec<Layer>,
    inset: Option<Box<Axes>>,
    colour_label: Option<String>,
    is_counting: bool,
}

fn finite(points: impl IntoIterator<Item = Point>) -> Vec<Point> {
    points.into_iter().filter(|(x, y)| x.is_finite() && y.is_finite()).collect()
}

impl Axes {
    /// Empty axes with these labels.
    pub fn new(x_label: impl Into<String>, y_label: impl Into<String>) -> Self {
        Self { x_label: x_label.into(), y_label: y_label.into(), ..Self::default() }
    }

    fn with(mut self, layer: Layer) -> Self {
        self.layers.push(layer);
        self
    }

    /// Makes x count things: its ticks are whole numbers, with room for a bar at each end.
    pub fn counting(self) -> Self {
        Self { is_counting: true, ..self }
    }

    /// Adds a line through the points.
    pub fn line(self, points: impl IntoIterator<Item = Point>, stroke: Stroke) -> Self {
        self.with(Layer::Line(finite(points), stroke))
    }

    /// Adds a smooth curve of `function` between the two ends.
    pub fn curve(
        self,
        (from, to): (f64, f64),
        function: impl Fn(f64) -> f64,
        stroke: Stroke,
    ) -> Self {
        let xs = (0..=120).map(|step| from + (to - from) * f64::from(step) / 120.0);
        self.line(xs.map(|x| (x, function(x))), stroke)
    }

    /// Adds a marker at each point.
    pub fn markers(self, points: impl IntoIterator<Item = Point>, mark: Mark) -> Self {
        self.with(Layer::Markers(finite(points), mark))
    }

    /// Adds markers that are coloured by a value, and a colour bar with this label.
    pub fn shaded_markers(
        self,
        points: impl IntoIterator<Item = (Point, f64)>,
        marker: Marker,
        label: &str,
    ) -> Self {
        let points = points.into_iter().filter(|((x, y), _)| x.is_finite() && y.is_finite());
        Self { colour_label: Some(label.to_owned()), ..self }
            .with(Layer::Shaded(points.collect(), marker))
    }

    /// Adds a bar from y − spread to y + spread at each point.
    pub fn error_bars(
        self,
        points: impl IntoIterator<Item = (Point, f64)>,
        colour: Colour,
    ) -> Self {
        let bars = points
            .into_iter()
            .filter(|((x, y), spread)| (x + y + spread).is_finite() && *spread > 0.0);
        let ends = bars.flat_map(|((x, y), spread)| [(x, y - spread), (x, y + spread)]);
        self.with(Layer::Bars(ends.collect(), colour))
    }

    /// Adds a horizontal line across the panel.
    pub fn level(self, y: f64, stroke: Stroke) -> Self {
        if y.is_finite() { self.with(Layer::Level(y, stroke)) } else { self }
    }

    /// Adds a vertical line across the panel.
    pub fn upright(self, x: f64, stroke: Stroke) -> Self {
        if x.is_finite() { self.with(Layer::Upright(x, stroke)) } else { self }
    }

    /// Adds small axes where they cover no data. A range grows if there is no such place.
    pub fn inset(self, inset: Axes) -> Self {
        Self { inset: Some(Box::new(inset)), ..self }
    }

    fn spans(&self) -> (Span, Span) {
        let points = || self.layers.iter().flat_map(Layer::points);
        let margin = if self.is_counting { 0.5 } else { 0.0 };
        (
            Span::of(points().flat_map(|point| [point.0 - margin, point.0 + margin])),
            Span::of(points().map(|point| point.1)),
        )
    }

    fn colour_span(&self) -> Span {
        Span::of(self.layers.iter().flat_map(Layer::shades))
    }
}
