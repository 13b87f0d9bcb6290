//! A tree as the page draws it.

use lsp_types::Location;
use serde::Serialize;
use serde_json::Value;

use crate::grammar::{Grammar, RuleId, Sym};
use crate::lsp::Unit;
use crate::tree::{Node, Tree, decode_brackets};

/// One of a list in preorder.
#[derive(Serialize)]
pub(super) struct DrawnNode {
    label: String,
    /// The place just past its last descendant. For a word it is 0.
    end: usize,
    /// The features that are shown, and all of them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    features: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    all: Option<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rule: Option<Location>,
}

/// The rule that made a node or, if that cannot be told, its category's first.
fn rule_of(grammar: &Grammar, tree: &Tree, node: Node<'_>) -> Option<RuleId> {
    if let Some(rule) = tree
        .features()
        .and_then(|labels| labels.rules[node.index()])
    {
        return Some(RuleId::new(rule));
    }
    let labelled = || grammar.cats_with_label(node.label()).first().copied();
    let cat = grammar.cat_named(node.label()).or_else(labelled)?;
    let symbol = |child: Node<'_>| match child.is_word() {
        true => grammar.find_word(child.label()).map(Sym::from),
        false => grammar.cat_named(child.label()).map(Sym::from),
    };
    let daughters: Option<Vec<Sym>> = node.children().map(symbol).collect();
    let state = daughters.and_then(|daughters| grammar.automaton.final_state_for(cat, daughters));
    let rule = state.map(|state| grammar.automaton.states[state].rule);
    rule.or(grammar.rules_of(cat).first().copied())
}

/// `grammar` is the one that the tree was made in. It may be the unit's, spelled out.
pub(super) fn drawn(unit: &Unit, grammar: &Grammar, tree: &Tree) -> Vec<DrawnNode> {
    let location = |rule: RuleId| {
        let place = grammar.rules.get(rule.index())?.span;
        let document = unit.document(&grammar.sources.get(place.file())?.name)?;
        Some(Location::new(
            document.uri,
            document.text.range(place.bytes()),
        ))
    };
    let mut nodes = Vec::new();
    for node in tree.nodes() {
        let (shown, is_phrase) = (node.displayed_features(), !node.is_word());
        let gap = shown.as_ref().map_or(String::new(), |shown| shown.gap());
        nodes.push(DrawnNode {
            label: format!("{}{gap}", decode_brackets(node.label())),
            end: if is_phrase { node.end() } else { 0 },
            features: shown.map_or(Vec::new(), |shown| shown.lines()),
            all: tree
                .features()
                .filter(|_| is_phrase)
                .map(|labels| labels.json_of(node.index())),
            rule: rule_of(grammar, tree, node)
                .filter(|_| is_phrase)
                .and_then(location),
        });
    }
    nodes
}
