//! Trees to trees: normalising, binarising and collapsing unary chains, and their reverses.

use std::borrow::Cow;

use super::{Node, Tree, TreeBuilder, Visit};

/// What [`Tree::edit`] does with a phrase.
pub(crate) enum Edit<'a> {
    Label(Cow<'a, str>),
    /// Its children take its place.
    Splice,
    Drop,
}

/// Whether a root with this label only holds the real tree.
pub(crate) fn is_wrapper(label: &str) -> bool {
    matches!(label, "" | "ROOT" | "TOP")
}

/// A label without function tags, indices and features: `NP-SBJ-1`, `NP=2`, `NP;{KIM}` and
/// `NP##case=nom##` are `NP`, and `-LRB-` stays. Cutting stops at the longest form that is
/// `defined`.
pub(crate) fn cut_label<'a>(label: &'a str, defined: &dyn Fn(&str) -> bool) -> &'a str {
    if label.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        return label;
    }
    let mut kept = without_features(label, defined);
    while let Some(at) = kept.rfind(['-', '=', ';'])
        && at > 0
        && !label.starts_with('-')
        && !defined(kept)
    {
        kept = &kept[..at];
    }
    kept
}

fn without_features<'a>(label: &'a str, defined: &dyn Fn(&str) -> bool) -> &'a str {
    match label.find('#') {
        Some(at @ 1..) if label[at..].starts_with("##") && !defined(label) => &label[..at],
        _ => label,
    }
}

/// The same for the label over a word, where a hyphen may be part of the tag: `v-fin` and the
/// positional `NNFS1-----A----` stay whole, unless a shorter form is `defined`.
fn cut_tag<'a>(tag: &'a str, defined: &dyn Fn(&str) -> bool) -> &'a str {
    let cut = cut_label(tag, defined);
    if cut.len() == tag.len() || defined(cut) {
        return cut;
    }
    let tag = without_features(tag, defined);
    if tag.contains("--") {
        return tag;
    }
    let mut end = cut.len();
    while cut.contains(char::is_lowercase)
        && let Some(rest) = tag[end..].strip_prefix('-')
        && rest.starts_with(char::is_lowercase)
    {
        end += 1 + rest.find(['-', '=', ';']).unwrap_or(rest.len());
    }
    &tag[..end]
}

/// Which parts of a treebank's annotation survive normalisation.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Normalize {
    pub keep_tags: bool,
    pub keep_traces: bool,
}

impl Normalize {
    /// Leaves trees as they are written.
    pub const NOTHING: Self = Self {
        keep_tags: true,
        keep_traces: true,
    };
    pub const WITHOUT_TRACES: Self = Self {
        keep_tags: true,
        keep_traces: false,
    };

    pub fn apply(self, tree: Tree, defined: &dyn Fn(&str) -> bool) -> Tree {
        if self.keep_tags && self.keep_traces {
            return tree;
        }
        let mut emptied = vec![false; tree.nodes.len()];
        if !self.keep_traces && tree.text.contains("-NONE-") {
            for node in tree.nodes().rev() {
                let has_children = node.end() > node.index + 1;
                if has_children {
                    emptied[node.index] = node.label() == "-NONE-"
                        || node.children().all(|child| emptied[child.index]);
                }
            }
        }
        tree.edit(|node| match node.label() {
            _ if emptied[node.index] => Edit::Drop,
            label if self.keep_tags => Edit::Label(label.into()),
            label if node.is_preterminal() => Edit::Label(cut_tag(label, defined).into()),
            label => Edit::Label(cut_label(label, defined).into()),
        })
    }
}

/// Begins the label of a node that binarisation adds.
const ADDED: char = '@';
/// Joins the labels of a collapsed chain.
const JOIN: char = '+';

/// A phrase that [`Tree::factor`] is part of the way through.
struct OpenPhrase<'a> {
    mother: Node<'a>,
    daughters: Vec<Node<'a>>,
    /// How many of the daughters have been reached.
    seen: usize,
}

impl Tree {
    /// Relabels, splices or drops each phrase. The root is never spliced.
    pub(crate) fn edit<'a>(&'a self, mut edit: impl FnMut(Node<'a>) -> Edit<'a>) -> Tree {
        let mut builder = TreeBuilder::with_capacity(self.nodes.len());
        let mut opened = vec![false; self.nodes.len()];
        let mut dropped_to = 0;
        let mut kept = Vec::new();
        let mut keep_features = |node: Node<'_>| {
            if self.labels().is_some() {
                kept.push(node.index);
            }
        };
        for visit in self.root().walk() {
            match visit {
                Visit::Open(node) if node.index >= dropped_to => {
                    let label = match edit(node) {
                        Edit::Label(label) => label,
                        Edit::Splice if node.index == 0 => node.label().into(),
                        Edit::Splice => continue,
                        Edit::Drop => {
                            dropped_to = node.end();
                            continue;
                        }
                    };
                    builder.open(&label);
                    opened[node.index] = true;
                    keep_features(node);
                }
                Visit::Word(node) if node.index >= dropped_to => {
                    builder.word(node.label());
                    keep_features(node);
                }
                Visit::Close(node) if opened[node.index] => builder.close(),
                _ => {}
            }
        }
        match self.labels() {
            Some(labels) if !kept.is_empty() => {
                builder.finish().with_labels(labels.of_nodes(&kept))
            }
            _ => builder.finish(),
        }
    }

    /// This tree without its wrapper, if `other` has none, so that the two can be compared.
    pub(crate) fn at_level_of(&self, other: &Tree) -> Tree {
        if is_wrapper(self.root().label())
            && !is_wrapper(other.root().label())
            && let Some(inner) = self.root().only_child()
        {
            return inner.to_tree();
        }
        self.clone()
    }

    /// Factors every phrase of three or more daughters to the right. `added` names the node that
    /// holds a mother's daughters from the given index on.
    pub(crate) fn factor<'a>(
        &'a self,
        mut added: impl FnMut(Node<'a>, &[Node<'a>], usize) -> String,
    ) -> Tree {
        let mut builder = TreeBuilder::default();
        let mut open: Vec<OpenPhrase<'a>> = Vec::new();
        for visit in self.root().walk() {
            if let Visit::Open(_) | Visit::Word(_) = visit
                && let Some(phrase) = open.last_mut()
            {
                // Each daughter but the first and the last begins an added node.
                if phrase.seen > 0 && phrase.seen + 1 < phrase.daughters.len() {
                    builder.open(&added(phrase.mother, &phrase.daughters, phrase.seen));
                }
                phrase.seen += 1;
            }
            match visit {
                Visit::Open(node) => {
                    builder.open(node.label());
                    open.push(OpenPhrase {
                        mother: node,
                        daughters: node.children().collect(),
                        seen: 0,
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

    /// Gives every phrase at most two daughters, by adding nodes labelled `@` and the mother's
    /// label. [`Tree::unbinarize`] reverses it exactly: a label that already begins with `@` or `\`
    /// gets a `\` before it.
    pub fn binarize(&self) -> Tree {
        let escaped = self.edit(|node| match node.label() {
            label if label.starts_with([ADDED, '\\']) => Edit::Label(format!("\\{label}").into()),
            label => Edit::Label(label.into()),
        });
        escaped.factor(|mother, _, _| format!("{ADDED}{}", mother.label()))
    }

    /// Reverses [`Tree::binarize`].
    pub fn unbinarize(&self) -> Tree {
        self.edit(|node| match node.label() {
            label if label.starts_with(ADDED) => Edit::Splice,
            label => Edit::Label(label.strip_prefix('\\').unwrap_or(label).into()),
        })
    }

    /// Joins each chain of phrases with one daughter into one node, such as `S+VP`; tags stay
    /// apart. [`Tree::expand_unary`] reverses it exactly: a `+` or `\` in a label gets a `\` before
    /// it.
    pub fn collapse_unary(&self) -> Tree {
        fn next_in_chain(node: Node<'_>) -> Option<Node<'_>> {
            node.only_child()
                .filter(|child| !child.is_word() && !child.is_preterminal())
        }
        let mut joined_to = 0;
        self.edit(|node| {
            if node.index < joined_to {
                return Edit::Splice;
            }
            let chain = std::iter::successors(Some(node), |&node| next_in_chain(node));
            let labels: Vec<String> = chain
                .map(|node| node.label().replace('\\', "\\\\").replace(JOIN, "\\+"))
                .collect();
            joined_to = node.index + labels.len();
            Edit::Label(labels.join("+").into())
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
                            JOIN => builder.open(&std::mem::take(&mut label)),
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
