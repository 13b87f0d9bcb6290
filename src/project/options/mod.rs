//! The options of a project, expanded from the table of options.
//!
//! A command-line flag, a key of the project file, a Python keyword and a field of [`Options`] share
//! one name, one meaning and one validation.

mod choices;
mod operations;
mod values;

use std::sync::LazyLock;
use std::time::Duration;

pub use choices::{Choice, Described};
pub use operations::Operation;
pub use values::{OptionValue, ValueKind};

use self::values::{
    choice, exact_count, growth, names, number_in, parser_list, percent, repeated, saved_choice,
    saved_list, saved_number, saved_switch, seconds, single, switch, text, warning_codes,
    whole_number,
};
use crate::corpus::{Format, LeafFormat};
use crate::eval::{Gates, SavedOptions, TimingOptions};
use crate::forest::Budget;
use crate::grammar::{Decoding, Notation, Punctuation, UnknownModel};
use crate::option_names::{Named, OptionId, with_option_table};
use crate::parse::{Algorithm, Policy};
use crate::source::{Diagnostic, Limits, MessageText, OptionNames, message};

/// What is matched against the grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputKind {
    /// The words.
    Words,
    /// Gold tags, or those of `word/TAG` tokens.
    Tags,
}

impl Named for InputKind {
    const NAMES: &'static [(Self, &'static str)] = &[(Self::Words, "words"), (Self::Tags, "tags")];
}

/// A set of related options. Help lists each group under its own heading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OptionGroup {
    /// Options that belong to no other group.
    General,
    /// Thresholds that an evaluation must meet.
    Gates,
    /// How parsers are timed against each other.
    Timing,
    /// How the grammar is read.
    Grammar,
    /// How sentences are split into words and matched to the grammar.
    Sentences,
    /// How corpus files are read.
    Corpus,
    /// Limits on the work for one sentence.
    Budget,
    /// The encoding of files, and limits on their size.
    Files,
}

/// Describes one option, so that a front end can offer it as a flag or a keyword.
///
/// ```
/// use parsewright::{Named, OptionGroup, OptionId, Options, ValueKind};
///
/// let option = Options::describe(OptionId::MaxSteps).unwrap();
/// assert_eq!(option.id.name(), "max-steps");
/// assert_eq!((option.group, option.kind), (OptionGroup::Budget, ValueKind::Single));
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OptionDescription {
    /// The option's identifier, which also gives its name.
    pub id: OptionId,
    /// The group that the option belongs to.
    pub group: OptionGroup,
    /// How many values the option takes.
    pub kind: ValueKind,
    /// The placeholder for the value in help, such as `SECONDS`. It is empty for a switch.
    pub value_name: &'static str,
    /// The possible values, if there is a fixed set.
    pub choices: Vec<Choice>,
    help: MessageText,
}

impl OptionDescription {
    /// Returns one line of help, in which other options are spelled according to `names`.
    pub fn help(&self, names: OptionNames) -> String {
        names.render(&self.help)
    }
}

macro_rules! declare_options {
    (
        options {$(
            $id:ident = $_name:literal {
                $(#[doc = $doc:literal])+
                $field:ident: $type:ty = $default:expr,
                group: $group:ident,
                value: $value:expr,
                $(saved_as: $saved_as:ident,)?
                help: $help:expr,
            }
        )*}
        gates {$(
            $gate_id:ident = $_gate_name:literal {
                field: $gate_field:ident,
                value: $gate_value:expr,
                help: $gate_help:expr,
            }
        )*}
        arguments $_arguments:tt
    ) => {
        /// How a project's files are read, parsed and evaluated.
        ///
        /// ```
        /// use parsewright::{OptionId, OptionValue, Options};
        ///
        /// let mut options = Options::default();
        /// options.ignore_case = true;
        /// // A front end passes on the user's text, which is validated.
        /// options.set(OptionId::MaxSteps, &OptionValue::text("5000"))?;
        /// assert_eq!(options.max_steps, Some(5000));
        /// assert!(options.set(OptionId::MinCoverage, &OptionValue::text("101")).is_err());
        /// # Ok::<(), parsewright::Error>(())
        /// ```
        #[derive(Clone, Debug)]
        #[non_exhaustive]
        pub struct Options {
            $($(#[doc = $doc])+ pub $field: $type,)*
            /// The thresholds that an evaluation must meet.
            pub gates: Gates,
        }

        impl Default for Options {
            fn default() -> Self {
                Self {
                    $($field: $default,)*
                    gates: Gates::default(),
                }
            }
        }

        impl Options {
            /// Returns `None` if `id` is an argument of a request rather than an option.
            fn build_description(id: OptionId) -> Option<OptionDescription> {
                let defaults = Self::default();
                Some(match id {
                    $(OptionId::$id => {
                        $value.describe(id, OptionGroup::$group, $help.into(), &defaults.$field)
                    })*
                    $(OptionId::$gate_id => {
                        let default = &defaults.gates.$gate_field;
                        $gate_value.describe(id, OptionGroup::Gates, $gate_help.into(), default)
                    })*
                    _ => return None,
                })
            }

            /// Validates and stores a value. The error says how to write a valid value.
            pub(crate) fn store(&mut self, id: OptionId, value: &OptionValue) -> Result<(), String> {
                match id {
                    $(OptionId::$id => $value.store(value, &mut self.$field),)*
                    $(OptionId::$gate_id => $gate_value.store(value, &mut self.gates.$gate_field),)*
                    _ => Err("this is set in each call".to_owned()),
                }
            }

            /// Returns the options that change results and are not at their defaults, as a saved run
            /// records them.
            pub(crate) fn to_saved(&self) -> SavedOptions {
                let mut saved = SavedOptions::new();
                $($(
                    if let Some(text) = $saved_as(&self.$field) {
                        saved.insert(OptionId::$id.name().to_owned(), text);
                    }
                )?)*
                saved
            }
        }
    };
}

with_option_table!(declare_options);

impl Options {
    /// Describes every option, in the order in which help lists them.
    pub fn descriptions() -> impl Iterator<Item = &'static OptionDescription> {
        // The command line asks for these once for each of its commands, at every start.
        static DESCRIPTIONS: LazyLock<Vec<OptionDescription>> = LazyLock::new(|| {
            OptionId::values()
                .filter_map(Options::build_description)
                .collect()
        });
        DESCRIPTIONS.iter()
    }

    /// Describes an option. Returns `None` if `id` is an argument of a request instead.
    pub fn describe(id: OptionId) -> Option<&'static OptionDescription> {
        Self::descriptions().find(|option| option.id == id)
    }

    /// Validates a value that a user gave, and stores it. Warning codes to ignore are added to the
    /// earlier codes. Any other value replaces the earlier value.
    ///
    /// # Errors
    /// The value is invalid. The diagnostic's suggestion says how to write a valid value.
    pub fn set(&mut self, id: OptionId, value: &OptionValue) -> Result<(), Diagnostic> {
        self.store(id, value)
            .map_err(|help| Diagnostic::usage(message![id, " cannot have this value"]).help(help))
    }

    /// Returns whether an evaluation could have different results under `other`.
    pub fn changes_results(&self, other: &Self) -> bool {
        self.to_saved() != other.to_saved()
    }

    /// Returns the limits on the work for one sentence.
    pub fn budget(&self) -> Budget {
        let time = self
            .timeout
            .or(Budget::default().time)
            .filter(|time| !time.is_zero());
        Budget {
            time,
            steps: self.max_steps,
            memory_mb: self.max_chart_mb,
        }
    }

    pub(crate) fn punctuation(&self) -> Punctuation {
        match (self.ignore_punctuation, self.tokenize) {
            (true, _) => Punctuation::Ignored,
            (false, true) => Punctuation::Split,
            (false, false) => Punctuation::Attached,
        }
    }

    pub(crate) fn threads(&self) -> usize {
        self.jobs
            .unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
            .max(1)
    }
}
