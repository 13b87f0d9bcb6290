//! *Shorthand* is a right-hand side that uses the regular operators `( ) { | } ? * +`. This file
//! defines its syntax tree, `Pattern`, and converts a pattern to a position automaton (Glushkov,
//! 1961).
//!
//! The automaton's states are called dots, as in dotted rules. The symbols of a pattern are
//! numbered from 1, and dot `n` is just after the `n`th symbol. In `(Det) Adj* N`, dot 0 leads to
//! dots 1, 2 and 3, dots 1 and 2 lead to dots 2 and 3, and dot 3 is final. The automaton has no
//! ε-transitions, so the subset construction needs no ε-closure.

use crate::grammar::Sym;

/// A regular expression over daughters. Its depth is bounded by `Limits::nesting`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Pattern {
    Sym(Sym),
    Sequence(Vec<Pattern>),
    Choice(Vec<Pattern>),
    Optional(Box<Pattern>),
    Star(Box<Pattern>),
    Plus(Box<Pattern>),
}

impl Pattern {
    /// Appends the pattern's symbols to `out`, from left to right.
    pub(in crate::grammar) fn collect_symbols(&self, out: &mut Vec<Sym>) {
        match self {
            Self::Sym(sym) => out.push(*sym),
            Self::Sequence(parts) | Self::Choice(parts) => {
                for part in parts {
                    part.collect_symbols(out);
                }
            }
            Self::Optional(inner) | Self::Star(inner) | Self::Plus(inner) => {
                inner.collect_symbols(out)
            }
        }
    }

    /// Returns whether the pattern can match the empty string, given which symbols are nullable.
    pub(in crate::grammar) fn is_nullable(&self, nullable: &dyn Fn(Sym) -> bool) -> bool {
        match self {
            Self::Sym(sym) => nullable(*sym),
            Self::Sequence(parts) => parts.iter().all(|part| part.is_nullable(nullable)),
            Self::Choice(parts) => parts.iter().any(|part| part.is_nullable(nullable)),
            Self::Optional(_) | Self::Star(_) => true,
            Self::Plus(inner) => inner.is_nullable(nullable),
        }
    }

    /// Returns whether the pattern can match a non-empty sequence of daughters that are all
    /// nullable.
    fn can_match_only_nullable_daughters(&self, nullable: &dyn Fn(Sym) -> bool) -> bool {
        match self {
            Self::Sym(sym) => nullable(*sym),
            Self::Sequence(parts) | Self::Choice(parts) => {
                self.is_nullable(nullable)
                    && parts
                        .iter()
                        .any(|part| part.can_match_only_nullable_daughters(nullable))
            }
            Self::Optional(inner) | Self::Star(inner) | Self::Plus(inner) => {
                inner.can_match_only_nullable_daughters(nullable)
            }
        }
    }

    /// Returns whether a `*` or `+` can add daughters without consuming a word, which gives
    /// infinitely many trees.
    pub(in crate::grammar) fn repeats_empty(&self, nullable: &dyn Fn(Sym) -> bool) -> bool {
        match self {
            Self::Sym(_) => false,
            Self::Sequence(parts) | Self::Choice(parts) => {
                parts.iter().any(|part| part.repeats_empty(nullable))
            }
            Self::Optional(inner) => inner.repeats_empty(nullable),
            Self::Star(inner) | Self::Plus(inner) => {
                inner.can_match_only_nullable_daughters(nullable) || inner.repeats_empty(nullable)
            }
        }
    }
}

/// The position automaton of a pattern. Dot 0 is the start, and dot `n` is just after the `n`th
/// symbol.
pub(in crate::grammar) struct PositionAutomaton {
    /// By dot: the dots that can follow it.
    pub next: Vec<Vec<u32>>,
    /// By dot: whether the pattern can end there.
    pub may_end: Vec<bool>,
}

/// The first and last sets of a subpattern, and whether the subpattern matches the empty sequence
/// of daughters.
struct FirstLastSets {
    first: Vec<u32>,
    last: Vec<u32>,
    is_optional: bool,
}

impl FirstLastSets {
    fn empty(is_optional: bool) -> Self {
        Self {
            first: Vec::new(),
            last: Vec::new(),
            is_optional,
        }
    }
}

impl PositionAutomaton {
    /// Builds the automaton, and subtracts the number of follow links from `remaining_expansion`.
    /// Returns `None` if there are too many links.
    pub fn new(pattern: &Pattern, remaining_expansion: &mut usize) -> Option<Self> {
        let mut automaton = Self {
            next: vec![Vec::new()],
            may_end: Vec::new(),
        };
        let sets = automaton.visit(pattern, remaining_expansion)?;
        automaton.may_end = vec![false; automaton.next.len()];
        automaton.may_end[0] = sets.is_optional;
        for &dot in &sets.last {
            automaton.may_end[dot as usize] = true;
        }
        automaton.next[0] = sets.first;
        Some(automaton)
    }

    /// Lets every dot in `to` follow every dot in `from`. Returns `None` if that exceeds the limit.
    fn link(&mut self, from: &[u32], to: &[u32], remaining_expansion: &mut usize) -> Option<()> {
        *remaining_expansion = remaining_expansion.checked_sub(from.len() * to.len())?;
        for &dot in from {
            self.next[dot as usize].extend_from_slice(to);
        }
        Some(())
    }

    /// Numbers the symbols of a subpattern, adds the links inside the subpattern, and returns its
    /// first and last sets.
    fn visit(
        &mut self,
        pattern: &Pattern,
        remaining_expansion: &mut usize,
    ) -> Option<FirstLastSets> {
        match pattern {
            Pattern::Sym(_) => {
                let dot = self.next.len() as u32;
                self.next.push(Vec::new());
                Some(FirstLastSets {
                    first: vec![dot],
                    last: vec![dot],
                    is_optional: false,
                })
            }
            Pattern::Sequence(parts) => {
                let mut combined = FirstLastSets::empty(true);
                for part in parts {
                    let part = self.visit(part, remaining_expansion)?;
                    self.link(&combined.last, &part.first, remaining_expansion)?;
                    if combined.is_optional {
                        combined.first.extend(part.first);
                    }
                    if !part.is_optional {
                        combined.last.clear();
                    }
                    combined.last.extend(part.last);
                    combined.is_optional &= part.is_optional;
                }
                Some(combined)
            }
            Pattern::Choice(parts) => {
                let mut combined = FirstLastSets::empty(false);
                for part in parts {
                    let part = self.visit(part, remaining_expansion)?;
                    combined.first.extend(part.first);
                    combined.last.extend(part.last);
                    combined.is_optional |= part.is_optional;
                }
                Some(combined)
            }
            Pattern::Optional(inner) => Some(FirstLastSets {
                is_optional: true,
                ..self.visit(inner, remaining_expansion)?
            }),
            Pattern::Star(inner) | Pattern::Plus(inner) => {
                let mut sets = self.visit(inner, remaining_expansion)?;
                self.link(&sets.last, &sets.first, remaining_expansion)?;
                sets.is_optional |= matches!(pattern, Pattern::Star(_));
                Some(sets)
            }
        }
    }
}
