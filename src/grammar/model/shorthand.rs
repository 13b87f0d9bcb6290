//! Right-hand sides with `( ) { | } ? * +`, and their position automata (Glushkov's construction).
//!
//! The symbols of a pattern are numbered from 1, and dot `n` stands just after the `n`th. In
//! `(Det) Adj* N`, dot 0 leads to 1, 2 and 3, dots 1 and 2 lead to 2 and 3, and dot 3 may end the
//! rule. No arc is empty, so automaton.rs can take subsets of dots directly.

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
    /// Appends the symbols from left to right. A symbol's place in this order is its position.
    pub(in crate::grammar) fn mention(&self, out: &mut Vec<Sym>) {
        match self {
            Self::Sym(sym) => out.push(*sym),
            Self::Sequence(parts) | Self::Choice(parts) => {
                for part in parts {
                    part.mention(out);
                }
            }
            Self::Optional(inner) | Self::Star(inner) | Self::Plus(inner) => inner.mention(out),
        }
    }

    /// Whether the pattern can match no words, given which symbols can.
    pub(in crate::grammar) fn is_nullable(&self, nullable: &dyn Fn(Sym) -> bool) -> bool {
        match self {
            Self::Sym(sym) => nullable(*sym),
            Self::Sequence(parts) => parts.iter().all(|part| part.is_nullable(nullable)),
            Self::Choice(parts) => parts.iter().any(|part| part.is_nullable(nullable)),
            Self::Optional(_) | Self::Star(_) => true,
            Self::Plus(inner) => inner.is_nullable(nullable),
        }
    }

    /// Whether the pattern can match one or more daughters that all cover no words.
    fn has_empty_daughter(&self, nullable: &dyn Fn(Sym) -> bool) -> bool {
        match self {
            Self::Sym(sym) => nullable(*sym),
            Self::Sequence(parts) | Self::Choice(parts) => {
                self.is_nullable(nullable)
                    && parts.iter().any(|part| part.has_empty_daughter(nullable))
            }
            Self::Optional(inner) | Self::Star(inner) | Self::Plus(inner) => {
                inner.has_empty_daughter(nullable)
            }
        }
    }

    /// Whether a `*` or `+` can add daughters without covering a word, and so without end.
    pub(in crate::grammar) fn repeats_empty(&self, nullable: &dyn Fn(Sym) -> bool) -> bool {
        match self {
            Self::Sym(_) => false,
            Self::Sequence(parts) | Self::Choice(parts) => {
                parts.iter().any(|part| part.repeats_empty(nullable))
            }
            Self::Optional(inner) => inner.repeats_empty(nullable),
            Self::Star(inner) | Self::Plus(inner) => {
                inner.has_empty_daughter(nullable) || inner.repeats_empty(nullable)
            }
        }
    }
}

/// What may come after each dot of a pattern. Dot 0 is the beginning, and dot `p + 1` is just after
/// position `p`.
pub(in crate::grammar) struct Dots {
    pub next: Vec<Vec<u32>>,
    pub may_end: Vec<bool>,
}

/// The dots that a part of a pattern can reach first and last, and whether it can be left out.
struct Ends {
    first: Vec<u32>,
    last: Vec<u32>,
    optional: bool,
}

impl Ends {
    fn none(optional: bool) -> Self {
        Self {
            first: Vec::new(),
            last: Vec::new(),
            optional,
        }
    }
}

impl Dots {
    /// `None` when the links would use up `room`.
    pub fn new(pattern: &Pattern, room: &mut usize) -> Option<Self> {
        let mut dots = Self {
            next: vec![Vec::new()],
            may_end: Vec::new(),
        };
        let ends = dots.visit(pattern, room)?;
        dots.may_end = vec![false; dots.next.len()];
        dots.may_end[0] = ends.optional;
        for &dot in &ends.last {
            dots.may_end[dot as usize] = true;
        }
        dots.next[0] = ends.first;
        Some(dots)
    }

    fn link(&mut self, from: &[u32], to: &[u32], room: &mut usize) -> Option<()> {
        *room = room.checked_sub(from.len() * to.len())?;
        for &dot in from {
            self.next[dot as usize].extend_from_slice(to);
        }
        Some(())
    }

    fn visit(&mut self, pattern: &Pattern, room: &mut usize) -> Option<Ends> {
        match pattern {
            Pattern::Sym(_) => {
                let dot = self.next.len() as u32;
                self.next.push(Vec::new());
                Some(Ends {
                    first: vec![dot],
                    last: vec![dot],
                    optional: false,
                })
            }
            Pattern::Sequence(parts) => {
                let mut all = Ends::none(true);
                for part in parts {
                    let part = self.visit(part, room)?;
                    self.link(&all.last, &part.first, room)?;
                    if all.optional {
                        all.first.extend(part.first);
                    }
                    if !part.optional {
                        all.last.clear();
                    }
                    all.last.extend(part.last);
                    all.optional &= part.optional;
                }
                Some(all)
            }
            Pattern::Choice(parts) => {
                let mut all = Ends::none(false);
                for part in parts {
                    let part = self.visit(part, room)?;
                    all.first.extend(part.first);
                    all.last.extend(part.last);
                    all.optional |= part.optional;
                }
                Some(all)
            }
            Pattern::Optional(inner) => Some(Ends {
                optional: true,
                ..self.visit(inner, room)?
            }),
            Pattern::Star(inner) | Pattern::Plus(inner) => {
                let mut ends = self.visit(inner, room)?;
                self.link(&ends.last, &ends.first, room)?;
                ends.optional |= matches!(pattern, Pattern::Star(_));
                Some(ends)
            }
        }
    }
}
