//! One sentence parsed for its own sake, with its trees.

use serde::Serialize;

use super::Status;
use super::worker::too_long;
use crate::explain::hint;
use crate::forest::{Budget, Count, Derivation, Meter};
use crate::grammar::{Grammar, Input, spell_category};
use crate::parse::{Algorithm, Engine, Request, Watcher};
use crate::source::{Host, Setting};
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
    pub inside_logprob: Option<f64>,
    pub unknown_words: Vec<String>,
    pub guessed_words: Vec<String>,
    pub reason: Option<String>,
}

#[derive(Serialize)]
pub(crate) struct ReportedTree {
    pub penn: Tree,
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
        let (grammar, naming) = (self.grammar, self.host.naming);
        let mut report = Report {
            words: input
                .tokens
                .iter()
                .map(|token| token.text.clone())
                .collect(),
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
            let reason = hint(grammar, input, engine, &self.budget, self.host);
            return Report {
                status: Status::UnknownWords,
                parses: Some(0.into()),
                reason,
                ..report
            };
        }
        let answer = match engine.answer(
            input,
            request,
            &mut Meter::new(&self.budget, &self.host.cancellation),
            watcher,
        ) {
            Ok(answer) => answer,
            Err(stop) => {
                return Report {
                    status: stop.into(),
                    reason: Some(naming.word(&stop.phrase())),
                    ..report
                };
            }
        };
        let caveat = answer.caveat(grammar, request.exact, naming);
        (report.status, report.inside_logprob) = (Status::of(answer.parsed), answer.inside);
        (report.parses, report.cyclic) = answer
            .tally
            .map_or((None, false), |tally| (Some(tally.count), tally.cyclic));
        report.reason = match &report.parses {
            _ if !answer.parsed && !self.parser.is_complete() => Some(format!(
                "{} can miss one; {} shows its conflicts",
                self.parser,
                naming.of(Setting::Trace)
            )),
            _ if !answer.parsed && !request.constraints.is_empty() => Some(format!(
                "none meets {} and {}",
                naming.of(Setting::Require),
                naming.of(Setting::Forbid)
            )),
            _ if !answer.parsed => hint(grammar, input, engine, &self.budget, self.host),
            _ => caveat,
        };
        let scored = grammar.is_weighted() || request.best || self.parser == Algorithm::Viterbi;
        let tree = |found: Derivation| ReportedTree {
            logprob: scored.then_some(found.logprob),
            share: answer
                .inside
                .filter(|inside| inside.is_finite())
                .map(|inside| (found.logprob - inside).exp().min(1.0)),
            derivation: self.derivations.then(|| leftmost_derivation(&found.tree)),
            penn: grammar.restore(found.tree),
        };
        report.trees = answer.trees.into_iter().map(tree).collect();
        report
    }
}

/// Each form is the last with its leftmost category replaced by that category's daughters.
fn leftmost_derivation(tree: &Tree) -> Vec<String> {
    let (mut words, mut rest, mut forms) = (Vec::new(), vec![tree.root()], Vec::new());
    loop {
        while let Some(word) = rest.pop_if(|node| node.is_word()) {
            words.push(word.label());
        }
        let open = rest.iter().rev().map(|node| {
            if node.is_word() {
                node.label().into()
            } else {
                spell_category(node.label())
            }
        });
        let form = words
            .iter()
            .map(|&word| word.into())
            .chain(open)
            .collect::<Vec<_>>()
            .join(" ");
        forms.push(if form.is_empty() {
            "ε".to_owned()
        } else {
            form
        });
        let Some(leftmost) = rest.pop() else {
            return forms;
        };
        rest.extend(leftmost.children().collect::<Vec<_>>().into_iter().rev());
    }
}
