//! A sentence as the parsers see it: each token as the symbols of the grammar that it matches.

use std::borrow::Cow;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::{CatId, Grammar, Sym, WordId, signatures};
use crate::source::{Diagnostic, Result, did_you_mean};
use crate::tree::{TreeBuilder, decode_brackets, encode_brackets};

/// Tables that only some runs need.
#[derive(Default)]
pub(super) struct Index {
    by_label: OnceLock<FxHashMap<String, Vec<CatId>>>,
    by_lower_case: OnceLock<FxHashMap<String, Vec<WordId>>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct InputOptions {
    /// The categories that an unknown word may try.
    pub unknown_as: Vec<CatId>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Token {
    /// The word as the user wrote it, which is how trees show it.
    pub text: String,
    /// The tag that is parsed in its place.
    pub tag: Option<String>,
    /// A word of the grammar, or categories that cover the token with no rule. Empty for an unknown word.
    pub syms: Vec<Sym>,
    /// Whether the word is unknown and `syms` is a guess.
    pub guessed: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Input {
    pub tokens: Vec<Token>,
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

    /// Adds the leaf for this token where it matched a word of the grammar. If its tag did, the tag stays above it.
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

    fn distinct(&self, keep: impl Fn(&Token) -> bool) -> Vec<String> {
        let texts = self.tokens.iter().filter(|token| keep(token)).map(Token::parsed_text);
        texts.collect::<indexmap::IndexSet<_>>().into_iter().map(str::to_owned).collect()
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
        self.tokens[start..end].iter().map(|token| &*token.text).collect::<Vec<_>>().join(" ")
    }
}

impl Grammar {
    /// Matches words or, if they are given, their tags.
    pub(crate) fn input<S: AsRef<str>>(&self, words: &[S], tags: Option<&[S]>, options: &InputOptions) -> Input {
        let token = |(at, word): (usize, &S)| {
            let (text, tag) = (word.as_ref(), tags.map(|tags| tags[at].as_ref()));
            let mut syms: Vec<Sym> =
                tag.map_or(Vec::new(), |tag| self.cats_labelled(tag).iter().map(|&cat| cat.into()).collect());
            if syms.is_empty() {
                syms.extend(self.find_word(tag.unwrap_or(text)).map(Sym::from));
            }
            let known = !syms.is_empty();
            if !known {
                syms = self.guess(text, at == 0, options);
            }
            Token { text: text.to_owned(), tag: tag.map(str::to_owned), guessed: !known && !syms.is_empty(), syms }
        };
        Input { tokens: words.iter().enumerate().map(token).collect() }
    }

    fn guess(&self, word: &str, first: bool, options: &InputOptions) -> Vec<Sym> {
        if !options.unknown_as.is_empty() {
            return options.unknown_as.iter().map(|&cat| cat.into()).collect();
        }
        let stand_ins = signatures(word, first, self.conventions.unknown);
        stand_ins.iter().find_map(|stand_in| self.word_named(stand_in)).map(Sym::from).into_iter().collect()
    }

    /// The grammar's word for a token, in either spelling of a bracket or an apostrophe.
    pub(crate) fn find_word(&self, text: &str) -> Option<WordId> {
        let fold = |text: Cow<'_, str>| {
            if self.folded { self.word_named(&text.to_lowercase()) } else { self.word_named(&text) }
        };
        let other_quote =
            |from: char, to: &str| text.contains(from).then(|| fold(text.replace(from, to).into())).flatten();
        fold(text.into())
            .or_else(|| fold(encode_brackets(text)))
            .or_else(|| fold(decode_brackets(text)))
            .or_else(|| other_quote('’', "'"))
            .or_else(|| other_quote('\'', "’"))
    }

    /// The categories that trees show with this label.
    pub(crate) fn cats_labelled(&self, label: &str) -> &[CatId] {
        let by_label = self.index.by_label.get_or_init(|| {
            let mut by_label: FxHashMap<String, Vec<CatId>> = FxHashMap::default();
            for cat in self.cat_ids().filter(|&cat| !self.is_hidden(cat)) {
                by_label.entry(encode_brackets(self.label(cat)).into_owned()).or_default().push(cat);
            }
            by_label
        });
        by_label.get(&*encode_brackets(label)).map_or(&[], Vec::as_slice)
    }

    /// The grammar's words that differ from this one at most in case.
    pub(crate) fn words_in_any_case(&self, text: &str) -> &[WordId] {
        let by_lower_case = self.index.by_lower_case.get_or_init(|| {
            let mut found: FxHashMap<String, Vec<WordId>> = FxHashMap::default();
            self.words().zip(0..).for_each(|(word, id)| found.entry(word.to_lowercase()).or_default().push(WordId(id)));
            found
        });
        by_lower_case.get(&text.to_lowercase()).map_or(&[], Vec::as_slice)
    }

    /// The categories that a user means by a name given with `flag`.
    pub(crate) fn cats_meant(&self, name: &str, flag: &str) -> Result<Vec<CatId>> {
        let labelled = self.cats_labelled(name);
        let cats: Vec<CatId> =
            if labelled.is_empty() { self.cat_named(name).into_iter().collect() } else { labelled.to_vec() };
        if cats.is_empty() {
            let help =
                did_you_mean(name, self.categories()).unwrap_or("`parsewright info` lists the categories".to_owned());
            return Err(Diagnostic::usage(format!("{flag}: the grammar has no category `{name}`")).help(help).into());
        }
        Ok(cats)
    }
}
