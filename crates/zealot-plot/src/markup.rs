//! The little TeX of labels: to SVG spans, and to a width.

use std::fmt::Write;
use std::iter::Peekable;
use std::str::Chars;

/// The size of a subscript or superscript.
const SCRIPT: f64 = 0.75;

/// How much wider than Times the font that stands in for it may be.
pub(crate) const WIDEST_FONT: f64 = 1.25;

/// `text`, safe to put in a label as it is.
pub fn literal(text: &str) -> String {
    text.replace('\\', r"\\").replace('$', r"\$")
}

/// `text`, safe to put in XML or HTML, also inside quotes.
pub fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\n' | '\t' => escaped.push(character),
            // XML cannot hold these, even as entities.
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(character),
        }
    }
    escaped
}

#[derive(Debug, Clone, Copy, PartialEq, Default)]
struct Face {
    italic: bool,
    /// How far below the baseline, in font sizes.
    drop: f64,
}

impl Face {
    fn scale(self) -> f64 {
        if self.drop == 0.0 { 1.0 } else { SCRIPT }
    }
}

fn parse(markup: &str) -> Vec<(char, Face)> {
    let (mut source, mut glyphs) = (markup.chars().peekable(), Vec::new());
    while let Some(character) = source.next() {
        match character {
            '\\' => glyphs.extend(source.next().map(|escaped| (escaped, Face::default()))),
            '$' => formula(&mut source, '$', Face { italic: true, drop: 0.0 }, &mut glyphs),
            _ => glyphs.push((character, Face::default())),
        }
    }
    glyphs
}

fn formula(
    source: &mut Peekable<Chars<'_>>,
    end: char,
    face: Face,
    glyphs: &mut Vec<(char, Face)>,
) {
    while source.next_if_eq(&end).is_none() && source.peek().is_some() {
        atom(source, face, glyphs);
    }
}

fn atom(source: &mut Peekable<Chars<'_>>, face: Face, glyphs: &mut Vec<(char, Face)>) {
    match source.next() {
        Some('{') => formula(source, '}', face, glyphs),
        Some('_') => atom(source, Face { drop: 0.22, ..face }, glyphs),
        Some('^') => atom(source, Face { drop: -0.38, ..face }, glyphs),
        Some('\\') => {
            while source.next_if(char::is_ascii_alphabetic).is_some() {}
            atom(source, Face { italic: false, ..face }, glyphs);
        }
        Some(character) => {
            let italic = face.italic && character.is_alphabetic();
            glyphs.push((if character == '-' { '−' } else { character }, Face { italic, ..face }));
        }
        None => {}
    }
}

/// The content of an SVG `text` element whose font has the given size.
pub(crate) fn to_spans(markup: &str, size: f64) -> String {
    let (mut spans, mut baseline) = (String::new(), 0.0);
    for run in parse(markup).chunk_by(|a, b| a.1 == b.1) {
        let (text, face) = (escape(&run.iter().map(|glyph| glyph.0).collect::<String>()), run[0].1);
        let mut attributes = String::new();
        if face.italic {
            attributes.push_str(r#" font-style="italic""#);
        }
        if face.drop != 0.0 {
            let _ = write!(attributes, r#" font-size="{:.0}""#, size * SCRIPT);
        }
        let shift = face.drop - std::mem::replace(&mut baseline, face.drop);
        if shift != 0.0 {
            let _ = write!(attributes, r#" dy="{:.0}""#, size * shift);
        }
        spans += &if attributes.is_empty() {
            text
        } else {
            format!("<tspan{attributes}>{text}</tspan>")
        };
    }
    spans
}

/// About how wide the label is in Times.
pub(crate) fn width(markup: &str, size: f64) -> f64 {
    let advance = |character| match character {
        ' ' | '.' | ',' | '|' | 'i' | 'j' | 'l' | 't' | '/' | ':' => 0.27,
        '(' | ')' | 'f' | 'r' | 's' | 'I' | '-' => 0.35,
        'a' | 'c' | 'e' | 'z' => 0.44,
        '−' | '=' | '×' | '+' => 0.57,
        'm' | 'w' | '%' | 'M' | 'W' => 0.82,
        'A'..='Z' => 0.68,
        '\u{2e80}'.. => 1.0,
        _ => 0.5,
    };
    parse(markup)
        .into_iter()
        .map(|(character, face)| advance(character) * face.scale() * size)
        // An empty sum is −0, which would turn a quotient into −∞.
        .fold(0.0, |width, advance| width + advance)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_get_italics_subscripts_and_a_real_minus() {
        assert_eq!(
            to_spans("$t_f = -1$", 100.0),
            r#"<tspan font-style="italic">t</tspan><tspan font-style="italic" font-size="75" dy="22">f</tspan><tspan dy="-22"> = −1</tspan>"#
        );
        assert_eq!(to_spans(r"$\rm{log}$", 100.0), "log");
    }

    #[test]
    fn literal_text_stays_text() {
        assert_eq!(to_spans(&literal("$a_b$ \\ <i>\u{1}"), 100.0), "$a_b$ \\ &lt;i&gt;\u{fffd}");
    }
}
