//! The feature structures that label the nodes of a parse tree, and how they are displayed.
//!
//! A `FeatureSelection` decides which features are displayed. The selected features can be
//! formatted as a suffix of the category name, as one line per value, or as an attribute-value
//! matrix. A *gap* is the category after a slash, as in `VP/NP`.

use std::sync::Arc;

use serde_json::Value;

use super::{Feature, Term, TermNotation, TermWriter, Variable, Vocabulary, with_enough_stack};

/// The maximum number of values displayed on one node under the default selection.
const MAX_DEFAULT_VALUES: usize = 6;
/// Structures nested more deeply than this are displayed as text inside an attribute-value matrix.
const MAX_MATRIX_DEPTH: usize = 8;
/// The stack space that is enough to drop the deepest feature structure.
const DROP_STACK_BYTES: usize = 512 << 10;

/// Determines which features are displayed in trees.
#[derive(Clone, Debug)]
pub(crate) enum FeatureSelection {
    /// The default selection, which omits formulas and sequences. If a node has too many values,
    /// only its highest-ranked features are kept. The vector is the ranking.
    Ranked(Vec<Feature>),
    /// Only the listed features, at any depth.
    Only(Vec<Feature>),
    All,
}

/// The features and rules of all nodes of one tree.
#[derive(Clone)]
pub(crate) struct TreeFeatures {
    pub vocabulary: Arc<Vocabulary>,
    pub selection: Arc<FeatureSelection>,
    /// The category of each tree node, with all variable bindings applied. It is `None` for a word.
    pub categories: Vec<Option<Term>>,
    /// The index of the rule that built each tree node.
    pub rules: Vec<Option<usize>>,
}

/// A category that has been reduced to the features to display.
pub(crate) struct DisplayedCategory<'a> {
    writer: TermWriter<'a>,
    category: Term,
    /// Whether values were omitted to save space.
    pub is_truncated: bool,
}

/// A value laid out as an attribute-value matrix.
pub(crate) enum AttributeValueMatrix {
    Text(String),
    /// A type name, which may be empty, and one row for each feature.
    Rows(String, Vec<(String, AttributeValueMatrix)>),
}

impl FeatureSelection {
    /// Reduces a category to the selected features.
    pub fn apply<'a>(&self, category: &Term, vocabulary: &'a Vocabulary) -> DisplayedCategory<'a> {
        let mut category = category.clone();
        let mut is_truncated = false;
        drop_empty(&mut category);
        match self {
            Self::All => {}
            Self::Only(selected) => keep_only(&mut category, selected),
            Self::Ranked(ranking) => {
                category.retain(&|feature, value| !feature.is_named() || !value.is_computed());
                drop_empty(&mut category);
                let leaves = category.leaves();
                if leaves.len() > MAX_DEFAULT_VALUES {
                    // Prefer atomic features at the top level, which are more informative than
                    // nested features.
                    let is_top_level_atom = |feature: &&Feature| {
                        category
                            .get(**feature)
                            .is_some_and(|value| !value.atoms().is_empty())
                    };
                    let kept: Vec<Feature> = ranking
                        .iter()
                        .filter(is_top_level_atom)
                        .take(MAX_DEFAULT_VALUES)
                        .copied()
                        .collect();
                    category.retain(&|feature, _| !feature.is_named() || kept.contains(&feature));
                    is_truncated = true;
                }
            }
        }
        DisplayedCategory {
            writer: vocabulary.writer(TermNotation::Compact),
            category,
            is_truncated,
        }
    }
}

/// Removes the features whose value is an unbound variable or an empty structure.
fn drop_empty(category: &mut Term) {
    category.retain(&|feature, value| match value {
        _ if !feature.is_named() => true,
        Term::Variable(Variable::Named(_)) => false,
        Term::Structure(features) => !features.is_empty(),
        _ => true,
    });
}

/// Keeps the `selected` features with their whole values, and the features on a path to a selected
/// feature.
fn keep_only(term: &mut Term, selected: &[Feature]) {
    let Term::Structure(features) = term else {
        return;
    };
    let mut kept = Vec::new();
    for (feature, mut value) in std::mem::take(features) {
        if !selected.contains(&feature) {
            keep_only(&mut value, selected);
            let mut inner = value.features().iter();
            if feature.is_named() && !inner.any(|(feature, _)| feature.is_named()) {
                continue;
            }
        }
        kept.push((feature, value));
    }
    *features = kept.into();
}

/// Clones a term. Unlike the derived `Clone`, this function allocates more stack if the term is deep.
fn clone_on_any_stack(term: &Term) -> Term {
    let clone_all = |terms: &[Term]| terms.iter().map(clone_on_any_stack).collect();
    match term {
        Term::Variable(_) | Term::Atom(_) | Term::Choice(_) => term.clone(),
        Term::Bound(variable, value) => Term::Bound(*variable, Box::new(clone_on_any_stack(value))),
        Term::Structure(features) => with_enough_stack(|| {
            let clone = |(feature, value): &(Feature, Term)| (*feature, clone_on_any_stack(value));
            Term::Structure(features.iter().map(clone).collect())
        }),
        Term::Sequence(kind, parts) => {
            with_enough_stack(|| Term::Sequence(*kind, clone_all(parts)))
        }
        Term::Formula(formula, slots) => {
            with_enough_stack(|| Term::Formula(formula.clone(), clone_all(slots)))
        }
    }
}

/// Dropping a term recurses on its depth, and a tree may be dropped on a thread with a small stack.
impl Drop for TreeFeatures {
    fn drop(&mut self) {
        stacker::maybe_grow(DROP_STACK_BYTES, 2 * DROP_STACK_BYTES, || {
            self.categories.clear();
        });
    }
}

impl TreeFeatures {
    pub fn displayed_category(&self, node: usize) -> Option<DisplayedCategory<'_>> {
        let category = self.categories[node].as_ref()?;
        Some(self.selection.apply(category, &self.vocabulary))
    }

    /// Returns the text that follows a node's category name in a gold tree. It has all features
    /// except formulas and sequences.
    pub fn gold_suffix(&self, node: usize) -> String {
        let Some(mut category) = self.categories[node].clone() else {
            return String::new();
        };
        category.rewrite(&mut |term| {
            if let Term::Structure(features) = term {
                let kept = features.iter().filter(|(_, value)| !value.is_computed());
                *features = kept.cloned().collect();
            }
        });
        self.vocabulary
            .writer(TermNotation::Compact)
            .after_name(&category)
    }

    /// Returns the labels for a tree that consists of the given nodes, in the given order.
    pub fn select_nodes(&self, nodes: &[usize]) -> Self {
        Self {
            vocabulary: Arc::clone(&self.vocabulary),
            selection: Arc::clone(&self.selection),
            categories: nodes
                .iter()
                .map(|&at| self.categories[at].as_ref().map(clone_on_any_stack))
                .collect(),
            rules: nodes.iter().map(|&at| self.rules[at]).collect(),
        }
    }

    /// Returns the root's features as JSON, without the category name.
    pub fn json(&self) -> Value {
        self.json_of(0)
    }

    pub fn json_of(&self, node: usize) -> Value {
        let Some(Some(category)) = self.categories.get(node) else {
            return Value::Object(Default::default());
        };
        let mut object = self.vocabulary.writer(TermNotation::Compact).json(category);
        if let Value::Object(features) = &mut object {
            features.shift_remove(self.vocabulary.name(Feature::TYPE));
        }
        object
    }

    /// Returns the root's formulas and sequences, each formatted like `SEM = bark(cyril)`.
    pub fn semantic_values(&self) -> Vec<String> {
        let Some(Some(root)) = self.categories.first() else {
            return Vec::new();
        };
        let writer = self.vocabulary.writer(TermNotation::Native);
        let mut lines = Vec::new();
        for (path, value) in root.leaves() {
            if value.is_computed() {
                let path = self.vocabulary.path(&path);
                lines.push(format!("{path} = {}", writer.formula(value)));
            }
        }
        lines
    }
}

impl DisplayedCategory<'_> {
    /// Returns the one-line text that follows the category name, such as `[NUM=sg,+WH]/NP`.
    pub fn suffix(&self) -> String {
        let suffix = self.writer.after_name(&self.category);
        match suffix.find(']') {
            _ if !self.is_truncated => suffix,
            Some(end) if suffix.starts_with('[') => {
                format!("{},…{}", &suffix[..end], &suffix[end..])
            }
            _ => format!("[…]{suffix}"),
        }
    }

    /// Returns the slash and the name of the gap, such as `/NP`, or an empty string if there is no
    /// gap. `lines` and `matrix` display the gap's features.
    pub fn gap(&self) -> String {
        match self.category.get(Feature::GAP) {
            Some(gap) if !gap.features().is_empty() => format!("/{}", self.writer.name(gap)),
            _ => String::new(),
        }
    }

    /// Returns one line for each value. A line names only the last feature of the value's path,
    /// unless that would be ambiguous.
    pub fn lines(&self) -> Vec<String> {
        let vocabulary = self.writer.vocabulary;
        let leaves = self.category.leaves();
        let mut lines = Vec::new();
        for (path, value) in &leaves {
            let last = &path[path.len() - 1..];
            let same_last_feature = leaves.iter().filter(|(other, _)| other.ends_with(last));
            let is_unambiguous = last[0].is_named()
                && !path.contains(&Feature::GAP)
                && same_last_feature.count() == 1;
            let name = vocabulary.path(if is_unambiguous { last } else { path });
            lines.push(self.writer.equation(&name, value));
        }
        if self.is_truncated {
            lines.push("…".to_owned());
        }
        lines
    }

    /// Returns the attribute-value matrix, or `None` if there is no feature to display.
    pub fn matrix(&self) -> Option<AttributeValueMatrix> {
        let mut rows = self.rows(&self.category, 0);
        if let Some(gap) = self.category.get(Feature::GAP)
            && !self.rows(gap, 1).is_empty()
        {
            rows.push(("SLASH".to_owned(), self.cell(gap, 1)));
        }
        if self.is_truncated {
            rows.push(("…".to_owned(), AttributeValueMatrix::Text(String::new())));
        }
        (!rows.is_empty()).then(|| AttributeValueMatrix::Rows(String::new(), rows))
    }

    fn rows(&self, structure: &Term, depth: usize) -> Vec<(String, AttributeValueMatrix)> {
        let mut rows = Vec::new();
        for (feature, value) in structure.features() {
            if feature.is_named() {
                let name = self.writer.vocabulary.name(*feature).to_owned();
                rows.push((name, self.cell(value, depth + 1)));
            }
        }
        rows
    }

    fn cell(&self, value: &Term, depth: usize) -> AttributeValueMatrix {
        let is_structure_without_gap =
            matches!(value, Term::Structure(_)) && value.get(Feature::GAP).is_none();
        if is_structure_without_gap && depth < MAX_MATRIX_DEPTH {
            let rows = self.rows(value, depth);
            if !rows.is_empty() {
                return AttributeValueMatrix::Rows(self.writer.name(value), rows);
            }
        }
        AttributeValueMatrix::Text(match self.writer.formula(value).as_str() {
            "True" => "+".to_owned(),
            "False" => "-".to_owned(),
            text => text.to_owned(),
        })
    }
}
