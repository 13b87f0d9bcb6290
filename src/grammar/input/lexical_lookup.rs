//! Converts a sentence into parser input, by matching each token to symbols of the grammar.
//!
//! A word is looked up among the grammar's words, optionally ignoring case. A part-of-speech tag is
//! looked up among the categories first, and then among the words. A token that matches nothing may
//! get a guess: either the categories that the user allows for unknown words, or the grammar's
//! unknown-word signature for the token, such as `<unk-lower~ing>`.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use crate::grammar::{CatId, Grammar, Sym, WordId, unknown_word_signatures};
use crate::option_names::OptionId;
use crate::source::{Diagnostic, InterfaceTerm, Result, did_you_mean, message};
use crate::tree::{TreeBuilder, decode_brackets, encode_brackets};

/// Lookup tables that are built on first use, because only some runs need them.
#[derive(Default)]
pub(in crate::grammar) struct InputIndex {
    by_label: OnceLock<FxHashMap<String, Vec<CatId>>>,
    by_caseless_key: OnceLock<FxHashMap<String, Vec<WordId>>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct InputOptions {
    /// The categories that an unknown word may have.
    pub unknown_as: Vec<CatId>,
    pub punctuation: Punctuation,
}

/// How punctuation is tokenised in a sentence that the user typed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Punctuation {
    /// Only white space separates tokens.
    #[default]
    Attached,
    /// Punctuation marks become separate tokens.
    Split,
    /// Punctuation marks become separate tokens, and are dropped unless the grammar has them.
    Ignored,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Token {
    /// The word as the user wrote it. Trees show this spelling.
    pub text: String,
    /// The part-of-speech tag that is parsed instead of the word.
    pub tag: Option<String>,
    /// The symbols that the token matches: words of the grammar, or categories that cover the token
    /// without a rule. The list is empty for an unknown word with no guess.
    pub syms: Vec<Sym>,
    /// Whether the word is unknown and `syms` is a guess.
    pub is_guessed: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Input {
    pub tokens: Vec<Token>,
    /// The text that the tokens were split from, or `None` for a sentence from a treebank.
    pub raw_text: Option<String>,
    /// The options that the sentence was read with, so that suggested repairs can be tested under
    /// the same options.
    pub options: InputOptions,
}

impl Token {
    /// Returns the text that is matched against the grammar: the tag if there is one, and otherwise
    /// the word.
    pub fn parsed_text(&self) -> &str {
        self.tag.as_deref().unwrap_or(&self.text)
    }

    pub fn cats(&self) -> impl Iterator<Item = CatId> {
        self.syms.iter().filter_map(|sym| sym.cat())
    }

    pub fn words(&self) -> impl Iterator<Item = Sym> {
        self.syms.iter().copied().filter(|sym| sym.word().is_some())
    }

    /// Adds the leaf for a token that matched a word of the grammar. If the token's tag was what
    /// matched, the tag becomes a preterminal above the word.
    pub fn add_leaf(&self, tree: &mut TreeBuilder) {
        match &self.tag {
            Some(tag) if *tag != self.text => tree.tagged(tag, &self.text),
            _ => tree.word(&self.text),
        }
    }
}

impl Input {
    pub fn len(&self) -> usize {
        self.tokens.len()
    }

    pub fn words(&self) -> Vec<String> {
        self.tokens.iter().map(|token| token.text.clone()).collect()
    }

    /// Returns the tags, or `None` unless every token has one.
    pub fn tags(&self) -> Option<Vec<String>> {
        self.tokens.iter().map(|token| token.tag.clone()).collect()
    }

    fn distinct_texts(&self, keep: impl Fn(&Token) -> bool) -> Vec<String> {
        let texts = self
            .tokens
            .iter()
            .filter(|token| keep(token))
            .map(Token::parsed_text);
        texts
            .collect::<indexmap::IndexSet<_>>()
            .into_iter()
            .map(str::to_owned)
            .collect()
    }

    pub fn unknown_words(&self) -> Vec<String> {
        self.distinct_texts(|token| token.syms.is_empty())
    }

    pub fn guessed_words(&self) -> Vec<String> {
        self.distinct_texts(|token| token.is_guessed)
    }

    pub fn are_all_tokens_matched(&self) -> bool {
        self.tokens.iter().all(|token| !token.syms.is_empty())
    }

    /// Returns the words in `start..end`, joined with spaces.
    pub fn text(&self, start: usize, end: usize) -> String {
        self.tokens[start..end]
            .iter()
            .map(|token| &*token.text)
            .collect::<Vec<_>>()
            .join(" ")
    }
}

/// Looks up a token as written, then with its brackets escaped or unescaped (`(` and `-LRB-`), and
/// then with straight and curly apostrophes exchanged.
fn find_in_any_spelling<T>(text: &str, find: impl Fn(&str) -> Option<T>) -> Option<T> {
    let find_with_apostrophe = |from: char, to: &str| {
        if text.contains(from) {
            find(&text.replace(from, to))
        } else {
            None
        }
    };
    find(text)
        .or_else(|| find(&encode_brackets(text)))
        .or_else(|| find(&decode_brackets(text)))
        .or_else(|| find_with_apostrophe('’', "'"))
        .or_else(|| find_with_apostrophe('\'', "’"))
}

/// Unicode's full case folding, by which `ß` is `ss` and `ς` is `σ`, with two changes for Turkish
/// and Azerbaijani: `İ` becomes `i`, and `I` is kept because it is the capital of both `i` and `ı`.
fn fold_case(text: &str) -> String {
    let mut folded = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            'I' | 'ı' => folded.push(c),
            'İ' => folded.push('i'),
            // Unicode's default rules lowercase `İ` to `i` followed by this combining dot.
            '\u{307}' if folded.ends_with('i') => {}
            _ => {
                let upper = c.to_lowercase().flat_map(char::to_uppercase);
                folded.extend(upper.flat_map(char::to_lowercase));
            }
        }
    }
    folded.nfc().collect()
}

/// Returns a key that is equal for all case variants of a word. Words that differ only in `i` and
/// `ı` also share a key, and [`are_case_variants`] distinguishes them.
pub(in crate::grammar) fn caseless_key(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    fold_case(text).replace(['I', 'ı'], "i")
}

/// Returns whether two words with the same [`caseless_key`] differ only in case.
pub(in crate::grammar) fn are_case_variants(a: &str, b: &str) -> bool {
    if !a.contains('ı') && !b.contains('ı') {
        return true;
    }
    let (a, b) = (fold_case(a), fold_case(b));
    let mut pairs = a.chars().zip(b.chars());
    !pairs.any(|pair| matches!(pair, ('i', 'ı') | ('ı', 'i')))
}

impl Grammar {
    /// Builds the parser input for a sentence. If `tags` is given, the tags are matched instead of
    /// the words.
    pub(crate) fn input<S: AsRef<str>>(
        &self,
        words: &[S],
        tags: Option<&[S]>,
        options: &InputOptions,
    ) -> Input {
        self.input_with_lookup(words, tags, options, |text| {
            if self.ignores_case {
                let words = self.distinct_words(self.find_in_any_case(text));
                return words.into_iter().map(Sym::from).collect();
            }
            Vec::from_iter(self.find_word(text).map(Sym::from))
        })
    }

    /// Builds parser input in which a token matches every case variant of its word. This is used to
    /// test whether a sentence would parse if case were ignored.
    pub(crate) fn input_in_any_case(
        &self,
        words: &[String],
        tags: Option<&[String]>,
        options: &InputOptions,
    ) -> Input {
        self.input_with_lookup(words, tags, options, |text| {
            self.find_in_any_case(text)
                .into_iter()
                .map(Sym::from)
                .collect()
        })
    }

    fn input_with_lookup<S: AsRef<str>>(
        &self,
        words: &[S],
        tags: Option<&[S]>,
        options: &InputOptions,
        find: impl Fn(&str) -> Vec<Sym>,
    ) -> Input {
        let mut tokens = Vec::with_capacity(words.len());
        for (position, word) in words.iter().enumerate() {
            let text = word.as_ref();
            let tag = tags.map(|tags| tags[position].as_ref());
            let mut syms: Vec<Sym> = Vec::new();
            if let Some(tag) = tag {
                syms = self
                    .cats_with_label(tag)
                    .iter()
                    .map(|&cat| cat.into())
                    .collect();
            }
            if syms.is_empty() {
                syms = find(tag.unwrap_or(text));
            }
            let is_known = !syms.is_empty();
            if !is_known {
                syms = self.guess_unknown_word(text, position == 0, options);
            }
            tokens.push(Token {
                text: text.to_owned(),
                tag: tag.map(str::to_owned),
                is_guessed: !is_known && !syms.is_empty(),
                syms,
            });
        }
        Input {
            tokens,
            raw_text: None,
            options: options.clone(),
        }
    }

    /// Returns the symbols that an unknown word may match, which may be none.
    fn guess_unknown_word(
        &self,
        word: &str,
        is_sentence_initial: bool,
        options: &InputOptions,
    ) -> Vec<Sym> {
        if !options.unknown_as.is_empty() {
            return options.unknown_as.iter().map(|&cat| cat.into()).collect();
        }
        for signature in
            unknown_word_signatures(word, is_sentence_initial, self.conventions.unknown)
        {
            if let Some(word) = self.word_with_spelling(&signature) {
                return vec![word.into()];
            }
        }
        Vec::new()
    }

    /// Returns the word with this spelling. Case is ignored if the grammar ignores case.
    pub(crate) fn word_with_spelling(&self, text: &str) -> Option<WordId> {
        if self.ignores_case {
            self.words_in_any_case(text).first().copied()
        } else {
            self.word_named(text)
        }
    }

    /// Returns the word that a token matches, allowing for other spellings of brackets and
    /// apostrophes.
    pub(crate) fn find_word(&self, text: &str) -> Option<WordId> {
        find_in_any_spelling(text, |text| self.word_with_spelling(text))
    }

    /// Returns the words that a token would match if case were ignored.
    pub(crate) fn find_in_any_case(&self, text: &str) -> Vec<WordId> {
        find_in_any_spelling(text, |text| {
            let words = self.words_in_any_case(text);
            (!words.is_empty()).then_some(words)
        })
        .unwrap_or_default()
    }

    /// Returns the categories that appear in output trees with this label. Hidden categories, whose
    /// nodes are removed from output trees, are excluded.
    pub(crate) fn cats_with_label(&self, label: &str) -> &[CatId] {
        let by_label = self.input_index.by_label.get_or_init(|| {
            let mut by_label: FxHashMap<String, Vec<CatId>> = FxHashMap::default();
            for cat in self.cat_ids().filter(|&cat| !self.is_hidden(cat)) {
                by_label
                    .entry(encode_brackets(self.label(cat)).into_owned())
                    .or_default()
                    .push(cat);
            }
            by_label
        });
        by_label
            .get(&*encode_brackets(label))
            .map_or(&[], Vec::as_slice)
    }

    /// Returns the grammar's words that differ from `text` at most in case. A word with the same
    /// lower case comes before a word that matches only by case folding, so `maße` prefers `Maße`
    /// to `Masse`.
    fn words_in_any_case(&self, text: &str) -> Vec<WordId> {
        let by_key = self.input_index.by_caseless_key.get_or_init(|| {
            let mut found: FxHashMap<String, Vec<WordId>> = FxHashMap::default();
            for (index, word) in self.words().enumerate() {
                let variants = found.entry(caseless_key(word)).or_default();
                variants.push(WordId::new(index));
            }
            found
        });
        let mut words = by_key.get(&caseless_key(text)).cloned().unwrap_or_default();
        words.retain(|&word| are_case_variants(self.word(word), text));
        words.sort_by_key(|&word| self.word(word).to_lowercase() != text.to_lowercase());
        words
    }

    /// Drops each word that is a case variant of an earlier word, so that no parse is counted twice.
    /// More than one word remains only for a token such as `KIR`, which is both `kir` and `kır`.
    fn distinct_words(&self, words: Vec<WordId>) -> Vec<WordId> {
        let mut distinct: Vec<WordId> = Vec::new();
        for word in words {
            let is_variant = |&other: &WordId| are_case_variants(self.word(other), self.word(word));
            if !distinct.iter().any(is_variant) {
                distinct.push(word);
            }
        }
        distinct
    }

    /// Returns the categories that a user means by `name`: the categories with that label or, if
    /// there are none, the category with that exact name.
    pub(crate) fn cats_for_name(&self, name: &str) -> Vec<CatId> {
        let labelled = self.cats_with_label(name);
        if labelled.is_empty()
            && let Some(cat) = self.cat_named(name)
        {
            return vec![cat];
        }
        labelled.to_vec()
    }

    /// Resolves a category name that was given as the value of `option`. Fails with a usage error
    /// if no category matches.
    pub(crate) fn resolve_cat_option(&self, name: &str, option: OptionId) -> Result<Vec<CatId>> {
        let cats = self.cats_for_name(name);
        if cats.is_empty() {
            let help = match did_you_mean(name, self.categories()) {
                Some(suggestion) => suggestion.into(),
                None => message![InterfaceTerm::Operation("info"), " lists the categories"],
            };
            let message = message![option, format!(": the grammar has no category `{name}`")];
            return Err(Diagnostic::usage(message).help(help).into());
        }
        Ok(cats)
    }
}
