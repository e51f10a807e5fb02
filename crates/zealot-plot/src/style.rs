//! Colours, strokes and markers. Lengths are in points.

use plotters::style::RGBColor;
use plotters::style::colors::colormaps::ViridisRGB;

use crate::Point;

/// A colour.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Colour(pub(crate) RGBColor);

#[expect(missing_docs, reason = "the names say it all")]
impl Colour {
    pub const BLACK: Self = Self::hex(0x000000);
    pub const WHITE: Self = Self::hex(0xffffff);
    pub const GREY: Self = Self::hex(0x777777);
    pub const PALE_GREY: Self = Self::hex(0xdddddd);
    pub const BLUE: Self = Self::hex(0x1f62c4);
    pub const RED: Self = Self::hex(0xd62020);
    pub const GREEN: Self = Self::hex(0x15963a);
    pub const PURPLE: Self = Self::hex(0x7b35b0);
    pub const ORANGE: Self = Self::hex(0xe68a00);
    pub const TEAL: Self = Self::hex(0x00a3b8);
    pub const BROWN: Self = Self::hex(0x8c5a2b);
    pub const MAGENTA: Self = Self::hex(0xea25c8);
}

impl Colour {
    pub(crate) const fn hex(code: u32) -> Self {
        Self(RGBColor((code >> 16) as u8, (code >> 8) as u8, code as u8))
    }

    /// Whether white text reads better on it than black.
    pub(crate) fn is_dark(self) -> bool {
        let RGBColor(red, green, blue) = self.0;
        0.3 * f64::from(red) + 0.59 * f64::from(green) + 0.11 * f64::from(blue) < 125.0
    }

    /// Viridis from 0 to 1, short of its palest end, which vanishes on paper.
    pub(crate) fn shade(fraction: f64) -> Self {
        let fraction = if fraction.is_finite() { fraction.clamp(0.0, 1.0) } else { 0.5 };
        Self(ViridisRGB::get_color(0.92 * fraction))
    }
}

/// How a line is drawn.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stroke {
    pub(crate) colour: Colour,
    pub(crate) width: f64,
    /// The lengths of a dash and of a gap.
    pub(crate) dashes: Option<(f64, f64)>,
}

impl Stroke {
    pub(crate) const FRAME: Self = Self::solid(Colour::BLACK).width(0.5);

    /// An unbroken line.
    pub const fn solid(colour: Colour) -> Self {
        Self { colour, width: 0.9, dashes: None }
    }

    /// A dashed line.
    pub const fn dashed(colour: Colour) -> Self {
        Self { dashes: Some((4.0, 2.4)), ..Self::solid(colour) }
    }

    /// A dotted line.
    pub const fn dotted(colour: Colour) -> Self {
        Self { dashes: Some((0.9, 1.7)), ..Self::solid(colour) }
    }

    /// The same at another width.
    pub const fn width(self, width: f64) -> Self {
        Self { width, ..self }
    }
}

/// The shape of a data point. All but the dot are open, so that they do not hide each other.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Marker {
    Circle,
    Dot,
    Square,
    Diamond,
    Cross,
    Plus,
    TriangleUp,
    TriangleDown,
    TriangleRight,
}

impl Marker {
    /// The radius of the largest circle that the shape holds at radius 1. Crosses hold none, and
    /// count as round.
    pub(crate) fn inner_radius(self) -> f64 {
        match self {
            Self::Circle | Self::Dot | Self::Cross | Self::Plus => 1.0,
            Self::Square => 0.9,
            Self::Diamond => 0.84,
            Self::TriangleUp | Self::TriangleDown | Self::TriangleRight => 0.65,
        }
    }

    /// How far its corners reach at radius 1.
    pub(crate) fn outer_radius(self) -> f64 {
        self.outlines().iter().copied().flatten().map(|(x, y)| x.hypot(*y)).fold(1.0, f64::max)
    }

    /// The strokes of the shape at radius 1, with y downwards. Round shapes have none.
    pub(crate) fn outlines(self) -> &'static [&'static [Point]] {
        match self {
            Self::Circle | Self::Dot => &[],
            Self::Square => &[&[(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9), (-0.9, -0.9)]],
            Self::Diamond => &[&[(0.0, -1.3), (1.1, 0.0), (0.0, 1.3), (-1.1, 0.0), (0.0, -1.3)]],
            Self::Cross => &[&[(-1.0, -1.0), (1.0, 1.0)], &[(-1.0, 1.0), (1.0, -1.0)]],
            Self::Plus => &[&[(-1.3, 0.0), (1.3, 0.0)], &[(0.0, -1.3), (0.0, 1.3)]],
            Self::TriangleUp => &[&[(0.0, -1.3), (1.15, 0.7), (-1.15, 0.7), (0.0, -1.3)]],
            Self::TriangleDown => &[&[(0.0, 1.3), (1.15, -0.7), (-1.15, -0.7), (0.0, 1.3)]],
            Self::TriangleRight => &[&[(1.3, 0.0), (-0.7, 1.15), (-0.7, -1.15), (1.3, 0.0)]],
        }
    }
}

/// A marker in a colour.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Mark(pub Marker, pub Colour);
