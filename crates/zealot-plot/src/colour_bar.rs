//! The bar that tells which value a colour stands for.

use crate::canvas::{Align, Canvas, Rect};
use crate::scale::{Span, Ticks};
use crate::{Colour, Stroke};

pub(crate) const TICK_SIZE: f64 = 7.0;

/// Draws the bar with its ticks on the right.
pub(crate) fn draw(canvas: &Canvas<'_>, bar: Rect, span: Span, ticks: &Ticks) {
    const BANDS: u32 = 48;
    for band in 0..BANDS {
        // Each band runs on under the later ones, so that no seam shows.
        let bottom = bar.bottom - bar.height() * f64::from(band) / f64::from(BANDS);
        canvas.fill(
            &Rect { bottom, ..bar }.outline(),
            Colour::shade(f64::from(band) / f64::from(BANDS - 1)),
        );
    }
    canvas.line(&bar.outline(), Stroke::FRAME);
    for (value, label) in &ticks.marks {
        let y = bar.bottom - span.fraction(*value) * bar.height();
        canvas.line(&[(bar.right, y), (bar.right + 1.5, y)], Stroke::FRAME);
        canvas.text(label, (bar.right + 2.5, y), TICK_SIZE, Align::Left);
    }
}
