//! A parser's moves, a line each.

use super::numbers::probability;
use crate::grammar::{Grammar, Input, StateId, Sym};
use crate::parse::{Descent, Event, How, Stack};

/// Only this many symbols of a stack, a frontier or the input are shown.
const SHOWN: usize = 16;

pub(crate) struct Tracer<'a> {
    pub grammar: &'a Grammar,
    pub input: &'a Input,
    /// 1: the moves that a textbook shows. 2: every move, with the places of its rules.
    pub level: u8,
}

/// One line of a trace.
#[derive(serde::Serialize)]
pub(crate) struct Line {
    #[serde(rename = "move")]
    pub name: &'static str,
    pub detail: String,
    /// The stack or the frontier, and the remaining input.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub state: String,
}

impl Line {
    pub fn text(&self) -> String {
        let line = format!("{:<9} {:<34} {}", self.name, self.detail, self.state);
        super::escape::terminal(line.trim_end()).into_owned() + "\n"
    }
}

fn joined(parts: impl Iterator<Item = String>, backwards: bool) -> String {
    let mut parts: Vec<String> = parts.take(SHOWN + 1).collect();
    if let Some(last) = parts.get_mut(SHOWN) {
        *last = "…".to_owned();
    }
    if backwards {
        parts.reverse();
    }
    parts.join(" ")
}

impl Tracer<'_> {
    fn remaining(&self, from: usize) -> String {
        joined(
            self.input.tokens[from..]
                .iter()
                .map(|token| token.parsed_text().to_owned()),
            false,
        )
    }

    fn stack(&self, stack: &Stack<'_>) -> String {
        let symbols = joined(
            stack
                .symbols()
                .map(|sym| self.grammar.spell(sym).into_owned()),
            true,
        );
        format!("[{symbols}] • {}", self.remaining(stack.position()))
    }

    fn frontier(&self, descent: &Descent<'_>) -> String {
        let symbols = joined(
            descent
                .frontier()
                .map(|sym| self.grammar.spell_flat(descent.flat, sym).into_owned()),
            false,
        );
        format!("[{symbols}] • {}", self.remaining(descent.position()))
    }

    fn rule(&self, state: StateId) -> String {
        self.grammar
            .rule_text(self.grammar.automaton.states[state].rule)
    }

    fn token(&self, after: usize) -> String {
        crate::grammar::spell_word(self.input.tokens[after - 1].parsed_text())
    }

    pub fn line(&self, event: Event<'_>) -> Option<Line> {
        let grammar = self.grammar;
        let (level, name, detail, state) = match event {
            Event::Expand(descent, production) => {
                let rule = grammar.production_text(&descent.flat.productions[production as usize]);
                (
                    self.level_of(descent, Some(production)),
                    "expand",
                    rule,
                    self.frontier(descent),
                )
            }
            Event::Match(descent) => (
                1,
                "match",
                self.token(descent.position()),
                self.frontier(descent),
            ),
            Event::Backtrack(descent, undone) => (
                self.level_of(descent, undone),
                "backtrack",
                String::new(),
                self.frontier(descent),
            ),
            Event::Shift(stack) => (1, "shift", self.token(stack.position()), self.stack(stack)),
            Event::Reduce(stack, state) => (1, "reduce", self.rule(state), self.stack(stack)),
            Event::Undo(stack) => (1, "backtrack", String::new(), self.stack(stack)),
            Event::Conflict {
                reductions,
                shift_for,
            } => (
                1,
                "conflict",
                self.conflict(reductions, shift_for),
                String::new(),
            ),
            Event::Found => (1, "found", "a parse".to_owned(), String::new()),
            Event::Item {
                how,
                state,
                start,
                end,
                kept,
                score,
            } => {
                let dotted = if how == How::Predict {
                    grammar.predicted(state)
                } else {
                    grammar.dotted(state)
                };
                // Viterbi's entries are constituents, but two ways of applying one rule compete as
                // items.
                let shown = if score.is_some() {
                    !kept && grammar.automaton.states[state].is_final
                } else {
                    kept
                };
                let level = if shown { 1 } else { 2 };
                (
                    level,
                    name_of(how),
                    format!("[{start}:{end}] {dotted}"),
                    fate(kept, score),
                )
            }
            Event::Constituent {
                cat,
                rule,
                start,
                end,
                kept,
                score,
            } => {
                let what = rule.map_or_else(
                    || format!("{} (a tag)", grammar.spell(Sym::from(cat))),
                    |state| self.rule(state),
                );
                (
                    if kept || score.is_some() { 1 } else { 2 },
                    "build",
                    format!("[{start}:{end}] {what}"),
                    fate(kept, score),
                )
            }
        };
        let state = if self.level > 1 {
            format!("{state}  {}", self.rule_place(event))
        } else {
            state
        };
        (level <= self.level).then(|| Line {
            name,
            detail,
            state: state.trim().to_owned(),
        })
    }

    /// A lexicon is tried word by word, which would drown the rest, so the wrong words wait for
    /// level 2.
    fn level_of(&self, descent: &Descent<'_>, production: Option<u32>) -> u8 {
        let next = self.input.tokens.get(descent.position());
        match production.map(|production| &descent.flat.productions[production as usize].rhs[..]) {
            Some([word])
                if word.word().is_some() && next.is_none_or(|token| !token.syms.contains(word)) =>
            {
                2
            }
            _ => 1,
        }
    }

    /// Where the rule that a move applies is written.
    fn rule_place(&self, event: Event<'_>) -> String {
        let rule = match event {
            Event::Expand(descent, production) => {
                descent.flat.productions[production as usize].rule
            }
            Event::Reduce(_, state)
            | Event::Constituent {
                rule: Some(state), ..
            } => self.grammar.automaton.states[state].rule,
            _ => return String::new(),
        };
        let (file, line) = self.grammar.file_and_line(self.grammar.rules[rule].place);
        format!("({})", super::place(file, line))
    }

    pub fn conflict(&self, reductions: &[StateId], shift_for: Option<StateId>) -> String {
        let kinds = [
            shift_for.map(|_| "shift-reduce"),
            (reductions.len() > 1).then_some("reduce-reduce"),
        ];
        let moves = reductions
            .iter()
            .map(|&state| format!("reduce {}", self.rule(state)));
        let moves =
            moves.chain(shift_for.map(|state| format!("shift for {}", self.grammar.dotted(state))));
        format!(
            "{}: {}",
            kinds
                .into_iter()
                .flatten()
                .collect::<Vec<_>>()
                .join(" and "),
            crate::source::some_of(moves, 6)
        )
    }
}

fn name_of(how: How) -> &'static str {
    match how {
        How::Predict => "predict",
        How::Scan => "scan",
        How::Complete => "complete",
        How::Project => "project",
        How::Combine => "combine",
        How::Skip => "skip",
    }
}

fn fate(kept: bool, score: Option<f64>) -> String {
    match (score, kept) {
        (Some(score), true) => format!("{} kept", probability(score)),
        (Some(score), false) => format!("{} discarded", probability(score)),
        (None, true) => String::new(),
        (None, false) => "already in the chart".to_owned(),
    }
}
