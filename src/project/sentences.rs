//! The operations on one sentence: parsing it, explaining it, and listing its chart.

use std::path::Path;

use super::{SentenceSource, Workbench};
use crate::corpus::{Corpus, CorpusOptions, Format, Judgement, Sentence, format_suite_line};
use crate::eval::{ParseReport, ParseReporter, ParseStatus, length_limit_message};
use crate::explain::{Edges, Explainer, MarkedSentence, WhyReport, WhyRequest};
use crate::forest::{BudgetTracker, ChosenReading, Constraints, SpanConstraint, Stop};
use crate::grammar::{Input, InputOptions, Punctuation, input_from_text, split_words};
use crate::option_names::OptionId;
use crate::parse::{Algorithm, Engine, Request, Viterbi, Watcher};
use crate::source::{Diagnostic, Error, Result, Source, message, normalize_text};
use crate::tree::{Tree, decode_brackets, same_word};

/// Constituents that a tree must or must not have, each as `CAT START END`.
#[derive(Clone, Default)]
pub(crate) struct Narrowing {
    pub require: Vec<String>,
    pub forbid: Vec<String>,
    /// Readings that were picked from the choices that `why` offers.
    pub chosen: Vec<ChosenReading>,
}

impl Narrowing {
    pub const MAX_REQUIRED: usize = 64;
}

/// What `why` is asked.
pub(crate) struct Inquiry {
    /// Without one, the sentence is that of the first gold tree.
    pub subject: Option<SentenceSource>,
    /// The tree that it should have, in brackets, or a file that holds it.
    pub gold: Option<String>,
    pub narrowing: Narrowing,
    /// The most choices to give, and the most readings of each.
    pub most: (usize, usize),
}

impl Inquiry {
    /// As much as a person reads, and as much as a program is given.
    pub const FEW: (usize, usize) = (3, 3);
    pub const MANY: (usize, usize) = (1000, 100);
}

/// A sentence that is to be explained, with what is known of it.
#[derive(Default)]
struct Case {
    input: Input,
    starred: bool,
    gold: Option<Tree>,
}

/// What each of some sentences is to be asked.
pub(crate) struct ParsePlan {
    pub parser: Algorithm,
    pub count: bool,
    pub trees: usize,
    /// The most probable trees, with their shares of the sentence's probability, rather than the
    /// first.
    pub best: bool,
    pub derivations: bool,
    pub narrowing: Narrowing,
}

/// A [`ParsePlan`] that has been checked against the grammar. Threads share it, each with an
/// engine of its own.
pub(crate) struct Parsing<'a> {
    workbench: &'a Workbench,
    reporter: ParseReporter<'a>,
    request: Request,
    input_options: InputOptions,
}

impl<'a> Parsing<'a> {
    /// Fails if the algorithm cannot take the grammar.
    pub fn engine(&self) -> Result<Box<dyn Engine + 'a>, Diagnostic> {
        self.workbench
            .grammar
            .engine_factory(self.workbench.options().policy)
            .engine(self.reporter.parser)
    }

    pub fn input(&self, text: &str) -> Input {
        input_from_text(
            &self.workbench.grammar,
            normalize_text(text.to_owned()),
            &self.input_options,
        )
    }

    pub fn parse(
        &self,
        engine: &mut dyn Engine,
        input: &Input,
        watcher: Option<Watcher<'_>>,
    ) -> ParseReport {
        self.reporter.report(engine, input, &self.request, watcher)
    }
}

/// How well the words of a tree fit a sentence. The best is last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    /// The tree leaves out the sentence's punctuation.
    Unpunctuated,
    /// The tree splits its tokens further, as `barks.` into `barks` and `.`.
    Split,
    Exact,
}

impl Fit {
    fn of(tree_words: &[String], input: &Input) -> Option<Self> {
        let are_its_words = |words: &[String]| {
            words.len() == tree_words.len()
                && words.iter().zip(tree_words).all(|(a, b)| same_word(a, b))
        };
        if input.tokens.is_empty() || are_its_words(&input.words()) {
            return Some(Self::Exact);
        }
        let typed = input.raw_text.as_deref()?;
        if splits_into(typed, tree_words) {
            return Some(Self::Split);
        }
        let is_in_tree = |part: &str| tree_words.iter().any(|word| same_word(word, part));
        let unpunctuated = split_words(typed, Punctuation::Ignored, is_in_tree);
        are_its_words(&unpunctuated).then_some(Self::Unpunctuated)
    }
}

/// Whether a text is these words in order, with or without space between them.
fn splits_into(text: &str, words: &[String]) -> bool {
    let text = decode_brackets(text);
    let mut rest = text.trim();
    for word in words {
        match rest.strip_prefix(&*decode_brackets(word)) {
            Some(after) => rest = after.trim_start(),
            None => return false,
        }
    }
    rest.is_empty()
}

/// For an operation that has nothing to say unless it finishes.
pub(crate) fn over_budget(stop: Stop) -> Error {
    Diagnostic::error("over-budget", message!["the sentence ", stop.message()]).into()
}

impl Workbench {
    pub(crate) fn input(&self, subject: &SentenceSource) -> Result<Input> {
        let options = self.input_options()?;
        Ok(match subject {
            SentenceSource::Typed(text) => {
                input_from_text(&self.grammar, normalize_text(text.clone()), &options)
            }
            SentenceSource::Words(words) if self.grammar.conventions.tags => {
                input_from_text(&self.grammar, normalize_text(words.join(" ")), &options)
            }
            SentenceSource::Words(words) => {
                let words: Vec<String> = words.iter().cloned().map(normalize_text).collect();
                self.grammar.input(&words, None, &options)
            }
            _ => self
                .corpus_sentence(subject)?
                .input(&self.grammar, &options),
        })
    }

    /// `only` is the sentence, if there is just one.
    pub(crate) fn parsing(&self, asked: &ParsePlan, only: Option<&Input>) -> Result<Parsing<'_>> {
        let options = self.options();
        let parser = asked.parser;
        let constraints = self.constraints(&asked.narrowing, only.map(Input::len))?;
        if !constraints.is_empty() && (parser.backtracks() || !parser.is_complete()) {
            let message = message![
                format!("{parser} has no chart for "),
                OptionId::Require,
                " or ",
                OptionId::Forbid,
                " to narrow"
            ];
            return Err(Diagnostic::usage(message)
                .help(message!["leave ", OptionId::Parser, " out"])
                .into());
        }
        let request = Request {
            count: asked.count,
            exact: options.exact,
            trees: asked.trees,
            best: asked.best || (self.grammar.is_weighted() && parser != Algorithm::Viterbi),
            viterbi: false,
            inside: asked.count && asked.best,
            constraints,
        };
        let reporter = ParseReporter {
            grammar: &self.grammar,
            parser,
            budget: options.budget(),
            host: &self.project.host,
            max_length: options.max_length,
            derivations: asked.derivations,
        };
        Ok(Parsing {
            workbench: self,
            reporter,
            request,
            input_options: self.input_options()?,
        })
    }

    pub(crate) fn explain_sentence(&self, inquiry: &Inquiry) -> Result<WhyReport> {
        let options = self.input_options()?;
        let mut case = match &inquiry.subject {
            Some(subject) => self.case(subject, &options)?,
            None => Case::default(),
        };
        if let Some(tree) = &inquiry.gold {
            let sentence = self.gold_sentence(tree, &case.input)?;
            case.input = sentence.input(&self.grammar, &options);
            case.gold = sentence.gold;
        }
        let Case {
            input,
            starred,
            gold,
        } = case;
        self.check_length(&input)?;
        let all = self.options().all;
        let question = WhyRequest {
            starred,
            gold,
            constraints: self.constraints(&inquiry.narrowing, Some(input.len()))?,
            choice_limits: if all {
                (usize::MAX, usize::MAX)
            } else {
                inquiry.most
            },
            all_repairs: all,
        };
        let mut explainer =
            Explainer::new(&self.grammar, self.options().budget(), &self.project.host);
        explainer
            .why(&input, question)
            .map_err(|stop| self.stopped(stop))
    }

    fn case(&self, subject: &SentenceSource, options: &InputOptions) -> Result<Case> {
        match subject {
            SentenceSource::At(..) | SentenceSource::TextAt(..) | SentenceSource::SuiteLine(_) => {
                let sentence = self.corpus_sentence(subject)?;
                let expects_none = sentence.expected_parses == Some(0.into());
                Ok(Case {
                    input: sentence.input(&self.grammar, options),
                    starred: sentence.judgement == Judgement::Ungrammatical || expects_none,
                    gold: sentence.gold,
                })
            }
            SentenceSource::Words(_) => Ok(Case {
                input: self.input(subject)?,
                ..Case::default()
            }),
            SentenceSource::Typed(text) => {
                let marked = MarkedSentence::of(text, &self.grammar);
                let text = normalize_text(
                    marked
                        .as_ref()
                        .map_or(&**text, |marked| marked.rest)
                        .to_owned(),
                );
                Ok(Case {
                    input: input_from_text(&self.grammar, text, options),
                    starred: marked.is_some_and(|marked| marked.is_star()),
                    gold: None,
                })
            }
        }
    }

    /// Fills the chart, and lends `list` its edges, which are worked out one at a time within the
    /// same budget.
    pub(crate) fn with_chart_edges<T>(
        &self,
        input: &Input,
        only_used: bool,
        list: impl FnOnce(&mut Edges<'_>) -> Result<T>,
    ) -> Result<T> {
        self.check_length(input)?;
        let mut budget =
            BudgetTracker::new(&self.options().budget(), &self.project.host.cancellation);
        let ground;
        let mut grammar = &*self.grammar;
        if grammar.has_features() {
            ground = grammar
                .ground_for_sentence(input, &mut budget)
                .map_err(|stop| self.stopped(stop))?;
            grammar = &ground;
        }
        let (mut viterbi, input) = (Viterbi::new(grammar), grammar.translate(input));
        list(&mut Edges::new(&mut viterbi, &input, only_used, budget).map_err(over_budget)?)
    }

    /// As [`over_budget`], with the text of any rule that is to blame.
    pub(super) fn stopped(&self, stop: Stop) -> Error {
        let message = message!["the sentence ", stop.message_with_rule(&self.grammar)];
        Diagnostic::error("over-budget", message).into()
    }

    fn check_length(&self, input: &Input) -> Result<()> {
        match length_limit_message(input.len(), self.options().max_length) {
            Some(reason) => Err(Diagnostic::error("over-budget", reason).into()),
            None => Ok(()),
        }
    }

    /// The sentence with all that its corpus line says about it. Typed text is read as such a line.
    pub(crate) fn corpus_sentence(&self, subject: &SentenceSource) -> Result<Sentence> {
        let line = match subject {
            SentenceSource::At(file, line) => return self.sentence_at(file, *line, None),
            SentenceSource::TextAt(file, line, text) => {
                return self.sentence_at(file, *line, Some(text));
            }
            SentenceSource::SuiteLine(line) | SentenceSource::Typed(line) => line,
            SentenceSource::Words(words) => &format_suite_line(words),
        };
        let sentences = self.project.read_typed_line(Some(&self.grammar), line)?;
        Ok(self.most_in_need(sentences)?.unwrap_or_default())
    }

    /// The sentence on a line of a suite, or the tree that the line is part of.
    fn sentence_at(&self, file: &Path, line: usize, text: Option<&str>) -> Result<Sentence> {
        // A mistake elsewhere in the file is no obstacle.
        let options = CorpusOptions {
            skip_bad: true,
            ..self.project.corpus_options()
        };
        let corpus = self.project.open_corpus(&[file.to_owned()], options)?;
        // The sentences of the last line that has any, up to this one.
        let mut nearest: Vec<Sentence> = Vec::new();
        let survey = corpus.for_each_sentence(Some(&self.grammar), |sentence| {
            if sentence.line <= line {
                nearest.retain(|earlier| earlier.line == sentence.line);
                nearest.push(sentence);
            }
        })?;
        if let Some(at) = nearest.iter().position(|it| Some(&*it.text()) == text) {
            nearest = vec![nearest.swap_remove(at)];
        }
        let last = self.most_in_need(nearest)?;
        let since = last.as_ref().map_or(0, |sentence| sentence.line) + 1;
        let is_here = |problem: &Diagnostic| {
            problem
                .line()
                .is_some_and(|own| (since..=line).contains(&own))
        };
        if let Some(problem) = survey.skipped.into_iter().rfind(is_here) {
            return Err(problem.into());
        }
        let has_text = || {
            corpus.files[0]
                .text
                .lines(&())
                .any(|(own, text)| own == line && !text.trim().is_empty())
        };
        match last {
            Some(sentence)
                if sentence.line == line || (sentence.tree().is_some() && has_text()) =>
            {
                Ok(sentence)
            }
            last => {
                let help = match last {
                    Some(above) => format!("the last one above it is on line {}", above.line),
                    None => "give the line as a report shows it".to_owned(),
                };
                let problem = Diagnostic::usage("there is no sentence on this line").help(help);
                Err(problem
                    .in_file(file.display().to_string())
                    .on_line(line)
                    .into())
            }
        }
    }

    /// Of the alternatives on a line, the first whose judgement the grammar does not share, or
    /// else the first.
    fn most_in_need(&self, sentences: Vec<Sentence>) -> Result<Option<Sentence>> {
        if sentences.len() > 1 {
            let request = ParsePlan {
                parser: Algorithm::Auto,
                count: true,
                trees: 0,
                best: false,
                derivations: false,
                narrowing: Narrowing::default(),
            };
            let parsing = self.parsing(&request, None)?;
            let mut engine = parsing.engine()?;
            for sentence in &sentences {
                let input = sentence.input(&self.grammar, &parsing.input_options);
                let parses =
                    parsing.parse(&mut *engine, &input, None).status == ParseStatus::Parsed;
                let is_judged = sentence.judgement != Judgement::Unjudged;
                if is_judged && parses != sentence.judgement.is_grammatical() {
                    return Ok(Some(sentence.clone()));
                }
            }
        }
        Ok(sentences.into_iter().next())
    }

    /// The first of the gold trees that fit a sentence best. Any fits a sentence of no words.
    fn gold_sentence(&self, tree: &str, input: &Input) -> Result<Sentence> {
        let project = &self.project;
        let options = project.corpus_options();
        let corpus = match tree.trim_start().chars().next() {
            Some(bracket @ ('(' | '[')) if !project.files.exists(Path::new(tree)) => {
                let source = Source::new(project.host.option_names.name_of(OptionId::Gold), tree);
                let format = if bracket == '[' {
                    Format::Square
                } else {
                    Format::Penn
                };
                Corpus::from_source(source, format, options)
            }
            _ => project.open_corpus(&[tree.into()], options)?,
        };
        let mut found = None;
        let mut best_fit = None;
        corpus.for_each_sentence(Some(&self.grammar), |sentence| {
            let fit = Fit::of(&sentence.words, input);
            if sentence.gold.is_some() && fit > best_fit {
                best_fit = fit;
                found = Some(sentence);
            }
        })?;
        found.ok_or_else(|| {
            Diagnostic::usage(message![
                OptionId::Gold,
                " has no tree with the words of the sentence"
            ])
            .help("leave the sentence out to use the tree's own words")
            .into()
        })
    }

    /// `length` is that of the sentence, if there is only one.
    fn constraints(&self, narrowing: &Narrowing, length: Option<usize>) -> Result<Constraints> {
        if narrowing.chosen.len() > Narrowing::MAX_REQUIRED.saturating_sub(narrowing.require.len())
        {
            let problem = Diagnostic::usage("at most 64 readings can be chosen in one sentence");
            return Err(problem.help("page through the remaining trees").into());
        }
        if narrowing.require.len() > Narrowing::MAX_REQUIRED {
            let problem = Diagnostic::usage(message![
                OptionId::Require,
                " can be given at most 64 times"
            ]);
            return Err(problem.help("require the larger constituents only").into());
        }
        let spans = |texts: &[String], setting| -> Result<Vec<SpanConstraint>> {
            texts
                .iter()
                .map(|text| self.span(&normalize_text(text.clone()), setting, length))
                .collect()
        };
        let constraints = Constraints {
            required: spans(&narrowing.require, OptionId::Require)?,
            forbidden: spans(&narrowing.forbid, OptionId::Forbid)?,
            chosen: narrowing.chosen.clone(),
            local_trees: Vec::new(),
        };
        // Under a feature grammar, the parser does this once it has the sentence's ground grammar.
        Ok(if self.grammar.has_features() {
            constraints
        } else {
            constraints.resolve_for(&self.grammar)
        })
    }

    fn span(&self, text: &str, setting: OptionId, length: Option<usize>) -> Result<SpanConstraint> {
        let wrong = |what: &str| {
            let problem = Diagnostic::usage(message![setting, format!(" '{text}': {what}")]);
            Err(problem
                .help("write a category and two positions; the first word is from 0 to 1")
                .into())
        };
        let parts: Vec<&str> = text.split_whitespace().collect();
        let [label @ .., start, end] = &parts[..] else {
            return wrong("three parts are needed");
        };
        let name = label.join(" ");
        let with_features = self.grammar.parse_label_option(&name, setting)?;
        if label.len() != 1 && with_features.is_none() {
            return wrong("three parts are needed");
        }
        let (Ok(start), Ok(end)) = (start.parse::<u32>(), end.parse::<u32>()) else {
            return wrong("a position is a whole number");
        };
        if start > end || (start == end && setting == OptionId::Require) {
            return wrong("the end must come after the start");
        }
        if let Some(length) = length.filter(|&length| end as usize > length) {
            return wrong(&format!("the sentence ends at {length}"));
        }
        let (name, features) = match with_features {
            Some(label) => (label.name, Some(label.term)),
            None => (name, None),
        };
        Ok(SpanConstraint {
            cats: self.grammar.resolve_cat_option(&name, setting)?,
            features,
            start,
            end,
        })
    }
}
