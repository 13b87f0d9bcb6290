//! The result of parsing one sentence, and its rendering in the formats of `parsewright parse`.

use std::fmt;

use crate::api::{Presentation, RenderOptions};
use crate::eval::{ParseReport, ParseStatus, ReportedTree};
use crate::forest::Count;
use crate::parse::Algorithm;
use crate::report;
use crate::report::draw::dot::DotDocument;
use crate::report::draw::latex::LatexDocument;
use crate::report::draw::svg::SvgDocument;
use crate::report::draw::{self, Picture, TreeStyle};
use crate::report::parsing::trace::TraceLine;
use crate::source::{Error, InterfaceTerm};
use crate::tree::Tree;

/// A format for the results of parsing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ParseFormat {
    /// The count, and each tree on one line.
    #[default]
    Bracketed,
    /// The count, and each tree indented over several lines.
    Indented,
    /// The count, and each tree drawn from the top down.
    Drawn,
    /// Only the trees, each on one line. A sentence with no tree is written as `(())`.
    Penn,
    /// One line of JSON for each sentence.
    Json,
    /// A picture of the trees, with their differences highlighted.
    Svg,
    /// The trees for LaTeX's `forest` package.
    Latex,
    /// The trees for Graphviz.
    Dot,
}

impl ParseFormat {
    /// Returns whether the format shows the number of parses. The other formats contain only trees.
    pub fn shows_count(self) -> bool {
        matches!(
            self,
            Self::Bracketed | Self::Indented | Self::Drawn | Self::Json
        )
    }
}

/// How the attempt to parse a sentence ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ParseOutcome {
    /// The parser found a parse.
    Parsed,
    /// The grammar has all the words, but the parser found no parse.
    NoParse,
    /// The grammar lacks some of the words.
    UnknownWords,
    /// The parser exceeded the limit on time or steps, or was cancelled.
    Timeout,
    /// The sentence exceeded the limit on length, chart memory or the growth of feature structures.
    TooLong,
}

/// The result of parsing one sentence. `Display` writes the count and the bracketed trees.
///
/// ```
/// use parsewright::{Grammar, ParseFormat, ParseOutcome, ParseRequest, Project, RenderOptions};
///
/// let grammar: Grammar = "S -> 'Kim' 'sleeps'".parse()?;
/// let workbench = Project::default().with_grammar(grammar);
/// let result = workbench.parse(&ParseRequest::new("Kim snores"))?;
/// assert_eq!(result.outcome(), ParseOutcome::UnknownWords);
/// assert_eq!(result.unknown_words(), ["snores"]);
/// assert_eq!(result.render(ParseFormat::Penn, &RenderOptions::default()), "(())\n");
/// # Ok::<(), parsewright::Error>(())
/// ```
pub struct ParseResult {
    pub(super) report: ParseReport,
    trace: Option<Vec<TraceLine>>,
    presentation: Presentation,
}

/// One tree of a [`ParseResult`].
#[derive(Clone, Copy)]
pub struct ParsedTree<'a>(&'a ReportedTree);

/// One move in the trace of a [`ParseResult`]. `Display` writes the move as one line.
#[derive(Clone, Copy)]
pub struct TraceMove<'a>(&'a TraceLine);

impl ParseResult {
    pub(super) fn new(
        report: ParseReport,
        trace: Option<Vec<TraceLine>>,
        presentation: Presentation,
    ) -> Self {
        Self {
            report,
            trace,
            presentation,
        }
    }

    /// Returns how the attempt ended.
    pub fn outcome(&self) -> ParseOutcome {
        match self.report.status {
            ParseStatus::Parsed => ParseOutcome::Parsed,
            ParseStatus::UnknownWords => ParseOutcome::UnknownWords,
            ParseStatus::Timeout => ParseOutcome::Timeout,
            ParseStatus::TooLong => ParseOutcome::TooLong,
            // The remaining statuses occur only in a comparison of parsers.
            _ => ParseOutcome::NoParse,
        }
    }

    /// Returns whether the parser found a parse.
    pub fn is_parsed(&self) -> bool {
        self.report.status == ParseStatus::Parsed
    }

    /// Returns the number of parses. The number may be missing if no count was requested, if the
    /// parser does not count, or if the parser did not finish.
    pub fn count(&self) -> Option<&Count> {
        self.report.parses.as_ref()
    }

    /// Returns whether cycles allow infinitely many trees beyond the trees that are counted.
    pub fn is_cyclic(&self) -> bool {
        self.report.cyclic
    }

    /// Returns the natural log of the summed probability of all the trees, if the request set both
    /// `best` and `count` and the parser can compute the sum.
    pub fn inside_logprob(&self) -> Option<f64> {
        self.report.inside_logprob
    }

    /// Returns the requested trees.
    pub fn trees(&self) -> impl ExactSizeIterator<Item = ParsedTree<'_>> {
        self.report.trees.iter().map(ParsedTree)
    }

    /// Moves the trees out of the result, each with its [log probability](ParsedTree::logprob). The
    /// result then renders without trees.
    pub fn take_trees(&mut self) -> Vec<(Tree, Option<f64>)> {
        let trees = std::mem::take(&mut self.report.trees).into_iter();
        trees.map(|tree| (tree.penn, tree.logprob)).collect()
    }

    /// Returns the tokens of the sentence.
    pub fn words(&self) -> &[String] {
        &self.report.words
    }

    /// Returns the words that the grammar lacks, without duplicates.
    pub fn unknown_words(&self) -> &[String] {
        &self.report.unknown_words
    }

    /// Returns the words that the grammar lacks and whose categories were guessed.
    pub fn guessed_words(&self) -> &[String] {
        &self.report.guessed_words
    }

    /// Returns a message that says why parsing stopped or failed, or that qualifies the result.
    pub fn reason(&self) -> Option<&str> {
        self.report.reason.as_deref()
    }

    /// Returns the parser's moves. There are no moves unless the request asked for a trace.
    pub fn trace(&self) -> impl ExactSizeIterator<Item = TraceMove<'_>> {
        self.trace
            .as_deref()
            .unwrap_or_default()
            .iter()
            .map(TraceMove)
    }

    /// Renders the result. A trace is included if the format [shows the
    /// count](ParseFormat::shows_count). A picture of no trees is an empty string.
    pub fn render(&self, format: ParseFormat, options: &RenderOptions) -> String {
        self.render_with_echo(format, options, false)
    }

    /// Renders the result. With `echo`, a text format starts with the sentence and ends with a blank
    /// line, which separates the results of a stream.
    pub(super) fn render_with_echo(
        &self,
        format: ParseFormat,
        options: &RenderOptions,
        echo: bool,
    ) -> String {
        let text = |style| {
            let names = self.presentation.names;
            let text =
                report::parsing::parse::text(&self.report, style, options.width, names, echo);
            match &self.trace {
                Some(moves) => moves.iter().map(TraceLine::text).collect::<String>() + &text,
                None => text,
            }
        };
        match format {
            ParseFormat::Bracketed => text(TreeStyle::Bracketed),
            ParseFormat::Indented => text(TreeStyle::Indented),
            ParseFormat::Drawn => text(TreeStyle::Drawn),
            ParseFormat::Penn => report::parsing::parse::penn(&self.report),
            ParseFormat::Json => self.json(),
            _ if self.report.trees.is_empty() => String::new(),
            ParseFormat::Svg => {
                let mut document = SvgDocument::new(true);
                let body = document.group(&pictures(&self.report.trees));
                document.header() + &body + SvgDocument::FOOTER
            }
            ParseFormat::Latex => {
                let mut document = LatexDocument::default();
                let body = document.group(&pictures(&self.report.trees));
                document.header() + &body
            }
            ParseFormat::Dot => {
                let body = DotDocument::default().group(&pictures(&self.report.trees));
                [DotDocument::HEADER, &body, DotDocument::FOOTER].concat()
            }
        }
    }

    fn json(&self) -> String {
        let Some(moves) = &self.trace else {
            return report::json_line(&self.report);
        };
        let mut object = serde_json::json!(self.report);
        object["trace"] = serde_json::json!(moves);
        report::json_line(&object)
    }

    /// Refers the user to the `why` operation if the sentence was rejected with no other reason.
    pub(super) fn suggest_explanation(&mut self) {
        if self.report.status.is_rejection() && self.report.reason.is_none() {
            let why = self
                .presentation
                .names
                .name_of(InterfaceTerm::Operation("why"));
            self.report.reason = Some(format!("{why} explains it"));
        }
    }
}

impl fmt::Display for ParseResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(ParseFormat::default(), &RenderOptions::default()))
    }
}

impl ParseFormat {
    /// Renders the error that `parser` does not support the grammar as a result with the status
    /// `unsupported`, for a program that reads only standard output. Returns `None` for any other
    /// error, and for any format other than JSON.
    pub fn render_unsupported(self, parser: Algorithm, error: &Error) -> Option<String> {
        let cause = error.diagnostics().first()?;
        (self == Self::Json && cause.code() == "unsupported-grammar").then(|| {
            report::json_line(&ParseReport {
                status: ParseStatus::Unsupported,
                parser,
                reason: Some(cause.message().to_owned()),
                ..ParseReport::default()
            })
        })
    }
}

impl<'a> ParsedTree<'a> {
    /// Returns the tree, with any grammar annotation removed.
    pub fn tree(self) -> &'a Tree {
        &self.0.penn
    }

    /// Returns the natural log of the tree's probability. A tree has a probability if the grammar has
    /// weights, if the request set `best`, or if the parser is Viterbi.
    pub fn logprob(self) -> Option<f64> {
        self.0.logprob
    }

    /// Returns the tree's probability as a fraction of the [sentence's
    /// probability](ParseResult::inside_logprob), if that probability was computed.
    pub fn share(self) -> Option<f64> {
        self.0.share
    }

    /// Returns the sentential forms of the tree's leftmost derivation, if the request asked for
    /// derivations.
    pub fn derivation(self) -> Option<&'a [String]> {
        self.0.derivation.as_deref()
    }
}

impl<'a> TraceMove<'a> {
    /// Returns the kind of move, such as `shift` or `predict`.
    pub fn name(self) -> &'a str {
        self.0.name
    }

    /// Returns the rule, word or chart item that the move concerns.
    pub fn detail(self) -> &'a str {
        &self.0.detail
    }

    /// Returns the stack or the frontier with the remaining words, or a remark about the move. The
    /// text may be empty.
    pub fn state(self) -> &'a str {
        &self.0.state
    }
}

impl fmt::Display for TraceMove<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.text().trim_end())
    }
}

/// Returns pictures of one sentence's trees, with their differences highlighted.
pub(super) fn pictures(trees: &[ReportedTree]) -> Vec<Picture<'_>> {
    let mut pictures = Vec::new();
    for (number, tree) in (1..).zip(trees) {
        let caption = if trees.len() > 1 {
            report::parsing::parse::caption(number, tree)
        } else {
            String::new()
        };
        pictures.push(Picture::new(&tree.penn, caption));
    }
    draw::highlight_differences(&mut pictures);
    pictures
}
