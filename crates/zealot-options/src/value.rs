//! What a front end can give for an option, and the plain types that it becomes.

use std::path::PathBuf;

/// A command gives only switches, text, and lists of what was repeated.
#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    Switch(bool),
    Number(f64),
    Text(String),
    File(PathBuf),
    List(Vec<Self>),
    /// Places in the network.
    Nodes(Vec<usize>),
    /// The same, each with a number.
    ByNode(Vec<(usize, f64)>),
}

/// What an option takes, which tells a front end how to offer it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Switch,
    /// Yes or no, or else left to be detected.
    Answer,
    Number,
    Count,
    Name,
    /// One of a few words.
    Choice,
    /// Two names or numbers.
    Pair,
    Nodes,
    /// A number for each node.
    ByNode,
    Rivals,
    Belief,
    Beliefs,
    File,
}

/// The type of an option's field. An error says what was expected.
pub trait OptionType: Sized {
    const KIND: Kind;
    const REPEATS: bool = false;

    fn parse(value: Value) -> Result<Self, String>;

    fn choices() -> Vec<&'static str> {
        Vec::new()
    }
}

impl Value {
    /// A word, or a number as one.
    pub fn into_text(self) -> Result<String, String> {
        match self {
            Self::Text(text) => Ok(text),
            Self::Number(number) => Ok(number.to_string()),
            Self::File(path) => Ok(path.display().to_string()),
            _ => Err("expected one word or number".into()),
        }
    }

    /// What a list holds, or a text between its separators.
    pub fn into_parts(self, separator: char) -> Vec<Self> {
        match self {
            Self::List(parts) => parts,
            Self::Text(text) => text.split(separator).map(|part| Self::Text(part.into())).collect(),
            one => vec![one],
        }
    }
}

/// A finite one.
pub fn number(value: Value) -> Result<f64, String> {
    let (number, has_digits) = match value {
        Value::Number(number) => (Some(number), false),
        Value::Text(text) => {
            let digits = text.split(['e', 'E']).next().unwrap_or_default();
            let has_digits = digits.contains(|c| ('1'..='9').contains(&c));
            (text.trim().replace('−', "-").parse().ok(), has_digits)
        }
        _ => (None, false),
    };
    match number.filter(|number| number.is_finite()) {
        None => Err("expected a finite number, such as -2.5 or 1e-3".into()),
        Some(0.0) if has_digits => Err("this is too small to be told from 0".into()),
        Some(number) => Ok(number),
    }
}

/// The meaning of one of a few words.
pub fn one_of<T>(
    value: Value,
    choices: impl IntoIterator<Item = (&'static str, T)>,
) -> Result<T, String> {
    let (word, (words, meanings)): (_, (Vec<_>, Vec<_>)) =
        (value.into_text()?, choices.into_iter().unzip());
    let meaning = words.iter().zip(meanings).find(|choice| *choice.0 == word);
    meaning.map(|choice| choice.1).ok_or_else(|| format!("expected one of {}", words.join(", ")))
}

/// Makes a type that of an option, by its words and their meanings.
#[macro_export]
macro_rules! choices {
    ($name:ty, $choices:expr) => {
        impl $crate::OptionType for $name {
            const KIND: $crate::Kind = $crate::Kind::Choice;

            fn parse(value: $crate::Value) -> ::std::result::Result<Self, String> {
                $crate::one_of(value, $choices)
            }

            fn choices() -> Vec<&'static str> {
                $choices.into_iter().map(|choice| choice.0).collect()
            }
        }
    };
}

impl OptionType for bool {
    const KIND: Kind = Kind::Switch;

    fn parse(value: Value) -> Result<Self, String> {
        if let Value::Switch(is_on) = value { Ok(is_on) } else { Err("expected a switch".into()) }
    }
}

impl OptionType for f64 {
    const KIND: Kind = Kind::Number;

    fn parse(value: Value) -> Result<Self, String> {
        number(value)
    }
}

impl OptionType for u64 {
    const KIND: Kind = Kind::Count;

    fn parse(value: Value) -> Result<Self, String> {
        value.into_text()?.parse().map_err(|_| "expected a whole number, 0 or more".into())
    }
}

impl OptionType for usize {
    const KIND: Kind = Kind::Count;

    fn parse(value: Value) -> Result<Self, String> {
        u64::parse(value).map(|count| count.try_into().unwrap_or(Self::MAX))
    }
}

impl OptionType for String {
    const KIND: Kind = Kind::Name;

    fn parse(value: Value) -> Result<Self, String> {
        value.into_text()
    }
}

impl<T: OptionType> OptionType for Option<T> {
    const KIND: Kind = T::KIND;

    fn parse(value: Value) -> Result<Self, String> {
        T::parse(value).map(Some)
    }

    fn choices() -> Vec<&'static str> {
        T::choices()
    }
}

impl<T: OptionType> OptionType for Vec<T> {
    const KIND: Kind = T::KIND;
    const REPEATS: bool = true;

    fn parse(value: Value) -> Result<Self, String> {
        let all = if let Value::List(all) = value { all } else { vec![value] };
        all.into_iter().map(T::parse).collect()
    }
}
