//! The features of a tree's nodes, and how many of them a reader is shown.

use std::sync::Arc;

use serde_json::Value;

use super::{Dialect, Feature, Term, TermWriter, Variable, Vocabulary};

/// The most values on one node, unless a user chooses.
const USUAL_VALUES: usize = 6;
/// A matrix shows what lies deeper as text.
const DEEPEST_MATRIX: usize = 8;

/// Which features trees show.
#[derive(Clone, Debug)]
pub(crate) enum Selection {
    /// The first few of these that a node has, formulas and sequences aside.
    Usual(Vec<Feature>),
    /// These, at whatever depth.
    Only(Vec<Feature>),
    All,
}

#[derive(Clone)]
pub(crate) struct Labels {
    pub vocabulary: Arc<Vocabulary>,
    pub selection: Arc<Selection>,
    /// By node of the tree, with every binding applied. A word has none.
    pub categories: Vec<Option<Term>>,
    /// By node: the number of the rule that made it.
    pub rules: Vec<Option<usize>>,
}

/// What is shown of one category.
pub(crate) struct Shown<'a> {
    writer: TermWriter<'a>,
    category: Term,
    /// Whether values were left out to save room.
    pub is_cut: bool,
}

/// A value as it is drawn.
pub(crate) enum Matrix {
    Text(String),
    /// A name, which may be empty, and then features in brackets.
    Rows(String, Vec<(String, Matrix)>),
}

impl Selection {
    pub fn of<'a>(&self, category: &Term, vocabulary: &'a Vocabulary) -> Shown<'a> {
        let mut category = category.clone();
        let mut is_cut = false;
        drop_empty(&mut category);
        match self {
            Self::All => {}
            Self::Only(wanted) => keep_only(&mut category, wanted),
            Self::Usual(ranking) => {
                category.retain(&|feature, value| !feature.is_named() || !value.is_computed());
                drop_empty(&mut category);
                let leaves = category.leaves();
                if leaves.len() > USUAL_VALUES {
                    // Those of the category itself say more than those inside a value.
                    let is_own = |feature: &&Feature| {
                        category
                            .get(**feature)
                            .is_some_and(|value| !value.atoms().is_empty())
                    };
                    let kept: Vec<Feature> = ranking
                        .iter()
                        .filter(is_own)
                        .take(USUAL_VALUES)
                        .copied()
                        .collect();
                    category.retain(&|feature, _| !feature.is_named() || kept.contains(&feature));
                    is_cut = true;
                }
            }
        }
        Shown {
            writer: vocabulary.writer(Dialect::Compact),
            category,
            is_cut,
        }
    }
}

/// Drops the features that say nothing.
fn drop_empty(category: &mut Term) {
    category.retain(&|feature, value| match value {
        _ if !feature.is_named() => true,
        Term::Variable(Variable::Named(_)) => false,
        Term::Structure(features) => !features.is_empty(),
        _ => true,
    });
}

/// Keeps the wanted features whole, and whatever leads to one.
fn keep_only(term: &mut Term, wanted: &[Feature]) {
    let Term::Structure(features) = term else {
        return;
    };
    let mut kept = Vec::new();
    for (feature, mut value) in std::mem::take(features) {
        if !wanted.contains(&feature) {
            keep_only(&mut value, wanted);
            let mut inner = value.features().iter();
            if feature.is_named() && !inner.any(|(feature, _)| feature.is_named()) {
                continue;
            }
        }
        kept.push((feature, value));
    }
    *features = kept.into();
}

impl Labels {
    pub fn shown(&self, node: usize) -> Option<Shown<'_>> {
        let category = self.categories[node].as_ref()?;
        Some(self.selection.of(category, &self.vocabulary))
    }

    /// What follows a node's name in a gold tree: all its features but formulas and sequences.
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
            .writer(Dialect::Compact)
            .after_name(&category)
    }

    /// Those of a tree that has only these nodes.
    pub fn of_nodes(&self, nodes: &[usize]) -> Self {
        Self {
            vocabulary: Arc::clone(&self.vocabulary),
            selection: Arc::clone(&self.selection),
            categories: nodes
                .iter()
                .map(|&at| self.categories[at].clone())
                .collect(),
            rules: nodes.iter().map(|&at| self.rules[at]).collect(),
        }
    }

    /// The root's features, without its name.
    pub fn json(&self) -> Value {
        self.json_of(0)
    }

    pub fn json_of(&self, node: usize) -> Value {
        let Some(Some(category)) = self.categories.get(node) else {
            return Value::Object(Default::default());
        };
        let mut object = self.vocabulary.writer(Dialect::Compact).json(category);
        if let Value::Object(features) = &mut object {
            features.shift_remove(self.vocabulary.name(Feature::TYPE));
        }
        object
    }

    /// The root's formulas and sequences, each as `SEM = bark(cyril)`.
    pub fn meanings(&self) -> Vec<String> {
        let Some(Some(root)) = self.categories.first() else {
            return Vec::new();
        };
        let writer = self.vocabulary.writer(Dialect::Native);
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

impl Shown<'_> {
    /// What follows the name on one line: `[NUM=sg,+WH]/NP`.
    pub fn suffix(&self) -> String {
        let suffix = self.writer.after_name(&self.category);
        match suffix.find(']') {
            _ if !self.is_cut => suffix,
            Some(end) if suffix.starts_with('[') => {
                format!("{},…{}", &suffix[..end], &suffix[end..])
            }
            _ => format!("[…]{suffix}"),
        }
    }

    /// `/NP`, or nothing. The gap's features are among the others.
    pub fn gap(&self) -> String {
        match self.category.get(Feature::GAP) {
            Some(gap) if !gap.features().is_empty() => format!("/{}", self.writer.name(gap)),
            _ => String::new(),
        }
    }

    /// A line for each value, under the last feature of its path if that is not ambiguous.
    pub fn lines(&self) -> Vec<String> {
        let vocabulary = self.writer.vocabulary;
        let leaves = self.category.leaves();
        let mut lines = Vec::new();
        for (path, value) in &leaves {
            let last = &path[path.len() - 1..];
            let namesakes = leaves.iter().filter(|(other, _)| other.ends_with(last));
            let is_clear =
                last[0].is_named() && !path.contains(&Feature::GAP) && namesakes.count() == 1;
            let name = vocabulary.path(if is_clear { last } else { path });
            lines.push(self.writer.equation(&name, value));
        }
        if self.is_cut {
            lines.push("…".to_owned());
        }
        lines
    }

    /// `None` if there is no feature to show.
    pub fn matrix(&self) -> Option<Matrix> {
        let mut rows = self.rows(&self.category, 0);
        if let Some(gap) = self.category.get(Feature::GAP)
            && !self.rows(gap, 1).is_empty()
        {
            rows.push(("SLASH".to_owned(), self.cell(gap, 1)));
        }
        if self.is_cut {
            rows.push(("…".to_owned(), Matrix::Text(String::new())));
        }
        (!rows.is_empty()).then(|| Matrix::Rows(String::new(), rows))
    }

    fn rows(&self, structure: &Term, depth: usize) -> Vec<(String, Matrix)> {
        let mut rows = Vec::new();
        for (feature, value) in structure.features() {
            if feature.is_named() {
                let name = self.writer.vocabulary.name(*feature).to_owned();
                rows.push((name, self.cell(value, depth + 1)));
            }
        }
        rows
    }

    fn cell(&self, value: &Term, depth: usize) -> Matrix {
        let is_plain = matches!(value, Term::Structure(_)) && value.get(Feature::GAP).is_none();
        if is_plain && depth < DEEPEST_MATRIX {
            let rows = self.rows(value, depth);
            if !rows.is_empty() {
                return Matrix::Rows(self.writer.name(value), rows);
            }
        }
        Matrix::Text(match self.writer.formula(value).as_str() {
            "True" => "+".to_owned(),
            "False" => "-".to_owned(),
            text => text.to_owned(),
        })
    }
}
