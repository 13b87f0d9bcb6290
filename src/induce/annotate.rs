//! Splitting labels by their context, and binarising, so that a plain PCFG can see more than one
//! local tree.
//!
//! The splits are the unlexicalised ones of Klein and Manning (2003). Those that name Penn Treebank
//! labels or English words do nothing on other treebanks.

use rustc_hash::FxHashSet;

use super::Recipe;
use super::latent::binarize;
use crate::grammar::Conventions;
use crate::option_names::Named;
use crate::tree::{Edit, Node, Tree};

/// A way of splitting the labels of a treebank before a grammar is induced from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Split {
    /// A tag carries its mother's label.
    TagParent,
    /// A phrase with one daughter is marked.
    Unary,
    /// A determiner or adverb with no sister is marked.
    UnaryTag,
    /// IN and TO carry their grandmother's kind.
    Preposition,
    /// Forms of "be" and "have" are marked.
    Auxiliary,
    /// "but" and "&" are marked among conjunctions.
    Conjunction,
    /// A possessive NP is marked.
    Possessive,
    /// A VP carries the form of its verb.
    VerbForm,
    /// An NP of tags alone is marked.
    BaseNp,
    /// An S with no subject is marked.
    GappedS,
    /// A phrase with a verb in it is marked.
    HasVerb,
    /// An NP that ends in an NP is marked.
    RightNp,
}

impl Named for Split {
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
    /// Neither occurs where it could be mistaken in any label of the treebank.
    mark: String,
    hidden: String,
}

impl<'a> Annotator<'a> {
    /// Whether a label could be mistaken for an annotated or a hidden one.
    pub fn is_awkward(label: &str) -> bool {
        label.starts_with('_') || label.bytes().any(|byte| byte == b'^')
    }

    /// `labels` are the treebank's awkward ones.
    pub fn new(recipe: &'a Recipe, labels: &FxHashSet<String>) -> Self {
        let mut annotator = Self {
            recipe,
            mark: "^".to_owned(),
            hidden: "_".to_owned(),
        };
        if annotator.splits_labels() || recipe.horizontal.is_some() {
            // The 1 keeps a label that ends in ^ from running into the mark.
            while labels.iter().any(|label| label.contains(&annotator.mark)) {
                annotator.mark.push('1');
            }
            while labels
                .iter()
                .any(|label| label.starts_with(&annotator.hidden))
            {
                annotator.hidden.push('_');
            }
        }
        annotator
    }

    pub fn has_same_marks(&self, other: &Self) -> bool {
        self.mark == other.mark && self.hidden == other.hidden
    }

    /// Whether binarising added a node.
    pub fn is_added(&self, node: Node<'_>) -> bool {
        self.recipe.horizontal.is_some() && node.label().starts_with(&self.hidden)
    }

    fn splits_labels(&self) -> bool {
        self.recipe.vertical > 1 || !self.recipe.splits.is_empty()
    }

    pub fn conventions(&self) -> Conventions {
        Conventions {
            annotation: self.splits_labels().then(|| self.mark.clone()),
            hidden: self.recipe.horizontal.map(|_| self.hidden.clone()),
            ..Conventions::default()
        }
    }

    pub fn annotate(&self, mut tree: Tree) -> Tree {
        if tree.root().label().is_empty() {
            tree = tree.edit(|node| match node.index() {
                0 => Edit::Label("ROOT".into()),
                _ => Edit::Label(node.label().into()),
            });
        }
        if self.splits_labels() {
            let context = Context::new(&tree);
            tree = tree.edit(|node| Edit::Label(self.label(node, &context).into()));
        }
        let is_latent = self.recipe.refinements > 0;
        match self.recipe.horizontal {
            Some(sisters @ 1..) if is_latent => {
                binarize(&self.factor(&tree, sisters), &self.hidden)
            }
            _ if is_latent => binarize(&tree, &self.hidden),
            Some(sisters) => self.factor(&tree, sisters),
            None => tree,
        }
    }

    fn factor(&self, tree: &Tree, sisters: usize) -> Tree {
        let conventions = self.conventions();
        tree.factor(|mother, daughters, at| {
            let mut name = format!("{}{}", self.hidden, mother.label());
            for sister in &daughters[at.saturating_sub(sisters)..at] {
                name.push('/');
                name.push_str(conventions.label(sister.label()));
            }
            name
        })
    }

    fn label(&self, node: Node<'_>, context: &Context<'_>) -> String {
        let mut parts = vec![node.label()];
        if !node.is_preterminal() {
            parts.extend(
                context
                    .ancestors(node)
                    .take(self.recipe.vertical.saturating_sub(1))
                    .map(Node::label),
            );
        }
        // The root keeps its name, so that the grammar keeps its start.
        if node.index() > 0 {
            for split in Split::values().filter(|split| self.recipe.splits.contains(split)) {
                let part = if node.is_preterminal() {
                    self.on_tag(split, node, context)
                } else {
                    on_phrase(split, node, context)
                };
                if let Some(part) = part {
                    parts.push(part);
                }
            }
        }
        parts.join(&self.mark)
    }

    fn on_tag<'t>(&self, split: Split, tag: Node<'t>, context: &Context<'t>) -> Option<&'t str> {
        let mother = context.ancestors(tag).next()?;
        // A grammar of tags never sees the word.
        let word = || {
            if self.recipe.tags {
                return None;
            }
            Some(tag.only_child()?.label().to_lowercase().replace('’', "'"))
        };
        match (split, tag.label()) {
            (Split::TagParent, _) => Some(mother.label()),
            (Split::UnaryTag, "DT" | "RB") => mother.only_child().map(|_| "U"),
            (Split::Preposition, "IN" | "TO") => match context.ancestors(tag).nth(1)?.label() {
                "NP" | "NX" | "ADJP" => Some("n"),
                "S" | "SQ" | "SINV" => Some("s"),
                _ => None,
            },
            (Split::Auxiliary, label) if label.starts_with("VB") => match &*word()? {
                "be" | "being" | "been" | "am" | "is" | "are" | "was" | "were" | "'m" | "'s"
                | "'re" => Some("be"),
                "have" | "having" | "has" | "had" | "'ve" | "'d" => Some("have"),
                _ => None,
            },
            (Split::Conjunction, "CC") => match &*word()? {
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

fn on_phrase<'t>(split: Split, node: Node<'t>, context: &Context<'t>) -> Option<&'t str> {
    let last = || node.children().last().map(Node::label);
    match (split, node.label()) {
        (Split::Unary, _) => node
            .only_child()
            .filter(|child| !child.is_preterminal())
            .map(|_| "U"),
        (Split::Possessive, "NP") => (last() == Some("POS")).then_some("P"),
        (Split::VerbForm, "VP") => context.verb_forms[node.index()],
        (Split::BaseNp, "NP") => node.children().all(Node::is_preterminal).then_some("B"),
        (Split::GappedS, "S") => node
            .children()
            .find(|child| ["NP", "VP", "S", "SBAR"].contains(&child.label()))
            .filter(|first| first.label() == "VP")
            .map(|_| "G"),
        (Split::HasVerb, label) => (label != "VP" && context.has_verb[node.index()]).then_some("v"),
        (Split::RightNp, "NP") => context.ends_in_np[node.index()].then_some("R"),
        _ => None,
    }
}

/// What the splits need to know about each node, found in one pass from the leaves up.
struct Context<'t> {
    tree: &'t Tree,
    parents: Vec<Option<usize>>,
    has_verb: Vec<bool>,
    ends_in_np: Vec<bool>,
    verb_forms: Vec<Option<&'t str>>,
}

impl<'t> Context<'t> {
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
