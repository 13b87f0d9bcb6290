//! A feature grammar as a context-free one, for the work that has no sentence to go by.

use super::closure::Unfinished;
use super::{Closure, Features, GroundScope, Network, NodeId, Store};
use crate::features::Feature;
use crate::grammar::{CatId, Grammar, RuleId};
use crate::option_names::Setting;
use crate::source::{Cancellation, Diagnostic, Phrase, Result, phrase};

/// Spelling out gets one unification for this many of the states and arcs that it may make.
const ARCS_PER_UNIFICATION: usize = 8;
/// No sentence that is generated is longer.
const LONGEST: u32 = 10_000;
const LONGEST_EXAMPLE: u32 = 12;

/// As much of a feature grammar as could be spelled out.
pub(crate) struct SpelledOut {
    pub grammar: Grammar,
    /// The number of words up to which it has every sentence, if there is one.
    pub exact_up_to: Option<usize>,
}

impl Features {
    /// How many a closure may take.
    pub fn most_unifications(&self) -> usize {
        self.expansion / ARCS_PER_UNIFICATION
    }
}

impl Grammar {
    /// A context-free grammar with the same parses: itself, if it has no features.
    ///
    /// # Errors
    /// It has endlessly many categories, or more than the limit allows.
    pub(crate) fn context_free(&self) -> Result<&Self, Diagnostic> {
        let Some(features) = &self.features else {
            return Ok(self);
        };
        let whole = self.whole.get_or_init(|| {
            let ground = self.spell_out(features, &Cancellation::default());
            ground.map(Box::new).map_err(|cause| self.too_many(&cause))
        });
        whole.as_deref().map_err(Clone::clone)
    }

    /// The same as [`Self::context_free`], but a cancelled attempt fails and is not cached.
    pub(crate) fn context_free_unless_cancelled(
        &self,
        cancellation: &Cancellation,
    ) -> Result<&Self> {
        if let (Some(features), None) = (&self.features, self.whole.get()) {
            let ground = self.spell_out(features, cancellation);
            cancellation.check()?;
            // Another thread may have stored an equal result meanwhile.
            _ = self
                .whole
                .set(ground.map(Box::new).map_err(|cause| self.too_many(&cause)));
        }
        Ok(self.context_free()?)
    }

    /// The same or, failing that, one with all the short sentences, and how short those are.
    ///
    /// # Errors
    /// Not even the sentences of one word can be spelled out.
    pub(crate) fn nearly_context_free(&self) -> Result<(&Self, Option<usize>), Diagnostic> {
        let (Err(problem), Some(features)) = (self.context_free(), &self.features) else {
            return Ok((self.context_free()?, None));
        };
        let part = self.part.get_or_init(|| self.spell_out_short(features));
        let longest = part.exact_up_to.ok_or(problem)?;
        Ok((&part.grammar, Some(longest)))
    }

    /// The same for a caller that cannot fail, which may get a grammar with no sentence.
    pub(crate) fn stepping_ground(&self) -> &Self {
        match (self.nearly_context_free(), self.part.get()) {
            (Ok((ground, _)), _) => ground,
            (Err(_), part) => &part.expect("it has been tried").grammar,
        }
    }

    /// Allows longer and longer phrases, until there are too many.
    fn spell_out_short(&self, features: &Features) -> Box<SpelledOut> {
        let most = features.most_unifications();
        let mut networks = Vec::new();
        let mut longest = 1;
        loop {
            // What a store has from before is not charged for.
            let mut store = Store::new(features, false);
            let Ok(network) = Closure::of(&mut store, &self.open_classes(), longest, most) else {
                break;
            };
            networks.truncate(1);
            networks.insert(0, (longest, store, network));
            if longest >= LONGEST {
                break;
            }
            longest += 1.max(longest / 4);
        }
        for (longest, mut store, network) in networks {
            if let Ok(grammar) = self.ground_all(&mut store, &network) {
                return Box::new(SpelledOut {
                    grammar,
                    exact_up_to: Some(longest as usize),
                });
            }
        }
        let nothing = self.ground_all(&mut Store::new(features, false), &Network::default());
        Box::new(SpelledOut {
            grammar: nothing.expect("an empty grammar is within any limit"),
            exact_up_to: None,
        })
    }

    /// A ground grammar whose starts are the shortest phrases of a category that have no gap.
    pub(crate) fn shortest_phrases_of(&self, cat: CatId) -> Option<Self> {
        let features = self.features.as_deref()?;
        let (tags, most) = (self.open_classes(), features.most_unifications());
        let mut store = Store::new(features, false);
        for longest in 1..=LONGEST_EXAMPLE {
            let network = Closure::of(&mut store, &tags, longest, most).ok()?;
            let is_wanted = |id: &NodeId| {
                network.category(*id).is_some_and(|found| {
                    store.category(found).cat == cat
                        && store.term(found).get(Feature::GAP).is_none()
                })
            };
            let roots: Vec<NodeId> = network.ids().filter(is_wanted).collect();
            if !roots.is_empty() {
                return self
                    .ground(&mut store, &network, &roots, GroundScope::EVERYTHING)
                    .ok();
            }
        }
        None
    }

    fn spell_out(
        &self,
        features: &Features,
        cancellation: &Cancellation,
    ) -> Result<Self, Unfinished> {
        let store = &mut Store::cancellable(features, cancellation);
        let most = features.most_unifications();
        let network = Closure::of(store, &self.open_classes(), u32::MAX, most)?;
        self.ground_all(store, &network)
            .map_err(Unfinished::TooLarge)
    }

    pub(super) fn ground_all(
        &self,
        store: &mut Store<'_>,
        network: &Network,
    ) -> Result<Self, RuleId> {
        let mut roots = Vec::new();
        let starts = store.features.wanted_roots();
        for id in network.ids() {
            if let Some(category) = network.category(id) {
                let cat = store.category(category).cat;
                let mut own = starts.iter().filter(|(start, _)| *start == cat);
                if own.any(|(_, wanted)| store.clashes(wanted, category) == 0) {
                    roots.push(id);
                }
            }
        }
        self.ground(store, network, &roots, GroundScope::EVERYTHING)
    }

    /// The categories that a token may have with no rule.
    pub(super) fn open_classes(&self) -> Vec<CatId> {
        if self.conventions.tags {
            self.cat_ids().collect()
        } else {
            self.guessed.clone()
        }
    }

    fn too_many(&self, cause: &Unfinished) -> Diagnostic {
        let rule = match *cause {
            Unfinished::Runaway(runaway) => runaway.rule,
            Unfinished::TooLarge(rule) => rule,
        };
        let text = self.rule_ref(rule).rule;
        let (message, help): (_, Phrase) = match cause {
            Unfinished::Runaway(_) => (
                format!(
                    "this grammar cannot be spelled out: `{text}` makes endlessly many categories"
                ),
                "keep its features; the chart parsers need only the categories of one sentence"
                    .into(),
            ),
            Unfinished::TooLarge(_) => (
                format!(
                    "this grammar has too many categories to spell out, most of them by `{text}`"
                ),
                phrase![
                    "keep its features, since the chart parsers need only the categories of one \
                     sentence; or raise the limit with ",
                    Setting::MaxExpansion
                ],
            ),
        };
        let problem = Diagnostic::error("too-many-categories", message).help(help);
        self.rules[rule].place.locate(problem, &self.sources)
    }
}
