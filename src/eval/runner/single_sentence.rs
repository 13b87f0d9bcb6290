//! Parses a single sentence for the `parse` command, and builds a report with its status, its parse
//! count, its trees and advice if it failed.

use std::borrow::Cow;

use serde::Serialize;

use super::worker::length_limit_message;
use crate::eval::ParseStatus;
use crate::explain::{MarkedSentence, constraint_names, hint};
use crate::features::TreeFeatures;
use crate::forest::{Budget, BudgetTracker, Count, Derivation, Stop};
use crate::grammar::{Decoding, Grammar, Input, format_category, input_from_text};
use crate::option_names::OptionId;
use crate::parse::{Algorithm, Engine, Request, Watcher};
use crate::source::Host;
use crate::tree::Tree;

/// Builds a `ParseReport` for each sentence, with a fixed grammar and fixed options.
pub(crate) struct ParseReporter<'a> {
    pub grammar: &'a Grammar,
    pub parser: Algorithm,
    pub budget: Budget,
    pub host: &'a Host,
    pub max_length: Option<usize>,
    /// Whether to include each tree's leftmost derivation.
    pub derivations: bool,
}

/// The result of parsing one sentence.
#[derive(Default, Serialize)]
pub(crate) struct ParseReport {
    pub status: ParseStatus,
    pub parses: Option<Count>,
    pub cyclic: bool,
    pub trees: Vec<ReportedTree>,
    pub words: Vec<String>,
    pub parser: Algorithm,
    /// How the trees were ranked.
    pub decode: Decoding,
    /// The log of the sentence's total probability over all of its trees.
    pub inside_logprob: Option<f64>,
    pub unknown_words: Vec<String>,
    /// The words that the grammar lacks and that the unknown-word model tagged.
    pub guessed_words: Vec<String>,
    /// An explanation for the user: why parsing stopped or failed, or a caveat about the result.
    pub reason: Option<String>,
    /// Whether the status is `TooLong` because a rule made feature structures grow past their
    /// limit, and not because of the sentence's length.
    #[serde(skip)]
    pub has_run_away: bool,
    /// Whether max-rule decoding left fewer trees after pruning than were requested. Max-rule
    /// decoding ranks trees by the posterior probabilities of their rules.
    #[serde(skip)]
    pub has_ranked_all: bool,
}

#[derive(Serialize)]
pub(crate) struct ReportedTree {
    /// The tree, which is serialized in Penn Treebank notation.
    pub penn: Tree,
    /// The feature structure of the root, if the grammar has features.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub features: Option<serde_json::Value>,
    pub logprob: Option<f64>,
    /// The tree's probability as a fraction of the sentence's inside probability.
    pub share: Option<f64>,
    /// The sentential forms of the leftmost derivation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub derivation: Option<Vec<String>>,
}

impl ParseReporter<'_> {
    /// Parses `input` and builds its report. `watcher`, if given, receives each move of the parser.
    pub fn report(
        &self,
        engine: &mut dyn Engine,
        input: &Input,
        request: &Request,
        watcher: Option<Watcher<'_>>,
    ) -> ParseReport {
        let grammar = self.grammar;
        let option_names = self.host.option_names;
        let mut report = ParseReport {
            words: input.words(),
            parser: self.parser,
            unknown_words: input.unknown_words(),
            guessed_words: input.guessed_words(),
            ..ParseReport::default()
        };
        if let Some(reason) = length_limit_message(input.len(), self.max_length) {
            return ParseReport {
                status: ParseStatus::TooLong,
                reason: Some(option_names.render(&reason)),
                ..report
            };
        }
        if !input.are_all_tokens_matched() {
            let reason = self.input_advice(engine, input);
            return ParseReport {
                status: ParseStatus::UnknownWords,
                parses: Some(0.into()),
                reason,
                ..report
            };
        }
        let budget = &mut BudgetTracker::new(&self.budget, &self.host.cancellation);
        let answer = match engine.answer(input, request, budget, watcher) {
            Ok(answer) => answer,
            Err(stop) => {
                return ParseReport {
                    status: stop.into(),
                    has_run_away: matches!(stop, Stop::Runaway(_)),
                    reason: Some(option_names.render(&stop.message_with_rule(grammar))),
                    ..report
                };
            }
        };
        report.status = ParseStatus::from_parsed(answer.parsed);
        if request.uses_max_rule(grammar) && self.parser.decodes_by_max_rule(grammar) {
            report.decode = Decoding::MaxRule;
            report.has_ranked_all = answer.trees.len() < request.max_trees;
        }
        report.inside_logprob = answer.inside_logprob;
        report.reason = if answer.parsed {
            answer.caveat(grammar, request.needs_exact_count, option_names)
        } else {
            self.explain_no_parse(engine, input, request)
        };
        if let Some(parse_count) = answer.parse_count {
            report.parses = Some(parse_count.count);
            report.cyclic = parse_count.cyclic;
        }
        for derivation in answer.trees {
            report
                .trees
                .push(self.reported_tree(derivation, request, answer.inside_logprob));
        }
        report
    }

    /// Returns a possible reason for a rejection: an incomplete parser, the user's constraints, or
    /// the way that the sentence was typed.
    fn explain_no_parse(
        &self,
        engine: &mut dyn Engine,
        input: &Input,
        request: &Request,
    ) -> Option<String> {
        let option_names = self.host.option_names;
        if !self.parser.is_complete() {
            let trace = option_names.name_of(OptionId::Trace);
            Some(format!(
                "{} can miss one; {trace} shows its conflicts",
                self.parser
            ))
        } else if !request.constraints.is_empty() {
            Some(format!(
                "none meets {}",
                constraint_names(&request.constraints, option_names)
            ))
        } else {
            self.input_advice(engine, input)
        }
    }

    /// Returns advice on how to retype a rejected sentence, or on which option to read it with.
    fn input_advice(&self, engine: &mut dyn Engine, input: &Input) -> Option<String> {
        let grammar = self.grammar;
        let Some(marked) = self.stray_judgement_mark(input) else {
            return hint(grammar, input, engine, &self.budget, self.host);
        };
        // If the mark is also a word of the grammar, as `*` is in arithmetic, the sentence may only
        // need a space after the mark.
        if grammar.find_word(marked.mark).is_some() {
            let separated = format!("{} {}", marked.mark, marked.rest);
            let separated = input_from_text(grammar, separated, &input.options);
            let budget = &mut BudgetTracker::new(&self.budget, &self.host.cancellation);
            if separated.are_all_tokens_matched()
                && engine
                    .answer(&separated, &Request::default(), budget, None)
                    .ok()?
                    .parsed
            {
                return hint(grammar, input, engine, &self.budget, self.host);
            }
        }
        Some(format!(
            "`{}` is a judgement mark, not part of the sentence; leave it off",
            marked.mark
        ))
    }

    /// Returns the sentence split after its leading judgement mark (a grammaticality mark such as
    /// `*`), if the mark was read as an unknown word or as part of an unknown word.
    fn stray_judgement_mark<'i>(&self, input: &'i Input) -> Option<MarkedSentence<'i>> {
        let marked = MarkedSentence::of(input.raw_text.as_deref()?, self.grammar)?;
        let first = input.tokens.first()?;
        let is_unknown = first.syms.is_empty() || first.is_guessed;
        let has_mark = first.text.starts_with(|c| marked.mark.contains(c));
        (is_unknown && has_mark && !marked.rest.trim().is_empty()).then_some(marked)
    }

    /// Converts a derivation for the report. `inside` is the log of the sentence's probability.
    fn reported_tree(
        &self,
        derivation: Derivation,
        request: &Request,
        inside: Option<f64>,
    ) -> ReportedTree {
        let has_logprob =
            self.grammar.is_weighted() || request.best_first || self.parser == Algorithm::Viterbi;
        ReportedTree {
            features: derivation.tree.features().map(TreeFeatures::json),
            logprob: has_logprob.then_some(derivation.logprob),
            share: inside
                .filter(|inside| inside.is_finite())
                .map(|inside| (derivation.logprob - inside).exp().min(1.0)),
            derivation: self
                .derivations
                .then(|| leftmost_derivation(&derivation.tree)),
            penn: self.grammar.remove_annotation(derivation.tree),
        }
    }
}

/// Returns the sentential forms of the tree's leftmost derivation. Each form replaces the leftmost
/// category of the previous form with that category's daughters.
fn leftmost_derivation(tree: &Tree) -> Vec<String> {
    let mut forms = Vec::new();
    // A form consists of `words`, which precede its first category, and `rest`, which is a stack
    // with the leftmost symbol on top.
    let mut words: Vec<Cow<'_, str>> = Vec::new();
    let mut rest = vec![tree.root()];
    loop {
        while let Some(word) = rest.pop_if(|node| node.is_word()) {
            words.push(word.label().into());
        }
        let mut symbols = words.clone();
        for node in rest.iter().rev() {
            if node.is_word() {
                symbols.push(node.label().into());
            } else {
                symbols.push(format_category(node.label()));
            }
        }
        let form = symbols.join(" ");
        forms.push(if form.is_empty() {
            "ε".to_owned()
        } else {
            form
        });
        let Some(leftmost) = rest.pop() else {
            return forms;
        };
        let daughters: Vec<_> = leftmost.children().collect();
        rest.extend(daughters.into_iter().rev());
    }
}
