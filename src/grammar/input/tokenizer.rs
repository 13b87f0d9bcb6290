//! A typed sentence to tokens.

use crate::grammar::{Grammar, Input, InputOptions, Punctuation};

#[derive(Clone, Copy)]
pub(crate) struct Tokens<'a> {
    pub grammar: Option<&'a Grammar>,
    pub punctuation: Punctuation,
}

/// Words, and their tags if those are to be parsed.
type Split = (Vec<String>, Option<Vec<String>>);

impl Tokens<'_> {
    /// The words and, if the grammar takes tags, the tags: `dog/N` has both, and a bare `N` is its
    /// own word.
    pub fn split(self, text: &str) -> Split {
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
            None => (spaced(text).map(str::to_owned).collect(), None),
        }
    }

    /// Whether the grammar has every token of a text, punctuation and all.
    pub fn are_all_known(self, text: &str) -> bool {
        let Some(grammar) = self.grammar else {
            return false;
        };
        let known = |word: &str| grammar.find_word(word).is_some();
        let punctuation = match self.punctuation {
            Punctuation::Attached => Punctuation::Attached,
            Punctuation::Split | Punctuation::Ignored => Punctuation::Split,
        };
        let words = split_words(text, punctuation, known);
        words.iter().all(|word| known(word))
    }
}

/// A typed sentence, ready to parse.
pub(crate) fn typed_input(grammar: &Grammar, text: String, options: &InputOptions) -> Input {
    let (words, tags) = Tokens {
        grammar: Some(grammar),
        punctuation: options.punctuation,
    }
    .split(&text);
    Input {
        typed: Some(text),
        ..grammar.input(&words, tags.as_deref(), options)
    }
}

/// The parts between spaces, of which a zero-width space is one.
pub(crate) fn spaced(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c.is_whitespace() || c == '\u{200B}')
        .filter(|token| !token.is_empty())
}

pub(crate) fn split_words(
    text: &str,
    punctuation: Punctuation,
    known: impl Fn(&str) -> bool,
) -> Vec<String> {
    let mut words: Vec<&str> = match punctuation {
        Punctuation::Attached => spaced(text).collect(),
        Punctuation::Split | Punctuation::Ignored => spaced(text)
            .flat_map(|token| tokenize(token, &known))
            .collect(),
    };
    if punctuation == Punctuation::Ignored {
        keep_if_any(&mut words, |word| !is_punctuation(word) || known(word));
    }
    words.into_iter().map(str::to_owned).collect()
}

/// Splits `word/TAG` tokens.
pub(crate) fn split_tagged(text: &str, grammar: &Grammar, punctuation: Punctuation) -> Split {
    let mut pairs: Vec<(&str, &str)> = spaced(text)
        .map(|token| split_tag(token, grammar))
        .collect();
    if punctuation == Punctuation::Ignored {
        let known =
            |tag: &str| !grammar.cats_labelled(tag).is_empty() || grammar.find_word(tag).is_some();
        keep_if_any(&mut pairs, |(word, tag)| {
            !is_punctuation(word) || known(tag)
        });
    }
    let (words, tags) = pairs
        .into_iter()
        .map(|(word, tag)| (word.to_owned(), tag.to_owned()))
        .unzip();
    (words, Some(tags))
}

/// A sentence of nothing but punctuation keeps it, or it would pass for a blank line.
fn keep_if_any<T>(tokens: &mut Vec<T>, keep: impl Fn(&T) -> bool) {
    if tokens.iter().any(&keep) {
        tokens.retain(keep);
    }
}

/// Whether a character is split off the edge of a word.
fn is_mark(c: char) -> bool {
    c.is_ascii_punctuation() || "¡¿«»‹›“”„‘’‚…–—、。，！？；：（）「」『』《》،؛؟।".contains(c)
}

/// Signs that are read aloud, such as `$` and `+`, are words.
pub(crate) fn is_punctuation(token: &str) -> bool {
    token
        .chars()
        .all(|c| is_mark(c) && !"#$%&+<=>@^|~".contains(c))
}

/// The tag follows the last slash, unless the grammar has one with a slash of its own.
fn split_tag<'a>(token: &'a str, grammar: &Grammar) -> (&'a str, &'a str) {
    let mut cuts = token
        .rmatch_indices('/')
        .map(|(at, _)| (&token[..at], &token[at + 1..]))
        .filter(|(word, tag)| !word.is_empty() && !tag.is_empty());
    let known = cuts
        .clone()
        .take(8)
        .filter(|(_, tag)| !grammar.cats_labelled(tag).is_empty())
        .last();
    if let Some(cut) = known {
        return cut;
    }
    match cuts.next() {
        Some(cut) if grammar.cats_labelled(token).is_empty() => cut,
        _ => (token, token),
    }
}

/// Splits punctuation off a token, keeping whole the longest part that is `known`, such as `p.m.`.
fn tokenize(token: &str, known: impl Fn(&str) -> bool) -> Vec<&str> {
    if known(token) {
        return vec![token];
    }
    let cuts = cuts(token);
    let mut parts = Vec::new();
    let mut from = 0;
    while from + 1 < cuts.len() {
        let to = (from + 2..cuts.len().min(from + 8))
            .rev()
            .find(|&to| known(&token[cuts[from]..cuts[to]]))
            .unwrap_or(from + 1);
        let part = &token[cuts[from]..cuts[to]];
        match split_clitic(part, &known) {
            Some((host, clitic)) => parts.extend([host, clitic]),
            None => parts.push(part),
        }
        from = to;
    }
    parts
}

/// The offsets that divide a token into runs of letters and single marks, with both of its ends.
fn cuts(token: &str) -> Vec<usize> {
    let chars: Vec<(usize, char)> = token.char_indices().collect();
    let stands_alone = |at: usize| {
        let (_, c) = chars[at];
        let is_inner = at > 0 && at + 1 < chars.len();
        is_mark(c) && !(is_inner && joins(c, chars[at - 1].1) && joins(c, chars[at + 1].1))
    };
    let mut cuts = Vec::new();
    for (at, &(offset, _)) in chars.iter().enumerate() {
        if at == 0 || stands_alone(at) || stands_alone(at - 1) {
            cuts.push(offset);
        }
    }
    cuts.push(token.len());
    cuts
}

/// Whether a mark inside a word holds on to its neighbour. Any does to a digit, and a hyphen, stop
/// or slash does to a letter.
fn joins(mark: char, neighbour: char) -> bool {
    neighbour.is_numeric() || (!is_mark(neighbour) && "-./_&@'’".contains(mark))
}

/// Cuts an unknown word into two known ones, at its apostrophe (`dog's`), a letter before it
/// (`don't`) or just after it (`l'eau`).
fn split_clitic(word: &str, known: impl Fn(&str) -> bool) -> Option<(&str, &str)> {
    let (at, apostrophe) = word.char_indices().find(|&(_, c)| c == '\'' || c == '’')?;
    if known(word) {
        return None;
    }
    for cut in [at, at.saturating_sub(1), at + apostrophe.len_utf8()] {
        if let Some((host, clitic)) = word.split_at_checked(cut)
            && known(host)
            && known(clitic)
        {
            return Some((host, clitic));
        }
    }
    None
}
