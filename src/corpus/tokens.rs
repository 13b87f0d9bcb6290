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

fn spaced(text: &str) -> impl Iterator<Item = &str> {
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
    known
        .or_else(|| {
            cuts.next()
                .filter(|_| grammar.cats_labelled(token).is_empty())
        })
        .unwrap_or((token, token))
}

/// Splits punctuation off a token, keeping whole the longest part that is `known`, such as `p.m.`.
fn tokenize(token: &str, known: impl Fn(&str) -> bool) -> Vec<&str> {
    if known(token) {
        return vec![token];
    }
    // The token as runs of letters and single marks. A hyphen, stop or slash between letters
    // belongs to the word.
    let chars: Vec<(usize, char)> = token.char_indices().collect();
    let is_inner = |at: usize| {
        let around = at
            .checked_sub(1)
            .and_then(|before| Some([chars[before].1, chars.get(at + 1)?.1]));
        around.is_some_and(|around| {
            around
                .iter()
                .all(|&c| c.is_numeric() || (!is_mark(c) && "-./_&@'’".contains(chars[at].1)))
        })
    };
    let splits = |at: usize| is_mark(chars[at].1) && !is_inner(at);
    let mut cuts: Vec<usize> = (0..chars.len())
        .filter(|&at| at == 0 || splits(at) || splits(at - 1))
        .map(|at| chars[at].0)
        .collect();
    cuts.push(token.len());
    let mut parts = Vec::new();
    let mut from = 0;
    while from + 1 < cuts.len() {
        let to = (from + 2..cuts.len().min(from + 8))
            .rev()
            .find(|&to| known(&token[cuts[from]..cuts[to]]))
            .unwrap_or(from + 1);
        let part = &token[cuts[from]..cuts[to]];
        // A clitic: `dog's`, `don't`, `l'eau`.
        let apostrophe = part
            .char_indices()
            .find(|&(_, c)| c == '\'' || c == '’')
            .filter(|_| !known(part));
        let places = apostrophe
            .into_iter()
            .flat_map(|(at, c)| [at, at.saturating_sub(1), at + c.len_utf8()]);
        match places
            .filter_map(|at| part.split_at_checked(at))
            .find(|(host, clitic)| known(host) && known(clitic))
        {
            Some((host, clitic)) => parts.extend([host, clitic]),
            None => parts.push(part),
        }
        from = to;
    }
    parts
}
