//! The labels that an interactive stepper shows for categories and rules.
//!
//! A stepper runs a feature grammar as a *ground grammar*: a context-free grammar with one category
//! for each feature structure. The names of ground categories omit some features and are numbered
//! to keep them distinct. The numbers mean nothing to a user and change with every edit of the
//! grammar, so a stepper writes all the features of a category instead.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use crate::features::{FeatureSelection, TreeFeatures};
use crate::grammar::{CatId, Grammar, RuleId, Sym};
use crate::tree::{Node, NodeEdit, Tree};

pub(super) struct CategoryLabels<'g> {
    grammar: &'g Grammar,
    /// The label of each ground category, computed on first use.
    cache: Vec<OnceLock<String>>,
}

impl<'g> CategoryLabels<'g> {
    pub fn new(grammar: &'g Grammar) -> Self {
        let grounding = grammar.grounding.as_ref();
        let count = grounding.map_or(0, |grounding| grounding.categories.len());
        Self {
            grammar,
            cache: vec![OnceLock::new(); count],
        }
    }

    pub fn category(&self, cat: CatId) -> Cow<'_, str> {
        let Some(grounding) = &self.grammar.grounding else {
            return self.grammar.format_symbol(cat.into());
        };
        let label = self.cache[cat.index()].get_or_init(|| {
            let (_, term) = &grounding.categories[cat];
            let features = FeatureSelection::All.apply(term, &grounding.features.vocabulary);
            format!("{}{}", self.grammar.bare_name(cat), features.suffix())
        });
        label.into()
    }

    /// Returns the label of a symbol. A word is quoted. A helper category, which represents the
    /// rest of a rule, ends in `…`.
    pub fn symbol(&self, sym: Sym) -> Cow<'_, str> {
        match sym.cat() {
            None => self.grammar.format_symbol(sym),
            // Helper categories are numbered after the categories of the grammar.
            Some(cat) if cat.index() < self.grammar.cat_count() => self.category(cat),
            Some(helper) => format!("{}…", self.category(self.grammar.flat().owner(helper))).into(),
        }
    }

    /// Returns the text of one instance of `rule`, with its groups and repetitions expanded and its
    /// features bound.
    pub fn production(&self, rule: RuleId, lhs: CatId, rhs: &[Sym]) -> String {
        let mut text = format!("{} ->", self.symbol(lhs.into()));
        for (index, &sym) in rhs.iter().enumerate() {
            text.push(' ');
            text += &match sym.word() {
                Some(_) => self.grammar.format_symbol_in_rule(rule, index, sym),
                None => self.symbol(sym),
            };
        }
        if rhs.is_empty() {
            text += " ε";
        }
        text
    }

    fn ground_category(&self, node: Node<'_>) -> Option<CatId> {
        self.grammar
            .cat_named(node.label())
            .filter(|_| !node.is_word())
    }

    /// Writes all the features of each ground category into the node's label.
    pub fn with_inline_features(&self, tree: Tree) -> Tree {
        if self.grammar.grounding.is_none() {
            return tree;
        }
        tree.edit(|node| {
            let category = self.ground_category(node);
            NodeEdit::Label(category.map_or(node.label().into(), |cat| self.category(cat)))
        })
    }

    /// Labels each node with only its category name and attaches its features separately, as in a
    /// tree from a parser.
    pub fn with_attached_features(&self, tree: Tree) -> Tree {
        let Some(grounding) = &self.grammar.grounding else {
            return tree;
        };
        let term = |node| Some((*grounding.categories[self.ground_category(node)?].1).clone());
        let rule = |node| Some(self.rule_of(node)?.index());
        let tree_features = TreeFeatures {
            vocabulary: Arc::clone(&grounding.features.vocabulary),
            selection: Arc::clone(&grounding.features.selection),
            categories: tree.nodes().map(term).collect(),
            rules: tree.nodes().map(rule).collect(),
        };
        let bare = tree.edit(|node| {
            let category = self.ground_category(node);
            let name = category.map_or(node.label(), |cat| self.grammar.bare_name(cat));
            NodeEdit::Label(name.into())
        });
        bare.with_features(tree_features)
    }

    /// Returns the rule that built a node, or the first rule of the node's category if the node is
    /// unfinished.
    fn rule_of(&self, node: Node<'_>) -> Option<RuleId> {
        let grammar = self.grammar;
        let cat = self.ground_category(node)?;
        let symbol = |child: Node<'_>| match child.is_word() {
            true => grammar.find_word(child.label()).map(Sym::from),
            false => self.ground_category(child).map(Sym::from),
        };
        let daughters: Option<Vec<Sym>> = node.children().map(symbol).collect();
        let state =
            daughters.and_then(|daughters| grammar.automaton.final_state_for(cat, daughters));
        let rule = state.map(|state| grammar.automaton.states[state].rule);
        rule.or(grammar.rules_of(cat).first().copied())
    }
}
