//! The last guard against a misread file: one note, when almost nothing in a corpus looks as it
//! should.

use crate::corpus::Sentence;
use crate::grammar::Grammar;
use crate::option_names::Setting;
use crate::source::{Diagnostic, Phrase, phrase};
use crate::tree::unlabelled;

/// How many sentences are looked at.
const MOST: usize = 200;
/// With fewer, "almost all" means nothing.
const FEWEST: usize = 3;

/// What is odd about a sentence.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Oddity {
    /// `dog/NN` or `dog_NN`, where words are wanted.
    Tagged,
    /// One long token.
    Unspaced,
    /// One short token.
    LoneWord,
    /// Tokens that are mostly not letters.
    NoWords,
    /// A line of a suite that is all in brackets.
    Bracketed,
    EmptyTree,
    /// Words straight under phrases, which give no lexical rules.
    Untagged,
}

/// Watches the first sentences of a corpus.
pub(in crate::corpus) struct Guard<'a> {
    grammar: Option<&'a Grammar>,
    seen: usize,
    /// Each odd sentence's file and line.
    odd: Vec<(Oddity, Diagnostic)>,
}

impl<'a> Guard<'a> {
    pub fn new(grammar: Option<&'a Grammar>) -> Self {
        Self {
            grammar,
            seen: 0,
            odd: Vec::new(),
        }
    }

    pub fn add(&mut self, sentence: &Sentence) {
        if self.seen == MOST {
            return;
        }
        self.seen += 1;
        if let Some(oddity) = self.oddity(sentence) {
            let (message, help) = oddity.explained();
            let note = Diagnostic::note("odd-corpus", message)
                .in_file(&*sentence.file)
                .on_line(sentence.line)
                .help(help);
            self.odd.push((oddity, note));
        }
    }

    /// The note for the first sentence of a kind that nearly all are of.
    pub fn note(&self) -> Option<&Diagnostic> {
        for (oddity, note) in &self.odd {
            let count = self.odd.iter().filter(|(own, _)| own == oddity).count();
            // A short list of single words is a fair test of a lexicon.
            let fewest = if *oddity == Oddity::LoneWord {
                30
            } else {
                FEWEST
            };
            if count >= fewest && count * 10 >= self.seen * 8 {
                return Some(note);
            }
        }
        None
    }

    fn oddity(&self, sentence: &Sentence) -> Option<Oddity> {
        let Some(tree) = &sentence.gold else {
            let words: Vec<&str> = sentence.words.iter().map(String::as_str).collect();
            return match words[..] {
                _ if self.grammar.is_some() && sentence.tags.is_some() => None,
                [token] if self.knows(token) => None,
                [token] if token.chars().count() > 7 && !token.is_ascii() && is_word(token) => {
                    Some(Oddity::Unspaced)
                }
                [token] if is_word(token) => Some(Oddity::LoneWord),
                [first, .., last]
                    if first.len() > 1
                        && first.starts_with('(')
                        && last.ends_with("))")
                        && !self.knows(first) =>
                {
                    Some(Oddity::Bracketed)
                }
                _ => self.odd_tokens(&words),
            };
        };
        let words = tree.leaves();
        let tagged = tree.subtrees().filter(|node| node.is_preterminal()).count();
        if unlabelled::is_unlabelled(tree) {
            // The reader has already given a note about these trees.
            None
        } else if words.is_empty() {
            // `(())` is how a parser says that it found nothing.
            let has_labels = tree.subtrees().any(|node| !node.label().is_empty());
            has_labels.then_some(Oddity::EmptyTree)
        } else if self.grammar.is_none() && words.len() > 3 && tagged * 5 < words.len() {
            Some(Oddity::Untagged)
        } else {
            self.odd_tokens(&words)
                .filter(|&oddity| oddity == Oddity::NoWords && self.grammar.is_some())
        }
    }

    /// Whatever the grammar has is a word, however it looks.
    fn knows(&self, token: &str) -> bool {
        self.grammar
            .is_some_and(|grammar| grammar.find_word(token).is_some())
    }

    fn odd_tokens(&self, words: &[&str]) -> Option<Oddity> {
        let most_are = |test: fn(&str) -> bool| {
            let count = words.iter().filter(|word| test(word) && !self.knows(word));
            count.count() * 2 > words.len()
        };
        if self.grammar.is_some() && most_are(has_tag) {
            Some(Oddity::Tagged)
        } else if most_are(|token| !is_word(token) && !has_tag(token)) {
            Some(Oddity::NoWords)
        } else {
            None
        }
    }
}

/// Letters, with no more than the punctuation of running text.
fn is_word(token: &str) -> bool {
    let core = token.trim_matches(|c: char| !c.is_alphanumeric());
    core.contains(char::is_alphabetic)
        && !token.contains(['<', '>', '=', '|', '\\', '{', '}'])
        && !core.contains(|c: char| c.is_ascii_digit() || "/:;,()[]\"".contains(c))
        && !has_tag(token)
}

fn has_tag(token: &str) -> bool {
    let Some(at) = token.rfind(['/', '_']) else {
        return false;
    };
    let tag = &token[at + 1..];
    let is_slash = token[at..].starts_with('/');
    at > 0 && !tag.is_empty() && tag.len() <= 8 && (is_slash || !tag.contains(char::is_lowercase))
}

impl Oddity {
    fn explained(self) -> (&'static str, Phrase) {
        match self {
            Self::Tagged => (
                "almost every word has a tag on it, as in dog/NN",
                phrase![
                    "take the tags off or, for word/TAG, parse them with ",
                    Setting::Input.given("tags")
                ],
            ),
            Self::Unspaced => (
                "almost no sentence has a space in it",
                "put a space between words".into(),
            ),
            Self::LoneWord => (
                "almost every line is one word, and is read as a sentence",
                "put all the words of a sentence on one line".into(),
            ),
            Self::NoWords => (
                "almost nothing here looks like a sentence",
                phrase![
                    "it may be data of another kind; if it is a corpus, name its format with ",
                    Setting::CorpusFormat
                ],
            ),
            Self::Bracketed => (
                "almost every line is in brackets, but is read as a sentence",
                phrase![
                    "if they are trees, add ",
                    Setting::CorpusFormat.given("penn")
                ],
            ),
            Self::EmptyTree => (
                "almost no tree has a word in it",
                phrase![
                    "if words stand in brackets of their own, as in (N (Kim)), add ",
                    Setting::LeafFormat.given("bracketed")
                ],
            ),
            Self::Untagged => (
                "almost no word has a tag of its own, so these trees give no lexical rules",
                phrase![
                    "write a word as (N Kim); if a lemma follows each word, add ",
                    Setting::LeafFormat.given("lemmas")
                ],
            ),
        }
    }
}
