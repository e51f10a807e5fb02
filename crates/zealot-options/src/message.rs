//! Sentences in which options and questions stay data.

use std::fmt::Display;

use zealot_networks::read::{Advice, ReadError, Remark, Setting};

use crate::text::printable;

/// What each front end has its own words for. Names are those of the fields.
#[derive(Debug, Clone, PartialEq)]
pub enum Term {
    /// The option that a message is about.
    Subject(String),
    Option(String),
    /// An option with a value, or a switch that is on.
    Setting(String, Option<String>),
    /// A question, perhaps with a switch.
    Question(&'static str, Option<&'static str>),
}

pub type Spelling = fn(&Term) -> String;

#[derive(Debug, Clone, PartialEq)]
enum Piece {
    Text(String),
    Term(Term),
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Message(Vec<Piece>);

/// A [`Message`] from a template and what fills each `{}` in it.
///
/// In the template alone, `` `within` `` is an option, `` `steered mean` `` one with a value, and
/// `` `zealot energy tradeoff` `` a question. So a user's own text is never taken for any of them.
#[macro_export]
macro_rules! message {
    ($template:expr $(, $phrase:expr)* $(,)?) => {
        $crate::Message::new($template, &[$(&$phrase),*])
    };
}

/// What can fill a place in a template.
pub trait Phrase {
    fn to_message(&self) -> Message;
}

impl<T: Display> Phrase for T {
    fn to_message(&self) -> Message {
        Message(vec![Piece::Text(self.to_string())])
    }
}

impl Phrase for Term {
    fn to_message(&self) -> Message {
        Message(vec![Piece::Term(self.clone())])
    }
}

impl Phrase for Message {
    fn to_message(&self) -> Message {
        self.clone()
    }
}

impl Term {
    fn of_template(text: &'static str) -> Self {
        match text.split(' ').collect::<Vec<_>>()[..] {
            ["zealot", name, ref switch @ ..] => Self::Question(name, switch.first().copied()),
            [name, value] => Self::Setting(name.into(), Some(value.into())),
            _ => Self::Option(text.into()),
        }
    }

    /// A reader's setting, whose option may have a `prefix`.
    pub fn of_setting(setting: &Setting, prefix: &str) -> Self {
        let (field, value) = setting.parts();
        let name = [prefix, if field == "format" { "input_format" } else { field }].concat();
        match setting {
            Setting::Open(_) => Self::Option(name),
            _ => Self::Setting(name, value),
        }
    }
}

impl Message {
    pub fn new(template: &'static str, phrases: &[&dyn Phrase]) -> Self {
        let (mut pieces, mut phrases) = (Vec::new(), phrases.iter());
        for stretch in template.split("{}") {
            pieces.extend(stretch.split('`').enumerate().map(|(place, text)| match place % 2 {
                0 => Piece::Text(text.into()),
                _ => Piece::Term(Term::of_template(text)),
            }));
            pieces.extend(phrases.next().into_iter().flat_map(|phrase| phrase.to_message().0));
        }
        Self(pieces)
    }

    pub fn joined(messages: impl IntoIterator<Item = Self>, separator: &'static str) -> Self {
        messages.into_iter().reduce(|a, b| message!("{}{}{}", a, separator, b)).unwrap_or_default()
    }

    fn of_advice(Advice { settings, effect, .. }: &Advice, prefix: &str) -> Self {
        let terms = settings.iter().map(|setting| Term::of_setting(setting, prefix).to_message());
        message!("{} {}", Self::joined(terms, " "), effect)
    }

    /// The options that it advises have this `prefix`.
    pub fn of_remark(Remark { text, advice, .. }: &Remark, prefix: &str) -> Self {
        let advice = advice.iter().map(|advice| Self::of_advice(advice, prefix));
        Self::joined([printable(text).to_message()].into_iter().chain(advice), "; ")
    }

    /// Likewise.
    pub fn of_error(mut error: ReadError, prefix: &str) -> Self {
        let advice = std::mem::take(&mut error.advice);
        let separator = if advice.len() > 1 { "\n  " } else { "; " };
        let advice = advice.iter().map(|advice| Self::of_advice(advice, prefix));
        Self::joined([error.to_message()].into_iter().chain(advice), separator)
    }

    /// As lines that cannot drive a terminal.
    pub fn spelt(&self, spelling: Spelling) -> String {
        let word = |piece: &Piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Term(term) => spelling(term),
        };
        let whole: String = self.0.iter().map(word).collect();
        whole.lines().map(printable).collect::<Vec<_>>().join("\n")
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_the_template_names_options() {
        let message = message!("{} needs `within`, or `zealot energy tradeoff`", "`size` {}");
        assert_eq!(
            message.spelt(|term| format!("{term:?}")),
            r#"`size` {} needs Option("within"), or Question("energy", Some("tradeoff"))"#
        );
    }
}
