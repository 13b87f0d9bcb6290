//! Feature grammars (unification grammars), and their compilation.
//!
//! A `Grammar` with features consists of its context-free *backbone*, which is the rules without
//! their features, and a `Features` value. It denotes a possibly infinite context-free grammar
//! whose categories are whole feature structures. That grammar is built only as far as it is
//! needed:
//!
//! 1. A `UnificationStore` interns categories and dotted rules, and memoises their unification.
//! 2. A chart parser, or a `GrammarClosure` if there is no sentence, builds a `FeatureHypergraph`.
//! 3. Grounding converts the hypergraph to a context-free *ground* grammar with the same parses.
//!    All algorithms for context-free grammars then apply.
//! 4. A `DerivationReplay` unifies the rules of one tree again, to show its features or conflicts.
//!
//! Three static analyses save work. A `CfgApproximation` predicts which rules can match which
//! daughters. The *overlapping* rules, which can be identical once bound, are the only rules that
//! need to be compared for duplicate parses. The *delayed* features cannot affect parsing, so they
//! are built only for trees.

mod approximation;
mod closure;
mod compiled;
mod delay;
mod expanded;
mod ground;
mod hypergraph;
mod lints;
mod overlapping_rules;
mod replay;
mod rule;
mod store;
mod summary;

use std::sync::Arc;

pub(crate) use closure::GrammarClosure;
pub(crate) use compiled::{CompiledRule, RuleSymbol};
pub(crate) use expanded::PartialExpansion;
pub(crate) use ground::{FeatureAnalysis, GroundScope, Grounding};
pub(crate) use hypergraph::{Backpointer, FeatureHypergraph, NodeId, NodeLabel};
pub(super) use lints::lints;
pub(crate) use replay::{DerivationReplay, RuleApplication, START_SOURCE, TreeClash};
pub(crate) use rule::{FeatureRule, RuleDaughter};
pub use store::Runaway;
pub(crate) use store::{CategoryId, DottedId, ExpectedDaughter, UnificationStore};
pub(crate) use summary::FeatureSummary;

use self::approximation::CfgApproximation;
use super::{CatId, Grammar, Groups, RuleId, Span};
use crate::features::{Feature, FeatureSelection, SignatureLayout, Term, TermNotation, Vocabulary};
use crate::source::{Cancellation, Result, Source};

/// The information about features, apart from the rules, that is collected from the grammar's
/// source files.
#[derive(Clone, Default)]
pub(super) struct FeatureDraft {
    pub vocabulary: Vocabulary,
    /// The start categories that were written with features.
    pub starts: Vec<Term>,
    pub start_span: Span,
    /// The features to display in trees, if the user has chosen them.
    pub selection: Option<FeatureSelection>,
    /// Whether the features of some category could not be read.
    pub has_unreadable_features: bool,
    /// The outermost feature of each column of a lexicon table, with the source span of the
    /// column's heading.
    pub table_columns: Vec<(Feature, Span)>,
}

/// The compiled features of a grammar.
pub(crate) struct Features {
    pub vocabulary: Arc<Vocabulary>,
    /// The compiled rules, indexed by the backbone's rule ids.
    pub rules: Vec<CompiledRule>,
    /// The start categories. The root of a parse must unify with one of them.
    pub starts: Vec<(CatId, Term)>,
    pub(super) start_span: Span,
    pub selection: Arc<FeatureSelection>,
    /// The bit layout of the quick-check signatures, which rule out most unification failures
    /// cheaply.
    pub layout: SignatureLayout,
    pub approximation: CfgApproximation,
    /// The features that are omitted during parsing. They can never cause unification to fail.
    pub delayed: Vec<Feature>,
    /// For each word, the rules that contain only words and begin with that word.
    pub lexical_rules_by_word: Groups<RuleId>,
    /// For each backbone category, the term that has its name and no features.
    pub featureless_terms: Vec<Term>,
    /// The maximum number of automaton states and arcs that expansion to a context-free grammar may
    /// create.
    pub max_expansion: usize,
    /// Whether the features of some category could not be read.
    has_unreadable_features: bool,
    /// The outermost feature of each column of a lexicon table, with the span of the column's
    /// heading.
    table_columns: Vec<(Feature, Span)>,
    sources: Vec<Arc<Source>>,
}

impl Features {
    /// Compiles the features of `backbone`, in which every rule must have its written features.
    pub(super) fn new(
        backbone: &Grammar,
        mut draft: FeatureDraft,
        max_expansion: usize,
        cancellation: &Cancellation,
    ) -> Result<Self> {
        let featureless_terms: Vec<Term> = backbone
            .categories()
            .map(|name| Term::bare(draft.vocabulary.add_text(name)))
            .collect();
        let mut starts = Vec::new();
        for &cat in &backbone.starts {
            let previous_count = starts.len();
            for start in &draft.starts {
                if start.name() == featureless_terms[cat].name() {
                    starts.push((cat, start.clone()));
                }
            }
            if starts.len() == previous_count {
                starts.push((cat, featureless_terms[cat].clone()));
            }
        }

        let mut rules = Vec::with_capacity(backbone.rule_count());
        for rule in backbone.rule_ids() {
            cancellation.check()?;
            rules.push(CompiledRule::new(backbone, rule));
        }
        let layout = SignatureLayout::new(
            draft.vocabulary.feature_count(),
            rules.iter().map(|rule| &rule.written.mother),
            rules.iter().flat_map(|rule| rule.written.categories()),
        );
        cancellation.check()?;
        let approximation =
            CfgApproximation::new(backbone.cat_count(), &mut rules, &starts, &layout);
        cancellation.check()?;
        overlapping_rules::find_overlapping_rules(backbone, &mut rules, cancellation)?;
        let delayed = delay::features_to_delay(&draft.vocabulary, &rules, &starts, &approximation);
        let mut lexical_rules_by_word = Vec::new();
        for (id, rule) in backbone.rule_ids().zip(&mut rules) {
            cancellation.check()?;
            rule.prepare(&delayed);
            if !rule.is_phrasal {
                for dot in rule.next_dots(0) {
                    lexical_rules_by_word.extend(
                        rule.symbol_before(dot)
                            .sym
                            .word()
                            .map(|word| (word.index(), id)),
                    );
                }
            }
        }
        lexical_rules_by_word.dedup();
        let selection = draft
            .selection
            .unwrap_or_else(|| FeatureSelection::Ranked(rank_features(&draft.vocabulary, &rules)));
        Ok(Self {
            vocabulary: Arc::new(draft.vocabulary),
            lexical_rules_by_word: Groups::new(backbone.words().len(), lexical_rules_by_word),
            selection: Arc::new(selection),
            start_span: draft.start_span,
            has_unreadable_features: draft.has_unreadable_features,
            table_columns: draft.table_columns,
            sources: backbone.sources.clone(),
            rules,
            starts,
            layout,
            approximation,
            delayed,
            featureless_terms,
            max_expansion,
        })
    }

    /// Returns a draft from which the same features can be compiled with different rules.
    pub(super) fn draft(&self) -> FeatureDraft {
        FeatureDraft {
            vocabulary: Vocabulary::clone(&self.vocabulary),
            starts: self.starts.iter().map(|(_, term)| term.clone()).collect(),
            start_span: self.start_span,
            has_unreadable_features: self.has_unreadable_features,
            table_columns: self.table_columns.clone(),
            selection: Some(FeatureSelection::clone(&self.selection)),
        }
    }

    /// Returns whether the start category is the first left side, because the grammar has no
    /// `%start` line.
    pub(super) fn has_implicit_start(&self) -> bool {
        let first = self.rules.first();
        first.is_some_and(|first| first.written.mother_span == self.start_span)
    }

    /// Returns the start categories as they would be written after `%start`.
    pub(super) fn start_text(&self) -> String {
        let writer = self.vocabulary.writer(TermNotation::Native);
        let starts = self
            .starts
            .iter()
            .map(|(_, term)| rule::category_text(writer, term));
        starts.collect::<Vec<_>>().join(" ")
    }

    /// Returns whether any category is printed with square brackets.
    pub(super) fn has_brackets(&self) -> bool {
        let writer = self.vocabulary.writer(TermNotation::Compact);
        let rules = self.rules.iter().flat_map(|rule| rule.written.terms());
        let mut terms = self.starts.iter().map(|(_, term)| term).chain(rules);
        terms.any(|term| writer.after_name(term).contains('['))
    }

    /// Returns the start categories, prepared for unification with a root in the same way as a
    /// rule's daughters.
    pub fn prepared_starts(&self) -> Vec<(CatId, Term)> {
        let mut starts = self.starts.clone();
        for (_, start) in &mut starts {
            compiled::prepare_daughter(start, &self.delayed);
        }
        starts
    }
}

/// Ranks the features for display. The features that most often have a variable as their value in a
/// daughter come first, because readers usually look for these features.
fn rank_features(vocabulary: &Vocabulary, rules: &[CompiledRule]) -> Vec<Feature> {
    let mut variable_counts = vec![0; vocabulary.feature_count()];
    for daughter in rules.iter().flat_map(|rule| rule.written.categories()) {
        daughter.walk(&mut |path, term| {
            if let (Some(last), Term::Variable(_)) = (path.last(), term)
                && last.is_named()
            {
                variable_counts[last.index()] += 1;
            }
        });
    }
    let mut features: Vec<Feature> = vocabulary.features().collect();
    features.sort_by_key(|feature| std::cmp::Reverse(variable_counts[feature.index()]));
    features
}
