//! Converts a tree into the list of nodes that the workbench page draws. A category's *gap* is the
//! part after its slash, as in `VP/NP`.

use serde::Serialize;
use serde_json::Value;

use crate::editor::document::Location;
use crate::editor::snapshot::Snapshot;
use crate::grammar::{Grammar, RuleId, Sym};
use crate::tree::{Node, Tree, decode_brackets};

/// A node of a tree. A tree is a list of nodes in preorder. `L` is a location in a grammar file.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct TreeNode<L> {
    /// The category with its gap, or the word.
    pub label: String,
    /// The index after the node's last descendant, or 0 for a word.
    pub end: usize,
    /// The features that are displayed, with one feature on each line.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub features: Vec<String>,
    /// The node's whole feature structure.
    #[serde(rename = "all", skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, ts(type = "Record<string, unknown>", optional))]
    pub all_features: Option<Value>,
    /// The location of the rule that built the node.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, ts(optional))]
    pub rule: Option<L>,
}

/// Returns the rule that built a node or, if that is unknown, the first rule of the node's category.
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

/// Returns the nodes of a tree in preorder. `grammar` is the grammar that built the tree, which is
/// not always the snapshot's grammar, because a step-by-step parser uses an expanded copy.
pub(super) fn tree_nodes<L>(
    snapshot: &Snapshot,
    grammar: &Grammar,
    tree: &Tree,
    convert_location: &dyn Fn(Location) -> L,
) -> Vec<TreeNode<L>> {
    let location_of = |rule: RuleId| {
        let span = grammar.rules.get(rule.index())?.span;
        snapshot.location(&grammar.sources.get(span.file())?.name, span.bytes())
    };
    let mut nodes = Vec::new();
    for node in tree.nodes() {
        let (displayed, is_phrase) = (node.displayed_features(), !node.is_word());
        let gap = displayed
            .as_ref()
            .map_or(String::new(), |features| features.gap());
        nodes.push(TreeNode {
            label: format!("{}{gap}", decode_brackets(node.label())),
            end: if is_phrase { node.end() } else { 0 },
            features: displayed.map_or(Vec::new(), |features| features.lines()),
            all_features: tree
                .features()
                .filter(|_| is_phrase)
                .map(|labels| labels.json_of(node.index())),
            rule: rule_of(grammar, tree, node)
                .filter(|_| is_phrase)
                .and_then(location_of)
                .map(convert_location),
        });
    }
    nodes
}
