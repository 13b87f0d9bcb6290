//! A rule with features, compiled for the parsers.
//!
//! A right side may use *shorthand* (groups, `?`, `*` and `+`), so it is a position automaton whose
//! states are called *dots*. Two rules *overlap* if binding their variables can make them
//! identical, in which case they give only one parse. A *delayed* feature cannot affect whether a
//! sentence parses, so it is omitted during parsing.
//!
//! The *backbone* is the grammar with its features removed.

use std::sync::Arc;

use super::FeatureRule;
use crate::features::{Atom, Feature, Term};
use crate::grammar::model::PositionAutomaton;
use crate::grammar::{CatId, Grammar, RuleId, Span, Sym};

/// One symbol on the right side of a rule.
#[derive(Clone, Copy, Default)]
pub(crate) struct RuleSymbol {
    pub sym: Sym,
    /// For a category, the index of its *slot*: its nonterminal in the grammar's context-free
    /// approximation.
    pub slot: usize,
}

/// A compiled rule. Dot 0 is before the first symbol, and dot `n` is just after the `n`th symbol in
/// the rule's text.
pub(crate) struct CompiledRule {
    pub lhs: CatId,
    pub weight: f64,
    pub span: Span,
    /// The rule as it is written in the grammar.
    pub written: Arc<FeatureRule>,
    /// The rule that the parsers unify with, which omits the delayed features.
    pub for_parsing: Arc<FeatureRule>,
    pub(super) symbols: Box<[RuleSymbol]>,
    /// The position automaton of a rule with shorthand.
    position_automaton: Option<Box<PositionAutomaton>>,
    /// Whether the rule has a category among its daughters, or can have no daughters at all.
    pub is_phrasal: bool,
    /// The id that this rule shares with the rules that it overlaps, or `None` if it overlaps no
    /// rule.
    pub(super) overlap_class: Option<usize>,
    /// Whether the rule overlaps a rule and has a daughter with a disjunction, such as
    /// `CASE=acc|dat`.
    pub(super) compares_choices: bool,
    /// For each variable, the first dot at which its value is no longer needed, or `u32::MAX` if
    /// the value is always needed.
    pub(super) unused_from: Box<[u32]>,
}

impl CompiledRule {
    pub(super) fn new(backbone: &Grammar, id: RuleId) -> Self {
        let rule = &backbone.rules[id];
        let written = rule.features.as_ref().expect("each rule has features");
        let position_automaton = rule.pattern.as_deref().map(|pattern| {
            let mut unlimited = usize::MAX;
            let mut dots = PositionAutomaton::new(pattern, &mut unlimited)
                .expect("the backbone is within the limit");
            for next in &mut dots.next {
                next.sort_unstable();
                next.dedup();
            }
            Box::new(dots)
        });
        let symbols = backbone.symbols(id).iter();
        let mut compiled = Self {
            lhs: rule.lhs,
            weight: rule.weight,
            span: rule.span,
            written: Arc::clone(written),
            for_parsing: Arc::clone(written),
            symbols: symbols.map(|&sym| RuleSymbol { sym, slot: 0 }).collect(),
            position_automaton,
            is_phrasal: written.categories().next().is_some(),
            overlap_class: None,
            compares_choices: false,
            unused_from: Box::default(),
        };
        compiled.is_phrasal |= compiled.may_end(0);
        compiled
    }

    /// Returns the symbol just before a dot.
    #[inline]
    pub fn symbol_before(&self, dot: u32) -> RuleSymbol {
        self.symbols[dot as usize - 1]
    }

    /// Returns all dots except dot 0.
    pub fn dots(&self) -> impl Iterator<Item = u32> + use<> {
        1..=self.symbols.len() as u32
    }

    /// Returns the dots that can be reached from `dot` by matching one more daughter.
    #[inline]
    pub fn next_dots(&self, dot: u32) -> impl Iterator<Item = u32> {
        // Without shorthand, the only next dot is `dot + 1`.
        let (listed, following) = match &self.position_automaton {
            Some(dots) => (&dots.next[dot as usize][..], None),
            None => (&[][..], (!self.may_end(dot)).then_some(dot + 1)),
        };
        listed.iter().copied().chain(following)
    }

    #[inline]
    pub fn may_end(&self, dot: u32) -> bool {
        match &self.position_automaton {
            Some(dots) => dots.may_end[dot as usize],
            None => dot as usize == self.symbols.len(),
        }
    }

    pub fn has_shorthand(&self) -> bool {
        self.position_automaton.is_some()
    }

    /// Returns whether some daughter can be matched more than once.
    pub fn has_repetition(&self) -> bool {
        self.dots()
            .any(|dot| self.next_dots(dot).any(|next| next <= dot))
    }

    /// Returns whether one match of the rule can visit two of the given `dots`, or the same dot
    /// twice. `dots` must be sorted.
    pub(super) fn may_visit_twice(&self, dots: &[u32]) -> bool {
        if !self.has_shorthand() || dots.windows(2).any(|pair| pair[0] == pair[1]) {
            return dots.len() > 1;
        }
        let mut is_reached = vec![false; self.symbols.len() + 1];
        let mut pending = dots.to_vec();
        while let Some(dot) = pending.pop() {
            for next in self.next_dots(dot) {
                if !std::mem::replace(&mut is_reached[next as usize], true) {
                    pending.push(next);
                }
            }
        }
        dots.iter().any(|&dot| is_reached[dot as usize])
    }

    /// Computes `for_parsing` and `unused_from`. `overlap_class` must already be set.
    pub(super) fn prepare(&mut self, delayed: &[Feature]) {
        // A lexical entry is loaded at most once, so sorting its features is not worthwhile.
        if self.is_phrasal || !delayed.is_empty() {
            let mut terms = Arc::make_mut(&mut self.for_parsing).terms_mut();
            if let Some(mother) = terms.next() {
                drop_delayed(mother, delayed);
            }
            for daughter in terms {
                prepare_daughter(daughter, delayed);
            }
        }
        let rule = &self.for_parsing;
        for daughter in rule.categories().filter(|_| self.overlap_class.is_some()) {
            daughter.walk(&mut |_, term| self.compares_choices |= matches!(term, Term::Choice(_)));
        }
        let mut unused_from = vec![0; rule.variables.len()];
        let mut record_use = |term: &Term, until: u32| {
            term.walk(&mut |_, part| {
                if let Some(variable) = part.named_variable() {
                    unused_from[variable] = until;
                }
            });
        };
        // Overlapping rules are distinguished by all of their bindings, and a repeated daughter
        // needs its bindings again.
        let keeps_all_bindings = self.overlap_class.is_some() || self.has_repetition();
        for dot in self.dots() {
            if let Some(daughter) = rule.category_before(dot) {
                record_use(daughter, if keeps_all_bindings { u32::MAX } else { dot });
            }
        }
        if !rule.variables.is_empty() {
            record_use(&rule.mother, u32::MAX);
        }
        self.unused_from = unused_from.into();
    }
}

fn drop_delayed(category: &mut Term, delayed: &[Feature]) {
    if !delayed.is_empty() {
        category.retain(&|feature, _| !delayed.contains(&feature));
    }
    category.sort();
}

/// Prepares a daughter for unification by removing the delayed features and sorting the rest. A
/// formula or a sequence is evaluated only when its rule is completed, after the daughters have
/// been matched. On a daughter, such a value with variables therefore matches nothing.
pub(super) fn prepare_daughter(category: &mut Term, delayed: &[Feature]) {
    drop_delayed(category, delayed);
    category.rewrite(&mut |term| {
        if term.is_computed() && term.has_variables() {
            *term = Term::Atom(Atom::OTHER);
        }
    });
}
