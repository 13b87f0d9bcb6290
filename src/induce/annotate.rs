//! Annotates and binarises treebank trees before their rules are counted, so that a PCFG can
//! condition on more than one local tree.
//!
//! The annotations are vertical and horizontal Markovisation and the unlexicalised category splits
//! of Klein and Manning (2003). The splits that name Penn Treebank labels or English words have no
//! effect on other treebanks. A hidden category is an intermediate category that binarisation adds
//! and printed trees omit.

use rustc_hash::FxHashSet;

use super::Recipe;
use super::latent::binarize;
use crate::grammar::Conventions;
use crate::option_names::Named;
use crate::tree::{Node, NodeEdit, Tree};

/// A way of splitting the labels of a treebank before a grammar is induced from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AnnotationSplit {
    /// A tag is annotated with its mother's label.
    TagParent,
    /// A phrase whose only daughter is another phrase is marked.
    Unary,
    /// A determiner or adverb with no sister is marked.
    UnaryTag,
    /// IN and TO are annotated with whether their grandmother is nominal or clausal.
    Preposition,
    /// Forms of "be" and "have" are marked.
    Auxiliary,
    /// "but" and "&" are marked among conjunctions.
    Conjunction,
    /// A possessive NP is marked.
    Possessive,
    /// A VP is annotated with the form of its verb.
    VerbForm,
    /// An NP whose daughters are all tags is marked.
    BaseNp,
    /// An S with no subject is marked.
    GappedS,
    /// A phrase other than a VP is marked if it dominates a verb.
    HasVerb,
    /// An NP that ends in an NP is marked.
    RightNp,
}

impl Named for AnnotationSplit {
    const NAMES: &'static [(Self, &'static str)] = &[
        (Self::TagParent, "tag-parent"),
        (Self::Unary, "unary"),
        (Self::UnaryTag, "unary-tag"),
        (Self::Preposition, "preposition"),
        (Self::Auxiliary, "auxiliary"),
        (Self::Conjunction, "conjunction"),
        (Self::Possessive, "possessive"),
        (Self::VerbForm, "verb-form"),
        (Self::BaseNp, "base-np"),
        (Self::GappedS, "gapped-s"),
        (Self::HasVerb, "has-verb"),
        (Self::RightNp, "right-np"),
    ];
}

pub(super) struct Annotator<'a> {
    recipe: &'a Recipe,
    /// The separator between a label and its annotations. It occurs in no label of the treebank.
    separator: String,
    /// The prefix of hidden categories. No label of the treebank begins with this prefix.
    hidden_prefix: String,
}

impl<'a> Annotator<'a> {
    /// Returns whether a label could be mistaken for an annotated or hidden label under the default
    /// markers.
    pub fn conflicts_with_markers(label: &str) -> bool {
        label.starts_with('_') || label.bytes().any(|byte| byte == b'^')
    }

    /// Chooses markers that conflict with none of `labels`, which are the treebank's labels for
    /// which `conflicts_with_markers` is true.
    pub fn new(recipe: &'a Recipe, labels: &FxHashSet<String>) -> Self {
        let mut annotator = Self {
            recipe,
            separator: "^".to_owned(),
            hidden_prefix: "_".to_owned(),
        };
        if annotator.splits_labels() || recipe.horizontal.is_some() {
            // Appending 1, and not another ^, keeps the separator distinct from a label that ends
            // in ^.
            while labels
                .iter()
                .any(|label| label.contains(&annotator.separator))
            {
                annotator.separator.push('1');
            }
            while labels
                .iter()
                .any(|label| label.starts_with(&annotator.hidden_prefix))
            {
                annotator.hidden_prefix.push('_');
            }
        }
        annotator
    }

    pub fn has_same_markers(&self, other: &Self) -> bool {
        self.separator == other.separator && self.hidden_prefix == other.hidden_prefix
    }

    /// Returns whether binarisation added this node.
    pub fn is_binarization_node(&self, node: Node<'_>) -> bool {
        self.recipe.horizontal.is_some() && node.label().starts_with(&self.hidden_prefix)
    }

    fn splits_labels(&self) -> bool {
        self.recipe.vertical > 1 || !self.recipe.splits.is_empty()
    }

    pub fn conventions(&self) -> Conventions {
        Conventions {
            annotation: self.splits_labels().then(|| self.separator.clone()),
            hidden: self.recipe.horizontal.map(|_| self.hidden_prefix.clone()),
            ..Conventions::default()
        }
    }

    pub fn annotate(&self, mut tree: Tree) -> Tree {
        if tree.root().label().is_empty() {
            tree = tree.edit(|node| match node.index() {
                0 => NodeEdit::Label("ROOT".into()),
                _ => NodeEdit::Label(node.label().into()),
            });
        }
        if self.splits_labels() {
            let facts = TreeFacts::new(&tree);
            tree = tree.edit(|node| NodeEdit::Label(self.annotated_label(node, &facts).into()));
        }
        // Training latent subcategories needs strictly binary trees in which no word has a sister.
        let is_latent = self.recipe.refinements > 0;
        match self.recipe.horizontal {
            Some(sister_count @ 1..) if is_latent => {
                binarize(&self.markovize(&tree, sister_count), &self.hidden_prefix)
            }
            _ if is_latent => binarize(&tree, &self.hidden_prefix),
            Some(sister_count) => self.markovize(&tree, sister_count),
            None => tree,
        }
    }

    /// Binarises a tree with horizontal Markovisation. Each hidden category records its mother and
    /// up to `sister_count` preceding sisters.
    fn markovize(&self, tree: &Tree, sister_count: usize) -> Tree {
        let conventions = self.conventions();
        tree.right_factor(|mother, daughters, first_covered| {
            let mut name = format!("{}{}", self.hidden_prefix, mother.label());
            for sister in &daughters[first_covered.saturating_sub(sister_count)..first_covered] {
                name.push('/');
                name.push_str(conventions.label(sister.label()));
            }
            name
        })
    }

    fn annotated_label(&self, node: Node<'_>, facts: &TreeFacts<'_>) -> String {
        let mut parts = vec![node.label()];
        if !node.is_preterminal() {
            parts.extend(
                facts
                    .ancestors(node)
                    .take(self.recipe.vertical.saturating_sub(1))
                    .map(Node::label),
            );
        }
        // The root gets no splits, so that the grammar's start category keeps its name.
        if node.index() > 0 {
            for split in
                AnnotationSplit::values().filter(|split| self.recipe.splits.contains(split))
            {
                let part = if node.is_preterminal() {
                    self.tag_annotation(split, node, facts)
                } else {
                    phrase_annotation(split, node, facts)
                };
                if let Some(part) = part {
                    parts.push(part);
                }
            }
        }
        parts.join(&self.separator)
    }

    /// Returns the annotation that `split` gives a part-of-speech tag, if it gives any.
    fn tag_annotation<'t>(
        &self,
        split: AnnotationSplit,
        tag: Node<'t>,
        facts: &TreeFacts<'t>,
    ) -> Option<&'t str> {
        let mother = facts.ancestors(tag).next()?;
        // A grammar over tags never sees words, so it cannot use splits that depend on the word.
        let word = || {
            if self.recipe.tags {
                return None;
            }
            Some(tag.only_child()?.label().to_lowercase().replace('’', "'"))
        };
        match (split, tag.label()) {
            (AnnotationSplit::TagParent, _) => Some(mother.label()),
            (AnnotationSplit::UnaryTag, "DT" | "RB") => mother.only_child().map(|_| "U"),
            (AnnotationSplit::Preposition, "IN" | "TO") => {
                match facts.ancestors(tag).nth(1)?.label() {
                    "NP" | "NX" | "ADJP" => Some("n"),
                    "S" | "SQ" | "SINV" => Some("s"),
                    _ => None,
                }
            }
            (AnnotationSplit::Auxiliary, label) if label.starts_with("VB") => match &*word()? {
                "be" | "being" | "been" | "am" | "is" | "are" | "was" | "were" | "'m" | "'s"
                | "'re" => Some("be"),
                "have" | "having" | "has" | "had" | "'ve" | "'d" => Some("have"),
                _ => None,
            },
            (AnnotationSplit::Conjunction, "CC") => match &*word()? {
                "but" => Some("but"),
                "&" => Some("amp"),
                _ => None,
            },
            _ => None,
        }
    }
}

fn is_verb(label: &str) -> bool {
    label.starts_with("VB") || label == "MD"
}

/// Returns the annotation that `split` gives a phrase, if it gives any.
fn phrase_annotation<'t>(
    split: AnnotationSplit,
    node: Node<'t>,
    facts: &TreeFacts<'t>,
) -> Option<&'t str> {
    let last = || node.children().last().map(Node::label);
    match (split, node.label()) {
        (AnnotationSplit::Unary, _) => node
            .only_child()
            .filter(|child| !child.is_preterminal())
            .map(|_| "U"),
        (AnnotationSplit::Possessive, "NP") => (last() == Some("POS")).then_some("P"),
        (AnnotationSplit::VerbForm, "VP") => facts.verb_forms[node.index()],
        (AnnotationSplit::BaseNp, "NP") => node.children().all(Node::is_preterminal).then_some("B"),
        (AnnotationSplit::GappedS, "S") => node
            .children()
            .find(|child| ["NP", "VP", "S", "SBAR"].contains(&child.label()))
            .filter(|first| first.label() == "VP")
            .map(|_| "G"),
        (AnnotationSplit::HasVerb, label) => {
            (label != "VP" && facts.has_verb[node.index()]).then_some("v")
        }
        (AnnotationSplit::RightNp, "NP") => facts.ends_in_np[node.index()].then_some("R"),
        _ => None,
    }
}

/// The facts about each node that the splits need, computed in one bottom-up pass and indexed by
/// node.
struct TreeFacts<'t> {
    tree: &'t Tree,
    parents: Vec<Option<usize>>,
    has_verb: Vec<bool>,
    ends_in_np: Vec<bool>,
    verb_forms: Vec<Option<&'t str>>,
}

impl<'t> TreeFacts<'t> {
    fn new(tree: &'t Tree) -> Self {
        let size = tree.nodes().len();
        let mut has_verb = vec![false; size];
        let mut ends_in_np = vec![false; size];
        let mut verb_forms = vec![None; size];
        for node in tree.nodes().rev().filter(|node| !node.is_word()) {
            let (at, label) = (node.index(), node.label());
            has_verb[at] = (node.is_preterminal() && is_verb(label))
                || node.children().any(|child| has_verb[child.index()]);
            ends_in_np[at] = node
                .children()
                .last()
                .is_some_and(|last| last.label() == "NP" || ends_in_np[last.index()]);
            verb_forms[at] = match label {
                "VBZ" | "VBD" | "VBP" | "MD" => Some("fin"),
                "VB" | "VBG" | "VBN" | "TO" => Some(label),
                "VP" => node.children().find_map(|child| verb_forms[child.index()]),
                _ => None,
            };
        }
        Self {
            tree,
            parents: tree.parents(),
            has_verb,
            ends_in_np,
            verb_forms,
        }
    }

    fn ancestors(&self, node: Node<'t>) -> impl Iterator<Item = Node<'t>> {
        std::iter::successors(self.parents[node.index()], |&at| self.parents[at])
            .map(|at| self.tree.node(at))
    }
}
