//! Expands a feature grammar to an equivalent context-free grammar, called a *ground* grammar, with
//! one category for each derivable feature structure.
//!
//! Expansion is for tasks that have no input sentence to restrict the categories, such as
//! generation and conversion. If the grammar has too many categories, a partial expansion covers
//! all phrases up to some length.
//!
//! A *closure* is the hypergraph of all constituents that the grammar can derive. To *ground* a
//! hypergraph is to convert it to a ground grammar.

use super::closure::ClosureError;
use super::{FeatureHypergraph, Features, GrammarClosure, GroundScope, NodeId, UnificationStore};
use crate::features::Feature;
use crate::grammar::{CatId, Grammar, RuleId};
use crate::option_names::OptionId;
use crate::source::{Cancellation, Diagnostic, MessageText, Result, message};

/// The number of unifications allowed for an expansion is its limit on automaton states and arcs
/// divided by this number.
const ARCS_PER_UNIFICATION: usize = 8;
/// The phrase length at which a partial expansion stops growing. No generated sentence is longer.
const MAX_PHRASE_LENGTH: u32 = 10_000;
/// The maximum length, in words, of an example phrase for a category.
const MAX_EXAMPLE_LENGTH: u32 = 12;

/// The part of a feature grammar that could be expanded within the limits.
pub(crate) struct PartialExpansion {
    pub grammar: Grammar,
    /// The length in words up to which the grammar has every sentence, or `None` if nothing could
    /// be expanded.
    pub exact_up_to: Option<usize>,
}

impl Features {
    /// Returns the maximum number of unifications for computing a closure of the grammar.
    pub fn max_unifications(&self) -> usize {
        self.max_expansion / ARCS_PER_UNIFICATION
    }
}

impl Grammar {
    /// Returns a context-free grammar with the same parses, which is this grammar if it has no
    /// features. The result is cached.
    ///
    /// # Errors
    /// The grammar has infinitely many categories, or more categories than the limit allows.
    pub(crate) fn context_free(&self) -> Result<&Self, Diagnostic> {
        let Some(features) = &self.features else {
            return Ok(self);
        };
        let expansion = self.full_expansion.get_or_init(|| {
            let ground = self.expand(features, &Cancellation::default());
            ground
                .map(Box::new)
                .map_err(|cause| self.too_many_categories_error(&cause))
        });
        expansion.as_deref().map_err(Clone::clone)
    }

    /// Works like `context_free`, but can be cancelled. A cancelled attempt fails and is not
    /// cached.
    pub(crate) fn context_free_unless_cancelled(
        &self,
        cancellation: &Cancellation,
    ) -> Result<&Self> {
        if let (Some(features), None) = (&self.features, self.full_expansion.get()) {
            let ground = self.expand(features, cancellation);
            cancellation.check()?;
            // Another thread may have stored an equal result meanwhile.
            _ = self.full_expansion.set(
                ground
                    .map(Box::new)
                    .map_err(|cause| self.too_many_categories_error(&cause)),
            );
        }
        Ok(self.context_free()?)
    }

    /// Returns the full expansion if possible. Otherwise returns a partial expansion, with the
    /// length up to which it has every sentence.
    ///
    /// # Errors
    /// Not even the sentences of one word can be expanded.
    pub(crate) fn context_free_or_partial(&self) -> Result<(&Self, Option<usize>), Diagnostic> {
        let (Err(problem), Some(features)) = (self.context_free(), &self.features) else {
            return Ok((self.context_free()?, None));
        };
        let part = self
            .partial_expansion
            .get_or_init(|| self.expand_short_phrases(features));
        let max_length = part.exact_up_to.ok_or(problem)?;
        Ok((&part.grammar, Some(max_length)))
    }

    /// Returns the full or partial expansion for a caller that cannot report an error, such as a
    /// step-by-step parser. If nothing can be expanded, the returned grammar has no sentences.
    pub(crate) fn best_effort_expansion(&self) -> &Self {
        match (self.context_free_or_partial(), self.partial_expansion.get()) {
            (Ok((ground, _)), _) => ground,
            (Err(_), part) => &part.expect("it has been tried").grammar,
        }
    }

    /// Expands the grammar with an increasing maximum phrase length until a limit is exceeded, and
    /// returns the last expansion that fits.
    fn expand_short_phrases(&self, features: &Features) -> Box<PartialExpansion> {
        let max_unifications = features.max_unifications();
        let mut hypergraphs = Vec::new();
        let mut max_length = 1;
        loop {
            // Use a new store each time, because results that a store has cached are not fully
            // charged against the limit.
            let mut store = UnificationStore::new(features, false);
            let Ok(hypergraph) = GrammarClosure::compute(
                &mut store,
                &self.open_classes(),
                max_length,
                max_unifications,
            ) else {
                break;
            };
            // Keep the previous hypergraph too, in case the newest hypergraph is too large to
            // ground.
            hypergraphs.truncate(1);
            hypergraphs.insert(0, (max_length, store, hypergraph));
            if max_length >= MAX_PHRASE_LENGTH {
                break;
            }
            // The length grows by a quarter, so the number of closures is logarithmic in the final
            // length.
            max_length += 1.max(max_length / 4);
        }
        for (max_length, mut store, hypergraph) in hypergraphs {
            if let Ok(grammar) = self.ground_all(&mut store, &hypergraph) {
                return Box::new(PartialExpansion {
                    grammar,
                    exact_up_to: Some(max_length as usize),
                });
            }
        }
        let empty_grammar = self.ground_all(
            &mut UnificationStore::new(features, false),
            &FeatureHypergraph::default(),
        );
        Box::new(PartialExpansion {
            grammar: empty_grammar.expect("an empty grammar is within any limit"),
            exact_up_to: None,
        })
    }

    /// Returns a ground grammar whose start categories are the shortest phrases of `cat` that have
    /// no gap (no slash).
    pub(crate) fn shortest_phrases_of(&self, cat: CatId) -> Option<Self> {
        let features = self.features.as_deref()?;
        let (tags, max_unifications) = (self.open_classes(), features.max_unifications());
        let mut store = UnificationStore::new(features, false);
        for max_length in 1..=MAX_EXAMPLE_LENGTH {
            let hypergraph =
                GrammarClosure::compute(&mut store, &tags, max_length, max_unifications).ok()?;
            let is_example = |id: &NodeId| {
                hypergraph.category(*id).is_some_and(|found| {
                    store.category(found).cat == cat
                        && store.term(found).get(Feature::GAP).is_none()
                })
            };
            let roots: Vec<NodeId> = hypergraph.ids().filter(is_example).collect();
            if !roots.is_empty() {
                return self
                    .ground(&mut store, &hypergraph, &roots, GroundScope::EVERYTHING)
                    .ok();
            }
        }
        None
    }

    fn expand(
        &self,
        features: &Features,
        cancellation: &Cancellation,
    ) -> Result<Self, ClosureError> {
        let store = &mut UnificationStore::cancellable(features, cancellation);
        let max_unifications = features.max_unifications();
        let hypergraph =
            GrammarClosure::compute(store, &self.open_classes(), u32::MAX, max_unifications)?;
        self.ground_all(store, &hypergraph)
            .map_err(ClosureError::TooLarge)
    }

    /// Grounds a whole hypergraph. The roots are the constituents that unify with a start category.
    pub(super) fn ground_all(
        &self,
        store: &mut UnificationStore<'_>,
        hypergraph: &FeatureHypergraph,
    ) -> Result<Self, RuleId> {
        let mut roots = Vec::new();
        let starts = store.features.prepared_starts();
        for id in hypergraph.ids() {
            if let Some(category) = hypergraph.category(id) {
                let cat = store.category(category).cat;
                let mut matching_starts = starts.iter().filter(|(start, _)| *start == cat);
                if matching_starts
                    .any(|(_, start_term)| store.count_clashes(start_term, category) == 0)
                {
                    roots.push(id);
                }
            }
        }
        self.ground(store, hypergraph, &roots, GroundScope::EVERYTHING)
    }

    /// Returns the categories that a token may have without a lexical rule.
    pub(super) fn open_classes(&self) -> Vec<CatId> {
        if self.conventions.tags {
            self.cat_ids().collect()
        } else {
            self.unknown_word_cats.clone()
        }
    }

    fn too_many_categories_error(&self, cause: &ClosureError) -> Diagnostic {
        let rule = match *cause {
            ClosureError::Runaway(runaway) => runaway.rule,
            ClosureError::TooLarge(rule) => rule,
        };
        let text = self.rule_ref(rule).rule;
        let (message, help): (_, MessageText) = match cause {
            ClosureError::Runaway(_) => (
                format!(
                    "this grammar cannot be spelled out: `{text}` makes endlessly many categories"
                ),
                "keep its features; the chart parsers need only the categories of one sentence"
                    .into(),
            ),
            ClosureError::TooLarge(_) => (
                format!(
                    "this grammar has too many categories to spell out, most of them by `{text}`"
                ),
                message![
                    "keep its features, since the chart parsers need only the categories of one \
                     sentence; or raise the limit with ",
                    OptionId::MaxExpansion
                ],
            ),
        };
        let problem = Diagnostic::error("too-many-categories", message).help(help);
        self.rules[rule].span.attach_to(problem, &self.sources)
    }
}
