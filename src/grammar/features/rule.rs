//! A rule's features as they were written, and the rule as text.

use crate::features::{Dialect, Feature, Term, TermWriter, Vocabulary};
use crate::grammar::write::spell_right_side;
use crate::grammar::{Pattern, Place, spell_category, spell_word};

/// A report cuts short a category with more features than this.
const MOST_FEATURES_SHOWN: usize = 8;
const FEATURES_LEFT: usize = 3;

#[derive(Clone, Debug)]
pub(crate) enum Daughter {
    Category(Term, Place),
    Word(Box<str>),
}

#[derive(Clone, Debug)]
pub(crate) struct FeatureRule {
    pub mother: Term,
    pub mother_place: Place,
    /// One for each symbol that the rule mentions.
    pub daughters: Box<[Daughter]>,
    pub pattern: Option<Box<Pattern>>,
    /// With their `?`, by number.
    pub variables: Box<[Box<str>]>,
}

impl FeatureRule {
    /// The daughters that are categories.
    pub fn categories(&self) -> impl Iterator<Item = &Term> {
        self.daughters.iter().filter_map(|daughter| match daughter {
            Daughter::Category(term, _) => Some(term),
            Daughter::Word(_) => None,
        })
    }

    /// The mother, and then those.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        std::iter::once(&self.mother).chain(self.categories())
    }

    pub fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        let daughters = self.daughters.iter_mut();
        let categories = daughters.filter_map(|daughter| match daughter {
            Daughter::Category(term, _) => Some(term),
            Daughter::Word(_) => None,
        });
        std::iter::once(&mut self.mother).chain(categories)
    }

    /// The category just before a dot, if it is one.
    pub fn at(&self, dot: u32) -> Option<&Term> {
        match &self.daughters[dot as usize - 1] {
            Daughter::Category(term, _) => Some(term),
            Daughter::Word(_) => None,
        }
    }

    /// Whether it only gives words a category.
    pub fn is_lexical(&self) -> bool {
        let one_at_a_time = self.daughters.len() == 1 || self.pattern.is_some();
        one_at_a_time && !self.daughters.is_empty() && self.categories().next().is_none()
    }

    /// Its categories, equal for rules that differ only in the order of their features and the
    /// names of their variables.
    pub fn key(&self) -> Vec<Term> {
        let mut seen = Vec::new();
        let mut terms: Vec<Term> = self.terms().cloned().collect();
        for term in &mut terms {
            term.sort();
            term.renumber(&mut seen);
        }
        terms
    }

    /// Text that is the same in any grammar for rules with one [`Self::key`].
    pub fn portable_key(&self, vocabulary: &Vocabulary, ignore_case: bool) -> String {
        let mut rule = self.clone();
        let mut seen = Vec::new();
        for term in rule.terms_mut() {
            term.rewrite(&mut |term| match term {
                Term::Structure(features) => {
                    features.sort_by_key(|(feature, _)| vocabulary.name(*feature));
                }
                Term::Choice(atoms) => atoms.sort_by_key(|&atom| vocabulary.bare(atom)),
                _ => {}
            });
            term.renumber(&mut seen);
        }
        for daughter in &mut rule.daughters {
            if let Daughter::Word(word) = daughter
                && ignore_case
            {
                *word = word.to_lowercase().into();
            }
        }
        rule.variables = Box::default();
        rule.text(vocabulary)
    }

    pub fn writer<'a>(&'a self, vocabulary: &'a Vocabulary, dialect: Dialect) -> TermWriter<'a> {
        TermWriter {
            vocabulary,
            variables: &self.variables,
            dialect,
        }
    }

    /// Text that reads back as the rule.
    pub fn text(&self, vocabulary: &Vocabulary) -> String {
        let writer = self.writer(vocabulary, Dialect::Native);
        self.text_by(None, |term| spell(writer, term))
    }

    /// The same, with each large category cut down to its first features, or to the `focus`.
    pub fn brief(
        &self,
        vocabulary: &Vocabulary,
        dot: Option<u32>,
        focus: Option<Feature>,
    ) -> String {
        let writer = self.writer(vocabulary, Dialect::Native);
        self.text_by(dot, |term| brief(writer, term, focus))
    }

    fn text_by(&self, dot: Option<u32>, spell: impl Fn(&Term) -> String) -> String {
        let mut symbols = Vec::new();
        for daughter in &self.daughters {
            symbols.push(match daughter {
                Daughter::Category(term, _) => spell(term),
                Daughter::Word(word) => spell_word(word),
            });
        }
        let mut arrow = "->";
        match dot {
            Some(0) => arrow = "-> •",
            Some(dot) => symbols[dot as usize - 1] += " •",
            None => {}
        }
        let rhs = spell_right_side(self.pattern.as_deref(), symbols);
        format!("{} {arrow} {rhs}", spell(&self.mother))
    }
}

/// A category as text that reads back as itself.
pub(in crate::grammar) fn spell(writer: TermWriter<'_>, category: &Term) -> String {
    let name = writer.name(category);
    let name = if name.contains('/') {
        format!("<{}>", name.replace('\\', "\\\\").replace('>', "\\>"))
    } else {
        spell_category(&name).into_owned()
    };
    name + &writer.after_name(category)
}

fn brief(writer: TermWriter<'_>, category: &Term, focus: Option<Feature>) -> String {
    let mut features = 0;
    category.walk(&mut |path, term| {
        let is_named = path.last().is_some_and(|last| last.is_named());
        features += usize::from(is_named && !matches!(term, Term::Bound(..)));
    });
    if features <= MOST_FEATURES_SHOWN {
        return spell(writer, category);
    }
    let mut shown = Vec::new();
    category.walk(&mut |path, term| {
        let is_wanted = match focus {
            Some(_) => path.last().copied() == focus,
            None => matches!(path, [only] if only.is_named()),
        };
        if is_wanted && shown.len() < FEATURES_LEFT && !matches!(term, Term::Bound(..)) {
            let path = writer.vocabulary.path(path);
            shown.push(match term {
                Term::Structure(_) => format!("{path}={}[…]", writer.name(term)),
                _ => writer.equation(&path, term),
            });
        }
    });
    shown.push("…".to_owned());
    let gap = writer.gap(category);
    format!("{}[{}]{gap}", writer.name(category), shown.join(", "))
}
