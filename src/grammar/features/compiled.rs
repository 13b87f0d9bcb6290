//! A rule with features, as parsers use it.

use std::sync::Arc;

use super::FeatureRule;
use crate::features::{Atom, Feature, Term};
use crate::grammar::model::Dots;
use crate::grammar::{CatId, Grammar, Place, RuleId, Sym};

/// One symbol of a rule.
#[derive(Clone, Copy, Default)]
pub(crate) struct Position {
    pub sym: Sym,
    /// For a category, its slot in the outline.
    pub slot: usize,
}

/// Dot 0 is before the first symbol, and dot `n` just after the `n`th that the rule mentions.
pub(crate) struct Compiled {
    pub lhs: CatId,
    pub weight: f64,
    pub place: Place,
    pub written: Arc<FeatureRule>,
    /// The same, without the features that are delayed.
    pub parsing: Arc<FeatureRule>,
    pub(super) positions: Box<[Position]>,
    dots: Option<Box<Dots>>,
    /// Whether it has a category for a daughter, or may have no daughter at all.
    pub is_phrasal: bool,
    /// Rules that can give the same parse have the same number here.
    pub(super) rivals: Option<usize>,
    /// Whether it has rivals and a daughter with a choice of values, such as `CASE=acc|dat`.
    pub(super) compares_choices: bool,
    /// For each variable, the dot from which on nothing asks for its value.
    pub(super) unused_from: Box<[u32]>,
}

impl Compiled {
    pub(super) fn new(backbone: &Grammar, id: RuleId) -> Self {
        let rule = &backbone.rules[id];
        let written = rule.features.as_ref().expect("each rule has features");
        let dots = rule.pattern.as_deref().map(|pattern| {
            let mut room = usize::MAX;
            let mut dots = Dots::new(pattern, &mut room).expect("the backbone is within the limit");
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
            place: rule.place,
            written: Arc::clone(written),
            parsing: Arc::clone(written),
            positions: symbols.map(|&sym| Position { sym, slot: 0 }).collect(),
            dots,
            is_phrasal: written.categories().next().is_some(),
            rivals: None,
            compares_choices: false,
            unused_from: Box::default(),
        };
        compiled.is_phrasal |= compiled.may_end(0);
        compiled
    }

    /// The symbol just before a dot.
    #[inline]
    pub fn at(&self, dot: u32) -> Position {
        self.positions[dot as usize - 1]
    }

    /// Every dot but the first.
    pub fn dots(&self) -> impl Iterator<Item = u32> + use<> {
        1..=self.positions.len() as u32
    }

    /// The dots that one more daughter can lead to.
    #[inline]
    pub fn next(&self, dot: u32) -> impl Iterator<Item = u32> {
        let (listed, following) = match &self.dots {
            Some(dots) => (&dots.next[dot as usize][..], None),
            None => (&[][..], (!self.may_end(dot)).then_some(dot + 1)),
        };
        listed.iter().copied().chain(following)
    }

    #[inline]
    pub fn may_end(&self, dot: u32) -> bool {
        match &self.dots {
            Some(dots) => dots.may_end[dot as usize],
            None => dot as usize == self.positions.len(),
        }
    }

    pub fn has_shorthand(&self) -> bool {
        self.dots.is_some()
    }

    /// Whether some daughter can be matched more than once.
    pub fn repeats(&self) -> bool {
        self.dots()
            .any(|dot| self.next(dot).any(|next| next <= dot))
    }

    /// Whether one match can pass two of these dots, or one of them twice. They are in order.
    pub(super) fn may_pass_twice(&self, dots: &[u32]) -> bool {
        if !self.has_shorthand() || dots.windows(2).any(|pair| pair[0] == pair[1]) {
            return dots.len() > 1;
        }
        let mut is_reached = vec![false; self.positions.len() + 1];
        let mut pending = dots.to_vec();
        while let Some(dot) = pending.pop() {
            for next in self.next(dot) {
                if !std::mem::replace(&mut is_reached[next as usize], true) {
                    pending.push(next);
                }
            }
        }
        dots.iter().any(|&dot| is_reached[dot as usize])
    }

    /// Makes `parsing` and `unused_from`, once the rivals are known.
    pub(super) fn prepare(&mut self, delayed: &[Feature]) {
        // A lexical entry is loaded once at most, so it is not worth sorting.
        if self.is_phrasal || !delayed.is_empty() {
            let mut terms = Arc::make_mut(&mut self.parsing).terms_mut();
            if let Some(mother) = terms.next() {
                drop_delayed(mother, delayed);
            }
            for daughter in terms {
                prepare_daughter(daughter, delayed);
            }
        }
        let rule = &self.parsing;
        for daughter in rule.categories().filter(|_| self.rivals.is_some()) {
            daughter.walk(&mut |_, term| self.compares_choices |= matches!(term, Term::Choice(_)));
        }
        let mut unused_from = vec![0; rule.variables.len()];
        let mut note = |term: &Term, until: u32| {
            term.walk(&mut |_, part| {
                if let Some(variable) = part.named_variable() {
                    unused_from[variable] = until;
                }
            });
        };
        // Rivals are told apart by all their bindings.
        let keeps_all = self.rivals.is_some() || self.repeats();
        for dot in self.dots() {
            if let Some(daughter) = rule.at(dot) {
                note(daughter, if keeps_all { u32::MAX } else { dot });
            }
        }
        if !rule.variables.is_empty() {
            note(&rule.mother, u32::MAX);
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

/// A formula or a sequence is put together when its rule completes, which is after the daughters are
/// matched. So on a daughter, one that has variables equals nothing.
pub(super) fn prepare_daughter(category: &mut Term, delayed: &[Feature]) {
    drop_delayed(category, delayed);
    category.rewrite(&mut |term| {
        if term.is_computed() && term.has_variables() {
            *term = Term::Atom(Atom::OTHER);
        }
    });
}
