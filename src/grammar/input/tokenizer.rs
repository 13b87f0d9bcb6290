//! Tokenizes the text of a sentence.
//!
//! Text is split at whitespace. Depending on the `Punctuation` mode, punctuation and clitics are
//! then split off, or punctuation is dropped. A token that the grammar has is never split. If the
//! grammar parses tags, tokens have the form `word/TAG`.

use crate::grammar::{Grammar, Input, InputOptions, Punctuation};

#[derive(Clone, Copy)]
pub(crate) struct Tokenizer<'a> {
    pub grammar: Option<&'a Grammar>,
    pub punctuation: Punctuation,
}

/// The words of a sentence, and their tags if the grammar parses tags.
type WordsAndTags = (Vec<String>, Option<Vec<String>>);

impl Tokenizer<'_> {
    /// Returns the words and, if the grammar parses tags, the tags. `dog/N` gives a word and a tag,
    /// and a bare `N` is used as both.
    pub fn split(self, text: &str) -> WordsAndTags {
        match self.grammar {
            Some(grammar) if grammar.conventions.tags => {
                split_tagged(text, grammar, self.punctuation)
            }
            Some(grammar) => (
                split_words(text, self.punctuation, |part| {
                    grammar.find_word(part).is_some()
                }),
                None,
            ),
            None => (split_on_spaces(text).map(str::to_owned).collect(), None),
        }
    }

    /// Returns whether every token of `text`, including punctuation, is a word of the grammar.
    pub fn are_all_known(self, text: &str) -> bool {
        let Some(grammar) = self.grammar else {
            return false;
        };
        let is_known = |word: &str| grammar.find_word(word).is_some();
        let punctuation = match self.punctuation {
            Punctuation::Attached => Punctuation::Attached,
            Punctuation::Split | Punctuation::Ignored => Punctuation::Split,
        };
        let words = split_words(text, punctuation, is_known);
        words.iter().all(|word| is_known(word))
    }
}

/// Tokenizes `text`, and matches the tokens to the grammar to make the parser's input.
pub(crate) fn input_from_text(grammar: &Grammar, text: String, options: &InputOptions) -> Input {
    let (words, tags) = Tokenizer {
        grammar: Some(grammar),
        punctuation: options.punctuation,
    }
    .split(&text);
    Input {
        raw_text: Some(text),
        ..grammar.input(&words, tags.as_deref(), options)
    }
}

/// Splits text at whitespace, including zero-width spaces.
pub(crate) fn split_on_spaces(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_whitespace() || c == '\u{200B}')
        .filter(|token| !token.is_empty())
}

pub(crate) fn split_words(
    text: &str,
    punctuation: Punctuation,
    is_known: impl Fn(&str) -> bool,
) -> Vec<String> {
    let mut words: Vec<&str> = match punctuation {
        Punctuation::Attached => split_on_spaces(text).collect(),
        Punctuation::Split | Punctuation::Ignored => split_on_spaces(text)
            .flat_map(|token| split_punctuation(token, &is_known))
            .collect(),
    };
    if punctuation == Punctuation::Ignored {
        retain_unless_emptied(&mut words, |word| !is_punctuation(word) || is_known(word));
    }
    words.into_iter().map(str::to_owned).collect()
}

/// Splits `word/TAG` tokens.
pub(crate) fn split_tagged(
    text: &str,
    grammar: &Grammar,
    punctuation: Punctuation,
) -> WordsAndTags {
    let mut pairs: Vec<(&str, &str)> = split_on_spaces(text)
        .map(|token| split_tag(token, grammar))
        .collect();
    if punctuation == Punctuation::Ignored {
        let is_known = |tag: &str| {
            !grammar.cats_with_label(tag).is_empty() || grammar.find_word(tag).is_some()
        };
        retain_unless_emptied(&mut pairs, |(word, tag)| {
            !is_punctuation(word) || is_known(tag)
        });
    }
    let (words, tags) = pairs
        .into_iter()
        .map(|(word, tag)| (word.to_owned(), tag.to_owned()))
        .unzip();
    (words, Some(tags))
}

/// Retains the tokens that pass `keep`, unless no token passes. A sentence of only punctuation
/// would otherwise look like a blank line.
fn retain_unless_emptied<T>(tokens: &mut Vec<T>, keep: impl Fn(&T) -> bool) {
    if tokens.iter().any(&keep) {
        tokens.retain(keep);
    }
}

/// Returns whether a character is split off the start or the end of a word.
fn is_punctuation_char(c: char) -> bool {
    c.is_ascii_punctuation() || "¡¿«»‹›“”„‘’‚…–—、。，！？；：（）「」『』《》،؛؟।".contains(c)
}

/// Returns whether a token consists of punctuation. Symbols that are read aloud, such as `$` and
/// `+`, count as words.
pub(crate) fn is_punctuation(token: &str) -> bool {
    token
        .chars()
        .all(|c| is_punctuation_char(c) && !"#$%&+<=>@^|~".contains(c))
}

/// Splits `word/TAG` into the word and the tag. The tag follows the last slash, unless the grammar
/// has a longer tag that contains a slash.
fn split_tag<'a>(token: &'a str, grammar: &Grammar) -> (&'a str, &'a str) {
    let mut splits = token
        .rmatch_indices('/')
        .map(|(at, _)| (&token[..at], &token[at + 1..]))
        .filter(|(word, tag)| !word.is_empty() && !tag.is_empty());
    // Only the last eight slashes are tried, which bounds the work on a long token.
    let known_tag_split = splits
        .clone()
        .take(8)
        .filter(|(_, tag)| !grammar.cats_with_label(tag).is_empty())
        .last();
    if let Some(word_and_tag) = known_tag_split {
        return word_and_tag;
    }
    // A token that is itself a tag of the grammar is not split.
    match splits.next() {
        Some(word_and_tag) if grammar.cats_with_label(token).is_empty() => word_and_tag,
        _ => (token, token),
    }
}

/// Splits punctuation off a token. The longest part for which `is_known` holds, such as `p.m.`, is
/// kept whole.
fn split_punctuation(token: &str, is_known: impl Fn(&str) -> bool) -> Vec<&str> {
    if is_known(token) {
        return vec![token];
    }
    let boundaries = split_points(token);
    let mut parts = Vec::new();
    let mut from = 0;
    while from + 1 < boundaries.len() {
        // A known part may join at most seven pieces, which keeps the search linear.
        let to = (from + 2..boundaries.len().min(from + 8))
            .rev()
            .find(|&to| is_known(&token[boundaries[from]..boundaries[to]]))
            .unwrap_or(from + 1);
        let part = &token[boundaries[from]..boundaries[to]];
        match split_clitic(part, &is_known) {
            Some((host, clitic)) => parts.extend([host, clitic]),
            None => parts.push(part),
        }
        from = to;
    }
    parts
}

/// Returns the byte offsets that divide a token into runs of letters and single punctuation
/// characters. The offsets include the start and the end of the token.
fn split_points(token: &str) -> Vec<usize> {
    let chars: Vec<(usize, char)> = token.char_indices().collect();
    let is_separate_token = |at: usize| {
        let (_, c) = chars[at];
        let is_inner = at > 0 && at + 1 < chars.len();
        is_punctuation_char(c)
            && !(is_inner && attaches_to(c, chars[at - 1].1) && attaches_to(c, chars[at + 1].1))
    };
    let mut boundaries = Vec::new();
    for (at, &(offset, _)) in chars.iter().enumerate() {
        if at == 0 || is_separate_token(at) || is_separate_token(at - 1) {
            boundaries.push(offset);
        }
    }
    boundaries.push(token.len());
    boundaries
}

/// Returns whether a punctuation character inside a word stays attached to its neighbour. Any
/// punctuation attaches to a digit, as in `1,000`. A hyphen, a period, a slash and a few other
/// characters also attach to a letter.
fn attaches_to(mark: char, neighbour: char) -> bool {
    neighbour.is_numeric() || (!is_punctuation_char(neighbour) && "-./_&@'’".contains(mark))
}

/// Splits an unknown word into two known words: at its apostrophe (`dog's`), one letter before the
/// apostrophe (`don't`), or just after the apostrophe (`l'eau`).
fn split_clitic(word: &str, is_known: impl Fn(&str) -> bool) -> Option<(&str, &str)> {
    let (at, apostrophe) = word.char_indices().find(|&(_, c)| c == '\'' || c == '’')?;
    if is_known(word) {
        return None;
    }
    for cut in [at, at.saturating_sub(1), at + apostrophe.len_utf8()] {
        if let Some((host, clitic)) = word.split_at_checked(cut)
            && is_known(host)
            && is_known(clitic)
        {
            return Some((host, clitic));
        }
    }
    None
}
