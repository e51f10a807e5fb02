//! A plotters backend that writes compact SVG. The stock one cannot set subscripts or italics.

use std::convert::Infallible;
use std::fmt::Write;

use plotters_backend::text_anchor::HPos;
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
    FontTransform,
};

use crate::markup;

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

#[derive(Clone, Copy, PartialEq)]
enum Paint {
    Fill((u8, u8, u8)),
    Stroke((u8, u8, u8), u32),
}

impl Paint {
    fn new(style: &impl BackendStyle, fill: bool) -> Self {
        let colour = style.color().rgb;
        if fill { Self::Fill(colour) } else { Self::Stroke(colour, style.stroke_width()) }
    }
}

fn hex((red, green, blue): (u8, u8, u8)) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// Appends elements to a string. Shapes in a row with the same paint become one `path`.
pub(crate) struct Svg<'a> {
    body: &'a mut String,
    size: (u32, u32),
    open_path: Option<Paint>,
}

impl<'a> Svg<'a> {
    pub(crate) fn new(body: &'a mut String, size: (u32, u32)) -> Self {
        Self { body, size, open_path: None }
    }

    fn close_path(&mut self) {
        if self.open_path.take().is_some() {
            self.body.push_str("\"/>\n");
        }
    }

    fn move_to(&mut self, (x, y): BackendCoord, paint: Paint) {
        if self.open_path != Some(paint) {
            self.close_path();
            let _ = match paint {
                Paint::Fill(colour) => write!(self.body, r#"<path fill="{}" d=""#, hex(colour)),
                Paint::Stroke(colour, width) => {
                    write!(
                        self.body,
                        r#"<path fill="none" stroke="{}" stroke-width="{width}" d=""#,
                        hex(colour)
                    )
                }
            };
            self.open_path = Some(paint);
        }
        let _ = write!(self.body, "M{x} {y}");
    }

    fn polyline(&mut self, points: impl IntoIterator<Item = BackendCoord>, paint: Paint) -> Drawn {
        let mut points: Vec<_> = points.into_iter().collect();
        points.dedup();
        if points.len() > 1 {
            self.move_to(points[0], paint);
            for pair in points.windows(2) {
                let _ = write!(self.body, "l{} {}", pair[1].0 - pair[0].0, pair[1].1 - pair[0].1);
            }
            if points.first() == points.last() {
                self.body.push('z');
            }
        }
        Ok(())
    }
}

impl Drop for Svg<'_> {
    fn drop(&mut self) {
        self.close_path();
    }
}

impl DrawingBackend for Svg<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        self.size
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, (x, y): BackendCoord, colour: BackendColor) -> Drawn {
        self.fill_polygon([(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)], &colour)
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        path: I,
        style: &S,
    ) -> Drawn {
        self.polyline(path, Paint::new(style, false))
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        corners: I,
        style: &S,
    ) -> Drawn {
        self.polyline(corners, Paint::new(style, true))
    }

    fn draw_circle<S: BackendStyle>(
        &mut self,
        (x, y): BackendCoord,
        radius: u32,
        style: &S,
        fill: bool,
    ) -> Drawn {
        self.move_to((x - radius as i32, y), Paint::new(style, fill));
        let (arc, across) = (format!("a{radius} {radius} 0 0 0"), 2 * radius);
        let _ = write!(self.body, "{arc} {across} 0{arc} -{across} 0z");
        Ok(())
    }

    /// The position is on the baseline.
    fn draw_text<S: BackendTextStyle>(
        &mut self,
        text: &str,
        style: &S,
        (x, y): BackendCoord,
    ) -> Drawn {
        self.close_path();
        let anchor = match style.anchor().h_pos {
            HPos::Left => "start",
            HPos::Center => "middle",
            HPos::Right => "end",
        };
        let turn = match style.transform() {
            FontTransform::None => String::new(),
            _ => format!(r#" transform="rotate(-90 {x} {y})""#),
        };
        let (size, fill) = (style.size(), hex(style.color().rgb));
        let spans = markup::to_spans(text, size);
        let _ = writeln!(
            self.body,
            r#"<text x="{x}" y="{y}" font-size="{size:.0}" text-anchor="{anchor}" fill="{fill}"{turn}>{spans}</text>"#
        );
        Ok(())
    }
}
