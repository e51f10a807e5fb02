//! The legend: one strip above all panels, so that it never covers data.

use crate::canvas::{Align, Canvas, MARK_RADIUS, SMALL_SIZE};
use crate::{Colour, Mark, Point, Stroke, markup};

const LINE_HEIGHT: f64 = 12.0;
const GAP: f64 = 12.0;

/// What a legend entry shows.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Key {
    /// A marker.
    Mark(Mark),
    /// A line.
    Line(Stroke),
    /// A node of a [`Sketch`](crate::Sketch).
    Node(Colour),
}

impl Key {
    fn width(self) -> f64 {
        if let Self::Line(_) = self { 20.0 } else { 9.0 }
    }
}

type Entry = (Key, String);

fn width(entries: &[Entry]) -> f64 {
    let entry = |(key, label): &Entry| key.width() + markup::width(label, SMALL_SIZE) + GAP;
    entries.iter().map(entry).sum::<f64>() - GAP
}

/// Groups of entries. A group is broken only if it is too wide for a line.
#[derive(Debug, Clone, Default)]
pub(crate) struct Legend(pub(crate) Vec<Vec<Entry>>);

impl Legend {
    fn lines(&self, room: f64) -> Vec<Vec<Entry>> {
        let mut lines: Vec<Vec<Entry>> = Vec::new();
        for group in &self.0 {
            let unbroken = if width(group) <= room { group.len().max(1) } else { 1 };
            for piece in group.chunks(unbroken) {
                match lines.last_mut().filter(|line| width(line) + GAP + width(piece) <= room) {
                    Some(line) => line.extend_from_slice(piece),
                    None => lines.push(piece.to_vec()),
                }
            }
        }
        lines
    }

    pub(crate) fn height(&self, room: f64) -> f64 {
        self.lines(room).len() as f64 * LINE_HEIGHT
    }

    /// Draws the strip under `top`, with lines of at most `room` about `centre`.
    pub(crate) fn draw(&self, canvas: &Canvas<'_>, (centre, top): Point, room: f64) {
        for (index, line) in self.lines(room).iter().enumerate() {
            let (mut x, y) = (centre - width(line) / 2.0, top + (index as f64 + 0.5) * LINE_HEIGHT);
            for entry @ (key, label) in line {
                match *key {
                    Key::Mark(mark) => canvas.mark((x + 3.0, y), mark, 1.2 * MARK_RADIUS),
                    Key::Line(stroke) => canvas.line(&[(x, y), (x + 16.8, y)], stroke),
                    Key::Node(colour) => {
                        canvas.disc((x + 3.0, y), 3.2, colour);
                        canvas.ring((x + 3.0, y), 3.2, Stroke::FRAME);
                    }
                }
                canvas.text(label, (x + key.width(), y), SMALL_SIZE, Align::Left);
                x += width(std::slice::from_ref(entry)) + GAP;
            }
        }
    }
}
