//! One pass over an XML document. No entity is expanded but XML's own.

use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::limits::check_depth;
use super::message::{ReadError, Result, quoted};
use super::text::normalise;

/// An element. Its tag and its attributes' names have no prefixes.
#[derive(Debug, Default)]
pub(super) struct Element {
    pub(super) tag: String,
    pub(super) line: usize,
    pub(super) attributes: Vec<(String, String)>,
    pub(super) text: String,
    /// How many of the attributes stand in its tag. A reader may add those of its children.
    in_tag: usize,
}

impl Element {
    fn new(start: &BytesStart<'_>, line: usize) -> Result<Self, quick_xml::Error> {
        let mut element =
            Self { tag: start.local_name().as_ref().to_owned(), line, ..Self::default() };
        for attribute in start.attributes() {
            let attribute = attribute?;
            let value =
                normalise(&attribute.normalized_value(XmlVersion::Implicit1_0)?).into_owned();
            element.attributes.push((attribute.key.local_name().as_ref().to_owned(), value));
        }
        Ok(Self { in_tag: element.attributes.len(), ..element })
    }

    pub(super) fn get(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    /// The same, but never a user's attribute that has a name of the format's.
    pub(super) fn in_tag(&self, name: &str) -> Option<&str> {
        self.get(name).filter(|_| self.attributes[..self.in_tag].iter().any(|own| own.0 == name))
    }

    pub(super) fn error(&self, cause: impl Into<String>) -> ReadError {
        ReadError::at(self.line, cause)
    }
}

/// The tag of the root.
pub(super) fn root(text: &str) -> Option<String> {
    let mut reader = Reader::from_str(text);
    loop {
        match reader.read_event().ok()? {
            Event::Start(root) | Event::Empty(root) => {
                return Some(root.local_name().as_ref().to_owned());
            }
            Event::Eof => return None,
            _ => {}
        }
    }
}

/// Calls `visit` at the end of each element, with those that enclose it, the root first.
pub(super) fn walk(
    text: &str,
    visit: &mut dyn FnMut(Element, &mut [Element]) -> Result<()>,
) -> Result<()> {
    let (mut reader, mut open) = (Reader::from_str(text), Vec::<Element>::new());
    reader.config_mut().expand_empty_elements = true;
    let (mut line, mut counted_to) = (1, 0);
    loop {
        let position = (reader.buffer_position() as usize).clamp(counted_to, text.len());
        line += text.as_bytes()[counted_to..position].iter().filter(|&&byte| byte == b'\n').count();
        counted_to = position;
        let malformed =
            |error: quick_xml::Error| ReadError::at(line, format!("the XML is malformed: {error}"));
        let mut add_text =
            |text: &str| open.last_mut().into_iter().for_each(|inner| inner.text.push_str(text));
        match reader.read_event().map_err(malformed)? {
            Event::Start(start) => {
                open.push(Element::new(&start, line).map_err(malformed)?);
                check_depth(open.len(), line)?;
            }
            Event::End(_) => open.pop().map_or(Ok(()), |element| visit(element, &mut open))?,
            Event::Text(text) => add_text(&text.xml10_content()),
            Event::CData(text) => add_text(&text.xml10_content()),
            Event::GeneralRef(name) => {
                let entity = format!("&{};", name.xml10_content());
                add_text(&unescape(&entity).map_err(|error| malformed(error.into()))?);
            }
            Event::Eof => break,
            _ => {}
        }
    }
    open.last().map_or(Ok(()), |inner| {
        Err(ReadError::at(
            line,
            format!("the file ends inside {}; is it cut short?", quoted(&inner.tag)),
        ))
    })
}
