//! The inference rules of chart parsing with feature structures, for the Earley, left-corner and
//! CKY strategies.
//!
//! ```text
//! Items     [A → α • β, σ, i, j], where σ binds the rule's variables, and [C, i, j]
//! Goal      [C, 0, n], where C unifies with a start category
//!
//! scan      [A → α • w β, σ, i, j]              ⊢  [A → α w • β, σ, i, j+1]   if token j is w
//! complete  [A → α • B β, σ, i, k], [C, k, j]   ⊢  [A → α B • β, τ, i, j]     if Bσ and C unify by τ
//! skip      the same, for a C that covers no words
//! finish    [A → γ •, σ, i, j]                  ⊢  [Aσ, i, j]
//!
//! predict   [A → α • B β, σ, i, j]              ⊢  [C → • γ, ∅, j, j]         if C may unify with B
//! project   [C, i, j]                           ⊢  [A → B • β, τ, i, j]       if B and C unify by τ
//! ```
//!
//! The Earley strategy (Earley, 1970) uses `predict`. Prediction passes no bindings down, so that
//! it always terminates (Shieber, 1985). The left-corner strategy uses `project`, but only for the
//! rules that are predicted at i. CKY uses `project` for all rules, and finishes each span before
//! any span that contains it. In all three strategies, a lexical entry is started by its word.
//!
//! A *slot* is a nonterminal of the grammar's context-free approximation. A rule *entry* is a point
//! at which a rule can consume its first word: an item that covers no words, with the daughter that
//! the item expects next. A *clash* is a unification failure; a few clashes are tolerated when a
//! parse failure is being explained. A *signature* summarises some feature values of a category, so
//! that a quick check can reject most clashing pairs without unification.

use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::{FeatureChart, FoundDaughter, Strategy, WaitingFeatureItem};
use crate::forest::{BudgetTracker, Stop};
use crate::grammar::{
    Backpointer, CatId, ExpectedDaughter, HypergraphNodeId as NodeId, NodeLabel, Sym,
};
use crate::parse::features::nullable::EmptyDerivations;
use crate::parse::features::trace;
use crate::parse::{InferenceRule, Observer};

impl FeatureChart<'_> {
    /// Performs top-down prediction at the current position. Earley adds predicted items,
    /// left-corner records the predicted slots as a filter, and CKY does nothing.
    pub(super) fn predict_at_position(
        &mut self,
        empty_derivations: &EmptyDerivations,
        budget: &mut BudgetTracker,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let approximation = &self.features.approximation;
        let mut slots = approximation.empty_slot_set();
        match self.strategy {
            Strategy::Cky => {}
            Strategy::LeftCorner => {
                for &slot in &self.expected_slots {
                    if !slots.contains(slot) {
                        slots.union_with(approximation.left_corners(slot));
                    }
                }
                self.predicted_slots.push(slots);
            }
            Strategy::Earley => {
                let mut predicted = FixedBitSet::with_capacity(self.features.rules.len());
                while let Some(slot) = self.expected_slots.pop() {
                    // `put` returns whether the bit was already set, so each slot and each rule is
                    // predicted only once.
                    let rules = if slots.put(slot) {
                        &[]
                    } else {
                        approximation.rules_by_slot.get(slot)
                    };
                    for rule in rules.iter().filter(|rule| !predicted.put(rule.index())) {
                        budget.count_steps(1)?;
                        self.predict(
                            empty_derivations.entries_by_rule.get(rule.index()),
                            empty_derivations,
                            observer,
                        );
                    }
                }
            }
        }
        Ok(())
    }

    /// Adds the predicted items of one rule. `entries` holds indices into
    /// `EmptyDerivations::entries`.
    fn predict(
        &mut self,
        entries: &[u32],
        empty_derivations: &EmptyDerivations,
        observer: &mut impl Observer,
    ) {
        for &entry_index in entries {
            let (item, expected) = empty_derivations.entries[entry_index as usize];
            let is_waiting = self.add_waiting_item(WaitingFeatureItem {
                item,
                start: self.end,
                expected,
                clashes: 0,
            });
            if is_waiting {
                let span = (self.end, self.end);
                trace::item(
                    observer,
                    InferenceRule::Predict,
                    &self.store,
                    expected.from,
                    span,
                    true,
                );
            }
        }
    }

    /// Stores an item until its next daughter is found. Returns false, and drops the item, if the
    /// daughter cannot begin with the next token.
    fn add_waiting_item(&mut self, waiting_item: WaitingFeatureItem) -> bool {
        let symbol = waiting_item.expected.symbol;
        let clashes = waiting_item.clashes + self.next_token.clashes_to_begin(symbol);
        if clashes > self.max_clashes {
            return false;
        }
        self.waiting_items.add(symbol.sym, waiting_item);
        if clashes == 0 && symbol.sym.cat().is_some() {
            self.expected_slots.push(symbol.slot);
        }
        true
    }

    /// Scans one symbol (a word or a part-of-speech tag) of the token that ends at the current
    /// position.
    pub(super) fn scan(
        &mut self,
        sym: Sym,
        empty_derivations: &EmptyDerivations,
        budget: &mut BudgetTracker,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let start = self.end - 1;
        let Some(word) = sym.word() else {
            // The symbol is a category. With an offset of 0, `Sym::index` returns the index of that
            // category.
            let category = self.store.featureless_category(CatId::new(sym.index(0)));
            let id = self
                .hypergraph
                .add(NodeLabel::Constituent(category), start, 1);
            self.current_nodes
                .insert((NodeLabel::Constituent(category), start), id);
            self.schedule(id);
            trace::constituent(
                observer,
                &self.store,
                category,
                None,
                (start, self.end),
                true,
            );
            return Ok(());
        };
        self.complete(sym, start, FoundDaughter::default(), budget, observer)?;
        // Only the bottom-up strategies start rules here, because the Earley strategy has already
        // predicted them.
        if let (Some(entries), false) = (
            empty_derivations.entries_by_symbol.get(&sym),
            self.strategy == Strategy::Earley,
        ) {
            self.project(
                entries,
                start,
                FoundDaughter::default(),
                empty_derivations,
                budget,
                observer,
            )?;
        }
        // The newest node is processed first, so the rules are added in reverse order.
        for &rule in self
            .features
            .lexical_rules_by_word
            .get(word.index())
            .iter()
            .rev()
        {
            let initial_item = self.store.initial_item(rule)?;
            for at in self.store.expected_daughter_range(initial_item) {
                let waiting_item = WaitingFeatureItem {
                    item: NodeId::NONE,
                    start,
                    expected: self.store.expected_daughters[at],
                    clashes: 0,
                };
                if waiting_item.expected.symbol.sym == sym {
                    budget.count_steps(1)?;
                    self.advance(
                        InferenceRule::Scan,
                        &waiting_item,
                        FoundDaughter::default(),
                        observer,
                    )?;
                }
            }
        }
        Ok(())
    }

    /// Advances each item that is waiting for `sym` at `start` over the daughter `found`.
    fn complete(
        &mut self,
        sym: Sym,
        start: u32,
        found: FoundDaughter,
        budget: &mut BudgetTracker,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let inference = match self.strategy {
            _ if sym.word().is_some() => InferenceRule::Scan,
            Strategy::Cky => InferenceRule::Combine,
            _ => InferenceRule::Complete,
        };
        let mut cursor = self.waiting_items.cursor(start as usize, sym);
        while let Some(waiting_item) = self.waiting_items.next(&mut cursor) {
            budget.count_steps(1)?;
            self.advance(inference, &waiting_item, found, observer)?;
        }
        Ok(())
    }

    /// Starts the rules of `entries` bottom-up, with `found` as the daughter that contains the
    /// first word.
    fn project(
        &mut self,
        entries: &[u32],
        start: u32,
        found: FoundDaughter,
        empty_derivations: &EmptyDerivations,
        budget: &mut BudgetTracker,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        budget.count_steps(entries.len())?;
        for &entry_index in entries {
            let (item, expected) = &empty_derivations.entries[entry_index as usize];
            // Starting a rule that the left-corner filter rejects counts as one clash.
            let clashes = u8::from(!self.is_predicted(expected, start));
            if clashes <= self.max_clashes {
                let waiting_item = WaitingFeatureItem {
                    item: *item,
                    start,
                    expected: *expected,
                    clashes,
                };
                self.advance(InferenceRule::Project, &waiting_item, found, observer)?;
            }
        }
        Ok(())
    }

    /// Returns whether the left-corner filter allows this daughter's rule to begin at `start`. The
    /// other strategies allow every rule.
    #[inline]
    fn is_predicted(&self, expected: &ExpectedDaughter, start: u32) -> bool {
        let Some(predicted_slots) = self.predicted_slots.get(start as usize) else {
            return true;
        };
        let filled_slots = self.features.approximation.filled_by(expected.rule);
        !self.features.rules[expected.rule].is_phrasal || !filled_slots.is_disjoint(predicted_slots)
    }

    /// Advances one item over one daughter that ends at the current position, if they unify and the
    /// rule can then end or continue with the next token.
    #[inline]
    fn advance<O: Observer>(
        &mut self,
        inference: InferenceRule,
        waiting_item: &WaitingFeatureItem,
        found: FoundDaughter,
        observer: &mut O,
    ) -> Result<(), Stop> {
        let WaitingFeatureItem {
            item,
            start,
            expected,
            ..
        } = waiting_item;
        let span = (*start, self.end);
        let daughter_clashes = self.hypergraph.nodes[found.node].clashes;
        let lookahead_clashes = self
            .next_token
            .clashes_to_continue(&self.features.rules[expected.rule], expected.dot);
        let Some(remaining_clashes) = self
            .max_clashes
            .checked_sub(waiting_item.clashes + daughter_clashes + lookahead_clashes)
        else {
            return Ok(());
        };
        let daughter = self.hypergraph.category(found.node);
        let advanced = if self.features.layout.differ_in_at_most(
            expected.signature,
            found.signature,
            remaining_clashes,
        ) {
            self.store.advance(expected, daughter)?
        } else {
            None
        };
        let Some((to, clashes)) = advanced.filter(|&(_, clashes)| clashes <= remaining_clashes)
        else {
            trace::clash(observer, inference, &self.store, expected, daughter, span);
            return Ok(());
        };
        let backpointer = Backpointer {
            left: *item,
            right: found.node,
        };
        let clashes = self.hypergraph.nodes[*item].clashes + daughter_clashes + clashes;
        let is_new = self.add_derivation(NodeLabel::Item(to), *start, clashes, backpointer)?;
        trace::item(observer, inference, &self.store, to, span, is_new);
        Ok(())
    }

    /// Applies all inference rules to a node that was taken from the agenda.
    pub(super) fn process(
        &mut self,
        id: NodeId,
        empty_derivations: &EmptyDerivations,
        budget: &mut BudgetTracker,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        budget.count_steps(1)?;
        let node = self.hypergraph.nodes[id];
        let NodeLabel::Constituent(category) = node.label else {
            self.process_item(id, empty_derivations, budget, observer)?;
            return self.finish(id, observer);
        };
        let category_data = self.store.category(category);
        let found = FoundDaughter {
            node: id,
            signature: category_data.signature,
        };
        self.complete(
            category_data.cat.into(),
            node.start,
            found,
            budget,
            observer,
        )?;
        if self.strategy == Strategy::Earley {
            return Ok(());
        }
        let entries = self.entries_by_category.entry(category).or_insert_with(|| {
            let entries = empty_derivations
                .entries_by_symbol
                .get(&category_data.cat.into())
                .into_iter()
                .flatten();
            let passes_quick_check = |&entry_index: &u32| {
                let (_, expected) = &empty_derivations.entries[entry_index as usize];
                self.features.layout.differ_in_at_most(
                    expected.signature,
                    category_data.signature,
                    self.max_clashes,
                )
            };
            entries.copied().filter(passes_quick_check).collect()
        });
        let entries = Arc::clone(entries);
        self.project(
            &entries,
            node.start,
            found,
            empty_derivations,
            budget,
            observer,
        )
    }

    /// Makes an item wait for each daughter that can come next, and skips over the daughters that
    /// can be empty.
    fn process_item(
        &mut self,
        item: NodeId,
        empty_derivations: &EmptyDerivations,
        budget: &mut BudgetTracker,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let node = self.hypergraph.nodes[item];
        for at in self
            .store
            .expected_daughter_range(self.hypergraph.item(item))
        {
            let expected = self.store.expected_daughters[at];
            let is_unpredicted = self.max_clashes > 0 && !self.is_predicted(&expected, node.start);
            let waiting_item = WaitingFeatureItem {
                item,
                start: node.start,
                expected,
                clashes: node.clashes + u8::from(is_unpredicted),
            };
            self.add_waiting_item(waiting_item);
            // The approximation knows only which daughters can be empty without a clash, so it is
            // ignored when clashes are tolerated.
            if let Some(cat) = expected.symbol.sym.cat()
                && (self.max_clashes > 0
                    || self
                        .features
                        .approximation
                        .is_nullable(expected.symbol.slot))
            {
                for &(node, signature) in empty_derivations.constituents.get(cat.index()) {
                    budget.count_steps(1)?;
                    self.advance(
                        InferenceRule::Skip,
                        &waiting_item,
                        FoundDaughter { node, signature },
                        observer,
                    )?;
                }
            }
        }
        Ok(())
    }

    /// Builds the constituent of an item if its rule can end here. Adds the features that a
    /// constraint requires over this span.
    fn finish(&mut self, item: NodeId, observer: &mut impl Observer) -> Result<(), Stop> {
        let node = self.hypergraph.nodes[item];
        let dotted = self.store.dotted(self.hypergraph.item(item));
        let (rule, Some(mut mother)) = (dotted.rule, dotted.mother) else {
            return Ok(());
        };
        let cat = self.features.rules[rule].lhs;
        if !self.follow_sets.can_end(cat) {
            return Ok(());
        }
        for constraint in &self.feature_constraints {
            if let Some(required) = &constraint.features
                && (constraint.start, constraint.end) == (node.start, self.end)
                && constraint.cats.contains(&cat)
            {
                mother = self
                    .store
                    .unify_with_label(required, mother)
                    .unwrap_or(mother);
            }
        }
        let backpointer = Backpointer {
            left: item,
            right: NodeId::NONE,
        };
        let is_new = self.add_derivation(
            NodeLabel::Constituent(mother),
            node.start,
            node.clashes,
            backpointer,
        )?;
        trace::constituent(
            observer,
            &self.store,
            mother,
            Some(rule),
            (node.start, self.end),
            is_new,
        );
        Ok(())
    }
}
