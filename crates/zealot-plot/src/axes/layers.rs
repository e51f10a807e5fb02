//! What is drawn inside the axes.

use crate::canvas::{Canvas, Rect, between};
use crate::scale::Span;
use crate::{Colour, Mark, Marker, Point, Stroke};

#[derive(Debug, Clone)]
pub(super) enum Layer {
    Line(Vec<Point>, Stroke),
    Markers(Vec<Point>, Mark),
    Shaded(Vec<(Point, f64)>, Marker),
    /// The two ends of each bar.
    Bars(Vec<Point>, Colour),
    Level(f64, Stroke),
    Upright(f64, Stroke),
}

/// From data to the page.
#[derive(Debug, Clone, Copy)]
pub(super) struct View {
    pub(super) area: Rect,
    pub(super) x: Span,
    pub(super) y: Span,
}

impl View {
    pub(super) fn place(self, (x, y): Point) -> Point {
        let Self { area, .. } = self;
        (
            area.left + self.x.fraction(x) * area.width(),
            area.bottom - self.y.fraction(y) * area.height(),
        )
    }
}

impl Layer {
    /// What the ranges must hold. NaN stands for any value.
    pub(super) fn points(&self) -> Vec<Point> {
        match self {
            Self::Line(points, _) | Self::Markers(points, _) | Self::Bars(points, _) => {
                points.clone()
            }
            Self::Shaded(points, _) => points.iter().map(|point| point.0).collect(),
            Self::Level(y, _) => vec![(f64::NAN, *y)],
            Self::Upright(x, _) => vec![(*x, f64::NAN)],
        }
    }

    pub(super) fn shades(&self) -> Vec<f64> {
        match self {
            Self::Shaded(points, _) => points.iter().map(|point| point.1).collect(),
            _ => Vec::new(),
        }
    }

    fn on_page(&self, view: View) -> Vec<Point> {
        let ends = match *self {
            Self::Level(y, _) => vec![(view.x.low, y), (view.x.high, y)],
            Self::Upright(x, _) => vec![(x, view.y.low), (x, view.y.high)],
            _ => self.points(),
        };
        ends.into_iter().map(|point| view.place(point)).collect()
    }

    /// Whether the layer leaves ink in `area`. An upright does not count, as it may stop short.
    pub(super) fn touches(&self, view: View, area: Rect) -> bool {
        let crosses = |ends: &[Point]| {
            (0..=40).any(|step| area.contains(between(ends[0], ends[1], f64::from(step) / 40.0)))
        };
        let points = self.on_page(view);
        match self {
            Self::Line(..) | Self::Level(..) => points.windows(2).any(crosses),
            Self::Bars(..) => points.chunks(2).any(crosses),
            Self::Markers(..) | Self::Shaded(..) => {
                points.into_iter().any(|point| area.contains(point))
            }
            Self::Upright(..) => false,
        }
    }

    pub(super) fn draw(
        &self,
        canvas: &Canvas<'_>,
        view: View,
        radius: f64,
        shades: Span,
        inset: Option<Rect>,
    ) {
        let mut points = self.on_page(view);
        match self {
            Self::Line(_, stroke) | Self::Level(_, stroke) => canvas.line(&points, *stroke),
            Self::Upright(_, stroke) => {
                let (x, ends) = (points[0].0, [points[0].1, points[1].1]);
                let gap = inset.filter(|inset| (inset.left..=inset.right).contains(&x));
                let stops =
                    gap.map_or(ends.to_vec(), |gap| vec![ends[0], gap.bottom, gap.top, ends[1]]);
                for stretch in stops.chunks(2).filter(|stretch| stretch[0] - stretch[1] > 6.0) {
                    canvas.line(&[(x, stretch[0]), (x, stretch[1])], *stroke);
                }
            }
            Self::Markers(_, mark) => {
                // Markers within a tenth of a point of each other would print as one.
                let spot = |&(x, y): &Point| ((x * 10.0) as i64, (y * 10.0) as i64);
                points.sort_by_key(spot);
                points.dedup_by_key(|point| spot(point));
                points.into_iter().for_each(|point| canvas.mark(point, *mark, radius));
            }
            Self::Shaded(_, marker) => {
                for (point, value) in points.into_iter().zip(self.shades()) {
                    canvas.mark(
                        point,
                        Mark(*marker, Colour::shade(shades.fraction(value))),
                        1.15 * radius,
                    );
                }
            }
            Self::Bars(_, colour) => {
                let stroke = Stroke::solid(*colour).width(0.5);
                for ends in points.chunks(2) {
                    canvas.line(ends, stroke);
                    ends.iter()
                        .for_each(|&(x, y)| canvas.line(&[(x - 1.5, y), (x + 1.5, y)], stroke));
                }
            }
        }
    }
}
