//! Detects a corpus that was probably read in the wrong format.
//!
//! The first sentences are checked for anomalies, such as tags attached to words. If at least 80%
//! of these sentences have the same anomaly, the user gets one note that suggests a correction.

use crate::corpus::Sentence;
use crate::grammar::Grammar;
use crate::option_names::OptionId;
use crate::source::{Diagnostic, MessageText, message};
use crate::tree::unlabelled;

/// The number of sentences that are checked.
const MAX_CHECKED_SENTENCES: usize = 200;
/// The minimum number of sentences with the same anomaly that justifies a note.
const MIN_ANOMALOUS_SENTENCES: usize = 3;

/// A sign that a sentence was misread.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Anomaly {
    /// Tokens such as `dog/NN` or `dog_NN`, where plain words are expected.
    Tagged,
    /// A single long token with non-ASCII letters, as in unsegmented Chinese.
    Unspaced,
    /// A single word that is not in the grammar.
    SingleWord,
    /// Most tokens do not look like words.
    NoWords,
    /// A line of a test suite that is entirely in brackets, like a tree.
    Bracketed,
    /// A tree that has labels but no words.
    EmptyTree,
    /// A tree whose words lack part-of-speech tags, so that no lexical rules can be induced.
    Untagged,
}

/// Collects the anomalies in the first sentences of a corpus.
pub(in crate::corpus) struct MisreadDetector<'a> {
    grammar: Option<&'a Grammar>,
    checked_count: usize,
    /// The anomaly of each anomalous sentence, with a note that points to that sentence.
    anomalies: Vec<(Anomaly, Diagnostic)>,
}

impl<'a> MisreadDetector<'a> {
    pub fn new(grammar: Option<&'a Grammar>) -> Self {
        Self {
            grammar,
            checked_count: 0,
            anomalies: Vec::new(),
        }
    }

    pub fn add(&mut self, sentence: &Sentence) {
        if self.checked_count == MAX_CHECKED_SENTENCES {
            return;
        }
        self.checked_count += 1;
        if let Some(anomaly) = self.find_anomaly(sentence) {
            let (message, help) = anomaly.message_and_help();
            let note = Diagnostic::note("odd-corpus", message)
                .in_file(&*sentence.file)
                .on_line(sentence.line)
                .help(help);
            self.anomalies.push((anomaly, note));
        }
    }

    /// Returns the note for the first sentence whose anomaly affects at least 80% of the checked
    /// sentences.
    pub fn note(&self) -> Option<&Diagnostic> {
        for (anomaly, note) in &self.anomalies {
            let count = self
                .anomalies
                .iter()
                .filter(|(other, _)| other == anomaly)
                .count();
            // A short list of single words is a reasonable test of a lexicon, so more evidence is
            // required.
            let min_count = if *anomaly == Anomaly::SingleWord {
                30
            } else {
                MIN_ANOMALOUS_SENTENCES
            };
            if count >= min_count && count * 10 >= self.checked_count * 8 {
                return Some(note);
            }
        }
        None
    }

    fn find_anomaly(&self, sentence: &Sentence) -> Option<Anomaly> {
        let Some(tree) = &sentence.gold else {
            let words: Vec<&str> = sentence.words.iter().map(String::as_str).collect();
            return match words[..] {
                // The tokens were deliberately read as words with tags, because the grammar parses
                // tags.
                _ if self.grammar.is_some() && sentence.tags.is_some() => None,
                [token] if self.is_known_word(token) => None,
                [token] if token.chars().count() > 7 && !token.is_ascii() && is_word(token) => {
                    Some(Anomaly::Unspaced)
                }
                [token] if is_word(token) => Some(Anomaly::SingleWord),
                [first, .., last]
                    if first.len() > 1
                        && first.starts_with('(')
                        && last.ends_with("))")
                        && !self.is_known_word(first) =>
                {
                    Some(Anomaly::Bracketed)
                }
                _ => self.find_token_anomaly(&words),
            };
        };
        let words = tree.leaves();
        let tagged_word_count = tree.subtrees().filter(|node| node.is_preterminal()).count();
        if unlabelled::is_unlabelled(tree) {
            // The reader has already given a note about these trees.
            None
        } else if words.is_empty() {
            // Parsers write `(())` when they find no parse.
            let has_labels = tree.subtrees().any(|node| !node.label().is_empty());
            has_labels.then_some(Anomaly::EmptyTree)
        // Fewer than a fifth of the words have a tag. Without a grammar, the trees may be meant for
        // grammar induction, which needs tags.
        } else if self.grammar.is_none() && words.len() > 3 && tagged_word_count * 5 < words.len() {
            Some(Anomaly::Untagged)
        } else {
            self.find_token_anomaly(&words)
                .filter(|&anomaly| anomaly == Anomaly::NoWords && self.grammar.is_some())
        }
    }

    /// Returns whether the grammar has this word. A word in the grammar is never anomalous.
    fn is_known_word(&self, token: &str) -> bool {
        self.grammar
            .is_some_and(|grammar| grammar.find_word(token).is_some())
    }

    /// Returns the anomaly, if any, that more than half of the tokens have.
    fn find_token_anomaly(&self, words: &[&str]) -> Option<Anomaly> {
        let most_are = |test: fn(&str) -> bool| {
            let count = words
                .iter()
                .filter(|word| test(word) && !self.is_known_word(word));
            count.count() * 2 > words.len()
        };
        if self.grammar.is_some() && most_are(has_tag) {
            Some(Anomaly::Tagged)
        } else if most_are(|token| !is_word(token) && !has_tag(token)) {
            Some(Anomaly::NoWords)
        } else {
            None
        }
    }
}

/// Returns whether a token consists of letters and the punctuation of ordinary prose.
fn is_word(token: &str) -> bool {
    let core = token.trim_matches(|c: char| !c.is_alphanumeric());
    core.contains(char::is_alphabetic)
        && !token.contains(['<', '>', '=', '|', '\\', '{', '}'])
        && !core.contains(|c: char| c.is_ascii_digit() || "/:;,()[]\"".contains(c))
        && !has_tag(token)
}

/// Returns whether a token ends in a part-of-speech tag, as `dog/NN` and `dog_NN` do.
fn has_tag(token: &str) -> bool {
    let Some(separator_offset) = token.rfind(['/', '_']) else {
        return false;
    };
    let tag = &token[separator_offset + 1..];
    let is_slash = token[separator_offset..].starts_with('/');
    separator_offset > 0
        && !tag.is_empty()
        && tag.len() <= 8
        && (is_slash || !tag.contains(char::is_lowercase))
}

impl Anomaly {
    /// Returns the message and the help text of the note.
    fn message_and_help(self) -> (&'static str, MessageText) {
        match self {
            Self::Tagged => (
                "almost every word has a tag on it, as in dog/NN",
                message![
                    "take the tags off or, for word/TAG, parse them with ",
                    OptionId::Input.with_value("tags")
                ],
            ),
            Self::Unspaced => (
                "almost no sentence has a space in it",
                "put a space between words".into(),
            ),
            Self::SingleWord => (
                "almost every line is one word, and is read as a sentence",
                "put all the words of a sentence on one line".into(),
            ),
            Self::NoWords => (
                "almost nothing here looks like a sentence",
                message![
                    "it may be data of another kind; if it is a corpus, name its format with ",
                    OptionId::CorpusFormat
                ],
            ),
            Self::Bracketed => (
                "almost every line is in brackets, but is read as a sentence",
                message![
                    "if they are trees, add ",
                    OptionId::CorpusFormat.with_value("penn")
                ],
            ),
            Self::EmptyTree => (
                "almost no tree has a word in it",
                message![
                    "if words stand in brackets of their own, as in (N (Kim)), add ",
                    OptionId::LeafFormat.with_value("bracketed")
                ],
            ),
            Self::Untagged => (
                "almost no word has a tag of its own, so these trees give no lexical rules",
                message![
                    "write a word as (N Kim); if a lemma follows each word, add ",
                    OptionId::LeafFormat.with_value("lemmas")
                ],
            ),
        }
    }
}
