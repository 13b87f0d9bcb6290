//! A sentence as the parsers see it: each token as the symbols of the grammar that it matches.
//!
//! A tag is looked for among the categories, and then among the words. A token that matches nothing
//! may get a guess: the categories named for unknown words, or the grammar's stand-in for its
//! shape.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use crate::grammar::{CatId, Grammar, Sym, WordId, signatures};
use crate::option_names::Setting;
use crate::source::{Diagnostic, Result, Term, did_you_mean, phrase};
use crate::tree::{TreeBuilder, decode_brackets, encode_brackets};

/// Tables that only some runs need.
#[derive(Default)]
pub(in crate::grammar) struct Index {
    by_label: OnceLock<FxHashMap<String, Vec<CatId>>>,
    by_caseless_key: OnceLock<FxHashMap<String, Vec<WordId>>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct InputOptions {
    /// The categories that an unknown word may try.
    pub unknown_as: Vec<CatId>,
    pub punctuation: Punctuation,
}

/// What is done with the punctuation of a typed sentence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Punctuation {
    /// Only white space parts tokens.
    #[default]
    Attached,
    /// Split off, as tokens of its own.
    Split,
    /// Split off, and dropped unless the grammar has it.
    Ignored,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Token {
    /// The word as the user wrote it, which is how trees show it.
    pub text: String,
    /// The tag that is parsed in its place.
    pub tag: Option<String>,
    /// A word of the grammar, or categories that cover the token with no rule. Empty for an unknown
    /// word.
    pub syms: Vec<Sym>,
    /// Whether the word is unknown and `syms` is a guess.
    pub guessed: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Input {
    pub tokens: Vec<Token>,
    /// The text that the tokens were split from. A treebank's sentence has none.
    pub typed: Option<String>,
    /// What it was read with, so that advice can be tried out under the same options.
    pub options: InputOptions,
}

impl Token {
    /// What is matched against the grammar.
    pub fn parsed_text(&self) -> &str {
        self.tag.as_deref().unwrap_or(&self.text)
    }

    pub fn cats(&self) -> impl Iterator<Item = CatId> {
        self.syms.iter().filter_map(|sym| sym.cat())
    }

    pub fn words(&self) -> impl Iterator<Item = Sym> {
        self.syms.iter().copied().filter(|sym| sym.word().is_some())
    }

    /// Adds the leaf for this token where it matched a word of the grammar. If its tag did, the tag
    /// stays above it.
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

    /// The tags, if it is those that are parsed.
    pub fn tags(&self) -> Option<Vec<String>> {
        self.tokens.iter().map(|token| token.tag.clone()).collect()
    }

    fn distinct(&self, keep: impl Fn(&Token) -> bool) -> Vec<String> {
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
        self.distinct(|token| token.syms.is_empty())
    }

    pub fn guessed_words(&self) -> Vec<String> {
        self.distinct(|token| token.guessed)
    }

    pub fn is_known(&self) -> bool {
        self.tokens.iter().all(|token| !token.syms.is_empty())
    }

    /// The words from `start` to `end`, with spaces between.
    pub fn text(&self, start: usize, end: usize) -> String {
        self.tokens[start..end]
            .iter()
            .map(|token| &*token.text)
            .collect::<Vec<_>>()
            .join(" ")
    }
}

/// Looks a token up as it is, and then in the other spelling of its brackets or apostrophes.
fn in_any_spelling<T>(text: &str, find: impl Fn(&str) -> Option<T>) -> Option<T> {
    let other_quote = |from: char, to: &str| {
        if text.contains(from) {
            find(&text.replace(from, to))
        } else {
            None
        }
    };
    find(text)
        .or_else(|| find(&encode_brackets(text)))
        .or_else(|| find(&decode_brackets(text)))
        .or_else(|| other_quote('’', "'"))
        .or_else(|| other_quote('\'', "’"))
}

/// Unicode's full case folding, by which `ß` is `ss` and `ς` is `σ`, with two changes for Turkish
/// and Azerbaijani: `İ` becomes `i`, and `I` is kept because it is the capital of both `i` and `ı`.
fn fold_case(text: &str) -> String {
    let mut folded = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            'I' | 'ı' => folded.push(c),
            'İ' => folded.push('i'),
            // Programs that follow Unicode's default rules write the lower case of `İ` in this way.
            '\u{307}' if folded.ends_with('i') => {}
            _ => {
                let upper = c.to_lowercase().flat_map(char::to_uppercase);
                folded.extend(upper.flat_map(char::to_lowercase));
            }
        }
    }
    folded.nfc().collect()
}

/// A key that is the same for all the case variants of a word. Words that differ only in `i` and `ı`
/// share it too, and [`are_case_variants`] tells them apart.
pub(in crate::grammar) fn caseless_key(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    fold_case(text).replace(['I', 'ı'], "i")
}

/// Whether two words with the same [`caseless_key`] differ only in case.
pub(in crate::grammar) fn are_case_variants(a: &str, b: &str) -> bool {
    if !a.contains('ı') && !b.contains('ı') {
        return true;
    }
    let (a, b) = (fold_case(a), fold_case(b));
    let mut pairs = a.chars().zip(b.chars());
    !pairs.any(|pair| matches!(pair, ('i', 'ı') | ('ı', 'i')))
}

impl Grammar {
    /// Matches words or, if they are given, their tags.
    pub(crate) fn input<S: AsRef<str>>(
        &self,
        words: &[S],
        tags: Option<&[S]>,
        options: &InputOptions,
    ) -> Input {
        self.input_by(words, tags, options, |text| {
            if self.folded {
                let words = self.distinct_words(self.find_in_any_case(text));
                return words.into_iter().map(Sym::from).collect();
            }
            Vec::from_iter(self.find_word(text).map(Sym::from))
        })
    }

    /// The same, to tell whether the sentence would parse if case were ignored: a token matches its
    /// word in every case.
    pub(crate) fn input_in_any_case(
        &self,
        words: &[String],
        tags: Option<&[String]>,
        options: &InputOptions,
    ) -> Input {
        self.input_by(words, tags, options, |text| {
            self.find_in_any_case(text)
                .into_iter()
                .map(Sym::from)
                .collect()
        })
    }

    fn input_by<S: AsRef<str>>(
        &self,
        words: &[S],
        tags: Option<&[S]>,
        options: &InputOptions,
        find: impl Fn(&str) -> Vec<Sym>,
    ) -> Input {
        let mut tokens = Vec::with_capacity(words.len());
        for (at, word) in words.iter().enumerate() {
            let text = word.as_ref();
            let tag = tags.map(|tags| tags[at].as_ref());
            let mut syms: Vec<Sym> = Vec::new();
            if let Some(tag) = tag {
                syms = self
                    .cats_labelled(tag)
                    .iter()
                    .map(|&cat| cat.into())
                    .collect();
            }
            if syms.is_empty() {
                syms = find(tag.unwrap_or(text));
            }
            let known = !syms.is_empty();
            if !known {
                syms = self.guess(text, at == 0, options);
            }
            tokens.push(Token {
                text: text.to_owned(),
                tag: tag.map(str::to_owned),
                guessed: !known && !syms.is_empty(),
                syms,
            });
        }
        Input {
            tokens,
            typed: None,
            options: options.clone(),
        }
    }

    fn guess(&self, word: &str, first: bool, options: &InputOptions) -> Vec<Sym> {
        if !options.unknown_as.is_empty() {
            return options.unknown_as.iter().map(|&cat| cat.into()).collect();
        }
        for stand_in in signatures(word, first, self.conventions.unknown) {
            if let Some(word) = self.word_spelled(&stand_in) {
                return vec![word.into()];
            }
        }
        Vec::new()
    }

    /// The word with this spelling, in any case if that is ignored.
    pub(crate) fn word_spelled(&self, text: &str) -> Option<WordId> {
        if self.folded {
            self.words_in_any_case(text).first().copied()
        } else {
            self.word_named(text)
        }
    }

    /// The grammar's word for a token.
    pub(crate) fn find_word(&self, text: &str) -> Option<WordId> {
        in_any_spelling(text, |text| self.word_spelled(text))
    }

    /// The words that a token would match if case were ignored.
    pub(crate) fn find_in_any_case(&self, text: &str) -> Vec<WordId> {
        in_any_spelling(text, |text| {
            let words = self.words_in_any_case(text);
            (!words.is_empty()).then_some(words)
        })
        .unwrap_or_default()
    }

    /// The categories that trees show with this label.
    pub(crate) fn cats_labelled(&self, label: &str) -> &[CatId] {
        let by_label = self.index.by_label.get_or_init(|| {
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

    /// The grammar's words that differ from this one at most in case. A word with the same lower
    /// case comes before a word that matches only by folding, so `maße` prefers `Maße` to `Masse`.
    fn words_in_any_case(&self, text: &str) -> Vec<WordId> {
        let by_key = self.index.by_caseless_key.get_or_init(|| {
            let mut found: FxHashMap<String, Vec<WordId>> = FxHashMap::default();
            for (index, word) in self.words().enumerate() {
                let same = found.entry(caseless_key(word)).or_default();
                same.push(WordId::new(index));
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

    /// The categories that a user means by a name: those with that label or, failing that, the one
    /// of that name.
    pub(crate) fn cats_called(&self, name: &str) -> Vec<CatId> {
        let labelled = self.cats_labelled(name);
        if labelled.is_empty()
            && let Some(cat) = self.cat_named(name)
        {
            return vec![cat];
        }
        labelled.to_vec()
    }

    /// The same, for a name that is the value of `setting` and must mean something.
    pub(crate) fn cats_meant(&self, name: &str, setting: Setting) -> Result<Vec<CatId>> {
        let cats = self.cats_called(name);
        if cats.is_empty() {
            let help = match did_you_mean(name, self.categories()) {
                Some(near) => near.into(),
                None => phrase![Term::Operation("info"), " lists the categories"],
            };
            let message = phrase![setting, format!(": the grammar has no category `{name}`")];
            return Err(Diagnostic::usage(message).help(help).into());
        }
        Ok(cats)
    }
}
