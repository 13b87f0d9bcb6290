//! The representation of a tree for PARSEVAL scoring: a list of tagged words, and a list of
//! labelled spans (brackets) over those words. This module also deletes punctuation and traces in
//! the same way as the EVALB program.
//!
//! The gold tree is the correct tree from a treebank, and the test tree is a parser's output. A tag
//! is a part-of-speech label, and a trace is an empty element such as `(-NONE- *)`.

use super::pairing::FRAGMENT_ROOT_LABEL;
use crate::eval::EvalbParams;
use crate::tree::{Tree, Visit, unlabelled};

#[derive(Clone, Copy)]
pub(super) struct TaggedWord<'a> {
    pub word: &'a str,
    /// The part-of-speech tag. It is empty for a word that has no preterminal.
    pub tag: &'a str,
}

#[derive(Clone, Copy)]
pub(super) struct LabelledSpan<'a> {
    pub start: usize,
    pub end: usize,
    /// The label without its function tags and index.
    pub label: &'a str,
}

#[derive(Default)]
pub(super) struct ParsevalTree<'a> {
    pub tokens: Vec<TaggedWord<'a>>,
    /// The brackets in postorder, so each bracket follows the brackets inside it.
    pub brackets: Vec<LabelledSpan<'a>>,
    /// Whether the tree has no labels, so that only its spans can be compared.
    pub is_unlabelled: bool,
}

/// Removes morphological features from a label. The treebanks of the SPMRL shared task write them
/// as in `NP##case=nom##`.
fn without_features(label: &str) -> &str {
    match label.bytes().position(|byte| byte == b'#') {
        Some(at @ 1..) if label[at..].starts_with("##") => &label[..at],
        _ => label,
    }
}

impl<'a> ParsevalTree<'a> {
    fn with_capacity(capacity: usize) -> Self {
        Self {
            tokens: Vec::with_capacity(capacity),
            brackets: Vec::with_capacity(capacity),
            is_unlabelled: false,
        }
    }

    pub fn new(tree: &'a Tree, params: &EvalbParams) -> Self {
        let mut parseval_tree = Self::with_capacity(tree.nodes().len() / 2);
        parseval_tree.is_unlabelled = unlabelled::is_unlabelled(tree);
        // The root of an unlabelled tree is a constituent, unless it only wraps another phrase.
        let root = tree.root();
        let is_root_constituent = parseval_tree.is_unlabelled
            && root.label() != FRAGMENT_ROOT_LABEL
            && root.only_child().is_none();
        let (mut open_bracket_starts, mut tag) = (Vec::with_capacity(32), "");
        for visit in tree.root().walk() {
            match visit {
                Visit::Open(node) if node.is_preterminal() => tag = without_features(node.label()),
                Visit::Open(_) => open_bracket_starts.push(parseval_tree.tokens.len()),
                Visit::Word(node) => parseval_tree.tokens.push(TaggedWord {
                    word: node.label(),
                    tag: std::mem::take(&mut tag),
                }),
                Visit::Close(node) if node.is_preterminal() => {}
                Visit::Close(node) => {
                    let start = open_bracket_starts.pop().unwrap_or(0);
                    let label = node.label();
                    // Function tags and indices follow `-` or `=`, as in `NP-SBJ=2`.
                    let suffix_start = label.bytes().position(|byte| byte == b'-' || byte == b'=');
                    let label = without_features(&label[..suffix_start.unwrap_or(label.len())]);
                    // A root that only joins fragments is not scored. The parameters say whether a
                    // root with no label is scored.
                    let is_ignored_root = node.index() == 0
                        && !is_root_constituent
                        && (label == FRAGMENT_ROOT_LABEL
                            || (params.delete_unlabelled_root && node.label().is_empty()));
                    if !is_ignored_root && !params.deletes_bracket(label) {
                        parseval_tree.brackets.push(LabelledSpan {
                            start,
                            end: parseval_tree.tokens.len(),
                            label,
                        });
                    }
                }
            }
        }
        parseval_tree
    }

    /// If this tree is unlabelled, copies the tags of the words to delete from `other`, because an
    /// unlabelled tree has no tags that identify its punctuation. This tree may lack some or all of
    /// those words.
    pub fn copy_deleted_tags(&mut self, other: &Self, params: &EvalbParams) {
        if !self.is_unlabelled {
            return;
        }
        let mut unlabelled_tokens = self.tokens.iter_mut().peekable();
        for token in &other.tokens {
            let is_deleted = params.deletes_tag(token.tag);
            let matching = unlabelled_tokens
                .next_if(|candidate| !is_deleted || params.same_word(candidate.word, token.word));
            if let Some(matching) = matching.filter(|_| is_deleted) {
                matching.tag = token.tag;
            }
        }
    }

    /// Returns a copy without the tokens for which `should_delete(index, tag)` is true, and without
    /// the brackets that become empty.
    pub fn without_tokens(&self, should_delete: impl Fn(usize, &str) -> bool) -> Self {
        let mut filtered_tree = Self::with_capacity(self.tokens.len().max(self.brackets.len()));
        filtered_tree.is_unlabelled = self.is_unlabelled;
        // For each position, the number of kept tokens before that position.
        let mut kept_before = Vec::with_capacity(self.tokens.len() + 1);
        kept_before.push(0);
        for (at, &token) in self.tokens.iter().enumerate() {
            if !should_delete(at, token.tag) {
                filtered_tree.tokens.push(token);
            }
            kept_before.push(filtered_tree.tokens.len());
        }
        for &LabelledSpan { start, end, label } in &self.brackets {
            if kept_before[start] < kept_before[end] {
                filtered_tree.brackets.push(LabelledSpan {
                    start: kept_before[start],
                    end: kept_before[end],
                    label,
                });
            }
        }
        filtered_tree
    }

    /// Returns the gold and test trees as EVALB compares them. Each tree's words are deleted by
    /// that tree's own tags. If the lengths then differ, deleted quotation marks are restored (see
    /// `QuoteToken`).
    pub fn after_deletion(gold: &Self, test: &Self, params: &EvalbParams) -> (Self, Self) {
        let apply_deletions =
            |parseval_tree: &Self| parseval_tree.without_tokens(|_, tag| params.deletes_tag(tag));
        let trees = (apply_deletions(gold), apply_deletions(test));
        if trees.0.tokens.len() == trees.1.tokens.len() || trees.1.tokens.is_empty() {
            return trees;
        }
        let (mut gold_quotes, mut test_quotes) = (gold.quotes(params), test.quotes(params));
        for gold_index in 0..gold_quotes.len() {
            let position = gold_quotes[gold_index].position;
            for test_index in 0..test_quotes.len() {
                if test_quotes[test_index].position != position {
                    continue;
                }
                match (
                    gold_quotes[gold_index].is_deleted,
                    test_quotes[test_index].is_deleted,
                ) {
                    (true, false) => restore_first(&mut gold_quotes[gold_index..]),
                    (false, true) => restore_first(&mut test_quotes[test_index..]),
                    _ => {}
                }
            }
        }
        let with_restored_quotes = |parseval_tree: &Self, quotes: &[QuoteToken]| {
            let is_restored_at = |at| {
                quotes
                    .iter()
                    .any(|quote| quote.token_index == at && quote.is_restored)
            };
            parseval_tree.without_tokens(|at, tag| params.deletes_tag(tag) && !is_restored_at(at))
        };
        (
            with_restored_quotes(gold, &gold_quotes),
            with_restored_quotes(test, &test_quotes),
        )
    }

    /// Returns the quotation marks that can be restored after deletion, in sentence order.
    fn quotes(&self, params: &EvalbParams) -> Vec<QuoteToken> {
        let (mut quotes, mut position) = (Vec::new(), 0);
        for (token_index, &TaggedWord { word, tag }) in self.tokens.iter().enumerate() {
            let is_deleted = params.deletes_tag(tag);
            if matches!(word, "'" | "\"" | "/")
                && params.quote_labels.iter().any(|label| label == tag)
            {
                quotes.push(QuoteToken {
                    token_index,
                    position,
                    is_deleted,
                    is_restored: false,
                });
            }
            position += usize::from(!is_deleted);
        }
        quotes
    }

    /// Describes the first difference between the words of this gold tree and of `test`, if there
    /// is any.
    pub fn first_word_difference(&self, test: &Self, params: &EvalbParams) -> Option<String> {
        let (gold_length, test_length) = (self.tokens.len(), test.tokens.len());
        if gold_length != test_length {
            return Some(format!(
                "{gold_length} words in the gold tree, {test_length} in the test tree"
            ));
        }
        let mut pairs = self.tokens.iter().zip(&test.tokens);
        let (gold, test) = pairs.find(|(gold, test)| !params.same_word(gold.word, test.word))?;
        Some(format!(
            "`{}` in the gold tree, `{}` in the test tree",
            gold.word, test.word
        ))
    }
}

/// A quotation mark whose tag is a `QUOTE_LABEL`. A parser may tag `'` as a possessive, which is
/// kept, where the gold tree tags it as punctuation, which is deleted. EVALB then restores the
/// deleted token so that the sentence can still be scored.
struct QuoteToken {
    /// The token's index before deletion.
    token_index: usize,
    /// The number of kept words before the token.
    position: usize,
    is_deleted: bool,
    is_restored: bool,
}

/// Restores the first of `quotes`, which shifts all of their positions by one word.
fn restore_first(quotes: &mut [QuoteToken]) {
    if quotes[0].is_restored {
        return;
    }
    quotes[0].is_restored = true;
    for quote in quotes {
        quote.position += 1;
    }
}
