//! Finding room for an inset.

use super::Axes;
use super::layers::View;
use crate::canvas::Rect;

/// The share of the panel's width and height that an inset takes, with its tick labels.
const SHARE: (f64, f64) = (0.56, 0.47);
/// The gap to the frame, which clears its ticks.
const GAP: f64 = 4.5;

impl Axes {
    /// The view with the least growth of a range that leaves a place free, and that place.
    pub(super) fn make_room(&self, view: View) -> (View, Rect) {
        let area = view.area;
        let (width, height) = (SHARE.0 * area.width(), SHARE.1 * area.height());
        let place = |across: f64, top: f64| {
            Rect::new(
                area.left + GAP + across * (area.width() - width - 2.0 * GAP),
                top,
                width,
                height,
            )
        };
        let (top, bottom) = (area.top + GAP, area.bottom - GAP - height);
        let grown = |below, above| View { y: view.y.padded(below, above), ..view };
        let options = (0..40).map(|step| f64::from(step) * 0.04).flat_map(|growth| {
            let above =
                [0.0, 1.0, 0.5, 0.35, 0.65].map(|across| (grown(0.0, growth), place(across, top)));
            let below = [1.0, 0.0].map(|across| (grown(growth, 0.0), place(across, bottom)));
            let beside = (View { x: view.x.padded(0.0, 1.5 * growth), ..view }, place(1.0, bottom));
            // An axis of energies must not reach below 0.
            let below =
                below.into_iter().filter(move |(grown, _)| grown.y.low >= view.y.low.min(0.0));
            above.into_iter().chain(below).chain([beside])
        });
        let is_free = |&(view, place): &(View, Rect)| {
            !self.layers.iter().any(|layer| layer.touches(view, place.grown(3.0)))
        };
        { options }.find(is_free).unwrap_or((grown(0.0, 1.6), place(0.0, top)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Colour, Stroke};

    #[test]
    fn the_range_grows_only_where_the_data_leave_no_room() {
        let room = |axes: Axes| {
            let (x, y) = axes.spans();
            let (view, place) =
                axes.make_room(View { area: Rect::new(0.0, 0.0, 120.0, 100.0), x, y });
            assert!(!axes.layers[0].touches(view, place));
            (view.x, view.y) != (x, y)
        };
        let curve = |function: fn(f64) -> f64| {
            Axes::default().curve((0.0, 1.0), function, Stroke::solid(Colour::RED))
        };
        assert!(!room(curve(|x| x.powi(4))));
        assert!(room(curve(|x| (30.0 * x).sin())));
    }
}
