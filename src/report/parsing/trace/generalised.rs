//! The moves of the two parsers whose stack is a graph.

use super::{Line, Tracer};
use crate::grammar::{StateId, Sym};
use crate::parse::{GllMove, GlrMove};
use crate::source::some_of;

/// How many dotted rules of an LR state are shown.
const MOST_RULES: usize = 3;

impl Tracer<'_> {
    pub(super) fn gll(&self, made: GllMove) -> Line {
        let grammar = self.grammar;
        match made {
            GllMove::Take { state, start, at } => {
                let item = format!("[{start}:{at}] {}", grammar.dotted(state));
                Line::new("go on", item, String::new())
            }
            GllMove::Match { arc, start, at } => Line::new(
                "match",
                format!("{} at {at}", self.token(at as usize + 1)),
                format!("in [{start}:{at}] {}", self.before(arc)),
            ),
            GllMove::Call {
                cat,
                at,
                caller,
                is_new,
            } => {
                let mut notes = Vec::new();
                if let Some((arc, start)) = caller {
                    notes.push(format!("from [{start}:{at}] {}", self.before(arc)));
                }
                if !is_new {
                    notes.push("(shares the earlier call)".to_owned());
                }
                let call = format!("{} at {at}", grammar.spell(cat.into()));
                Line::new("call", call, notes.join(" "))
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
                let what = self.built(cat.into(), rule);
                Line::new("return", format!("[{start}:{end}] {what}"), note.to_owned())
            }
        }
    }

    /// The rule that an arc is part of, with the dot before it.
    fn before(&self, (from, to): (StateId, StateId)) -> String {
        if self.grammar.automaton.is_start(from) {
            self.grammar.predicted(to)
        } else {
            self.grammar.dotted(from)
        }
    }

    pub(super) fn glr(&self, made: GlrMove<'_>) -> Line {
        match made {
            GlrMove::Push {
                sym,
                rule,
                span: (start, end),
                under,
                top,
                kernel,
            } => {
                let rules = kernel.iter().map(|&dotted| self.grammar.dotted(dotted));
                let rules = some_of(rules, MOST_RULES);
                let is_start = sym
                    .cat()
                    .is_some_and(|cat| self.grammar.starts.contains(&cat));
                let stack = match (top, kernel) {
                    _ if is_start && under == 0 && end as usize == self.input.len() => {
                        "accept".to_owned()
                    }
                    (Some(top), []) => format!("node {top} also on {under}"),
                    (Some(top), _) => format!("node {top} on {under}: {rules}"),
                    (None, []) => "a whole sentence, but words remain".to_owned(),
                    (None, _) => format!("on {under}, and no move from there: {rules}"),
                };
                let name = if rule.is_some() { "reduce" } else { "shift" };
                Line::new(
                    name,
                    format!("[{start}:{end}] {}", self.built(sym, rule)),
                    stack,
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
                let fork = format!("node {node} forks: {}", some_of(moves, 6));
                Line::new("conflict", fork, String::new())
            }
            GlrMove::Pack { rule, end, node } => Line::new(
                "pack",
                format!("{}, ending at {end}", self.rule(rule)),
                format!("meets another reduction at node {node}, and they go on as one"),
            ),
        }
    }

    /// A symbol by the rule that built it or, with none, as the token's own.
    fn built(&self, sym: Sym, rule: Option<StateId>) -> String {
        match rule {
            Some(state) => self.rule(state),
            None if sym.cat().is_some() => format!("{} (a tag)", self.grammar.spell(sym)),
            None => self.grammar.spell(sym).into_owned(),
        }
    }
}
