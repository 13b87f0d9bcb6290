//! Reads the features and rules that a feature grammar records on the nodes of a parse tree.

use super::feature_values::FeatureStructure;
use super::stack::{with_large_stack, with_stack_for};
use crate::tree::{Node, Tree};

impl Tree {
    /// Returns whether the nodes have features, which is true of a parse from a feature grammar.
    pub fn has_features(&self) -> bool {
        self.features().is_some()
    }

    /// Returns a JSON array with the [features](Node::features_json) of every node in preorder, or
    /// `None` if the tree has no features. The item for a word is an empty object.
    pub fn features_json(&self) -> Option<String> {
        let features = self.features()?;
        Some(with_large_stack(|| {
            let nodes = 0..self.nodes().len();
            serde_json::Value::from_iter(nodes.map(|node| features.json_of(node))).to_string()
        }))
    }

    /// Returns the label of every node in preorder, followed by the features that a drawing shows, as
    /// in `NP[NUM=sg]`.
    pub fn labels_with_features(&self) -> Vec<String> {
        let labelled = with_stack_for(self, || self.with_features_in_labels());
        let nodes = labelled.nodes();
        nodes.map(|node| node.label().to_owned()).collect()
    }
}

impl<'a> Node<'a> {
    /// Returns the node's category, with every value that the category has in this parse. Returns
    /// `None` for a word, or if the tree has no features. [`FeatureStructure`] has an example.
    pub fn features(self) -> Option<FeatureStructure<'a>> {
        let features = self.tree().features()?;
        let category = features.categories[self.index()].as_ref()?;
        Some(FeatureStructure::of_category(
            category,
            &features.vocabulary,
        ))
    }

    /// Returns the node's features as one line of JSON, or `None` if [`Node::features`] does. The
    /// category's name and the features with no value are omitted. A formula is a string in NLTK's
    /// notation.
    pub fn features_json(self) -> Option<String> {
        let features = self.tree().features()?;
        features.categories[self.index()].as_ref()?;
        Some(with_large_stack(|| {
            features.json_of(self.index()).to_string()
        }))
    }

    /// Returns the index, among the grammar's rules, of the rule that built this node. Only a parse
    /// from a feature grammar records its rules.
    pub fn rule_index(self) -> Option<usize> {
        self.tree().features()?.rules[self.index()]
    }
}
