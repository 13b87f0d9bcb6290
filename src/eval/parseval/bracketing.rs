//! A tree as PARSEVAL sees it: tagged words, and labelled spans over them.

use super::pairing::FRAGMENTS;
use crate::eval::Params;
use crate::tree::{Tree, Visit, unlabelled};

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub word: &'a str,
    /// Empty for a word that stands beside phrases.
    pub tag: &'a str,
}

#[derive(Clone, Copy)]
pub(super) struct Bracket<'a> {
    pub start: usize,
    pub end: usize,
    /// Without its function tags and index.
    pub label: &'a str,
}

#[derive(Default)]
pub(super) struct Side<'a> {
    pub tokens: Vec<Token<'a>>,
    /// Each after those inside it.
    pub brackets: Vec<Bracket<'a>>,
    /// Whether the tree has no labels, so that only its spans can be compared.
    pub is_unlabelled: bool,
}

/// The treebanks of the SPMRL shared task put features on a label: `NP##case=nom##`.
fn without_features(label: &str) -> &str {
    match label.bytes().position(|byte| byte == b'#') {
        Some(at @ 1..) if label[at..].starts_with("##") => &label[..at],
        _ => label,
    }
}

impl<'a> Side<'a> {
    fn with_capacity(room: usize) -> Self {
        Self {
            tokens: Vec::with_capacity(room),
            brackets: Vec::with_capacity(room),
            is_unlabelled: false,
        }
    }

    pub fn new(tree: &'a Tree, params: &Params) -> Self {
        let mut side = Self::with_capacity(tree.nodes().len() / 2);
        side.is_unlabelled = unlabelled::is_unlabelled(tree);
        // The root of an unlabelled tree is a constituent, unless it only wraps another phrase.
        let root = tree.root();
        let is_root_constituent =
            side.is_unlabelled && root.label() != FRAGMENTS && root.only_child().is_none();
        let (mut starts, mut tag) = (Vec::with_capacity(32), "");
        for visit in tree.root().walk() {
            match visit {
                Visit::Open(node) if node.is_preterminal() => tag = without_features(node.label()),
                Visit::Open(_) => starts.push(side.tokens.len()),
                Visit::Word(node) => side.tokens.push(Token {
                    word: node.label(),
                    tag: std::mem::take(&mut tag),
                }),
                Visit::Close(node) if node.is_preterminal() => {}
                Visit::Close(node) => {
                    let start = starts.pop().unwrap_or(0);
                    let label = node.label();
                    let end = label.bytes().position(|byte| byte == b'-' || byte == b'=');
                    let label = without_features(&label[..end.unwrap_or(label.len())]);
                    let is_bare_root = node.index() == 0
                        && !is_root_constituent
                        && (label == FRAGMENTS
                            || (params.delete_unlabelled_root && node.label().is_empty()));
                    if !is_bare_root && !params.deletes_bracket(label) {
                        side.brackets.push(Bracket {
                            start,
                            end: side.tokens.len(),
                            label,
                        });
                    }
                }
            }
        }
        side
    }

    /// An unlabelled tree has no tags by which to delete its punctuation, so it copies the deleted
    /// tags from the other tree. It may lack some or all of the deleted words.
    pub fn copy_deleted_tags(&mut self, other: &Self, params: &Params) {
        if !self.is_unlabelled {
            return;
        }
        let mut own_tokens = self.tokens.iter_mut().peekable();
        for token in &other.tokens {
            let is_deleted = params.deletes(token.tag);
            let own =
                own_tokens.next_if(|own| !is_deleted || params.same_word(own.word, token.word));
            if let Some(own) = own.filter(|_| is_deleted) {
                own.tag = token.tag;
            }
        }
    }

    /// Drops the tokens for which `goes` is true, given their places and tags, and the brackets
    /// that this leaves with no width.
    pub fn without(&self, goes: impl Fn(usize, &str) -> bool) -> Self {
        let mut rest = Self::with_capacity(self.tokens.len().max(self.brackets.len()));
        rest.is_unlabelled = self.is_unlabelled;
        // For each position, the tokens before it that stay.
        let mut before = Vec::with_capacity(self.tokens.len() + 1);
        before.push(0);
        for (at, &token) in self.tokens.iter().enumerate() {
            if !goes(at, token.tag) {
                rest.tokens.push(token);
            }
            before.push(rest.tokens.len());
        }
        for &Bracket { start, end, label } in &self.brackets {
            if before[start] < before[end] {
                rest.brackets.push(Bracket {
                    start: before[start],
                    end: before[end],
                    label,
                });
            }
        }
        rest
    }

    /// Gold and test as EVALB compares them: each without the words that its own tags delete.
    pub fn after_deletion(gold: &Self, test: &Self, params: &Params) -> (Self, Self) {
        let plain = |side: &Self| side.without(|_, tag| params.deletes(tag));
        let sides = (plain(gold), plain(test));
        if sides.0.tokens.len() == sides.1.tokens.len() || sides.1.tokens.is_empty() {
            return sides;
        }
        let (mut gold_quotes, mut test_quotes) = (gold.quotes(params), test.quotes(params));
        for own in 0..gold_quotes.len() {
            let position = gold_quotes[own].position;
            for other in 0..test_quotes.len() {
                if test_quotes[other].position != position {
                    continue;
                }
                match (gold_quotes[own].is_deleted, test_quotes[other].is_deleted) {
                    (true, false) => put_back(&mut gold_quotes[own..]),
                    (false, true) => put_back(&mut test_quotes[other..]),
                    _ => {}
                }
            }
        }
        let repaired = |side: &Self, quotes: &[Quote]| {
            let is_back = |at| {
                quotes
                    .iter()
                    .any(|quote| quote.token == at && quote.is_put_back)
            };
            side.without(|at, tag| params.deletes(tag) && !is_back(at))
        };
        (repaired(gold, &gold_quotes), repaired(test, &test_quotes))
    }

    fn quotes(&self, params: &Params) -> Vec<Quote> {
        let (mut quotes, mut position) = (Vec::new(), 0);
        for (token, &Token { word, tag }) in self.tokens.iter().enumerate() {
            let is_deleted = params.deletes(tag);
            if matches!(word, "'" | "\"" | "/")
                && params.quote_labels.iter().any(|label| label == tag)
            {
                quotes.push(Quote {
                    token,
                    position,
                    is_deleted,
                    is_put_back: false,
                });
            }
            position += usize::from(!is_deleted);
        }
        quotes
    }

    pub fn first_difference(&self, test: &Self, params: &Params) -> Option<String> {
        let (own, other) = (self.tokens.len(), test.tokens.len());
        if own != other {
            return Some(format!(
                "{own} words in the gold tree, {other} in the test tree"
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

/// A quotation mark with a `QUOTE_LABEL`. A parser may take `'` for a possessive, which is kept,
/// where the gold tree has it as punctuation, which is deleted. EVALB then puts the deleted one
/// back, rather than lose the sentence.
struct Quote {
    token: usize,
    /// The number of words before it that stay.
    position: usize,
    is_deleted: bool,
    is_put_back: bool,
}

/// Puts back the first of these, which moves them all one word on.
fn put_back(quotes: &mut [Quote]) {
    if quotes[0].is_put_back {
        return;
    }
    quotes[0].is_put_back = true;
    for quote in quotes {
        quote.position += 1;
    }
}
