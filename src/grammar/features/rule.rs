//! `FeatureRule`, a rule with its features as they were written in the grammar, and the printing of
//! such a rule. A *dot* is a position in the right side: dot `n` is just after the `n`th daughter.

use crate::features::{Feature, Term, TermNotation, TermWriter, Vocabulary};
use crate::grammar::write::format_right_side;
use crate::grammar::{Pattern, Span, format_category, format_word};

/// A category with more features than this is abbreviated in reports.
const MAX_FEATURES_SHOWN: usize = 8;
/// The number of features that an abbreviated category keeps.
const ABBREVIATED_FEATURE_COUNT: usize = 3;

#[derive(Clone, Debug)]
pub(crate) enum RuleDaughter {
    Category(Term, Span),
    Word(Box<str>),
}

#[derive(Clone, Debug)]
pub(crate) struct FeatureRule {
    pub mother: Term,
    pub mother_span: Span,
    /// One daughter for each symbol in the rule's text.
    pub daughters: Box<[RuleDaughter]>,
    /// The right side as a regular expression, if it has groups, `?`, `*` or `+`.
    pub pattern: Option<Box<Pattern>>,
    /// The variable names, including the leading `?` or `@`, by variable number.
    pub variables: Box<[Box<str>]>,
}

impl FeatureRule {
    /// Returns the daughters that are categories.
    pub fn categories(&self) -> impl Iterator<Item = &Term> {
        self.daughters.iter().filter_map(|daughter| match daughter {
            RuleDaughter::Category(term, _) => Some(term),
            RuleDaughter::Word(_) => None,
        })
    }

    /// Returns the mother, followed by the daughters that are categories.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        std::iter::once(&self.mother).chain(self.categories())
    }

    pub fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        let daughters = self.daughters.iter_mut();
        let categories = daughters.filter_map(|daughter| match daughter {
            RuleDaughter::Category(term, _) => Some(term),
            RuleDaughter::Word(_) => None,
        });
        std::iter::once(&mut self.mother).chain(categories)
    }

    /// Returns the daughter just before a dot, or `None` if that daughter is a word.
    pub fn category_before(&self, dot: u32) -> Option<&Term> {
        match &self.daughters[dot as usize - 1] {
            RuleDaughter::Category(term, _) => Some(term),
            RuleDaughter::Word(_) => None,
        }
    }

    /// Returns whether the rule only assigns a category to words.
    pub fn is_lexical(&self) -> bool {
        // A plain rule with several words, such as `Adv -> 'of' 'course'`, is not lexical.
        let is_single_or_pattern = self.daughters.len() == 1 || self.pattern.is_some();
        is_single_or_pattern && !self.daughters.is_empty() && self.categories().next().is_none()
    }

    /// Returns the rule's categories in a canonical form, which is equal for rules that differ only
    /// in the order of their features and the names of their variables.
    pub fn key(&self) -> Vec<Term> {
        let mut seen = Vec::new();
        let mut terms: Vec<Term> = self.terms().cloned().collect();
        for term in &mut terms {
            term.sort();
            term.renumber(&mut seen);
        }
        terms
    }

    /// Returns a canonical text of the rule. Unlike `key`, the text does not depend on the ids of
    /// one vocabulary, so it can be compared across grammars.
    pub fn portable_key(&self, vocabulary: &Vocabulary, ignore_case: bool) -> String {
        let mut rule = self.clone();
        let mut seen = Vec::new();
        for term in rule.terms_mut() {
            term.rewrite(&mut |term| match term {
                Term::Structure(features) => {
                    features.sort_by_key(|(feature, _)| vocabulary.name(*feature));
                }
                Term::Choice(atoms) => atoms.sort_by_key(|&atom| vocabulary.unquoted_text(atom)),
                _ => {}
            });
            term.renumber(&mut seen);
        }
        for daughter in &mut rule.daughters {
            if let RuleDaughter::Word(word) = daughter
                && ignore_case
            {
                *word = word.to_lowercase().into();
            }
        }
        rule.variables = Box::default();
        rule.text(vocabulary)
    }

    pub fn writer<'a>(
        &'a self,
        vocabulary: &'a Vocabulary,
        notation: TermNotation,
    ) -> TermWriter<'a> {
        TermWriter {
            vocabulary,
            variables: &self.variables,
            notation,
        }
    }

    /// Returns the rule as text that parses back to the same rule.
    pub fn text(&self, vocabulary: &Vocabulary) -> String {
        let writer = self.writer(vocabulary, TermNotation::Native);
        self.format_with(None, |term| category_text(writer, term))
    }

    /// Returns the rule as text, with a `•` at `dot` if a dot is given. Each large category is
    /// abbreviated to its first features, or to the feature `focus`.
    pub fn abbreviated_text(
        &self,
        vocabulary: &Vocabulary,
        dot: Option<u32>,
        focus: Option<Feature>,
    ) -> String {
        let writer = self.writer(vocabulary, TermNotation::Native);
        self.format_with(dot, |term| abbreviate_category(writer, term, focus))
    }

    fn format_with(&self, dot: Option<u32>, format_term: impl Fn(&Term) -> String) -> String {
        let mut symbols = Vec::new();
        for daughter in &self.daughters {
            symbols.push(match daughter {
                RuleDaughter::Category(term, _) => format_term(term),
                RuleDaughter::Word(word) => format_word(word),
            });
        }
        let mut arrow = "->";
        match dot {
            Some(0) => arrow = "-> •",
            Some(dot) => symbols[dot as usize - 1] += " •",
            None => {}
        }
        let rhs = format_right_side(self.pattern.as_deref(), symbols);
        format!("{} {arrow} {rhs}", format_term(&self.mother))
    }
}

/// Returns a category as text that parses back to the same category.
pub(in crate::grammar) fn category_text(writer: TermWriter<'_>, category: &Term) -> String {
    let name = writer.name(category);
    // An unbracketed slash would be read as the start of a gap, as in `VP/NP`.
    let name = if name.contains('/') {
        format!("<{}>", name.replace('\\', "\\\\").replace('>', "\\>"))
    } else {
        format_category(&name).into_owned()
    };
    name + &writer.after_name(category)
}

fn abbreviate_category(writer: TermWriter<'_>, category: &Term, focus: Option<Feature>) -> String {
    let mut feature_count = 0;
    category.walk(&mut |path, term| {
        let is_named = path.last().is_some_and(|last| last.is_named());
        feature_count += usize::from(is_named && !matches!(term, Term::Bound(..)));
    });
    if feature_count <= MAX_FEATURES_SHOWN {
        return category_text(writer, category);
    }
    let mut shown = Vec::new();
    category.walk(&mut |path, term| {
        let is_selected = match focus {
            Some(_) => path.last().copied() == focus,
            None => matches!(path, [only] if only.is_named()),
        };
        if is_selected
            && shown.len() < ABBREVIATED_FEATURE_COUNT
            && !matches!(term, Term::Bound(..))
        {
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
