//! Validates the text that a user gave for an option, and converts it to the option's type.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;
use std::time::Duration;

use indexmap::IndexSet;

use super::{Choice, Described, OptionDescription, OptionGroup};
use crate::forest::Count;
use crate::grammar::WARNING_CODES;
use crate::option_names::{Named, OptionId};
use crate::parse::Algorithm;
use crate::source::{MessageText, did_you_mean};

/// What a user gave for an option, before it is validated.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum OptionValue {
    /// A switch is turned on.
    On,
    /// One text for each time that the option was given. An option that takes a single value uses
    /// the last text.
    Texts(Vec<String>),
}

/// How many values an option takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ValueKind {
    /// No value. The option is on or off.
    Switch,
    /// One value.
    Single,
    /// One value for each time that the option is given.
    Repeated,
    /// Any number of values, which may be separated by commas.
    List,
}

/// A value, or advice on how to write a valid value.
type Validated<T> = Result<T, String>;

impl OptionValue {
    /// Makes a value from a single text.
    pub fn text(text: impl Into<String>) -> Self {
        Self::Texts(vec![text.into()])
    }

    fn texts(&self) -> Validated<&[String]> {
        match self {
            Self::On => Err("this is no switch, so give it a value".to_owned()),
            Self::Texts(texts) => Ok(texts),
        }
    }

    /// Validates every text, and returns the value of the last text.
    fn last<T>(&self, convert: impl Fn(&str) -> Validated<T>) -> Validated<T> {
        let mut last = Err("give it a value".to_owned());
        for text in self.texts()? {
            last = Ok(convert(text)?);
        }
        last
    }

    /// Splits each text at its commas, and converts every item.
    fn list<T>(&self, convert: impl Fn(&str) -> Validated<T>) -> Validated<Vec<T>> {
        let items = self.texts()?.iter().flat_map(|text| text.split(','));
        items.map(convert).collect()
    }
}

type Convert<T> = Box<dyn Fn(&OptionValue) -> Validated<T>>;

/// How the values of an option of type `T` are written, validated and stored.
pub(super) struct ValueType<T> {
    kind: ValueKind,
    value_name: &'static str,
    choices: Vec<Choice>,
    convert: Convert<T>,
    /// Combines a new value with the field's earlier value.
    assign: fn(&mut T, T),
    /// Formats the default, if the help is to end with it.
    format_default: Option<fn(&T) -> String>,
}

impl<T: 'static> ValueType<T> {
    fn new(
        kind: ValueKind,
        value_name: &'static str,
        convert: impl Fn(&OptionValue) -> Validated<T> + 'static,
    ) -> Self {
        Self {
            kind,
            value_name,
            choices: Vec::new(),
            convert: Box::new(convert),
            assign: |field, value| *field = value,
            format_default: None,
        }
    }

    /// Adapts this type to a field that is `None` until the option is given.
    pub fn optional(self) -> ValueType<Option<T>> {
        let convert = self.convert;
        ValueType {
            choices: self.choices,
            ..ValueType::new(self.kind, self.value_name, move |value| {
                convert(value).map(Some)
            })
        }
    }

    /// Makes the option's help end with its default.
    pub fn showing_default(mut self) -> Self
    where
        T: Display,
    {
        self.format_default = Some(T::to_string);
        self
    }

    pub fn store(&self, value: &OptionValue, field: &mut T) -> Validated<()> {
        (self.assign)(field, (self.convert)(value)?);
        Ok(())
    }

    pub fn describe(
        self,
        id: OptionId,
        group: OptionGroup,
        help: MessageText,
        default: &T,
    ) -> OptionDescription {
        OptionDescription {
            id,
            group,
            kind: self.kind,
            value_name: self.value_name,
            choices: self.choices,
            help: match self.format_default {
                Some(format) => help.then(format!(" [default: {}]", format(default))),
                None => help,
            },
        }
    }
}

pub(super) fn switch() -> ValueType<bool> {
    ValueType::new(ValueKind::Switch, "", |value| match value {
        OptionValue::On => Ok(true),
        OptionValue::Texts(_) => Err("write true or false, without quotes".to_owned()),
    })
}

pub(super) fn single<T: 'static>(
    value_name: &'static str,
    convert: fn(&str) -> Validated<T>,
) -> ValueType<T> {
    ValueType::new(ValueKind::Single, value_name, move |value| {
        value.last(convert)
    })
}

/// Returns the type of an option that takes one value of an enum, by name.
pub(super) fn choice<T: Described>(value_name: &'static str) -> ValueType<T> {
    ValueType {
        choices: T::choices(),
        ..single(value_name, T::from_name)
    }
}

/// Returns the type of an option that may be repeated, and whose values may contain commas.
pub(super) fn repeated(value_name: &'static str) -> ValueType<Vec<String>> {
    ValueType::new(ValueKind::Repeated, value_name, |value| {
        Ok(value.texts()?.to_vec())
    })
}

/// Returns the type of an option that takes a comma-separated list of names.
pub(super) fn names(value_name: &'static str) -> ValueType<Vec<String>> {
    ValueType::new(ValueKind::List, value_name, |value| value.list(text))
}

/// Returns the type of an option that takes warning codes. The codes accumulate, so that a flag
/// adds to the codes in the project file.
pub(super) fn warning_codes(value_name: &'static str) -> ValueType<Vec<String>> {
    ValueType {
        choices: WARNING_CODES.map(Choice::plain).into(),
        assign: |codes, more| codes.extend(more),
        ..ValueType::new(ValueKind::List, value_name, |value| {
            value.list(warning_code)
        })
    }
}

pub(super) fn parser_list(value_name: &'static str) -> ValueType<Vec<Algorithm>> {
    ValueType {
        choices: [vec![Choice::plain("all")], Algorithm::choices()].concat(),
        ..ValueType::new(ValueKind::List, value_name, |value| {
            Ok(parsers_to_time(&value.list(parsers_named)?))
        })
    }
}

pub(super) fn text(text: &str) -> Validated<String> {
    Ok(text.to_owned())
}

pub(super) fn whole_number<T: FromStr>(text: &str) -> Validated<T> {
    text.parse().map_err(|_| "write a whole number".to_owned())
}

pub(super) fn number_in(text: &str, range: RangeInclusive<usize>) -> Validated<usize> {
    match text.parse() {
        Ok(number) if range.contains(&number) => Ok(number),
        _ => Err(format!(
            "write a whole number from {} to {}",
            range.start(),
            range.end()
        )),
    }
}

pub(super) fn seconds(text: &str) -> Validated<Duration> {
    let time = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or_else(|| "write a number of seconds, such as 0.5".to_owned())
}

/// Parses a non-negative percentage, which may exceed 100.
pub(super) fn growth(text: &str) -> Validated<f64> {
    match text.trim_end_matches('%').replace(',', ".").parse::<f64>() {
        Ok(value) if value.is_finite() && value >= 0.0 => Ok(value),
        _ => Err("write a percentage, such as 95".to_owned()),
    }
}

pub(super) fn percent(text: &str) -> Validated<f64> {
    match growth(text) {
        Ok(value) if value <= 100.0 => Ok(value),
        _ => Err("write a percentage from 0 to 100, such as 95".to_owned()),
    }
}

/// Reads `1e20` as exactly that number. In a printed count, the same notation means an approximation.
pub(super) fn exact_count(text: &str) -> Validated<Count> {
    let expanded = || {
        let (mantissa, exponent) = text.split_once('e')?;
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let zeros = usize::from(exponent.parse::<u16>().ok()?).checked_sub(fraction.len())?;
        format!("{whole}{fraction}{}", "0".repeat(zeros))
            .parse()
            .ok()
    };
    expanded().map_or_else(|| whole_number(text), Ok)
}

fn warning_code(text: &str) -> Validated<String> {
    if WARNING_CODES.contains(&text) {
        return Ok(text.to_owned());
    }
    Err(did_you_mean(text, WARNING_CODES.into_iter())
        .unwrap_or_else(|| format!("write one of {}", WARNING_CODES.join(", "))))
}

fn parsers_named(name: &str) -> Validated<Vec<Algorithm>> {
    if name == "all" {
        return Ok(Algorithm::ALL.to_vec());
    }
    Algorithm::from_name(name)
        .map(|parser| vec![parser])
        .map_err(|names| format!("{names}, or all"))
}

/// A parser that is named twice is timed twice, unless `all` is among the names.
fn parsers_to_time(named: &[Vec<Algorithm>]) -> Vec<Algorithm> {
    if named.iter().any(|parsers| parsers.len() > 1) {
        Vec::from_iter(IndexSet::<Algorithm>::from_iter(named.concat()))
    } else {
        named.concat()
    }
}

// Each `saved_` function returns the text that a saved run records, or `None` if the option is unset.

pub(super) fn saved_switch(is_on: &bool) -> Option<String> {
    is_on.then(String::new)
}

pub(super) fn saved_list(items: &[String]) -> Option<String> {
    Some(items.join(",")).filter(|list| !list.is_empty())
}

pub(super) fn saved_choice(value: &Option<impl Named>) -> Option<String> {
    value.map(|value| value.name().to_owned())
}

pub(super) fn saved_number(number: &Option<impl ToString>) -> Option<String> {
    number.as_ref().map(ToString::to_string)
}
