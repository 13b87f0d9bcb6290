//! From a tree of a ground grammar back to the rules as written, and to a tree with features.

use rustc_hash::FxHashMap;

use super::Grounding;
use super::numbering::BEGINNING;
use crate::grammar::features::{Application, Replay};
use crate::grammar::{Grammar, Input, StateId, Sym};
use crate::tree::{Edit, Node, Tree};

/// A parse with its rules unified again.
pub(crate) struct Analysis<'f> {
    /// With bare labels, and its features.
    pub tree: Tree,
    pub replay: Replay<'f>,
}

impl Grammar {
    /// A tree of this grammar as users see it. `rules` are its final states, in leftmost order.
    /// `None` unless the grammar is ground.
    pub(crate) fn analyse(
        &self,
        tree: &Tree,
        rules: &[StateId],
        input: &Input,
    ) -> Option<Analysis<'_>> {
        let grounding = self.grounding.as_deref()?;
        let spans = tree.spans();
        // A tag that was matched as a word stands over its token, and is no category.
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
        let mut numbers = vec![None; spans.len()];
        let categories: Vec<_> = tree
            .nodes()
            .filter_map(|node| Some((node, cat_of(node)?)))
            .collect();
        for (number, (node, _)) in categories.iter().enumerate() {
            numbers[node.index()] = Some(number);
        }
        let mut rules = rules.iter();
        let mut applications = Vec::new();
        for &(node, cat) in &categories {
            let (start, end) = spans[node.index()];
            let mut application = Application {
                rule: None,
                cat: self.backbone_cat(cat),
                start,
                end,
                daughters: Vec::new(),
            };
            let is_tag = node.is_preterminal() && input.tokens[start].cats().next().is_some();
            if !is_tag && let Some(&state) = rules.next() {
                let symbols = node.children().map(|child| match cat_of(child) {
                    Some(cat) => vec![cat.into()],
                    None => input.tokens[spans[child.index()].0].syms.clone(),
                });
                let dots = grounding.dots(state, symbols.collect());
                let daughters = dots.into_iter().zip(node.children());
                application.rule = Some(self.origin(self.automaton.states[state].rule));
                application.daughters = daughters
                    .filter_map(|(dot, child)| Some((dot, numbers[child.index()]?)))
                    .collect();
            }
            applications.push(application);
        }
        let mut replay = Replay::new(&grounding.features, applications);
        let bare = tree.edit(|node| {
            Edit::Label(
                cat_of(node)
                    .map_or(node.label(), |cat| self.bare_name(cat))
                    .into(),
            )
        });
        let labels = replay.labels(&numbers);
        Some(Analysis {
            tree: bare.with_labels(labels),
            replay,
        })
    }
}

impl Grounding {
    /// The dot after each daughter, on a path to a final state. Each daughter is one of some symbols.
    fn dots(&self, end: StateId, daughters: Vec<Vec<Sym>>) -> Vec<u32> {
        let numbering = &self.numbering;
        // From the last daughter back: each item before it, with an item after it.
        let mut layers: Vec<FxHashMap<usize, usize>> = Vec::new();
        let mut items = vec![self.last_items[&end]];
        for symbols in daughters.iter().rev() {
            let mut layer = FxHashMap::default();
            for &item in &items {
                for (before, sym) in numbering.steps.get(item) {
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
        let mut item = BEGINNING;
        for layer in layers.iter().rev() {
            item = layer[&item];
            dots.push(numbering.items[item].1);
        }
        dots
    }
}
