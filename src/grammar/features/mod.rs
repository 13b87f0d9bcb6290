//! Feature grammars.
//!
//! A [`Grammar`] with features is its *backbone*, the rules with their features left off, together
//! with the [`Features`] of each. It stands for a context-free grammar that may be infinite, whose
//! categories are whole feature structures. That grammar is grown as far as it is needed:
//!
//! 1. A `store` numbers each category and each partly matched rule as it is met, and remembers what
//!    each pair of them unifies to.
//! 2. A chart parser, or the `closure` that has no sentence, joins these into a `network`.
//! 3. `ground` makes an ordinary `Grammar` of a network, with the same parses. Whatever works on
//!    context-free grammars works on that.
//! 4. `replay` unifies the rules of one tree again, to show its features or say where they clash.
//!
//! Three analyses spare work: the `outline` of which rules can fill which daughters, the `rivals`
//! that can give the same parse, and the features to `delay` until there is a tree.

mod closure;
mod compiled;
mod delay;
mod expanded;
mod ground;
mod lints;
mod network;
mod overlapping_rules;
mod replay;
mod rule;
mod rule_filter;
mod store;
mod summary;

use std::sync::Arc;

pub(crate) use closure::Closure;
pub(crate) use compiled::{Compiled, Position};
pub(crate) use expanded::SpelledOut;
pub(crate) use ground::{Analysis, Grounding, Scope as GroundScope};
pub(super) use lints::lints;
pub(crate) use network::{Label, Link, Network, NodeId};
pub(crate) use replay::{Application, Replay, START, TreeClash};
pub(crate) use rule::{Daughter, FeatureRule};
pub use store::Runaway;
pub(crate) use store::{CategoryId, DottedId, Store, Want};
pub(crate) use summary::FeatureSummary;

use self::rule_filter::Outline;
use super::{CatId, Grammar, Groups, Place, RuleId};
use crate::features::{Dialect, Feature, Layout, Selection, Term, Vocabulary};
use crate::source::{Cancellation, Result, Source};

/// What lowering finds beside the rules.
#[derive(Clone, Default)]
pub(super) struct FeatureDraft {
    pub vocabulary: Vocabulary,
    /// The start categories that were written with features.
    pub starts: Vec<Term>,
    pub start_place: Place,
    /// The features that trees show, if a user has chosen.
    pub selection: Option<Selection>,
    /// Whether the features of some category could not be read.
    pub lacks_features: bool,
    /// The outermost feature of each column of a lexicon table, with the place of its heading.
    pub table_columns: Vec<(Feature, Place)>,
}

pub(crate) struct Features {
    pub vocabulary: Arc<Vocabulary>,
    /// By the backbone's rules.
    pub rules: Vec<Compiled>,
    /// A root must unify with one of these.
    pub starts: Vec<(CatId, Term)>,
    pub(super) start_place: Place,
    pub selection: Arc<Selection>,
    pub layout: Layout,
    pub outline: Outline,
    /// The features that parsing leaves out. They cannot clash.
    pub delayed: Vec<Feature>,
    /// By word: the rules of words alone that begin with it.
    pub by_word: Groups<RuleId>,
    /// By category: itself with no features.
    pub bare: Vec<Term>,
    /// The most states and arcs that spelling out may make.
    pub expansion: usize,
    lacks_features: bool,
    table_columns: Vec<(Feature, Place)>,
    sources: Vec<Arc<Source>>,
}

impl Features {
    /// Each rule of `backbone` has its written features.
    pub(super) fn new(
        backbone: &Grammar,
        mut draft: FeatureDraft,
        expansion: usize,
        cancellation: &Cancellation,
    ) -> Result<Self> {
        let bare: Vec<Term> = backbone
            .categories()
            .map(|name| Term::bare(draft.vocabulary.add_text(name)))
            .collect();
        let mut starts = Vec::new();
        for &cat in &backbone.starts {
            let before = starts.len();
            for start in &draft.starts {
                if start.name() == bare[cat].name() {
                    starts.push((cat, start.clone()));
                }
            }
            if starts.len() == before {
                starts.push((cat, bare[cat].clone()));
            }
        }

        let mut rules = Vec::with_capacity(backbone.rule_count());
        for rule in backbone.rule_ids() {
            cancellation.check()?;
            rules.push(Compiled::new(backbone, rule));
        }
        let layout = Layout::new(
            draft.vocabulary.feature_count(),
            rules.iter().map(|rule| &rule.written.mother),
            rules.iter().flat_map(|rule| rule.written.categories()),
        );
        cancellation.check()?;
        let outline = Outline::new(backbone.cat_count(), &mut rules, &starts, &layout);
        cancellation.check()?;
        overlapping_rules::find(backbone, &mut rules, cancellation)?;
        let delayed = delay::features_to_delay(&draft.vocabulary, &rules, &starts, &outline);
        let mut by_word = Vec::new();
        for (id, rule) in backbone.rule_ids().zip(&mut rules) {
            cancellation.check()?;
            rule.prepare(&delayed);
            if !rule.is_phrasal {
                for dot in rule.next(0) {
                    by_word.extend(rule.at(dot).sym.word().map(|word| (word.index(), id)));
                }
            }
        }
        by_word.dedup();
        let selection = draft
            .selection
            .unwrap_or_else(|| Selection::Usual(ranking(&draft.vocabulary, &rules)));
        Ok(Self {
            vocabulary: Arc::new(draft.vocabulary),
            by_word: Groups::new(backbone.words().len(), by_word),
            selection: Arc::new(selection),
            start_place: draft.start_place,
            lacks_features: draft.lacks_features,
            table_columns: draft.table_columns,
            sources: backbone.sources.clone(),
            rules,
            starts,
            layout,
            outline,
            delayed,
            bare,
            expansion,
        })
    }

    /// What it takes to compile the same features with other rules.
    pub(super) fn draft(&self) -> FeatureDraft {
        FeatureDraft {
            vocabulary: Vocabulary::clone(&self.vocabulary),
            starts: self.starts.iter().map(|(_, term)| term.clone()).collect(),
            start_place: self.start_place,
            lacks_features: self.lacks_features,
            table_columns: self.table_columns.clone(),
            selection: Some(Selection::clone(&self.selection)),
        }
    }

    /// Whether the start is the first left side, for want of a `%start` line.
    pub(super) fn has_implied_start(&self) -> bool {
        let first = self.rules.first();
        first.is_some_and(|first| first.written.mother_place == self.start_place)
    }

    /// What follows `%start`.
    pub(super) fn start_text(&self) -> String {
        let writer = self.vocabulary.writer(Dialect::Native);
        let starts = self
            .starts
            .iter()
            .map(|(_, term)| rule::spell(writer, term));
        starts.collect::<Vec<_>>().join(" ")
    }

    /// Whether any category has a feature, or is written as if it had.
    pub(super) fn has_brackets(&self) -> bool {
        let writer = self.vocabulary.writer(Dialect::Compact);
        let rules = self.rules.iter().flat_map(|rule| rule.written.terms());
        let mut terms = self.starts.iter().map(|(_, term)| term).chain(rules);
        terms.any(|term| writer.after_name(term).contains('['))
    }

    /// The start categories as a root is unified with them.
    pub fn wanted_roots(&self) -> Vec<(CatId, Term)> {
        let mut starts = self.starts.clone();
        for (_, start) in &mut starts {
            compiled::prepare_daughter(start, &self.delayed);
        }
        starts
    }
}

/// The features that rules pass on most come first: those are what a reader looks for.
fn ranking(vocabulary: &Vocabulary, rules: &[Compiled]) -> Vec<Feature> {
    let mut passed = vec![0; vocabulary.feature_count()];
    for daughter in rules.iter().flat_map(|rule| rule.written.categories()) {
        daughter.walk(&mut |path, term| {
            if let (Some(last), Term::Variable(_)) = (path.last(), term)
                && last.is_named()
            {
                passed[last.index()] += 1;
            }
        });
    }
    let mut features: Vec<Feature> = vocabulary.features().collect();
    features.sort_by_key(|feature| std::cmp::Reverse(passed[feature.index()]));
    features
}
