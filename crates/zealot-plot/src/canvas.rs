//! Drawing in points, with y downwards.

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
pub(crate) use plotters::style::text_anchor::HPos as Align;
use plotters::style::text_anchor::{Pos, VPos};

use crate::backend::Svg;
use crate::{Colour, Mark, Marker, Point, Stroke, markup};

/// Plotters rounds to whole pixels, so a point is many of them.
const PIXELS_PER_POINT: f64 = 20.0;
const FONTS: &str = "'Times New Roman', Times, 'Liberation Serif', 'Nimbus Roman', serif";
pub(crate) const LABEL_SIZE: f64 = 9.0;
pub(crate) const SMALL_SIZE: f64 = 8.0;
pub(crate) const MARK_RADIUS: f64 = 1.9;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Rect {
    pub(crate) left: f64,
    pub(crate) top: f64,
    pub(crate) right: f64,
    pub(crate) bottom: f64,
}

impl Rect {
    pub(crate) fn new(left: f64, top: f64, width: f64, height: f64) -> Self {
        Self { left, top, right: left + width, bottom: top + height }
    }

    /// The smallest that holds the points, or the origin if there are none.
    pub(crate) fn around(points: impl IntoIterator<Item = Point>) -> Self {
        let join = |a: Self, b: Self| Self {
            left: a.left.min(b.left),
            top: a.top.min(b.top),
            right: a.right.max(b.right),
            bottom: a.bottom.max(b.bottom),
        };
        let at = |(x, y): Point| Self::new(x, y, 0.0, 0.0);
        points.into_iter().map(at).reduce(join).unwrap_or(at((0.0, 0.0)))
    }

    pub(crate) fn width(self) -> f64 {
        self.right - self.left
    }

    pub(crate) fn height(self) -> f64 {
        self.bottom - self.top
    }

    pub(crate) fn centre(self) -> Point {
        ((self.left + self.right) / 2.0, (self.top + self.bottom) / 2.0)
    }

    pub(crate) fn grown(self, by: f64) -> Self {
        Self::new(self.left - by, self.top - by, self.width() + 2.0 * by, self.height() + 2.0 * by)
    }

    pub(crate) fn contains(self, (x, y): Point) -> bool {
        (self.left..=self.right).contains(&x) && (self.top..=self.bottom).contains(&y)
    }

    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }

    pub(crate) fn is_crossed_by(self, [a, b]: [Point; 2]) -> bool {
        let side = |(x, y): Point| (b.0 - a.0) * (y - a.1) > (b.1 - a.1) * (x - a.0);
        let sides = self.outline().map(side);
        self.overlaps(Self::around([a, b])) && sides.contains(&true) && sides.contains(&false)
    }

    /// 0 for a point inside.
    pub(crate) fn distance(self, (x, y): Point) -> f64 {
        distance((x, y), (x.max(self.left).min(self.right), y.max(self.top).min(self.bottom)))
    }

    pub(crate) fn outline(self) -> [Point; 5] {
        let Self { left, top, right, bottom } = self;
        [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)]
    }
}

/// The point that is `fraction` of the way from `a` to `b`.
pub(crate) fn between(a: Point, b: Point, fraction: f64) -> Point {
    (a.0 + (b.0 - a.0) * fraction, a.1 + (b.1 - a.1) * fraction)
}

pub(crate) fn distance(a: Point, b: Point) -> f64 {
    (a.0 - b.0).hypot(a.1 - b.1)
}

fn pixels(length: f64) -> i32 {
    (length * PIXELS_PER_POINT).round().clamp(-1e6, 1e6) as i32
}

fn pixel((x, y): Point) -> (i32, i32) {
    (pixels(x), pixels(y))
}

pub(crate) struct Canvas<'a>(DrawingArea<Svg<'a>, Shift>);

/// The SVG document of what `paint` draws on a white page.
pub(crate) fn document(title: &str, page: Rect, paint: impl FnOnce(&Canvas<'_>)) -> String {
    let (width, height) = pixel((page.right, page.bottom));
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{:.0}pt\" height=\"{:.0}pt\" \
         viewBox=\"0 0 {width} {height}\" role=\"img\" font-family=\"{FONTS}\" \
         stroke-linejoin=\"round\" xml:space=\"preserve\">\n<title>{}</title>\n",
        page.right,
        page.bottom,
        markup::escape(title),
    );
    let canvas = Canvas(Svg::new(&mut svg, (width as u32, height as u32)).into_drawing_area());
    canvas.fill(&page.outline(), Colour::WHITE);
    paint(&canvas);
    drop(canvas);
    svg + "</svg>\n"
}

// The backend cannot fail, so the results of plotters are dropped.
impl Canvas<'_> {
    pub(crate) fn line(&self, points: &[Point], stroke: Stroke) {
        let style = stroke.colour.0.stroke_width(pixels(stroke.width) as u32);
        let points: Vec<_> = points.iter().copied().map(pixel).collect();
        let _ = match stroke.dashes {
            Some((dash, gap)) => {
                self.0.draw(&DashedPathElement::new(points, pixels(dash), pixels(gap), style))
            }
            None => self.0.draw(&PathElement::new(points, style)),
        };
    }

    pub(crate) fn fill(&self, corners: &[Point], colour: Colour) {
        let corners: Vec<_> = corners.iter().copied().map(pixel).collect();
        let _ = self.0.draw(&Polygon::new(corners, colour.0));
    }

    pub(crate) fn disc(&self, centre: Point, radius: f64, colour: Colour) {
        let _ = self.0.draw(&Circle::new(pixel(centre), pixels(radius), colour.0.filled()));
    }

    pub(crate) fn ring(&self, centre: Point, radius: f64, stroke: Stroke) {
        let style = stroke.colour.0.stroke_width(pixels(stroke.width) as u32);
        let _ = self.0.draw(&Circle::new(pixel(centre), pixels(radius), style));
    }

    pub(crate) fn mark(&self, at: Point, Mark(marker, colour): Mark, radius: f64) {
        self.marker(at, marker, radius, Stroke::solid(colour).width(0.3 * radius));
    }

    pub(crate) fn marker(&self, (x, y): Point, marker: Marker, radius: f64, stroke: Stroke) {
        match marker {
            Marker::Circle => self.ring((x, y), radius, stroke),
            Marker::Dot => self.disc((x, y), 0.6 * radius, stroke.colour),
            _ => {}
        }
        for outline in marker.outlines() {
            let corners: Vec<_> =
                outline.iter().map(|&(dx, dy)| (x + dx * radius, y + dy * radius)).collect();
            self.line(&corners, stroke);
        }
    }

    /// Black text whose digits are centred on the height of `at`.
    pub(crate) fn text(&self, label: &str, at: Point, size: f64, align: Align) {
        self.coloured_text(label, at, size, align, Colour::BLACK);
    }

    pub(crate) fn coloured_text(
        &self,
        label: &str,
        (x, y): Point,
        size: f64,
        align: Align,
        colour: Colour,
    ) {
        let style = font(size, align).color(&colour.0);
        let _ = self.0.draw_text(label, &style, pixel((x, y + 0.33 * size)));
    }

    /// Text that reads upwards, centred on `at`.
    pub(crate) fn upward_text(&self, label: &str, (x, y): Point, size: f64) {
        let style = font(size, Align::Center).transform(FontTransform::Rotate270);
        let _ = self.0.draw_text(label, &style, pixel((x + 0.33 * size, y)));
    }
}

fn font(size: f64, align: Align) -> TextStyle<'static> {
    TextStyle::from(("serif", size * PIXELS_PER_POINT)).pos(Pos::new(align, VPos::Bottom))
}
