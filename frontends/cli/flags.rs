//! Turns the engine's table of options into command-line flags, and the flags back into options.

use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser, ValueParser};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches};
use parsewright_engine::api::{
    Choice, Described, Named, Operation, OptionDescription, OptionGroup, OptionId, OptionValue,
    Options, ValueKind,
};

use super::output::FLAG_NAMES;

/// The heading of the flags that every command takes.
pub(super) const GLOBAL_HEADING: &str = "Files and limits";

fn heading(group: OptionGroup) -> Option<&'static str> {
    match group {
        OptionGroup::Gates => Some("Gates (each exits 1)"),
        OptionGroup::Timing => Some("Comparing parsers"),
        OptionGroup::Grammar => Some("Grammar"),
        OptionGroup::Sentences => Some("Sentences"),
        OptionGroup::Corpus => Some("Corpus"),
        OptionGroup::Budget => Some("Budget, for each sentence and parser"),
        OptionGroup::Files => Some(GLOBAL_HEADING),
        _ => None,
    }
}

/// Returns the flags of an operation, without the global flags. A flag is listed under its group's
/// heading only if the operation takes the whole group.
pub(super) fn of(operation: Operation) -> Vec<Arg> {
    let options = operation.options().into_iter();
    options
        .filter(|option| option.group != OptionGroup::Files)
        .map(|option| {
            let has_heading =
                operation.uses_group(option.group) || operation == Operation::ReadTrees;
            flag(option).help_heading(heading(option.group).filter(|_| has_heading))
        })
        .collect()
}

/// Returns the flag of one option, for a command that takes more options than its operation does.
pub(super) fn single(id: OptionId) -> Option<Arg> {
    Options::describe(id).map(|option| flag(option).help_heading(None))
}

/// Returns the flags that every command takes.
pub(super) fn global() -> impl Iterator<Item = Arg> {
    Options::descriptions()
        .filter(|option| option.group == OptionGroup::Files)
        .map(|option| flag(option).help_heading(GLOBAL_HEADING).global(true))
}

/// Stores the flags that the user gave.
pub(super) fn apply(matches: &ArgMatches, options: &mut Options) {
    for name in matches.ids().map(clap::Id::as_str) {
        let Some(option) = OptionId::from_name(name).ok().and_then(Options::describe) else {
            continue;
        };
        if matches.value_source(name) != Some(ValueSource::CommandLine) {
            continue;
        }
        let value = if option.kind == ValueKind::Switch {
            OptionValue::On
        } else {
            let texts = matches.get_raw(name).into_iter().flatten();
            OptionValue::Texts(
                texts
                    .map(|text| text.to_string_lossy().into_owned())
                    .collect(),
            )
        };
        options
            .set(option.id, &value)
            .expect("each value was validated when it was parsed");
    }
}

/// Parses a value of one of the engine's enums, for a flag that a command declares itself.
pub(super) fn choice<T: Described + Send + Sync>() -> impl TypedValueParser<Value = T> {
    possible_values(&T::choices()).try_map(|name| T::from_name(&name))
}

/// Parses a number of seconds in the same way as `--timeout`.
pub(super) fn seconds(text: &str) -> Result<Duration, String> {
    Ok(options_with(OptionId::Timeout, text)?
        .timeout
        .unwrap_or_default())
}

fn possible_values(choices: &[Choice]) -> PossibleValuesParser {
    PossibleValuesParser::new(choices.iter().map(|choice| {
        let value = PossibleValue::new(choice.name).aliases(choice.aliases.iter().copied());
        if choice.help.is_empty() {
            value
        } else {
            value.help(choice.help)
        }
    }))
}

/// Returns the default options with one value set, or advice on how to write the value.
fn options_with(id: OptionId, text: &str) -> Result<Options, String> {
    let mut options = Options::default();
    match options.set(id, &OptionValue::text(text)) {
        Ok(()) => Ok(options),
        Err(problem) => Err(problem.suggestion().unwrap_or_default().to_owned()),
    }
}

fn flag(option: &OptionDescription) -> Arg {
    let id = option.id;
    let arg = Arg::new(id.name())
        .long(id.name())
        .help(option.help(FLAG_NAMES));
    let arg = match option.kind {
        ValueKind::Switch => return arg.action(ArgAction::SetTrue),
        ValueKind::Repeated => arg.action(ArgAction::Append),
        ValueKind::List => arg.action(ArgAction::Append).value_delimiter(','),
        _ => arg,
    };
    let parser = if option.choices.is_empty() {
        ValueParser::new(move |text: &str| options_with(id, text).map(|_| text.to_owned()))
    } else {
        possible_values(&option.choices).into()
    };
    let arg = arg.value_name(option.value_name).value_parser(parser);
    match id {
        OptionId::Allow => arg.hide_possible_values(true),
        OptionId::Jobs => arg.short('j'),
        OptionId::Parsers => arg.alias("parser"),
        _ => arg,
    }
}
