//! Tree transformations: normalizing treebank labels and traces, binarizing, and collapsing unary
//! chains. Binarizing and collapsing have exact inverses. Most transformations are built on
//! `Tree::edit`.

use std::borrow::Cow;

use super::{Node, Tree, TreeBuilder, Visit};

/// The action that `Tree::edit` applies to a phrase.
pub(crate) enum NodeEdit<'a> {
    /// Keeps the phrase, with this label.
    Label(Cow<'a, str>),
    /// Replaces the phrase with its children.
    Splice,
    /// Removes the phrase and its descendants.
    Drop,
}

/// Returns whether a root with this label is only a wrapper around the real tree.
pub(crate) fn is_wrapper(label: &str) -> bool {
    matches!(label, "" | "ROOT" | "TOP")
}

/// Removes function tags, indices and features from a label: `NP-SBJ-1`, `NP=2`, `NP;{KIM}` and
/// `NP##case=nom##` become `NP`, and `-LRB-` is unchanged. Removal stops at the longest prefix that
/// `is_defined` accepts, which is normally a category of the grammar.
pub(crate) fn strip_label<'a>(label: &'a str, is_defined: &dyn Fn(&str) -> bool) -> &'a str {
    if label.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        return label;
    }
    let mut kept = without_features(label, is_defined);
    while let Some(at) = kept.rfind(['-', '=', ';'])
        && at > 0
        && !label.starts_with('-')
        && !is_defined(kept)
    {
        kept = &kept[..at];
    }
    kept
}

fn without_features<'a>(label: &'a str, is_defined: &dyn Fn(&str) -> bool) -> &'a str {
    match label.find('#') {
        Some(at @ 1..) if label[at..].starts_with("##") && !is_defined(label) => &label[..at],
        _ => label,
    }
}

/// Removes annotations from a part-of-speech tag, in which a hyphen may be part of the tag itself.
/// `v-fin` and the positional tag `NNFS1-----A----` are unchanged, unless `is_defined` accepts a
/// shorter form.
fn strip_tag<'a>(tag: &'a str, is_defined: &dyn Fn(&str) -> bool) -> &'a str {
    let stripped = strip_label(tag, is_defined);
    if stripped.len() == tag.len() || is_defined(stripped) {
        return stripped;
    }
    let tag = without_features(tag, is_defined);
    if tag.contains("--") {
        return tag;
    }
    let mut end = stripped.len();
    while stripped.contains(char::is_lowercase)
        && let Some(rest) = tag[end..].strip_prefix('-')
        && rest.starts_with(char::is_lowercase)
    {
        end += 1 + rest.find(['-', '=', ';']).unwrap_or(rest.len());
    }
    &tag[..end]
}

/// Options that select which treebank annotations are kept when a tree is normalized.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct NormalizeOptions {
    /// Whether labels keep their function tags, indices and features, as in `NP-SBJ-1`.
    pub keep_tags: bool,
    /// Whether `-NONE-` nodes, and the phrases that contain nothing else, are kept.
    pub keep_traces: bool,
}

impl NormalizeOptions {
    /// Leaves trees as they are written.
    pub const KEEP_ALL: Self = Self {
        keep_tags: true,
        keep_traces: true,
    };
    pub const WITHOUT_TRACES: Self = Self {
        keep_tags: true,
        keep_traces: false,
    };

    /// Normalizes a tree. A label that `is_defined` accepts is not shortened.
    pub fn apply(self, tree: Tree, is_defined: &dyn Fn(&str) -> bool) -> Tree {
        if self.keep_tags && self.keep_traces {
            return tree;
        }
        let mut has_only_traces = vec![false; tree.nodes.len()];
        if !self.keep_traces && tree.text.contains("-NONE-") {
            for node in tree.nodes().rev() {
                let has_children = node.end() > node.index + 1;
                if has_children {
                    has_only_traces[node.index] = node.label() == "-NONE-"
                        || node.children().all(|child| has_only_traces[child.index]);
                }
            }
        }
        tree.edit(|node| match node.label() {
            _ if has_only_traces[node.index] => NodeEdit::Drop,
            label if self.keep_tags => NodeEdit::Label(label.into()),
            label if node.is_preterminal() => NodeEdit::Label(strip_tag(label, is_defined).into()),
            label => NodeEdit::Label(strip_label(label, is_defined).into()),
        })
    }
}

/// The prefix of the label of a node that binarization adds.
const BINARIZATION_PREFIX: char = '@';
/// The separator between the labels of a collapsed unary chain.
const CHAIN_SEPARATOR: char = '+';

/// A phrase whose daughters `Tree::right_factor` is visiting.
struct OpenPhrase<'a> {
    mother: Node<'a>,
    daughters: Vec<Node<'a>>,
    /// The number of daughters that have been visited.
    visited: usize,
}

impl<'a> Node<'a> {
    /// Returns the whole tree that contains this node.
    pub(crate) fn tree(self) -> &'a Tree {
        self.tree
    }
}

impl Tree {
    /// Returns a copy of the tree in which each phrase is relabelled, spliced or dropped as `edit`
    /// directs. The root is never spliced. The remaining nodes keep their features.
    pub(crate) fn edit<'a>(&'a self, mut edit: impl FnMut(Node<'a>) -> NodeEdit<'a>) -> Tree {
        let mut builder = TreeBuilder::with_capacity(self.nodes.len());
        let mut opened = vec![false; self.nodes.len()];
        let mut skip_until = 0;
        let mut kept_indices = Vec::new();
        let mut keep_features = |node: Node<'_>| {
            if self.features().is_some() {
                kept_indices.push(node.index);
            }
        };
        for visit in self.root().walk() {
            match visit {
                Visit::Open(node) if node.index >= skip_until => {
                    let label = match edit(node) {
                        NodeEdit::Label(label) => label,
                        NodeEdit::Splice if node.index == 0 => node.label().into(),
                        NodeEdit::Splice => continue,
                        NodeEdit::Drop => {
                            skip_until = node.end();
                            continue;
                        }
                    };
                    builder.open(&label);
                    opened[node.index] = true;
                    keep_features(node);
                }
                Visit::Word(node) if node.index >= skip_until => {
                    builder.word(node.label());
                    keep_features(node);
                }
                Visit::Close(node) if opened[node.index] => builder.close(),
                _ => {}
            }
        }
        match self.features() {
            Some(features) if !kept_indices.is_empty() => builder
                .finish()
                .with_features(features.select_nodes(&kept_indices)),
            _ => builder.finish(),
        }
    }

    /// Returns this tree without its wrapper root, such as `ROOT` or `TOP`, if `other` has no
    /// wrapper root, so that the two trees can be compared.
    pub(crate) fn unwrapped_to_match(&self, other: &Tree) -> Tree {
        if is_wrapper(self.root().label())
            && !is_wrapper(other.root().label())
            && let Some(inner) = self.root().only_child()
        {
            return inner.to_tree();
        }
        self.clone()
    }

    /// Binarizes every phrase of three or more daughters by right factoring. `added_label(mother,
    /// daughters, i)` returns the label of the new node that covers `daughters[i..]`.
    pub(crate) fn right_factor<'a>(
        &'a self,
        mut added_label: impl FnMut(Node<'a>, &[Node<'a>], usize) -> String,
    ) -> Tree {
        let mut builder = TreeBuilder::default();
        let mut open: Vec<OpenPhrase<'a>> = Vec::new();
        for visit in self.root().walk() {
            if let Visit::Open(_) | Visit::Word(_) = visit
                && let Some(phrase) = open.last_mut()
            {
                // Each daughter but the first and the last begins an added node.
                if phrase.visited > 0 && phrase.visited + 1 < phrase.daughters.len() {
                    builder.open(&added_label(
                        phrase.mother,
                        &phrase.daughters,
                        phrase.visited,
                    ));
                }
                phrase.visited += 1;
            }
            match visit {
                Visit::Open(node) => {
                    builder.open(node.label());
                    open.push(OpenPhrase {
                        mother: node,
                        daughters: node.children().collect(),
                        visited: 0,
                    });
                }
                Visit::Word(node) => builder.word(node.label()),
                Visit::Close(_) => {
                    let daughters = open.pop().map_or(0, |phrase| phrase.daughters.len());
                    let added_nodes = daughters.saturating_sub(2);
                    for _ in 0..=added_nodes {
                        builder.close();
                    }
                }
            }
        }
        builder.finish()
    }

    /// Gives every phrase at most two daughters, by adding nodes whose label is `@` followed by the
    /// mother's label. A label that already begins with `@` or `\` is escaped with a `\`, so
    /// [`Tree::unbinarize`] is an exact inverse.
    pub fn binarize(&self) -> Tree {
        let escaped = self.edit(|node| match node.label() {
            label if label.starts_with([BINARIZATION_PREFIX, '\\']) => {
                NodeEdit::Label(format!("\\{label}").into())
            }
            label => NodeEdit::Label(label.into()),
        });
        escaped.right_factor(|mother, _, _| format!("{BINARIZATION_PREFIX}{}", mother.label()))
    }

    /// Reverses [`Tree::binarize`].
    pub fn unbinarize(&self) -> Tree {
        self.edit(|node| match node.label() {
            label if label.starts_with(BINARIZATION_PREFIX) => NodeEdit::Splice,
            label => NodeEdit::Label(label.strip_prefix('\\').unwrap_or(label).into()),
        })
    }

    /// Collapses each chain of phrases with one daughter into a single node, such as `S+VP`.
    /// Part-of-speech tags are not collapsed. A `+` or `\` in a label is escaped with a `\`, so
    /// [`Tree::expand_unary`] is an exact inverse.
    pub fn collapse_unary(&self) -> Tree {
        fn next_in_chain(node: Node<'_>) -> Option<Node<'_>> {
            node.only_child()
                .filter(|child| !child.is_word() && !child.is_preterminal())
        }
        let mut chain_end = 0;
        self.edit(|node| {
            if node.index < chain_end {
                return NodeEdit::Splice;
            }
            let chain = std::iter::successors(Some(node), |&node| next_in_chain(node));
            let labels: Vec<String> = chain
                .map(|node| {
                    node.label()
                        .replace('\\', "\\\\")
                        .replace(CHAIN_SEPARATOR, "\\+")
                })
                .collect();
            chain_end = node.index + labels.len();
            NodeEdit::Label(labels.join("+").into())
        })
    }

    /// Reverses [`Tree::collapse_unary`].
    pub fn expand_unary(&self) -> Tree {
        let mut builder = TreeBuilder::default();
        let mut depths = Vec::new();
        for visit in self.root().walk() {
            match visit {
                Visit::Open(node) => {
                    depths.push(builder.depth());
                    let mut label = String::new();
                    let mut chars = node.label().chars();
                    while let Some(c) = chars.next() {
                        match c {
                            CHAIN_SEPARATOR => builder.open(&std::mem::take(&mut label)),
                            '\\' => label.push(chars.next().unwrap_or(c)),
                            _ => label.push(c),
                        }
                    }
                    builder.open(&label);
                }
                Visit::Word(node) => builder.word(node.label()),
                Visit::Close(_) => {
                    let depth = depths.pop().unwrap_or(0);
                    while builder.depth() > depth {
                        builder.close();
                    }
                }
            }
        }
        builder.finish()
    }
}
