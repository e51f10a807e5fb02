//! The marks, lines and labels that mean the same in every figure.

use zealot_pipeline::{Result, Rows};
use zealot_plot::{Colour, Key, Mark, Marker, Stroke};

/// For r = 1, 2, 3, 4 and r/N = 10, 20, 40, 60%, or for other sizes in their order.
pub const SIZE_MARKS: [Mark; 8] = [
    Mark(Marker::Circle, Colour::BLUE),
    Mark(Marker::TriangleRight, Colour::RED),
    Mark(Marker::Square, Colour::BLACK),
    Mark(Marker::Cross, Colour::PURPLE),
    Mark(Marker::Diamond, Colour::ORANGE),
    Mark(Marker::TriangleDown, Colour::TEAL),
    Mark(Marker::Plus, Colour::BROWN),
    Mark(Marker::TriangleUp, Colour::MAGENTA),
];

/// The energy with no zealot.
pub const NO_ZEALOT: Stroke = Stroke::dashed(Colour::GREEN);
/// The turning point z*.
pub const TURNING_POINT: Stroke = Stroke::dotted(Colour::BLACK);
/// A fitted curve.
pub const FIT: Stroke = Stroke::dashed(Colour::BLACK).width(0.7);
/// A formula of the paper's.
pub const FORMULA: Stroke = Stroke::solid(Colour::GREY);

/// A driver node.
pub const DRIVER: Colour = Colour::RED;
/// An influenced node.
pub const INFLUENCED: Colour = Colour::BLUE;
/// The zealot.
pub const ZEALOT: Colour = Colour::BLACK;

/// The legend of the lines in a panel of parabolas.
pub const LINE_KEYS: [(Key, &str); 3] = [
    (Key::Line(FORMULA), "formula"),
    (Key::Line(NO_ZEALOT), "no zealot"),
    (Key::Line(TURNING_POINT), "turning point $z*$"),
];

/// The legend of a sketch.
pub const NODE_KEYS: [(Key, &str); 3] = [
    (Key::Node(DRIVER), "driver"),
    (Key::Node(INFLUENCED), "influenced"),
    (Key::Node(ZEALOT), "zealot"),
];

/// The label of an axis with the logarithm of `quantity`.
pub fn log_label(quantity: &str) -> String {
    format!("$\\rm{{log}}_{{10}} {quantity}$")
}

/// A number as a label has it, with a real minus sign.
pub fn signed(value: f64) -> String {
    zealot_pipeline::Cell::to_text(&value).replace('-', "−")
}

/// The rows of each size, with its mark.
pub fn by_size<'a>(rows: &Rows<'a>) -> Result<Vec<(Mark, Rows<'a>)>> {
    Ok(SIZE_MARKS
        .into_iter()
        .zip(rows.groups("size")?)
        .map(|(mark, (_, rows))| (mark, rows))
        .collect())
}

/// The rows whose size is a count, not a percentage. They keep their marks, as they come first.
pub fn small_sizes<'a>(rows: &Rows<'a>) -> Result<Rows<'a>> {
    rows.filter("size", |size| !size.ends_with('%'))
}

/// A size in words, such as r = 3.
pub fn size_label(size: &str) -> String {
    if size.ends_with('%') { format!("$r/N$ = {size}") } else { format!("$r$ = {size}") }
}

/// The legend of the sizes.
pub fn size_keys(rows: &Rows<'_>) -> Result<Vec<(Key, String)>> {
    let sizes = SIZE_MARKS.into_iter().zip(rows.groups("size")?);
    Ok(sizes.map(|(mark, (size, _))| (Key::Mark(mark), size_label(size))).collect())
}
