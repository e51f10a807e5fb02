//! The one definition of an option.

use std::collections::HashSet;

use crate::message::{Message, Term};
use crate::value::{Kind, OptionType, Value};
use crate::{Spelling, message};

/// What a front end needs to offer an option.
#[derive(Debug, Clone)]
pub struct Spec {
    pub name: &'static str,
    /// A template, as of [`message!`].
    help: &'static str,
    /// That of its group. It is empty for a question's own options.
    pub heading: &'static str,
    pub kind: Kind,
    pub choices: Vec<&'static str>,
    pub repeats: bool,
    /// As it would be typed. One that depends on other options is told in the help.
    pub default: Option<&'static str>,
    /// What stands for its value in a command's help.
    pub placeholder: &'static str,
    pub check: fn(Value) -> Result<(), String>,
    conflicts: &'static [&'static str],
    requires: Option<&'static str>,
}

impl Spec {
    pub fn new<T: OptionType>(
        name: &'static str,
        help: &'static str,
        heading: &'static str,
    ) -> Self {
        Self {
            name,
            help: help.trim(),
            heading,
            kind: T::KIND,
            choices: T::choices(),
            repeats: T::REPEATS,
            default: None,
            placeholder: "NAME",
            check: |value| T::parse(value).map(drop),
            conflicts: &[],
            requires: None,
        }
    }

    /// Each option once, where it comes first.
    pub fn merged(groups: Vec<Vec<Self>>) -> Vec<Self> {
        let mut seen = HashSet::new();
        groups.into_iter().flatten().filter(|spec| seen.insert(spec.name)).collect()
    }

    pub fn or(self, default: &'static str) -> Self {
        Self { default: Some(default), ..self }
    }

    pub fn shown(self, placeholder: &'static str) -> Self {
        Self { placeholder, ..self }
    }

    pub fn conflicts(self, conflicts: &'static [&'static str]) -> Self {
        Self { conflicts, ..self }
    }

    pub fn requires(self, other: &'static str) -> Self {
        Self { requires: Some(other), ..self }
    }

    pub fn help(&self, spelling: Spelling) -> String {
        message!(self.help).spelt(spelling)
    }
}

/// A struct of options, as [`options!`](crate::options) makes it.
pub trait Options: Default {
    /// An option that two of its groups share comes once.
    fn specs() -> Vec<Spec>;

    /// Sets every field of this name.
    fn set(&mut self, name: &str, value: &Value) -> Result<(), String>;
}

/// The options that were given, each checked alone and against the others, and defaults for the rest.
pub fn parse<T: Options>(given: &[(String, Value)]) -> Result<T, Message> {
    let (mut options, specs) = (T::default(), T::specs());
    let subject = |name: &str| Term::Subject(name.into());
    let is_given = |name: &&str| {
        let is_empty =
            |value: &Value| [Value::Switch(false), Value::List(Vec::new())].contains(value);
        given.iter().any(|other| other.0 == *name && !is_empty(&other.1))
    };
    for (name, value) in given {
        let spec = specs.iter().find(|spec| spec.name == name);
        let spec = spec.ok_or_else(|| message!("there is no option '{}'", subject(name)))?;
        options.set(name, value).map_err(|expected| {
            let shown = value.clone().into_text().map(|text| format!(" '{text}'"));
            message!(
                "invalid value{} for '{}': {}",
                shown.unwrap_or_default(),
                subject(name),
                expected
            )
        })?;
        if !is_given(&spec.name) {
            continue;
        } else if let Some(other) = spec.conflicts.iter().copied().find(is_given) {
            return Err(message!("'{}' cannot be used with '{}'", subject(name), subject(other)));
        } else if let Some(other) = spec.requires.filter(|other| !is_given(other)) {
            return Err(message!("'{}' needs '{}'", subject(name), subject(other)));
        }
    }
    Ok(options)
}

/// Defines a struct of [`Options`]. Each field has its help, its type, any default as it would be
/// typed, and any of the methods of [`Spec`]. The groups after `with` bring their own options.
///
/// ```
/// zealot_options::options! {
///     /// How long to steer.
///     pub struct Time in "The model" {
///         /// The final time
///         horizon: f64 = "20", shown "T";
///     }
/// }
/// assert_eq!(Time::default().horizon, 20.0);
/// ```
#[macro_export]
macro_rules! options {
    (
        $(#[$attribute:meta])*
        $visibility:vis struct $name:ident in $heading:literal {$(
            $(#[doc = $help:literal])+
            $field:ident: $type:ty $(= $default:literal)? $(, $method:ident $argument:expr)*;
        )*}
        $(with { $($group:ident: $group_type:ty;)* })?
    ) => {
        $(#[$attribute])*
        #[derive(Debug, Clone, PartialEq)]
        #[non_exhaustive]
        $visibility struct $name {
            $($(#[doc = $help])+ pub $field: $type,)*
            $($(#[doc = "A group of further options."] pub $group: $group_type,)*)?
        }

        impl Default for $name {
            fn default() -> Self {
                let mut options = Self {
                    $($field: Default::default(),)*
                    $($($group: Default::default(),)*)?
                };
                let defaults: &[(&str, &str)] = &[$($((stringify!($field), $default),)?)*];
                for &(name, text) in defaults {
                    $crate::Options::set(&mut options, name, &$crate::Value::Text(text.into()))
                        .expect("a default is valid");
                }
                options
            }
        }

        impl $crate::Options for $name {
            fn specs() -> Vec<$crate::Spec> {
                let own = vec![$(
                    $crate::Spec::new::<$type>(stringify!($field), concat!($($help),+), $heading)
                        $(.or($default))? $(.$method($argument))*,
                )*];
                $crate::Spec::merged(vec![own, $($(<$group_type>::specs(),)*)?])
            }

            fn set(&mut self, name: &str, value: &$crate::Value) -> ::std::result::Result<(), String> {
                $(if name == stringify!($field) {
                    self.$field = $crate::OptionType::parse(value.clone())?;
                })*
                $($(self.$group.set(name, value)?;)*)?
                Ok(())
            }
        }
    };
}
