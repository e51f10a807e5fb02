//! The frame, its ticks and labels, and the colour bar.

use super::Axes;
use super::layers::View;
use crate::canvas::{Align, Canvas, LABEL_SIZE, MARK_RADIUS, Rect, SMALL_SIZE};
use crate::scale::{Span, Ticks};
use crate::{Stroke, colour_bar, markup};

/// The room that a colour bar takes, with its labels.
const BAR_ROOM: f64 = 26.0;

/// The sizes of a main panel or of an inset.
#[derive(Clone, Copy)]
struct Sizes {
    ticks: f64,
    labels: f64,
    marks: f64,
    padding: f64,
}

const MAIN: Sizes =
    Sizes { ticks: SMALL_SIZE, labels: LABEL_SIZE, marks: MARK_RADIUS, padding: 0.05 };
const INSET: Sizes = Sizes { ticks: 6.0, labels: 6.0, marks: 1.3, padding: 0.09 };

impl Sizes {
    fn x_ticks(self, span: Span, width: f64) -> Ticks {
        span.ticks(width, |label| {
            (markup::width(label, self.ticks) + 0.8 * self.ticks).max(2.0 * self.ticks)
        })
    }

    fn y_ticks(self, span: Span, height: f64) -> Ticks {
        span.ticks(height, |_| 1.85 * self.ticks)
    }

    /// The room left of the frame for the ticks' labels and the title.
    fn left_room(self, ticks: &Ticks, label: &str) -> f64 {
        let title = if ticks.title(label).is_empty() { 0.0 } else { 1.5 * self.labels };
        ticks.widest(self.ticks) + 2.5 + title
    }
}

fn colour_bar_in(area: Rect) -> Rect {
    Rect::new(area.right - BAR_ROOM + 4.0, area.top, 5.0, area.height())
}

impl Axes {
    /// Draws the panel with its frame on `area`, and its labels around that.
    pub(crate) fn draw(&self, canvas: &Canvas<'_>, mut area: Rect) {
        if let Some(label) = &self.colour_label {
            self.draw_colour_bar(canvas, colour_bar_in(area), label);
            area.right -= BAR_ROOM;
        }
        let (view, place) = self.arrange(area);
        self.draw_view(canvas, view, MAIN, place);
        if let Some((inset, place)) = self.inset.as_ref().zip(place) {
            let mut view = inset.view(place, INSET);
            let x_title = INSET.x_ticks(view.x, place.width()).title(&inset.x_label);
            view.area.bottom -=
                INSET.ticks + if x_title.is_empty() { 1.5 } else { 2.5 + INSET.labels };
            view.area.left +=
                INSET.left_room(&INSET.y_ticks(view.y, view.area.height()), &inset.y_label);
            view.area.right -= 2.0;
            view.area.top += 1.0;
            inset.draw_view(canvas, view, INSET, None);
        }
    }

    /// The room needed to the left of a frame like `area`.
    pub(crate) fn left_room(&self, area: Rect) -> f64 {
        MAIN.left_room(&MAIN.y_ticks(self.arrange(area).0.y, area.height()), &self.y_label)
    }

    /// The left end of the colour bar's label, which shares a line with the panel's title.
    pub(crate) fn colour_label_start(&self, area: Rect) -> Option<f64> {
        let ticks = MAIN.y_ticks(self.colour_span(), area.height());
        let width = markup::width(&ticks.title(self.colour_label.as_ref()?), LABEL_SIZE);
        Some(colour_bar_in(area).centre().0 - markup::WIDEST_FONT * width / 2.0 - 2.0)
    }

    fn view(&self, area: Rect, Sizes { padding, .. }: Sizes) -> View {
        let (x, y) = self.spans();
        View { area, x: x.padded(padding, padding), y: y.padded(padding, padding) }
    }

    fn arrange(&self, area: Rect) -> (View, Option<Rect>) {
        let view = self.view(area, MAIN);
        match self.inset.as_ref().map(|_| self.make_room(view)) {
            Some((view, place)) => (view, Some(place)),
            None => (view, None),
        }
    }

    fn draw_view(&self, canvas: &Canvas<'_>, view: View, sizes: Sizes, inset: Option<Rect>) {
        let shades = self.colour_span();
        self.layers.iter().for_each(|layer| layer.draw(canvas, view, sizes.marks, shades, inset));

        let (area, tick) = (view.area, 0.3 * sizes.ticks);
        let (mut x_ticks, y_ticks) =
            (sizes.x_ticks(view.x, area.width()), sizes.y_ticks(view.y, area.height()));
        if self.is_counting {
            x_ticks.keep_counts();
        }
        let xs: Vec<f64> = x_ticks.marks.iter().map(|mark| view.place((mark.0, 0.0)).0).collect();
        let ys: Vec<f64> = y_ticks.marks.iter().map(|mark| view.place((0.0, mark.0)).1).collect();
        canvas.line(&area.outline(), Stroke::FRAME);
        for &x in &xs {
            canvas.line(&[(x, area.bottom), (x, area.bottom - tick)], Stroke::FRAME);
            canvas.line(&[(x, area.top), (x, area.top + tick)], Stroke::FRAME);
        }
        for &y in &ys {
            canvas.line(&[(area.left, y), (area.left + tick, y)], Stroke::FRAME);
            canvas.line(&[(area.right, y), (area.right - tick, y)], Stroke::FRAME);
        }
        for (x, (_, label)) in xs.into_iter().zip(&x_ticks.marks) {
            canvas.text(label, (x, area.bottom + 0.85 * sizes.ticks), sizes.ticks, Align::Center);
        }
        for (y, (_, label)) in ys.into_iter().zip(&y_ticks.marks) {
            canvas.text(label, (area.left - 2.5, y), sizes.ticks, Align::Right);
        }

        let (x_title, y_title) = (x_ticks.title(&self.x_label), y_ticks.title(&self.y_label));
        if !x_title.is_empty() {
            let y = area.bottom + 1.35 * sizes.ticks + 0.8 * sizes.labels;
            canvas.text(&x_title, (area.centre().0, y), sizes.labels, Align::Center);
        }
        if !y_title.is_empty() {
            let x = area.left - sizes.left_room(&y_ticks, &self.y_label) + 0.55 * sizes.labels;
            canvas.upward_text(&y_title, (x, area.centre().1), sizes.labels);
        }
    }

    fn draw_colour_bar(&self, canvas: &Canvas<'_>, bar: Rect, label: &str) {
        let span = self.colour_span();
        let ticks = MAIN.y_ticks(span, bar.height());
        colour_bar::draw(canvas, bar, span, &ticks);
        canvas.text(
            &ticks.title(label),
            (bar.centre().0, bar.top - 7.0),
            LABEL_SIZE,
            Align::Center,
        );
    }
}
