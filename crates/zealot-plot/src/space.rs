//! A path in three dimensions.

use crate::canvas::{Align, Canvas, LABEL_SIZE, MARK_RADIUS, Rect};
use crate::scale::Span;
use crate::{Colour, Mark, Marker, Point, Stroke};

const TICK_SIZE: f64 = 7.0;

/// A path inside a box, seen from above one corner, with its shadow on the floor.
#[derive(Debug, Clone)]
#[must_use]
pub struct SpacePath {
    labels: [String; 3],
    points: Vec<[f64; 3]>,
    colour: Colour,
    ends: [Mark; 2],
}

impl SpacePath {
    /// The path through `points`, with a mark on each of its two ends.
    pub fn new(labels: [&str; 3], points: Vec<[f64; 3]>, colour: Colour, ends: [Mark; 2]) -> Self {
        Self { labels: labels.map(String::from), points, colour, ends }
    }

    pub(crate) fn draw(&self, canvas: &Canvas<'_>, area: Rect) {
        let spans = [0, 1, 2]
            .map(|axis| Span::of(self.points.iter().map(|point| point[axis])).padded(0.08, 0.08));
        // The unit cube's nearest corner is the origin: x runs right, y left and z up.
        let (width, height) = (area.width() - 54.0, area.height() - 20.0);
        let origin = (area.left + 36.0 + 0.42 * width, area.bottom - 20.0);
        let project = |[x, y, z]: [f64; 3]| -> Point {
            (
                origin.0 + width * (0.58 * x - 0.42 * y),
                origin.1 - height * (0.16 * x + 0.24 * y + 0.6 * z),
            )
        };
        let edge = |corners: &[[f64; 3]], stroke| {
            canvas.line(&corners.iter().copied().map(project).collect::<Vec<_>>(), stroke)
        };
        let grid = Stroke::solid(Colour::PALE_GREY).width(0.4);

        // Each axis: its grid line at a fraction, which starts at the tick, and where labels go.
        type GridLine = fn(f64) -> [[f64; 3]; 3];
        let axes: [(GridLine, f64, Point, Point); 3] = [
            (
                |f| [[f, 0.0, 0.0], [f, 1.0, 0.0], [f, 1.0, 1.0]],
                0.58 * width,
                (4.0, 6.5),
                (12.0, 17.0),
            ),
            (
                |f| [[0.0, f, 0.0], [1.0, f, 0.0], [1.0, f, 1.0]],
                0.42 * width,
                (-4.0, 5.5),
                (-19.0, 15.0),
            ),
            (
                |f| [[0.0, 1.0, f], [1.0, 1.0, f], [1.0, 0.0, f]],
                0.6 * height,
                (-3.0, 0.0),
                (-24.0, 0.0),
            ),
        ];
        for (axis, (line, length, tick_shift, title_shift)) in axes.into_iter().enumerate() {
            let beside = |fraction: f64, shift: Point| {
                let (x, y) = project(line(fraction)[0]);
                (x + shift.0, y + shift.1)
            };
            let ticks = spans[axis].ticks(length, |_| if axis == 0 { 17.0 } else { 12.0 });
            let align = if axis == 0 { Align::Center } else { Align::Right };
            for (value, label) in &ticks.marks {
                edge(&line(spans[axis].fraction(*value)), grid);
                canvas.text(
                    label,
                    beside(spans[axis].fraction(*value), tick_shift),
                    TICK_SIZE,
                    align,
                );
            }
            edge(&line(1.0), grid);
            canvas.text(
                &ticks.title(&self.labels[axis]),
                beside(0.5, title_shift),
                LABEL_SIZE,
                Align::Center,
            );
        }
        // The right wall's outer edge is the one that no axis has as its last grid line.
        edge(&[[1.0, 0.0, 0.0], [1.0, 0.0, 1.0]], grid);
        edge(&[[1.0, 0.0, 0.0], [0.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 1.0, 1.0]], Stroke::FRAME);

        let path: Vec<[f64; 3]> = self
            .points
            .iter()
            .map(|point| [0, 1, 2].map(|axis| spans[axis].fraction(point[axis])))
            .collect();
        let shadow: Vec<[f64; 3]> = path.iter().map(|&[x, y, _]| [x, y, 0.0]).collect();
        edge(&shadow, Stroke::solid(Colour::GREY).width(0.3));
        edge(&path, Stroke::solid(self.colour));
        path.iter().for_each(|&point| {
            canvas.mark(project(point), Mark(Marker::Dot, self.colour), MARK_RADIUS)
        });
        for (point, mark) in path.first().into_iter().chain(path.last()).zip(self.ends) {
            canvas.mark(project(*point), mark, 1.5 * MARK_RADIUS);
        }
    }
}
