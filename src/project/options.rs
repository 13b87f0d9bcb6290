//! The options of a project. A flag, a key of the project file and a field have one name, one
//! meaning and one check.

use std::ops::RangeInclusive;
use std::str::FromStr;
use std::time::Duration;

use indexmap::IndexSet;

use crate::corpus::{Format, Leaves};
use crate::eval::{Gates, Timing};
use crate::forest::{Budget, Count};
use crate::grammar::{Decoding, Notation, Punctuation, UnknownModel, WARNING_CODES};
use crate::option_names::{Named, Setting};
use crate::parse::{Algorithm, Policy};
use crate::source::{Limits, did_you_mean};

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

/// How a project's files are read, parsed and judged.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Start categories that replace the grammar's own.
    pub start: Vec<String>,
    /// Rescale each category's weights to sum to 1.
    pub normalize: bool,
    /// A name with no rule is a word, as under `%words bare`.
    pub bare_words: bool,
    /// Leave the features off a grammar that has them.
    pub ignore_features: bool,
    /// The features that trees show: their names, or `all` or `none`. By default, the first few.
    pub features: Vec<String>,
    /// Match words whatever their case.
    pub ignore_case: bool,
    /// Whether words or tags are parsed. `None` leaves it to the grammar.
    pub input: Option<InputKind>,
    /// How an unknown word is replaced. `None` leaves it to the grammar.
    pub unknown: Option<UnknownModel>,
    /// The codes of warnings to pass over.
    pub allow: Vec<String>,
    /// Split punctuation off words.
    pub tokenize: bool,
    /// The same, and pass over the marks that the grammar lacks.
    pub ignore_punctuation: bool,
    /// The categories that an unknown word may try.
    pub unknown_as: Vec<String>,
    /// Keep function tags and indices on the labels of gold trees.
    pub keep_tags: bool,
    /// Keep `-NONE-` leaves and the phrases above them.
    pub keep_traces: bool,
    /// The format of the corpus files. `None` finds it by their content.
    pub corpus_format: Option<Format>,
    /// Go on past trees and rows that cannot be read.
    pub skip_bad: bool,
    /// The time for each sentence and parser; zero for no limit. `None` is 60 s.
    pub timeout: Option<Duration>,
    /// The steps for each sentence and parser.
    pub max_steps: Option<u64>,
    /// Longer sentences are not parsed, and are in no figure.
    pub max_length: Option<usize>,
    /// The memory for one sentence's chart.
    pub max_chart_mb: usize,
    /// Give every digit of a large count.
    pub exact: bool,
    /// The threads to use. `None` is one for each core.
    pub jobs: Option<usize>,
    /// The label of the files' encoding. `None` finds it from their bytes.
    pub encoding: Option<String>,
    /// The largest file to read.
    pub max_file_mb: u64,
    /// The deepest nesting of shorthand, includes and search patterns.
    pub max_nesting: usize,
    /// The size that shorthand, or a conversion, may expand to.
    pub max_expansion: usize,
    /// The deepest tree to read.
    pub max_depth: usize,
    /// Also find what to mend first, the rules behind ambiguity, and rule coverage.
    pub explain: bool,
    /// Cut no list short.
    pub all: bool,
    /// What an evaluation must reach.
    pub gates: Gates,
    /// How the best tree is chosen. `None` leaves it to the grammar.
    pub(crate) decode: Option<Decoding>,
    pub(crate) deny_warnings: bool,
    /// The notation of the grammar's main file. `None` finds it by its content.
    pub(crate) grammar_format: Option<Notation>,
    /// How trees write their words. `None` finds it in each file.
    pub(crate) leaves: Option<Leaves>,
    /// The parsers to time against each other.
    pub(crate) parsers: Vec<Algorithm>,
    pub(crate) repeat: Option<usize>,
    pub(crate) time_budget: Duration,
    pub(crate) give_up_after: usize,
    pub(crate) policy: Policy,
}

impl Default for Options {
    fn default() -> Self {
        let limits = Limits::default();
        Self {
            start: Vec::new(),
            normalize: false,
            ignore_case: false,
            input: None,
            unknown: None,
            allow: Vec::new(),
            tokenize: false,
            ignore_punctuation: false,
            unknown_as: Vec::new(),
            keep_tags: false,
            keep_traces: false,
            corpus_format: None,
            skip_bad: false,
            timeout: None,
            max_steps: None,
            max_length: None,
            max_chart_mb: Budget::default().memory_mb,
            exact: false,
            jobs: None,
            encoding: None,
            max_file_mb: limits.file_mb,
            max_nesting: limits.nesting,
            max_expansion: limits.expansion,
            max_depth: limits.tree_depth,
            explain: false,
            all: false,
            gates: Gates::default(),
            decode: None,
            deny_warnings: false,
            grammar_format: None,
            bare_words: false,
            ignore_features: false,
            features: Vec::new(),
            leaves: None,
            parsers: Vec::new(),
            repeat: None,
            time_budget: Timing::TIME_BUDGET,
            give_up_after: 3,
            policy: Policy::default(),
        }
    }
}

/// What a user gave for a setting, before it is checked.
pub(crate) enum Value {
    /// A switch is on.
    On,
    /// Where one value is wanted, the last counts.
    Texts(Vec<String>),
}

/// A value, or how to write one.
type Checked<T> = Result<T, String>;

impl Value {
    fn switch(&self) -> Checked<bool> {
        match self {
            Self::On => Ok(true),
            Self::Texts(_) => Err("write true or false, without quotes".to_owned()),
        }
    }

    fn texts(&self) -> Checked<&[String]> {
        match self {
            Self::On => Err("this is no switch, so give it a value".to_owned()),
            Self::Texts(texts) => Ok(texts),
        }
    }

    fn one<T>(&self, read: impl Fn(&str) -> Checked<T>) -> Checked<T> {
        let mut last = Err("give it a value".to_owned());
        for text in self.texts()? {
            last = Ok(read(text)?);
        }
        last
    }

    /// Each text may hold several items, with commas between.
    fn list<T>(&self, read: impl Fn(&str) -> Checked<T>) -> Checked<Vec<T>> {
        self.texts()?
            .iter()
            .flat_map(|text| text.split(','))
            .map(read)
            .collect()
    }
}

impl Options {
    /// The settings that are gates.
    pub(crate) const GATES: [Setting; 6] = [
        Setting::MinCoverage,
        Setting::MaxOvergeneration,
        Setting::MaxParses,
        Setting::MinF1,
        Setting::MinRuleCoverage,
        Setting::MaxStepsGrowth,
    ];

    /// Whether a setting is one of these options, rather than part of a single call.
    pub(crate) fn has(setting: Setting) -> bool {
        Self::default().try_set(setting, &Value::On) != Ok(false)
    }

    /// Checks a value and stores it. Codes to allow are added; any other value replaces what was
    /// there.
    pub(crate) fn set(&mut self, setting: Setting, value: &Value) -> Checked<()> {
        if self.try_set(setting, value)? {
            Ok(())
        } else {
            Err("this is set in each call".to_owned())
        }
    }

    /// False if the setting is not an option.
    fn try_set(&mut self, setting: Setting, value: &Value) -> Checked<bool> {
        let text = |text: &str| Ok(text.to_owned());
        match setting {
            Setting::Start => self.start = value.texts()?.to_vec(),
            Setting::Normalize => self.normalize = value.switch()?,
            Setting::BareWords => self.bare_words = value.switch()?,
            Setting::IgnoreFeatures => self.ignore_features = value.switch()?,
            Setting::Features => self.features = value.list(text)?,
            Setting::GrammarFormat => self.grammar_format = Some(value.one(Notation::from_name)?),
            Setting::IgnoreCase => self.ignore_case = value.switch()?,
            Setting::Input => self.input = Some(value.one(InputKind::from_name)?),
            Setting::Unknown => self.unknown = Some(value.one(UnknownModel::from_name)?),
            Setting::Decode => self.decode = Some(value.one(Decoding::from_name)?),
            Setting::Allow => self.allow.extend(value.list(warning_code)?),
            Setting::DenyWarnings => self.deny_warnings = value.switch()?,
            Setting::Tokenize => self.tokenize = value.switch()?,
            Setting::IgnorePunctuation => self.ignore_punctuation = value.switch()?,
            Setting::UnknownAs => self.unknown_as = value.list(text)?,
            Setting::KeepTags => self.keep_tags = value.switch()?,
            Setting::KeepTraces => self.keep_traces = value.switch()?,
            Setting::CorpusFormat => self.corpus_format = Some(value.one(Format::from_name)?),
            Setting::LeafFormat => self.leaves = Some(value.one(Leaves::from_name)?),
            Setting::SkipBad => self.skip_bad = value.switch()?,
            Setting::Timeout => self.timeout = Some(value.one(seconds)?),
            Setting::MaxSteps => self.max_steps = Some(value.one(whole_number)?),
            Setting::MaxLength => self.max_length = Some(value.one(whole_number)?),
            Setting::MaxChartMb => self.max_chart_mb = value.one(whole_number)?,
            Setting::Exact => self.exact = value.switch()?,
            Setting::Jobs => self.jobs = Some(value.one(|text| number_in(text, 1..=1024))?),
            Setting::Encoding => self.encoding = Some(value.one(text)?),
            Setting::MaxFileMb => self.max_file_mb = value.one(whole_number)?,
            Setting::MaxNesting => self.max_nesting = value.one(whole_number)?,
            Setting::MaxExpansion => self.max_expansion = value.one(whole_number)?,
            Setting::MaxDepth => self.max_depth = value.one(whole_number)?,
            Setting::Explain => self.explain = value.switch()?,
            Setting::All => self.all = value.switch()?,
            Setting::Parsers => self.parsers = entrants(&value.list(parsers)?),
            Setting::Repeat => self.repeat = Some(value.one(|text| number_in(text, 1..=65_535))?),
            Setting::TimeBudget => self.time_budget = value.one(seconds)?,
            Setting::GiveUpAfter => self.give_up_after = value.one(whole_number)?,
            Setting::Policy => self.policy = value.one(Policy::from_name)?,
            Setting::MinCoverage => self.gates.min_coverage = Some(value.one(percent)?),
            Setting::MaxOvergeneration => self.gates.max_overgeneration = Some(value.one(percent)?),
            Setting::MaxParses => self.gates.max_parses = Some(value.one(exact_count)?),
            Setting::MinF1 => self.gates.min_f1 = Some(value.one(percent)?),
            Setting::MinRuleCoverage => self.gates.min_rule_coverage = Some(value.one(percent)?),
            Setting::MaxStepsGrowth => self.gates.max_steps_growth = Some(value.one(growth)?),
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub(crate) fn budget(&self) -> Budget {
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

fn whole_number<T: FromStr>(text: &str) -> Checked<T> {
    text.parse().map_err(|_| "write a whole number".to_owned())
}

fn number_in(text: &str, range: RangeInclusive<usize>) -> Checked<usize> {
    match text.parse() {
        Ok(number) if range.contains(&number) => Ok(number),
        _ => Err(format!(
            "write a whole number from {} to {}",
            range.start(),
            range.end()
        )),
    }
}

pub(crate) fn seconds(text: &str) -> Checked<Duration> {
    let time = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or_else(|| "write a number of seconds, such as 0.5".to_owned())
}

fn growth(text: &str) -> Checked<f64> {
    match text.trim_end_matches('%').replace(',', ".").parse::<f64>() {
        Ok(value) if value.is_finite() && value >= 0.0 => Ok(value),
        _ => Err("write a percentage, such as 95".to_owned()),
    }
}

fn percent(text: &str) -> Checked<f64> {
    match growth(text) {
        Ok(value) if value <= 100.0 => Ok(value),
        _ => Err("write a percentage from 0 to 100, such as 95".to_owned()),
    }
}

/// `1e20` is that number exactly, where a count that is printed so is only near it.
fn exact_count(text: &str) -> Checked<Count> {
    let spelled_out = || {
        let (mantissa, exponent) = text.split_once('e')?;
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let zeros = usize::from(exponent.parse::<u16>().ok()?).checked_sub(fraction.len())?;
        format!("{whole}{fraction}{}", "0".repeat(zeros))
            .parse()
            .ok()
    };
    spelled_out().map_or_else(|| whole_number(text), Ok)
}

fn warning_code(text: &str) -> Checked<String> {
    if WARNING_CODES.contains(&text) {
        return Ok(text.to_owned());
    }
    Err(did_you_mean(text, WARNING_CODES.into_iter())
        .unwrap_or_else(|| format!("write one of {}", WARNING_CODES.join(", "))))
}

fn parsers(name: &str) -> Checked<Vec<Algorithm>> {
    if name == "all" {
        return Ok(Algorithm::ALL.to_vec());
    }
    Algorithm::from_name(name)
        .map(|parser| vec![parser])
        .map_err(|names| format!("{names}, or all"))
}

/// A parser that is named twice is entered twice, but not one that `all` has already.
fn entrants(named: &[Vec<Algorithm>]) -> Vec<Algorithm> {
    if named.iter().any(|parsers| parsers.len() > 1) {
        Vec::from_iter(IndexSet::<Algorithm>::from_iter(named.concat()))
    } else {
        named.concat()
    }
}
