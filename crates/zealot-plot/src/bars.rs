//! A panel of named bars.

use crate::canvas::{Align, Canvas, LABEL_SIZE, Rect, SMALL_SIZE};
use crate::scale::Span;
use crate::{Colour, Stroke, markup};

const PITCH: f64 = 11.0;
/// Between the frame and the first and last bars. It clears the ticks.
const PADDING: f64 = 4.0;

#[derive(Debug, Clone)]
struct Bar {
    name: String,
    value: f64,
    colour: Colour,
}

/// Bars that run to the right from 0, so that long names stay level. The panel grows with them.
#[derive(Debug, Clone)]
#[must_use]
pub struct Bars {
    label: String,
    bars: Vec<Bar>,
}

impl Bars {
    /// No bars yet, over an axis with this label.
    pub fn new(label: impl Into<String>) -> Self {
        Self { label: label.into(), bars: Vec::new() }
    }

    /// Adds a bar under the others. A value that is negative or not finite leaves only the name.
    pub fn bar(mut self, name: impl Into<String>, value: f64, colour: Colour) -> Self {
        let value = if value.is_finite() { value.max(0.0) } else { 0.0 };
        self.bars.push(Bar { name: name.into(), value, colour });
        self
    }

    pub(crate) fn frame_height(&self) -> f64 {
        PITCH * self.bars.len() as f64 + 2.0 * PADDING
    }

    /// The room needed to the left of the frame.
    pub(crate) fn left_room(&self) -> f64 {
        self.bars.iter().map(|bar| markup::width(&bar.name, SMALL_SIZE)).fold(0.0, f64::max) + 12.0
    }

    pub(crate) fn draw(&self, canvas: &Canvas<'_>, area: Rect) {
        let longest = self.bars.iter().map(|bar| bar.value).fold(0.0, f64::max);
        let span = Span { low: 0.0, high: if longest > 0.0 { 1.04 * longest } else { 1.0 } };
        let across = |value: f64| area.left + span.fraction(value) * area.width();
        for (row, bar) in self.bars.iter().enumerate() {
            let y = area.top + PADDING + PITCH * (row as f64 + 0.5);
            let shape = Rect::new(area.left, y - 3.6, across(bar.value) - area.left, 7.2);
            canvas.fill(&shape.outline(), bar.colour);
            canvas.text(&bar.name, (area.left - 3.0, y), SMALL_SIZE, Align::Right);
        }
        canvas.line(&area.outline(), Stroke::FRAME);
        let ticks = span.ticks(area.width(), |label| markup::width(label, SMALL_SIZE) + 20.0);
        for (value, label) in &ticks.marks {
            let x = across(*value);
            canvas.line(&[(x, area.bottom), (x, area.bottom - 2.4)], Stroke::FRAME);
            canvas.line(&[(x, area.top), (x, area.top + 2.4)], Stroke::FRAME);
            canvas.text(label, (x, area.bottom + 6.8), SMALL_SIZE, Align::Center);
        }
        let under = (area.centre().0, area.bottom + 18.0);
        canvas.text(&ticks.title(&self.label), under, LABEL_SIZE, Align::Center);
    }
}
