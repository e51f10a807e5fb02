//! A page of lettered panels.

use crate::canvas::{Align, Canvas, LABEL_SIZE, Rect, SMALL_SIZE, document};
use crate::legend::Legend;
use crate::markup::{WIDEST_FONT, width};
use crate::{Axes, Bars, Key, Sketch, SpacePath};

/// Seven inches, the width of a figure across two columns.
pub(crate) const WIDTH: f64 = 504.0;
const TITLE_ROOM: f64 = 16.0;
const BOTTOM_ROOM: f64 = 26.0;
const RIGHT_ROOM: f64 = 9.0;
const NOTE_HEIGHT: f64 = 11.0;

#[derive(Debug, Clone)]
enum Content {
    Axes(Axes),
    Bars(Bars),
    Sketch(Sketch),
    Space(SpacePath),
}

/// One cell of a [`Sheet`]. Make it from [`Axes`], [`Bars`], a [`Sketch`] or a [`SpacePath`].
#[derive(Debug, Clone)]
#[must_use]
pub struct Panel {
    content: Content,
    title: String,
}

macro_rules! panel_from {
    ($($kind:ident => $variant:ident),*) => {$(
        impl From<$kind> for Panel {
            fn from(content: $kind) -> Self {
                Self { content: Content::$variant(content), title: String::new() }
            }
        }

        impl $kind {
            /// The panel, with a title after its letter.
            pub fn titled(self, title: impl Into<String>) -> Panel {
                Panel { title: title.into(), ..self.into() }
            }
        }
    )*};
}
panel_from!(Axes => Axes, Bars => Bars, Sketch => Sketch, SpacePath => Space);

/// Rows of panels under one legend. If there are several, they are lettered in reading order.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Sheet {
    rows: Vec<Vec<Panel>>,
    legend: Legend,
    notes: Vec<String>,
}

impl Sheet {
    /// An empty sheet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a row, whose panels share the width equally.
    pub fn row(mut self, panels: impl IntoIterator<Item = Panel>) -> Self {
        self.rows.push(panels.into_iter().collect());
        self
    }

    /// Adds entries to the legend, on one line if they fit.
    pub fn legend<L: Into<String>>(mut self, entries: impl IntoIterator<Item = (Key, L)>) -> Self {
        self.legend.0.push(entries.into_iter().map(|(key, label)| (key, label.into())).collect());
        self
    }

    /// Sets a line of text under the panels.
    pub fn note(self, note: impl Into<String>) -> Self {
        Self { notes: vec![note.into()], ..self }
    }

    /// Adds another such line.
    pub fn add_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// The SVG document. Screen readers announce its `title`.
    pub fn to_svg(&self, title: &str) -> String {
        let legend_room = WIDTH - 12.0;
        let top = self.legend.height(legend_room) + 3.0;
        let widest_row = self.rows.iter().map(Vec::len).max().unwrap_or(1);
        let row_height = match widest_row {
            ..=1 => 230.0,
            2 => 186.0,
            _ => 146.0,
        };
        let (mut cells, mut bottom) = (Vec::new(), top);
        for panels in &self.rows {
            let heights = panels.iter().map(|panel| panel.own_height().unwrap_or(row_height));
            let (width, height) =
                (WIDTH / panels.len() as f64, heights.reduce(f64::max).unwrap_or(row_height));
            let cell = |column: usize| Rect::new(column as f64 * width, bottom, width, height);
            cells.extend(panels.iter().zip((0..).map(cell)));
            bottom += height;
        }
        // One margin for all keeps the frames in line.
        let margin =
            cells.iter().map(|(panel, cell)| panel.left_room(*cell)).fold(28.0, f64::max) + 2.0;
        let notes = self.notes.len() as f64;
        let page = Rect::new(
            0.0,
            0.0,
            WIDTH,
            bottom + if notes > 0.0 { 5.0 + notes * NOTE_HEIGHT } else { 2.0 },
        );
        document(title, page, |canvas| {
            self.legend.draw(canvas, (WIDTH / 2.0, 2.0), legend_room);
            for (letter, (panel, cell)) in ('a'..).zip(&cells) {
                let letter = if cells.len() > 1 { format!("({letter}) ") } else { String::new() };
                let margin = panel.own_margin(margin);
                let at = (cell.left + margin, cell.top + TITLE_ROOM - 8.0);
                let title = letter + &panel.title;
                let room = panel.title_end(*cell, margin) - at.0;
                let size = LABEL_SIZE.min(room / (WIDEST_FONT * width(&title, 1.0)));
                canvas.text(&title, at, size, Align::Left);
                panel.draw(canvas, *cell, margin);
            }
            for (line, note) in self.notes.iter().enumerate() {
                let at = (WIDTH / 2.0, bottom + 7.0 + line as f64 * NOTE_HEIGHT);
                canvas.text(note, at, SMALL_SIZE, Align::Center);
            }
        })
    }
}

fn frame(cell: Rect, margin: f64) -> Rect {
    Rect {
        left: cell.left + margin,
        top: cell.top + TITLE_ROOM,
        right: cell.right - RIGHT_ROOM,
        bottom: cell.bottom - BOTTOM_ROOM,
    }
}

impl Panel {
    /// The panel, with `subject` in front of its title.
    pub fn about(self, subject: &str) -> Self {
        let gap = if self.title.is_empty() { "" } else { ", " };
        Self { title: format!("{subject}{gap}{}", self.title), ..self }
    }

    fn own_height(&self) -> Option<f64> {
        let Content::Bars(bars) = &self.content else { return None };
        Some(TITLE_ROOM + bars.frame_height() + BOTTOM_ROOM)
    }

    /// Long names of bars widen the margin of their own panel only.
    fn own_margin(&self, shared: f64) -> f64 {
        if let Content::Bars(bars) = &self.content { shared.max(bars.left_room()) } else { shared }
    }

    /// A long title shrinks. It may reach into the next panel's margin, but not over a colour bar.
    fn title_end(&self, cell: Rect, margin: f64) -> f64 {
        let bar = match &self.content {
            Content::Axes(axes) => axes.colour_label_start(frame(cell, margin)),
            _ => None,
        };
        bar.unwrap_or(WIDTH).min(cell.right + margin - 6.0)
    }

    fn left_room(&self, cell: Rect) -> f64 {
        if let Content::Axes(axes) = &self.content {
            axes.left_room(frame(cell, 36.0))
        } else {
            0.0
        }
    }

    fn draw(&self, canvas: &Canvas<'_>, cell: Rect, margin: f64) {
        let unframed = Rect { top: cell.top + TITLE_ROOM, ..cell };
        match &self.content {
            Content::Axes(axes) => axes.draw(canvas, frame(cell, margin)),
            Content::Bars(bars) => bars.draw(canvas, frame(cell, margin)),
            Content::Sketch(sketch) => {
                sketch.draw(canvas, Rect { bottom: cell.bottom - 10.0, ..frame(cell, 14.0) })
            }
            Content::Space(path) => path.draw(canvas, unframed),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Marker;

    #[test]
    fn a_long_title_ends_before_the_colour_bars_label() {
        let title = "(a) a network with a long name";
        let shaded = [((0.0, 0.0), 1.0), ((1.0, 1.0), 2.0)];
        let axes = Axes::new("x", "y").shaded_markers(shaded, Marker::Dot, "belief");
        let svg = Sheet::new().row(vec![axes.titled(&title[4..]); 3]).to_svg("");
        let place = |text: &str| {
            let element = svg.lines().find(|line| line.contains(&format!(">{text}<"))).unwrap();
            let number = |index| element.split('"').nth(index).unwrap().parse::<f64>().unwrap();
            (number(1), width(text, number(5)))
        };
        let ((start, length), (middle, label)) = (place(title), place("belief"));
        assert!(start + length < middle - label / 2.0);
    }
}
