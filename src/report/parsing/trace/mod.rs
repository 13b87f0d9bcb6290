//! Formats a parser's trace, with one line for each move. A `Tracer` converts the events that the
//! parsers report, such as a shift or a new chart item, into lines for text or JSON output.
//!
//! Rules are compiled to automata, so a `StateId` identifies a dotted rule, and a final state
//! identifies a completed rule. The frontier of a recursive-descent parser is the list of symbols
//! that remain to be expanded or matched. A tag is a category that a token has directly, without a
//! rule.

mod generalised;

use crate::grammar::{Grammar, Input, StateId, Sym};
use crate::parse::{Descent, GllMove, GlrMove, InferenceRule, Stack, TraceEvent, UnificationMove};
use crate::report::formatting::probability;
use crate::source::abbreviated_list;

/// The maximum number of symbols that are shown of a stack, a frontier or the remaining input.
const MAX_SHOWN_SYMBOLS: usize = 16;

pub(crate) struct Tracer<'a> {
    pub grammar: &'a Grammar,
    pub input: &'a Input,
    /// The verbosity. Level 1 shows the moves that a textbook shows. Level 2 shows every move, with
    /// the file and line of its rule.
    pub level: u8,
}

/// One line of a trace.
#[derive(serde::Serialize)]
pub(crate) struct TraceLine {
    #[serde(rename = "move")]
    pub name: &'static str,
    pub detail: String,
    /// The stack or the frontier with the remaining input, or a remark about the move.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub state: String,
}

impl TraceLine {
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

/// Returns the first `MAX_SHOWN_SYMBOLS` parts, followed by `…` if there are more.
fn truncate_symbols(parts: impl Iterator<Item = String>) -> Vec<String> {
    let mut parts: Vec<String> = parts.take(MAX_SHOWN_SYMBOLS + 1).collect();
    if let Some(last) = parts.get_mut(MAX_SHOWN_SYMBOLS) {
        *last = "…".to_owned();
    }
    parts
}

impl Tracer<'_> {
    fn remaining_input(&self, from: usize) -> String {
        let tokens = self.input.tokens[from..].iter();
        truncate_symbols(tokens.map(|token| token.parsed_text().to_owned())).join(" ")
    }

    fn stack(&self, stack: &Stack<'_>) -> String {
        let format_symbol = |sym| self.grammar.format_symbol(sym).into_owned();
        // The iterator starts at the top of the stack, but the top is shown last, next to the
        // input.
        let mut symbols = truncate_symbols(stack.symbols().map(format_symbol));
        symbols.reverse();
        self.configuration(&symbols, stack.position())
    }

    fn frontier(&self, descent: &Descent<'_>) -> String {
        let format_symbol = |sym| {
            self.grammar
                .format_flat_symbol(descent.flat, sym)
                .into_owned()
        };
        let symbols = truncate_symbols(descent.frontier().map(format_symbol));
        self.configuration(&symbols, descent.position())
    }

    /// Formats a parser configuration as `[symbols] • remaining input`.
    fn configuration(&self, symbols: &[String], position: usize) -> String {
        format!(
            "[{}] • {}",
            symbols.join(" "),
            self.remaining_input(position)
        )
    }

    fn rule(&self, state: StateId) -> String {
        self.grammar.completed_rule_text(state)
    }

    /// Formats the token that ends at position `end`.
    fn token(&self, end: usize) -> String {
        crate::grammar::format_word(self.input.tokens[end - 1].parsed_text())
    }

    /// Formats an event. Returns `None` if the event is not shown at this level.
    pub fn line(&self, event: TraceEvent<'_>) -> Option<TraceLine> {
        // The ids in this event refer to the ground grammar, which is the context-free expansion of
        // a feature grammar.
        if let TraceEvent::InGroundGrammar(grammar, input, event) = event {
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
            line.state += &format!("  {}", self.rule_location(event));
        }
        line.state = line.state.trim().to_owned();
        Some(line)
    }

    fn describe(&self, event: TraceEvent<'_>) -> TraceLine {
        let grammar = self.grammar;
        match event {
            TraceEvent::Expand(descent, production) => {
                let rule = grammar.production_text(&descent.flat.productions[production as usize]);
                TraceLine::new("expand", rule, self.frontier(descent))
            }
            TraceEvent::Match(descent) => TraceLine::new(
                "match",
                self.token(descent.position()),
                self.frontier(descent),
            ),
            TraceEvent::Backtrack(descent, _) => {
                TraceLine::new("backtrack", String::new(), self.frontier(descent))
            }
            TraceEvent::Shift(stack) => {
                TraceLine::new("shift", self.token(stack.position()), self.stack(stack))
            }
            TraceEvent::Reduce(stack, state) => {
                TraceLine::new("reduce", self.rule(state), self.stack(stack))
            }
            TraceEvent::Undo(stack) => {
                TraceLine::new("backtrack", String::new(), self.stack(stack))
            }
            TraceEvent::Conflict {
                reductions,
                shift_for,
            } => TraceLine::new(
                "conflict",
                self.describe_conflict(reductions, shift_for),
                String::new(),
            ),
            TraceEvent::Found => TraceLine::new("found", "a parse".to_owned(), String::new()),
            TraceEvent::Item {
                inference,
                state,
                start,
                end,
                kept,
                score,
            } => {
                let dotted = if inference == InferenceRule::Predict {
                    grammar.predicted_rule_text(state)
                } else {
                    grammar.dotted_rule_text(state)
                };
                let item = format!("[{start}:{end}] {dotted}");
                TraceLine::new(
                    move_name(inference),
                    item,
                    describe_disposition(kept, score),
                )
            }
            TraceEvent::Constituent {
                cat,
                rule,
                start,
                end,
                kept,
                score,
            } => {
                let description = match rule {
                    Some(state) => self.rule(state),
                    None => format!("{} (a tag)", grammar.format_symbol(Sym::from(cat))),
                };
                TraceLine::new(
                    "build",
                    format!("[{start}:{end}] {description}"),
                    describe_disposition(kept, score),
                )
            }
            TraceEvent::Unification((start, end), text, unification_move) => {
                let (name, kept) = match unification_move {
                    UnificationMove::Item { inference, kept } => (move_name(inference), kept),
                    UnificationMove::Constituent { kept, .. } => ("build", kept),
                    UnificationMove::Clash { .. } => ("clash", true),
                };
                TraceLine::new(
                    name,
                    format!("[{start}:{end}] {text}"),
                    describe_disposition(kept, None),
                )
            }
            // The Earley parser skips a chain of completions by the optimization of Leo (1991).
            TraceEvent::Leap {
                cat,
                start,
                skipped,
            } => TraceLine::new(
                "leo",
                format!(
                    "{} from {start} has only one way up",
                    grammar.format_symbol(cat.into())
                ),
                format!("{skipped} items are leapt over"),
            ),
            TraceEvent::Gll(parser_move) => self.describe_gll_move(parser_move),
            TraceEvent::Glr(parser_move) => self.describe_glr_move(parser_move),
            TraceEvent::InGroundGrammar(_, _, event) => self.describe(*event),
        }
    }

    /// Returns the lowest level at which an event is shown.
    fn level_of(&self, event: TraceEvent<'_>) -> u8 {
        let is_in_textbooks = match event {
            TraceEvent::Expand(descent, production)
            | TraceEvent::Backtrack(descent, Some(production)) => {
                !self.is_wrong_word(descent, production)
            }
            // A textbook's Viterbi table shows only constituents. However, two derivations with the
            // same rule compete as completed items, so a discarded completed item is shown too.
            TraceEvent::Item {
                state,
                kept,
                score: Some(_),
                ..
            } => !kept && self.grammar.automaton.states[state].is_final,
            TraceEvent::Item { kept, .. } => kept,
            TraceEvent::Constituent { kept, score, .. } => kept || score.is_some(),
            TraceEvent::Unification(
                _,
                _,
                UnificationMove::Item { kept, .. } | UnificationMove::Constituent { kept, .. },
            ) => kept,
            TraceEvent::Unification(_, _, UnificationMove::Clash { inference }) => {
                inference != InferenceRule::Skip
            }
            TraceEvent::Gll(GllMove::Take { state, .. }) => !self.grammar.automaton.is_start(state),
            _ => true,
        };
        if is_in_textbooks { 1 } else { 2 }
    }

    /// Returns whether a production rewrites to a single word that does not match the next token.
    /// Recursive descent tries every word of a category, so these attempts are shown only at level
    /// 2.
    fn is_wrong_word(&self, descent: &Descent<'_>, production: u32) -> bool {
        let [only] = &descent.flat.productions[production as usize].rhs[..] else {
            return false;
        };
        let next = self.input.tokens.get(descent.position());
        only.word().is_some() && next.is_none_or(|token| !token.syms.contains(only))
    }

    /// Returns `(file:line)` for the rule that a move applies, or an empty string if the move
    /// applies no rule.
    fn rule_location(&self, event: TraceEvent<'_>) -> String {
        let rule = match event {
            TraceEvent::Expand(descent, production) => {
                descent.flat.productions[production as usize].rule
            }
            TraceEvent::Reduce(_, state)
            | TraceEvent::Gll(GllMove::Return {
                rule: Some(state), ..
            })
            | TraceEvent::Glr(GlrMove::Push {
                rule: Some(state), ..
            })
            | TraceEvent::Constituent {
                rule: Some(state), ..
            } => self.grammar.automaton.states[state].rule,
            TraceEvent::Unification(
                _,
                _,
                UnificationMove::Constituent {
                    rule: Some(rule), ..
                },
            ) => rule,
            _ => return String::new(),
        };
        let (file, line) = self.grammar.file_and_line(self.grammar.rules[rule].span);
        format!("({})", crate::report::format_location(file, line))
    }

    /// Describes a conflict. `reductions` are the rules that can be reduced, and `shift_for` is a
    /// partly matched rule that a shift would continue.
    pub fn describe_conflict(&self, reductions: &[StateId], shift_for: Option<StateId>) -> String {
        let mut kinds = Vec::new();
        let mut moves = Vec::new();
        for &state in reductions {
            moves.push(format!("reduce {}", self.rule(state)));
        }
        if let Some(state) = shift_for {
            kinds.push("shift-reduce");
            moves.push(format!(
                "shift for {}",
                self.grammar.dotted_rule_text(state)
            ));
        }
        if reductions.len() > 1 {
            kinds.push("reduce-reduce");
        }
        format!("{}: {}", kinds.join(" and "), abbreviated_list(moves, 6))
    }
}

fn move_name(inference: InferenceRule) -> &'static str {
    match inference {
        InferenceRule::Predict => "predict",
        InferenceRule::Scan => "scan",
        InferenceRule::Complete => "complete",
        InferenceRule::Project => "project",
        InferenceRule::Combine => "combine",
        InferenceRule::Skip => "skip",
    }
}

/// Describes whether a new chart entry was kept, with its probability if it has a score.
fn describe_disposition(kept: bool, score: Option<f64>) -> String {
    match (score, kept) {
        (Some(score), true) => format!("{} kept", probability(score)),
        (Some(score), false) => format!("{} discarded", probability(score)),
        (None, true) => String::new(),
        (None, false) => "already in the chart".to_owned(),
    }
}
