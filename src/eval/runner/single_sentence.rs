//! One sentence parsed for its own sake, with its trees.

use std::borrow::Cow;

use serde::Serialize;

use super::worker::too_long;
use crate::eval::Status;
use crate::explain::{Marked, constraint_names, hint};
use crate::features::Labels;
use crate::forest::{Budget, Count, Derivation, Meter, Stop};
use crate::grammar::{Decoding, Grammar, Input, spell_category, typed_input};
use crate::option_names::Setting;
use crate::parse::{Algorithm, Engine, Request, Watcher};
use crate::source::Host;
use crate::tree::Tree;

/// How sentences are to be parsed.
pub(crate) struct Reporter<'a> {
    pub grammar: &'a Grammar,
    pub parser: Algorithm,
    pub budget: Budget,
    pub host: &'a Host,
    pub max_length: Option<usize>,
    pub derivations: bool,
}

#[derive(Default, Serialize)]
pub(crate) struct Report {
    pub status: Status,
    pub parses: Option<Count>,
    pub cyclic: bool,
    pub trees: Vec<ReportedTree>,
    pub words: Vec<String>,
    pub parser: Algorithm,
    /// How the trees were ranked.
    pub decode: Decoding,
    pub inside_logprob: Option<f64>,
    pub unknown_words: Vec<String>,
    pub guessed_words: Vec<String>,
    pub reason: Option<String>,
    /// Whether it is a rule that was stopped, and not the sentence that is too long.
    #[serde(skip)]
    pub has_run_away: bool,
    /// Whether max-rule decoding had fewer trees to rank than were asked for.
    #[serde(skip)]
    pub has_ranked_all: bool,
}

#[derive(Serialize)]
pub(crate) struct ReportedTree {
    pub penn: Tree,
    /// The root's, if the grammar has features.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub features: Option<serde_json::Value>,
    pub logprob: Option<f64>,
    /// Of the sentence's inside probability.
    pub share: Option<f64>,
    /// The sentential forms of the leftmost derivation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub derivation: Option<Vec<String>>,
}

impl Reporter<'_> {
    pub fn report(
        &self,
        engine: &mut dyn Engine,
        input: &Input,
        request: &Request,
        watcher: Option<Watcher<'_>>,
    ) -> Report {
        let grammar = self.grammar;
        let naming = self.host.naming;
        let mut report = Report {
            words: input.words(),
            parser: self.parser,
            unknown_words: input.unknown_words(),
            guessed_words: input.guessed_words(),
            ..Report::default()
        };
        if let Some(reason) = too_long(input.len(), self.max_length) {
            return Report {
                status: Status::TooLong,
                reason: Some(naming.word(&reason)),
                ..report
            };
        }
        if !input.is_known() {
            let reason = self.advice(engine, input);
            return Report {
                status: Status::UnknownWords,
                parses: Some(0.into()),
                reason,
                ..report
            };
        }
        let meter = &mut Meter::new(&self.budget, &self.host.cancellation);
        let answer = match engine.answer(input, request, meter, watcher) {
            Ok(answer) => answer,
            Err(stop) => {
                return Report {
                    status: stop.into(),
                    has_run_away: matches!(stop, Stop::Runaway(_)),
                    reason: Some(naming.word(&stop.phrase_under(grammar))),
                    ..report
                };
            }
        };
        report.status = Status::of(answer.parsed);
        if request.is_for_max_rule(grammar) && self.parser.decodes_by_max_rule(grammar) {
            report.decode = Decoding::MaxRule;
            report.has_ranked_all = answer.trees.len() < request.trees;
        }
        report.inside_logprob = answer.inside;
        report.reason = if answer.parsed {
            answer.caveat(grammar, request.exact, naming)
        } else {
            self.why_no_parse(engine, input, request)
        };
        if let Some(tally) = answer.tally {
            report.parses = Some(tally.count);
            report.cyclic = tally.cyclic;
        }
        for found in answer.trees {
            report.trees.push(self.tree(found, request, answer.inside));
        }
        report
    }

    fn why_no_parse(
        &self,
        engine: &mut dyn Engine,
        input: &Input,
        request: &Request,
    ) -> Option<String> {
        let naming = self.host.naming;
        if !self.parser.is_complete() {
            let trace = naming.of(Setting::Trace);
            Some(format!(
                "{} can miss one; {trace} shows its conflicts",
                self.parser
            ))
        } else if !request.constraints.is_empty() {
            Some(format!(
                "none meets {}",
                constraint_names(&request.constraints, naming)
            ))
        } else {
            self.advice(engine, input)
        }
    }

    /// What to change in the way that a rejected sentence is typed or read.
    fn advice(&self, engine: &mut dyn Engine, input: &Input) -> Option<String> {
        let grammar = self.grammar;
        let Some(marked) = self.stray_mark(input) else {
            return hint(grammar, input, engine, &self.budget, self.host);
        };
        // Where the mark is also a word, as `*` is in arithmetic, it may only need splitting off.
        if grammar.find_word(marked.mark).is_some() {
            let apart = format!("{} {}", marked.mark, marked.rest);
            let apart = typed_input(grammar, apart, &input.options);
            let meter = &mut Meter::new(&self.budget, &self.host.cancellation);
            if apart.is_known()
                && engine
                    .answer(&apart, &Request::default(), meter, None)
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

    /// A judgement mark that has been read as a word, or as part of one, that the grammar lacks.
    fn stray_mark<'i>(&self, input: &'i Input) -> Option<Marked<'i>> {
        let marked = Marked::of(input.typed.as_deref()?, self.grammar)?;
        let first = input.tokens.first()?;
        let is_lacked = first.syms.is_empty() || first.guessed;
        let has_mark = first.text.starts_with(|c| marked.mark.contains(c));
        (is_lacked && has_mark && !marked.rest.trim().is_empty()).then_some(marked)
    }

    /// `inside` is the log of the sentence's probability.
    fn tree(&self, found: Derivation, request: &Request, inside: Option<f64>) -> ReportedTree {
        let scored =
            self.grammar.is_weighted() || request.best || self.parser == Algorithm::Viterbi;
        ReportedTree {
            features: found.tree.labels().map(Labels::json),
            logprob: scored.then_some(found.logprob),
            share: inside
                .filter(|inside| inside.is_finite())
                .map(|inside| (found.logprob - inside).exp().min(1.0)),
            derivation: self.derivations.then(|| leftmost_derivation(&found.tree)),
            penn: self.grammar.restore(found.tree),
        }
    }
}

/// Each form is the last with its leftmost category replaced by that category's daughters.
fn leftmost_derivation(tree: &Tree) -> Vec<String> {
    let mut forms = Vec::new();
    // A form is the words before its first category, and then the rest, which is held backwards.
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
                symbols.push(spell_category(node.label()));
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
