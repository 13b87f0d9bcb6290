//! Converts a parse tree of a *ground grammar* (the context-free grammar with one category for each
//! derived feature structure) back into a tree of the feature grammar. The written rule of each
//! node is recovered, and the rules are unified again to compute the features of every node.

use rustc_hash::FxHashMap;

use super::Grounding;
use super::numbering::INITIAL_ITEM;
use crate::grammar::features::{DerivationReplay, RuleApplication};
use crate::grammar::{Grammar, Input, StateId, Sym};
use crate::tree::{Node, NodeEdit, Tree};

/// A parse whose rules have been unified again.
pub(crate) struct FeatureAnalysis<'f> {
    /// The tree, labelled with plain category names. The features are attached separately.
    pub tree: Tree,
    /// The record of that unification, with each rule application and any unification failures.
    pub replay: DerivationReplay<'f>,
}

impl Grammar {
    /// Recovers the features of a tree of this grammar. `rules` holds the final automaton state of
    /// each rule application, in the order of a leftmost derivation. Returns `None` if the grammar
    /// is not ground.
    pub(crate) fn recover_features(
        &self,
        tree: &Tree,
        rules: &[StateId],
        input: &Input,
    ) -> Option<FeatureAnalysis<'_>> {
        let grounding = self.grounding.as_deref()?;
        let spans = tree.spans();
        // A part-of-speech tag from the input may have matched a word of the grammar. Such a tag
        // appears as a preterminal above its token, but is not a category.
        let cat_of = |node: Node<'_>| {
            let is_word = node.is_word()
                || (node.is_preterminal() && {
                    let token = &input.tokens[spans[node.index()].0];
                    token.cats().next().is_none() && token.parsed_text() != token.text
                });
            if is_word {
                None
            } else {
                self.cat_named(node.label())
            }
        };
        // By tree node: the index of its rule application, or `None` for a word.
        let mut application_indices = vec![None; spans.len()];
        let categories: Vec<_> = tree
            .nodes()
            .filter_map(|node| Some((node, cat_of(node)?)))
            .collect();
        for (number, (node, _)) in categories.iter().enumerate() {
            application_indices[node.index()] = Some(number);
        }
        let mut final_states = rules.iter();
        let mut applications = Vec::new();
        for &(node, cat) in &categories {
            let (start, end) = spans[node.index()];
            let mut application = RuleApplication {
                rule: None,
                cat: self.backbone_cat(cat),
                start,
                end,
                daughters: Vec::new(),
            };
            // A tag that matched a category directly has no rule, so it consumes no final state.
            let is_tag = node.is_preterminal() && input.tokens[start].cats().next().is_some();
            if !is_tag && let Some(&state) = final_states.next() {
                let symbols = node.children().map(|child| match cat_of(child) {
                    Some(cat) => vec![cat.into()],
                    None => input.tokens[spans[child.index()].0].syms.clone(),
                });
                let dots = grounding.dots_on_path(state, symbols.collect());
                let daughters = dots.into_iter().zip(node.children());
                application.rule = Some(self.origin(self.automaton.states[state].rule));
                application.daughters = daughters
                    .filter_map(|(dot, child)| Some((dot, application_indices[child.index()]?)))
                    .collect();
            }
            applications.push(application);
        }
        let mut replay = DerivationReplay::new(&grounding.features, applications);
        let plain_tree = tree.edit(|node| {
            NodeEdit::Label(
                cat_of(node)
                    .map_or(node.label(), |cat| self.bare_name(cat))
                    .into(),
            )
        });
        let labels = replay.labels(&application_indices);
        Some(FeatureAnalysis {
            tree: plain_tree.with_features(labels),
            replay,
        })
    }
}

impl Grounding {
    /// Finds a path of items (dotted rules) to the final state `end`, and returns the position of
    /// the dot after each daughter. `daughters` lists the possible symbols of each daughter.
    fn dots_on_path(&self, end: StateId, daughters: Vec<Vec<Sym>>) -> Vec<u32> {
        let numbering = &self.numbering;
        // Search backwards from the last daughter. Each layer maps an item before that daughter to
        // an item after that daughter.
        let mut layers: Vec<FxHashMap<usize, usize>> = Vec::new();
        let mut items = vec![self.last_items[&end]];
        for symbols in daughters.iter().rev() {
            let mut layer = FxHashMap::default();
            for &item in &items {
                for (before, sym) in numbering.predecessors.get(item) {
                    if symbols.contains(sym) {
                        layer.entry(*before).or_insert(item);
                    }
                }
            }
            items = layer.keys().copied().collect();
            items.sort_unstable();
            layers.push(layer);
        }
        let mut dots = Vec::new();
        let mut item = INITIAL_ITEM;
        for layer in layers.iter().rev() {
            item = layer[&item];
            dots.push(numbering.items[item].1);
        }
        dots
    }
}
