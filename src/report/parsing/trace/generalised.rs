//! Formats the trace lines of the generalised LL (GLL) and generalised LR (GLR) parsers, which both
//! use a graph-structured stack.
//!
//! Rules are compiled to automata, so a `StateId` identifies a dotted rule, and a final state
//! identifies a completed rule. A tag is a category that a token has directly, without a rule.

use super::{TraceLine, Tracer};
use crate::grammar::{StateId, Sym};
use crate::parse::{GllMove, GlrMove};
use crate::source::abbreviated_list;

/// The maximum number of dotted rules that are shown for an LR state.
const MAX_DOTTED_RULES: usize = 3;

impl Tracer<'_> {
    pub(super) fn describe_gll_move(&self, parser_move: GllMove) -> TraceLine {
        let grammar = self.grammar;
        match parser_move {
            GllMove::Take { state, start, at } => {
                let item = format!("[{start}:{at}] {}", grammar.dotted_rule_text(state));
                TraceLine::new("go on", item, String::new())
            }
            GllMove::Match { arc, start, at } => TraceLine::new(
                "match",
                format!("{} at {at}", self.token(at as usize + 1)),
                format!("in [{start}:{at}] {}", self.dotted_rule_before(arc)),
            ),
            GllMove::Call {
                cat,
                at,
                caller,
                is_new,
            } => {
                let mut notes = Vec::new();
                if let Some((arc, start)) = caller {
                    notes.push(format!(
                        "from [{start}:{at}] {}",
                        self.dotted_rule_before(arc)
                    ));
                }
                if !is_new {
                    notes.push("(shares the earlier call)".to_owned());
                }
                let call = format!("{} at {at}", grammar.format_symbol(cat.into()));
                TraceLine::new("call", call, notes.join(" "))
            }
            GllMove::Return {
                cat,
                rule,
                span: (start, end),
                is_new,
            } => {
                let note = if is_new {
                    ""
                } else {
                    "packed with an earlier return"
                };
                let built_symbol = self.describe_built_symbol(cat.into(), rule);
                TraceLine::new(
                    "return",
                    format!("[{start}:{end}] {built_symbol}"),
                    note.to_owned(),
                )
            }
        }
    }

    /// Formats the rule that contains a transition of the rule automaton, with the dot before the
    /// transition's symbol.
    fn dotted_rule_before(&self, (from, to): (StateId, StateId)) -> String {
        if self.grammar.automaton.is_start(from) {
            self.grammar.predicted_rule_text(to)
        } else {
            self.grammar.dotted_rule_text(from)
        }
    }

    pub(super) fn describe_glr_move(&self, parser_move: GlrMove<'_>) -> TraceLine {
        match parser_move {
            GlrMove::Push {
                sym,
                rule,
                span: (start, end),
                under,
                top,
                kernel,
            } => {
                let rules = kernel
                    .iter()
                    .map(|&dotted| self.grammar.dotted_rule_text(dotted));
                let rules = abbreviated_list(rules, MAX_DOTTED_RULES);
                let is_start = sym
                    .cat()
                    .is_some_and(|cat| self.grammar.starts.contains(&cat));
                // The symbol is pushed onto the stack node `under`, and node 0 is the bottom of the
                // stack. `top` is the resulting node, or `None` if no move is possible from there.
                // `kernel` holds the kernel items of the LR state, and is empty if `top` already
                // existed.
                let stack_note = match (top, kernel) {
                    _ if is_start && under == 0 && end as usize == self.input.len() => {
                        "accept".to_owned()
                    }
                    (Some(top), []) => format!("node {top} also on {under}"),
                    (Some(top), _) => format!("node {top} on {under}: {rules}"),
                    (None, []) => "a whole sentence, but words remain".to_owned(),
                    (None, _) => format!("on {under}, and no move from there: {rules}"),
                };
                let name = if rule.is_some() { "reduce" } else { "shift" };
                TraceLine::new(
                    name,
                    format!("[{start}:{end}] {}", self.describe_built_symbol(sym, rule)),
                    stack_note,
                )
            }
            GlrMove::Fork {
                node,
                reductions,
                can_shift,
            } => {
                let mut moves = Vec::from_iter(can_shift.then(|| "shift".to_owned()));
                for &rule in reductions {
                    moves.push(format!("reduce {}", self.rule(rule)));
                }
                let fork = format!("node {node} forks: {}", abbreviated_list(moves, 6));
                TraceLine::new("conflict", fork, String::new())
            }
            GlrMove::Pack { rule, end, node } => TraceLine::new(
                "pack",
                format!("{}, ending at {end}", self.rule(rule)),
                format!("meets another reduction at node {node}, and they go on as one"),
            ),
        }
    }

    /// Formats the rule that built a symbol. If there is no rule, the symbol is the token's word or
    /// tag, and the symbol itself is shown.
    fn describe_built_symbol(&self, sym: Sym, rule: Option<StateId>) -> String {
        match rule {
            Some(state) => self.rule(state),
            None if sym.cat().is_some() => format!("{} (a tag)", self.grammar.format_symbol(sym)),
            None => self.grammar.format_symbol(sym).into_owned(),
        }
    }
}
