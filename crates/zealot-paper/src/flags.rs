//! Options as the flags of a command.

use clap::builder::PossibleValuesParser;
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use zealot_options::{Kind, Options, Spec, Term, Value, parse};

/// These options, for clap to parse.
#[derive(Debug, Default, PartialEq)]
pub struct Flags<T>(pub T);

/// As it is typed in a shell.
pub fn spelling(term: &Term) -> String {
    let flag = |name: &str| format!("--{}", name.replace('_', "-"));
    match term {
        Term::Subject(name) | Term::Option(name) | Term::Setting(name, None) => flag(name),
        Term::Setting(name, Some(value)) => {
            let gap = if value.starts_with('-') { '=' } else { ' ' };
            if value.chars().all(|c| c.is_alphanumeric() || ",._-:".contains(c)) {
                format!("{}{gap}{value}", flag(name))
            } else {
                format!("{}{gap}'{}'", flag(name), value.replace('\'', r"'\''"))
            }
        }
        Term::Question(name, None) => format!("`zealot {name}`"),
        Term::Question(name, Some(switch)) => format!("`zealot {name} {}`", flag(switch)),
    }
}

fn argument(spec: Spec) -> Arg {
    let forms = match spec.kind {
        Kind::Nodes => " (names between commas, all, top:K, random:K or @FILE)",
        Kind::Rivals => " (may be repeated)",
        _ => "",
    };
    let default = spec.default.map(|text| format!(" [default: {text}]")).unwrap_or_default();
    let argument = Arg::new(spec.name)
        .long(spec.name.replace('_', "-"))
        .help(format!("{}{forms}{default}", spec.help(spelling)))
        .help_heading(Some(spec.heading).filter(|heading| !heading.is_empty()));
    if spec.kind == Kind::Switch {
        return argument.action(ArgAction::SetTrue);
    }
    let argument = argument
        .action(if spec.repeats { ArgAction::Append } else { ArgAction::Set })
        .value_name(spec.placeholder);
    if !spec.choices.is_empty() {
        return argument.value_parser(PossibleValuesParser::new(spec.choices));
    }
    let checked =
        move |text: &str| (spec.check)(Value::Text(text.into())).map(|()| text.to_owned());
    // Elsewhere a leading hyphen is more likely the next flag.
    let may_be_negative = !matches!(spec.kind, Kind::Name | Kind::Pair | Kind::File);
    argument.allow_hyphen_values(may_be_negative).value_parser(checked)
}

fn given(specs: Vec<Spec>, matches: &ArgMatches) -> Vec<(String, Value)> {
    let value = |spec: &Spec| {
        if spec.kind == Kind::Switch {
            return Some(Value::Switch(matches.get_flag(spec.name)));
        }
        let mut texts = matches.get_many::<String>(spec.name)?.cloned().map(Value::Text);
        if spec.repeats { Some(Value::List(texts.collect())) } else { texts.next() }
    };
    specs.iter().filter_map(|spec| Some((spec.name.into(), value(spec)?))).collect()
}

impl<T: Options> Args for Flags<T> {
    fn augment_args(command: Command) -> Command {
        // Another group may have brought an option already.
        T::specs().into_iter().fold(command, |command, spec| {
            let is_known = command.get_arguments().any(|known| known.get_id() == spec.name);
            if is_known { command } else { command.arg(argument(spec)) }
        })
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<T: Options> FromArgMatches for Flags<T> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let parsed = parse(&given(T::specs(), matches)).map(Self);
        parsed.map_err(|error| clap::Error::raw(ErrorKind::ArgumentConflict, error.spelt(spelling)))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
