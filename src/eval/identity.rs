//! Which sentence of one run is which sentence of another.
//!
//! A sentence is what its corpus says: its tokens as they are written there. How a grammar or an
//! option splits them plays no part, and neither do order, file or id, except to tell copies apart.

use std::collections::VecDeque;
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Outcome, Run};
use crate::tree::{Normalize, Tree};

/// What a sentence of the new run is to the old one, by its place there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Counterpart {
    Same(usize),
    /// A further copy of a sentence that the old run had.
    Copy(usize),
    New,
}

/// The tokens as the corpus has them. A tree's traces are not among them, since an option keeps or
/// drops those.
pub(super) fn identity(outcome: &Outcome) -> String {
    if let Some(written) = &outcome.written {
        return written.clone();
    }
    let Some(tree) = &outcome.gold_tree else {
        return outcome.words.join(" ");
    };
    let mut words = Vec::new();
    for (word, tag) in tree.tagged_words() {
        if tag != "-NONE-" {
            words.push(word);
        }
    }
    words.join(" ")
}

/// The gold tree without what a grammar or an option may have kept on it.
fn bare_tree(outcome: &Outcome) -> Option<String> {
    let tree = outcome.gold_tree.clone()?;
    Some(Normalize::default().apply(tree, &|_| false).to_string())
}

struct Matching<'a> {
    old: Vec<(&'a Outcome, &'a str)>,
    new: Vec<(&'a Outcome, &'a str)>,
    counterparts: Vec<Counterpart>,
    taken: Vec<bool>,
}

/// The counterpart of each sentence of `new`.
pub(super) fn counterparts(old: &Run, new: &Run) -> Vec<Counterpart> {
    let old_texts: Vec<String> = old.sentences.iter().map(identity).collect();
    let new_texts: Vec<String> = new.sentences.iter().map(identity).collect();
    let mut matching = Matching {
        old: old
            .sentences
            .iter()
            .zip(old_texts.iter().map(String::as_str))
            .collect(),
        new: new
            .sentences
            .iter()
            .zip(new_texts.iter().map(String::as_str))
            .collect(),
        counterparts: vec![Counterpart::New; new.sentences.len()],
        taken: vec![false; old.sentences.len()],
    };
    // Copies pair off from the most alike to the least, so that their order makes no difference.
    let gold = |outcome: &Outcome| outcome.gold_tree.as_ref().map(Tree::to_string);
    let marks = |outcome: &Outcome| (outcome.judgement as u8, outcome.known_failure);
    matching.pair_by(|it, text| {
        Some((
            text,
            &it.tags,
            gold(it),
            marks(it),
            &it.portable_file,
            &it.id,
        ))
    });
    matching.pair_by(|it, text| Some((text, &it.tags, gold(it), marks(it))));
    matching.pair_by(|it, text| Some((text, &it.tags, gold(it))));
    matching.pair_by(|it, text| Some((text, bare_tree(it))));
    matching.pair_by(|it, text| Some((text, it.gold_tree.is_some())));
    matching.pair_by(|_, text| Some(text));
    if old
        .sentences
        .iter()
        .all(|outcome| outcome.written.is_none())
    {
        matching.pair_with_split_words(old.options.contains_key("tokenize"));
    }
    matching.find_copies();
    // A row that keeps its id while its words are edited is still that row, unless the rows were
    // renumbered.
    if matching.ids_are_stable() {
        matching.pair_by(|it, _| Some((&it.portable_file, it.id.as_ref()?)));
    }
    matching.counterparts
}

impl<'a> Matching<'a> {
    fn unpaired(&self) -> Vec<usize> {
        (0..self.new.len())
            .filter(|&at| self.counterparts[at] == Counterpart::New)
            .collect()
    }

    fn pair(&mut self, new: usize, old: usize) {
        self.counterparts[new] = Counterpart::Same(old);
        self.taken[old] = true;
    }

    /// Pairs the sentences that are left and have the same key, in order.
    fn pair_by<K: Hash + Eq>(&mut self, key: impl Fn(&'a Outcome, &'a str) -> Option<K>) {
        let mut free: FxHashMap<K, VecDeque<usize>> = FxHashMap::default();
        for (at, &(outcome, text)) in self.old.iter().enumerate() {
            if !self.taken[at]
                && let Some(key) = key(outcome, text)
            {
                free.entry(key).or_default().push_back(at);
            }
        }
        for at in self.unpaired() {
            let (outcome, text) = self.new[at];
            if let Some(old) = key(outcome, text).and_then(|key| free.get_mut(&key)?.pop_front()) {
                self.pair(at, old);
            }
        }
    }

    /// A saved run need not have the text as written, only the words and tags that its grammar made
    /// of it. Each sentence that is left goes with an old one that could have been made of its
    /// text.
    fn pair_with_split_words(&mut self, tokenized: bool) {
        // Splitting takes nothing from a text but the slash before a tag.
        let letters = |text: &str| {
            text.chars()
                .filter(|&c| c != ' ' && c != '/')
                .collect::<FxHashSet<char>>()
        };
        let key = |text: &str| {
            let mut letters = Vec::from_iter(letters(text));
            letters.sort_unstable();
            letters
        };
        let mut alike: FxHashMap<Vec<char>, Vec<usize>> = FxHashMap::default();
        for (at, &(outcome, _)) in self.old.iter().enumerate() {
            if outcome.gold_tree.is_none() && (tokenized || outcome.tags.is_some()) {
                let all =
                    outcome.words.concat() + &outcome.tags.as_deref().unwrap_or_default().concat();
                alike.entry(key(&all)).or_default().push(at);
            }
        }
        for at in self.unpaired() {
            let text = self.new[at].1;
            let Some(candidates) = alike.get(&key(text)) else {
                continue;
            };
            let mut fitting = candidates
                .iter()
                .copied()
                .filter(|&old| could_be_made_of(self.old[old].0, text));
            let first = fitting.clone().next();
            match (fitting.find(|&old| !self.taken[old]), first) {
                (Some(old), _) => self.pair(at, old),
                (None, Some(old)) => self.counterparts[at] = Counterpart::Copy(old),
                (None, None) => {}
            }
        }
    }

    /// Otherwise a lost sentence could hide behind a copy of itself that is marked as a known
    /// failure.
    fn find_copies(&mut self) {
        let key = |(outcome, text): (&'a Outcome, &'a str)| {
            // In a tree the tags are not part of the text, and other tags are another input.
            let tags = if outcome.written.is_none() {
                outcome.tags.as_ref()
            } else {
                None
            };
            (text, tags, outcome.gold_tree.is_some())
        };
        let mut originals = FxHashMap::default();
        for (at, &sentence) in self.old.iter().enumerate() {
            originals.entry(key(sentence)).or_insert(at);
        }
        for at in self.unpaired() {
            if let Some(&old) = originals.get(&key(self.new[at])) {
                self.counterparts[at] = Counterpart::Copy(old);
            }
        }
    }

    fn ids_are_stable(&self) -> bool {
        self.new.iter().zip(&self.counterparts).all(
            |((outcome, _), counterpart)| match *counterpart {
                Counterpart::Same(old) => self.old[old].0.id == outcome.id,
                _ => true,
            },
        )
    }
}

/// Whether some grammar would split `text` into the words, or the words and tags, of this outcome.
fn could_be_made_of(outcome: &Outcome, text: &str) -> bool {
    let tokens: Vec<&str> = text.split(' ').collect();
    if let Some(tags) = &outcome.tags {
        let fits = |(token, (word, tag)): (&&str, (&String, &String))| {
            *token == format!("{word}/{tag}") || (token == word && word == tag)
        };
        return tokens.len() == tags.len()
            && tokens.iter().zip(outcome.words.iter().zip(tags)).all(fits);
    }
    let mut words = outcome.words.iter();
    for token in tokens {
        let has_punctuation = !token.chars().all(char::is_alphanumeric);
        let mut rest = token;
        while !rest.is_empty() {
            match words
                .next()
                .and_then(|word| rest.strip_prefix(word.as_str()))
            {
                Some(after) if after.is_empty() || has_punctuation => rest = after,
                _ => return false,
            }
        }
    }
    words.next().is_none()
}
