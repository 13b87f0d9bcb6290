//! The flags that several commands share, defined once so that they mean the same on each.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, ValueEnum};

use super::output;
use super::progress::Terminal;
use super::writer::INPUTS;
use crate::corpus::{self, Corpus, CorpusOptions};
use crate::eval::too_long;
use crate::forest::{Budget, Constraints, Span, Stop};
use crate::grammar::{Grammar, Input, InputOptions, LoadOptions, Punctuation, UnknownModel, WARNING_CODES};
use crate::render::{self, Page};
use crate::source::{Diagnostic, Limits, ReadOptions, Result, Source, plural, some_of, tidy};
use crate::tree::Normalize;

#[derive(Args)]
#[command(next_help_heading = "Files and limits")]
pub(super) struct ReadArgs {
    /// The encoding of files that have no byte-order mark, such as gb18030 [default: found from the bytes]
    #[arg(long, global = true, value_name = "NAME")]
    encoding: Option<String>,
    /// The largest file to read
    #[arg(long, global = true, value_name = "MB", default_value_t = Limits::default().file_mb)]
    max_file_mb: u64,
    /// The deepest nesting of shorthand, includes and search patterns
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().nesting)]
    max_nesting: usize,
    /// The size that shorthand, or a conversion, may expand to
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().expansion)]
    max_expansion: usize,
    /// The deepest tree to read
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().tree_depth)]
    max_depth: usize,
}

impl ReadArgs {
    pub fn options(&self) -> ReadOptions {
        let limits = Limits {
            file_mb: self.max_file_mb,
            nesting: self.max_nesting,
            expansion: self.max_expansion,
            tree_depth: self.max_depth,
        };
        ReadOptions { encoding: self.encoding.clone(), limits, inputs: INPUTS.clone() }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum InputKind {
    Words,
    Tags,
}

#[derive(Args)]
#[command(next_help_heading = "Grammar")]
pub(super) struct GrammarArgs {
    /// Start from this category instead; may be repeated
    #[arg(long, value_name = "CAT")]
    pub start: Vec<String>,
    /// Rescale each category's weights to sum to 1
    #[arg(long)]
    pub normalize: bool,
    /// Match words whatever their case
    #[arg(long)]
    pub ignore_case: bool,
    /// Parse words, or their tags: gold tags, or those of word/TAG tokens [default: as the grammar says, else words]
    #[arg(long, value_name = "KIND")]
    pub input: Option<InputKind>,
    /// Replace unknown words by the grammar's <unk> words [default: as the grammar says]
    #[arg(long, value_name = "MODEL")]
    pub unknown: Option<UnknownModel>,
}

impl GrammarArgs {
    /// Loads a grammar and says nothing.
    pub fn load_quietly(&self, path: &Path, read: &ReadOptions) -> Result<Grammar> {
        let source = Source::read(path, read)?;
        if corpus::is_corpus(&source.text, path) {
            let problem =
                Diagnostic::error("not-a-grammar", "this looks like sentences or trees, where a grammar is wanted");
            return Err(problem
                .in_file(source.name)
                .help("check the order of the arguments: the grammar comes first, with rules such as S -> NP VP")
                .into());
        }
        let tags = self.input == Some(InputKind::Tags);
        let options = LoadOptions {
            starts: self.start.clone(),
            normalize: self.normalize,
            ignore_case: self.ignore_case,
            tags,
            read: read.clone(),
        };
        let mut grammar = Grammar::from_source(source, Some(path), &options)?;
        grammar.conventions.tags &= self.input != Some(InputKind::Words);
        grammar.conventions.unknown = self.unknown.unwrap_or(grammar.conventions.unknown);
        Ok(grammar)
    }

    /// Loads a grammar, and mentions its first warnings.
    pub fn load(&self, path: &Path, read: &ReadOptions) -> Result<Grammar> {
        let grammar = self.load_quietly(path, read)?;
        AllowArg::default().mention_warnings(&grammar);
        Ok(grammar)
    }
}

#[derive(Args, Default)]
pub(super) struct AllowArg {
    /// Pass over warnings with these codes
    #[arg(long, value_name = "CODES", value_delimiter = ',', value_parser = WARNING_CODES, hide_possible_values = true)]
    allow: Vec<String>,
}

impl AllowArg {
    pub fn filter(&self, mut problems: Vec<Diagnostic>) -> Vec<Diagnostic> {
        problems.retain(|problem| !self.allow.iter().any(|code| code == problem.code()));
        problems
    }

    pub fn mention_warnings(&self, grammar: &Grammar) {
        const MENTIONED: usize = 3;
        output::briefly(grammar.notes());
        // Cycles are told by the results, and every treebank grammar has them.
        let mut warnings = self.filter(grammar.warnings_with(MENTIONED));
        warnings.retain(|warning| warning.code() != "cycle");
        if warnings.len() > MENTIONED {
            output::briefly(warnings.first());
            output::say(&format!(
                "… and {}; see `parsewright check {}`",
                plural(warnings.len() - 1, "more warning"),
                grammar.file_name()
            ));
        } else {
            output::briefly(&warnings);
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Sentences")]
pub(super) struct SentenceArgs {
    /// Split punctuation off words
    #[arg(long)]
    pub tokenize: bool,
    /// Split punctuation off words, and pass over the marks that the grammar lacks
    #[arg(long)]
    pub ignore_punctuation: bool,
    /// Let an unknown word try these categories, such as N,V,Adj
    #[arg(long, value_name = "CATS", value_delimiter = ',')]
    pub unknown_as: Vec<String>,
}

impl SentenceArgs {
    pub fn punctuation(&self) -> Punctuation {
        match (self.ignore_punctuation, self.tokenize) {
            (true, _) => Punctuation::Ignored,
            (false, true) => Punctuation::Split,
            (false, false) => Punctuation::Attached,
        }
    }

    pub fn options(&self, grammar: &Grammar) -> Result<InputOptions> {
        let cats = self.unknown_as.iter().map(|name| grammar.cats_meant(&tidy(name.trim().to_owned()), "--unknown-as"));
        let mut unknown_as = cats.collect::<Result<Vec<_>>>()?.concat();
        unknown_as.sort_unstable();
        unknown_as.dedup();
        Ok(InputOptions { unknown_as, punctuation: self.punctuation() })
    }

    pub fn input(&self, grammar: &Grammar, text: &str, options: &InputOptions) -> Input {
        corpus::typed_input(grammar, tidy(text.to_owned()), options)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Budget, for each sentence and parser")]
pub(super) struct BudgetArgs {
    /// Seconds allowed; 0 for no limit [default: 60, or 10 with --parsers]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Steps allowed; unlike time, the same on every machine
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Do not parse sentences of more words [default: 50000]
    #[arg(long, value_name = "N")]
    pub max_length: Option<usize>,
    /// Memory allowed for the chart
    #[arg(long, value_name = "MB", default_value_t = Budget::default().memory_mb)]
    max_chart_mb: usize,
}

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("write a number of seconds, such as 0.5")
}

/// For a command that has nothing to say unless it finishes.
pub(super) fn stopped(stop: Stop) -> Diagnostic {
    Diagnostic::error("over-budget", format!("the sentence {stop}"))
}

impl BudgetArgs {
    pub fn check_length(&self, input: &Input) -> Result<()> {
        too_long(input.len(), self.max_length)
            .map_or(Ok(()), |reason| Err(Diagnostic::error("over-budget", reason).into()))
    }

    pub fn budget(&self) -> Budget {
        let time = self.timeout.or(Budget::default().time).filter(|time| !time.is_zero());
        Budget { time, steps: self.max_steps, memory_mb: self.max_chart_mb }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Corpus")]
pub(super) struct CorpusFormatArgs {
    /// The format of the corpus files [default: found by content]
    #[arg(long, value_name = "FORMAT")]
    corpus_format: Option<corpus::Format>,
    /// Go on past trees and rows that cannot be read, and count them
    #[arg(long)]
    skip_bad: bool,
}

impl CorpusFormatArgs {
    pub fn options(&self, normalize: Normalize, read: &ReadOptions) -> CorpusOptions {
        CorpusOptions {
            format: self.corpus_format,
            normalize,
            punctuation: Punctuation::Attached,
            skip_bad: self.skip_bad,
            read: read.clone(),
            progress: Some(&Terminal),
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Corpus")]
pub(super) struct CorpusArgs {
    /// Keep function tags and indices on labels, as in NP-SBJ-1
    #[arg(long)]
    pub keep_tags: bool,
    /// Keep -NONE- leaves and the phrases above them
    #[arg(long)]
    pub keep_traces: bool,
    #[command(flatten)]
    format: CorpusFormatArgs,
}

impl CorpusArgs {
    pub fn options(&self, read: &ReadOptions) -> CorpusOptions {
        self.format.options(Normalize { keep_tags: self.keep_tags, keep_traces: self.keep_traces }, read)
    }
}

pub(super) fn open_corpus(paths: &[PathBuf], options: CorpusOptions) -> Result<Corpus> {
    let corpus = Corpus::open(paths, options)?;
    output::briefly(corpus.notes().take(3));
    Ok(corpus)
}

pub(super) fn mention_unknown_words(input: &Input) {
    if !input.is_known() {
        output::say(&format!("not in the grammar: {}", some_of(input.unknown_words(), 10)));
    }
}

pub(super) fn mention_skipped(skipped: &[Diagnostic]) {
    if !skipped.is_empty() {
        output::briefly(
            &skipped
                .iter()
                .take(output::MOST_DIAGNOSTICS)
                .map(|problem| problem.clone().into_warning())
                .collect::<Vec<_>>(),
        );
        output::say(&format!("skipped {} that could not be read", plural(skipped.len(), "entry")));
    }
}

#[derive(Args)]
#[command(next_help_heading = "Narrowing (positions are between words, from 0)")]
pub(super) struct NarrowArgs {
    /// Keep only trees with this constituent, such as 'NP 2 7'; may be repeated
    #[arg(long, value_name = "CAT START END")]
    require: Vec<String>,
    /// Keep only trees without this constituent; may be repeated
    #[arg(long, value_name = "CAT START END")]
    forbid: Vec<String>,
}

impl NarrowArgs {
    /// `length` is that of the sentence, if there is only one.
    pub fn constraints(&self, grammar: &Grammar, length: Option<usize>) -> Result<Constraints> {
        let span = |text: &String, flag: &str| -> Result<Span> {
            let wrong = |what: String| {
                Diagnostic::usage(format!("{flag} '{text}': {what}"))
                    .help("write a category and two positions; the first word is from 0 to 1")
            };
            let text = tidy(text.clone());
            let [name, start, end] = text.split_whitespace().collect::<Vec<_>>()[..] else {
                return Err(wrong("three parts are needed".to_owned()).into());
            };
            let (Ok(start), Ok(end)) = (start.parse::<u32>(), end.parse::<u32>()) else {
                return Err(wrong("a position is a whole number".to_owned()).into());
            };
            if start > end || (start == end && flag == "--require") {
                return Err(wrong("the end must come after the start".to_owned()).into());
            }
            if let Some(length) = length.filter(|&length| end as usize > length) {
                return Err(wrong(format!("the sentence ends at {length}")).into());
            }
            Ok(Span { cats: grammar.cats_meant(name, flag)?, start, end })
        };
        if self.require.len() > 64 {
            return Err(Diagnostic::usage("--require can be given at most 64 times")
                .help("require the larger constituents only")
                .into());
        }
        let spans = |texts: &[String], flag| texts.iter().map(|text| span(text, flag)).collect::<Result<Vec<_>>>();
        Ok(Constraints { required: spans(&self.require, "--require")?, forbidden: spans(&self.forbid, "--forbid")? })
    }
}

#[derive(Args)]
pub(super) struct JobsArg {
    /// Threads to use [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
}

impl JobsArg {
    pub fn count(&self) -> usize {
        self.jobs.map_or_else(|| std::thread::available_parallelism().map_or(1, usize::from), usize::from)
    }
}

/// The formats of a command that makes one report.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum ReportFormat {
    Text,
    Json,
    Markdown,
}

impl ReportFormat {
    pub fn show(self, report: &impl serde::Serialize, page: impl FnOnce() -> Page) -> Result<()> {
        match self {
            Self::Text => output::page(&page()),
            Self::Json => output::deliver(&render::json(report), None),
            Self::Markdown => output::deliver(&page().markdown(), None),
        }
    }
}

/// The formats of a command whose result is not a page.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum PlainFormat {
    Text,
    Json,
}

/// How many rows a list gets, with or without `--all`.
pub(super) fn rows(all: bool) -> usize {
    if all { usize::MAX } else { render::run::SCREEN_ROWS }
}
