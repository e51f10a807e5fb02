//! Journal-style figures as SVG, drawn through plotters. This crate knows no control theory.
//!
//! Labels take a little TeX: between dollar signs letters are italic, `_` and `^` lower and raise,
//! and `\rm{…}` is upright. Pass other people's text through [`literal`].
//!
//! ```
//! use zealot_plot::{Axes, Colour, Sheet, Stroke};
//!
//! let parabola = (-10..=10).map(|z| (f64::from(z), f64::from(z * z)));
//! let axes = Axes::new("$z$", "$z^2$").line(parabola, Stroke::solid(Colour::BLUE));
//! assert!(Sheet::new().row([axes.into()]).to_svg("A parabola").starts_with("<svg"));
//! ```

mod axes;
mod backend;
mod bars;
mod canvas;
mod colour_bar;
mod diagram;
mod legend;
mod markup;
mod scale;
mod sheet;
mod sketch;
mod space;
mod style;

pub use axes::Axes;
pub use bars::Bars;
pub use diagram::Diagram;
pub use legend::Key;
pub use markup::{escape, literal};
pub use sheet::{Panel, Sheet};
pub use sketch::Sketch;
pub use space::SpacePath;
pub use style::{Colour, Mark, Marker, Stroke};

/// An x and a y.
pub type Point = (f64, f64);
