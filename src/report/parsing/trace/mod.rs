//! A parser's moves, a line each.

mod generalised;

use crate::grammar::{Grammar, Input, StateId, Sym};
use crate::parse::{Descent, Event, GllMove, GlrMove, How, Stack, Unified};
use crate::report::formatting::probability;
use crate::source::some_of;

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
    fn new(name: &'static str, detail: String, state: String) -> Self {
        Self {
            name,
            detail,
            state,
        }
    }

    pub fn text(&self) -> String {
        let line = format!("{:<9} {:<34} {}", self.name, self.detail, self.state);
        crate::report::formatting::escape::terminal(line.trim_end()).into_owned() + "\n"
    }
}

/// The first few, and then `…` if there are more.
fn first_few(parts: impl Iterator<Item = String>) -> Vec<String> {
    let mut parts: Vec<String> = parts.take(SHOWN + 1).collect();
    if let Some(last) = parts.get_mut(SHOWN) {
        *last = "…".to_owned();
    }
    parts
}

impl Tracer<'_> {
    fn remaining(&self, from: usize) -> String {
        let tokens = self.input.tokens[from..].iter();
        first_few(tokens.map(|token| token.parsed_text().to_owned())).join(" ")
    }

    fn stack(&self, stack: &Stack<'_>) -> String {
        let spell = |sym| self.grammar.spell(sym).into_owned();
        // The symbols come from the top down, and the top is shown beside the input.
        let mut symbols = first_few(stack.symbols().map(spell));
        symbols.reverse();
        self.configuration(&symbols, stack.position())
    }

    fn frontier(&self, descent: &Descent<'_>) -> String {
        let spell = |sym| self.grammar.spell_flat(descent.flat, sym).into_owned();
        let symbols = first_few(descent.frontier().map(spell));
        self.configuration(&symbols, descent.position())
    }

    fn configuration(&self, symbols: &[String], position: usize) -> String {
        format!("[{}] • {}", symbols.join(" "), self.remaining(position))
    }

    fn rule(&self, state: StateId) -> String {
        self.grammar.applied_rule(state)
    }

    fn token(&self, after: usize) -> String {
        crate::grammar::spell_word(self.input.tokens[after - 1].parsed_text())
    }

    /// `None` if the move is not shown at this level.
    pub fn line(&self, event: Event<'_>) -> Option<Line> {
        if let Event::Within(grammar, input, event) = event {
            return Tracer {
                grammar,
                input,
                ..*self
            }
            .line(*event);
        }
        if self.level_of(event) > self.level {
            return None;
        }
        let mut line = self.describe(event);
        if self.level > 1 {
            line.state += &format!("  {}", self.rule_place(event));
        }
        line.state = line.state.trim().to_owned();
        Some(line)
    }

    fn describe(&self, event: Event<'_>) -> Line {
        let grammar = self.grammar;
        match event {
            Event::Expand(descent, production) => {
                let rule = grammar.production_text(&descent.flat.productions[production as usize]);
                Line::new("expand", rule, self.frontier(descent))
            }
            Event::Match(descent) => Line::new(
                "match",
                self.token(descent.position()),
                self.frontier(descent),
            ),
            Event::Backtrack(descent, _) => {
                Line::new("backtrack", String::new(), self.frontier(descent))
            }
            Event::Shift(stack) => {
                Line::new("shift", self.token(stack.position()), self.stack(stack))
            }
            Event::Reduce(stack, state) => Line::new("reduce", self.rule(state), self.stack(stack)),
            Event::Undo(stack) => Line::new("backtrack", String::new(), self.stack(stack)),
            Event::Conflict {
                reductions,
                shift_for,
            } => Line::new(
                "conflict",
                self.conflict(reductions, shift_for),
                String::new(),
            ),
            Event::Found => Line::new("found", "a parse".to_owned(), String::new()),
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
                let item = format!("[{start}:{end}] {dotted}");
                Line::new(name_of(how), item, fate(kept, score))
            }
            Event::Constituent {
                cat,
                rule,
                start,
                end,
                kept,
                score,
            } => {
                let what = match rule {
                    Some(state) => self.rule(state),
                    None => format!("{} (a tag)", grammar.spell(Sym::from(cat))),
                };
                Line::new(
                    "build",
                    format!("[{start}:{end}] {what}"),
                    fate(kept, score),
                )
            }
            Event::Unified((start, end), text, unified) => {
                let (name, kept) = match unified {
                    Unified::Item { how, kept } => (name_of(how), kept),
                    Unified::Constituent { kept, .. } => ("build", kept),
                    Unified::Clash { .. } => ("clash", true),
                };
                Line::new(name, format!("[{start}:{end}] {text}"), fate(kept, None))
            }
            Event::Leap {
                cat,
                start,
                skipped,
            } => Line::new(
                "leo",
                format!(
                    "{} from {start} has only one way up",
                    grammar.spell(cat.into())
                ),
                format!("{skipped} items are leapt over"),
            ),
            Event::Gll(made) => self.gll(made),
            Event::Glr(made) => self.glr(made),
            Event::Within(_, _, event) => self.describe(*event),
        }
    }

    /// The lowest level at which a move is shown.
    fn level_of(&self, event: Event<'_>) -> u8 {
        let is_in_textbooks = match event {
            Event::Expand(descent, production) | Event::Backtrack(descent, Some(production)) => {
                !self.is_wrong_word(descent, production)
            }
            // Viterbi's entries are constituents, but two ways of applying one rule compete as
            // items.
            Event::Item {
                state,
                kept,
                score: Some(_),
                ..
            } => !kept && self.grammar.automaton.states[state].is_final,
            Event::Item { kept, .. } => kept,
            Event::Constituent { kept, score, .. } => kept || score.is_some(),
            Event::Unified(
                _,
                _,
                Unified::Item { kept, .. } | Unified::Constituent { kept, .. },
            ) => kept,
            Event::Unified(_, _, Unified::Clash { how }) => how != How::Skip,
            Event::Gll(GllMove::Take { state, .. }) => !self.grammar.automaton.is_start(state),
            _ => true,
        };
        if is_in_textbooks { 1 } else { 2 }
    }

    /// A lexicon is tried word by word, which would drown the rest, so the wrong words wait for
    /// level 2.
    fn is_wrong_word(&self, descent: &Descent<'_>, production: u32) -> bool {
        let [only] = &descent.flat.productions[production as usize].rhs[..] else {
            return false;
        };
        let next = self.input.tokens.get(descent.position());
        only.word().is_some() && next.is_none_or(|token| !token.syms.contains(only))
    }

    /// Where the rule that a move applies is written.
    fn rule_place(&self, event: Event<'_>) -> String {
        let rule = match event {
            Event::Expand(descent, production) => {
                descent.flat.productions[production as usize].rule
            }
            Event::Reduce(_, state)
            | Event::Gll(GllMove::Return {
                rule: Some(state), ..
            })
            | Event::Glr(GlrMove::Push {
                rule: Some(state), ..
            })
            | Event::Constituent {
                rule: Some(state), ..
            } => self.grammar.automaton.states[state].rule,
            Event::Unified(
                _,
                _,
                Unified::Constituent {
                    rule: Some(rule), ..
                },
            ) => rule,
            _ => return String::new(),
        };
        let (file, line) = self.grammar.file_and_line(self.grammar.rules[rule].place);
        format!("({})", crate::report::place(file, line))
    }

    pub fn conflict(&self, reductions: &[StateId], shift_for: Option<StateId>) -> String {
        let mut kinds = Vec::new();
        let mut moves = Vec::new();
        for &state in reductions {
            moves.push(format!("reduce {}", self.rule(state)));
        }
        if let Some(state) = shift_for {
            kinds.push("shift-reduce");
            moves.push(format!("shift for {}", self.grammar.dotted(state)));
        }
        if reductions.len() > 1 {
            kinds.push("reduce-reduce");
        }
        format!("{}: {}", kinds.join(" and "), some_of(moves, 6))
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
