//! Which sentence of one run is which sentence of another.
//!
//! A sentence is what its corpus says: its tokens as they are written there. How a grammar or an
//! option splits them plays no part, and neither do order, file or id, except to tell copies apart.
//!
//! The reading of a line can change while the line does not: `f(*x)` is one sentence only if the
//! grammar has all its tokens. An old sentence is therefore also looked for among the readings that
//! the new run did not choose.

use std::collections::VecDeque;
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::corpus::without_number;
use crate::eval::{Outcome, Run};
use crate::option_names::{Named, Setting};
use crate::tree::{Normalize, Tree, encode_brackets};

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
    let words = if tree.mentions("-NONE-") {
        let tagged = tree.tagged_words().into_iter();
        let spoken = tagged.filter(|(_, tag)| *tag != "-NONE-");
        Vec::from_iter(spoken.map(|(word, _)| encode_brackets(word)))
    } else {
        Vec::from_iter(outcome.words.iter().map(|word| encode_brackets(word)))
    };
    words.join(" ")
}

/// The labels and words of the gold tree in preorder. The result is the same whether `(,)` was read
/// as a comma or as an empty category, which depends on the grammar.
fn tree_tokens(outcome: &Outcome) -> Option<Vec<String>> {
    let tree = Normalize::default().apply(outcome.gold_tree.clone()?, &|_| false);
    let labels = tree.nodes().map(|node| encode_brackets(node.label()));
    let mut tokens: Vec<String> = labels
        .filter(|label| !["", "-LRB-", "-RRB-"].contains(&&**label))
        .map(String::from)
        .collect();
    tokens.dedup();
    Some(tokens)
}

/// The labels of the gold tree's inner nodes, which are the same in every leaf format.
fn inner_labels(outcome: &Outcome) -> Option<Vec<&str>> {
    let nodes = outcome.gold_tree.as_ref()?.subtrees();
    let inner = nodes.filter(|node| node.children().next().is_some());
    Some(inner.map(|node| node.label()).collect())
}

/// The gold tree without what a grammar or an option may have kept on it.
fn bare_tree(outcome: &Outcome) -> Option<String> {
    let tree = outcome.gold_tree.clone()?;
    Some(Normalize::default().apply(tree, &|_| false).to_string())
}

struct Matching<'a> {
    old: Vec<(&'a Outcome, &'a str)>,
    /// The sentences of the new run, followed by the sentences of their other readings.
    new: Vec<(&'a Outcome, &'a str)>,
    /// The positions in `new` that the current stage may pair.
    candidates: Vec<usize>,
    counterparts: Vec<Counterpart>,
    taken: Vec<bool>,
}

/// The sentences of the readings that a run did not choose, in order.
pub(super) fn unchosen_sentences(run: &Run) -> impl Iterator<Item = &Outcome> {
    let readings = run.sentences.iter().flat_map(|it| &it.other_readings);
    readings.flatten()
}

/// The counterpart of each sentence of `new`, and then of each of its [`unchosen_sentences`].
pub(super) fn counterparts(old: &Run, new: &Run) -> Vec<Counterpart> {
    let all_new = || new.sentences.iter().chain(unchosen_sentences(new));
    let old_texts: Vec<String> = old.sentences.iter().map(identity).collect();
    let new_texts: Vec<String> = all_new().map(identity).collect();
    let chosen = Vec::from_iter(0..new.sentences.len());
    let mut matching = Matching {
        old: old
            .sentences
            .iter()
            .zip(old_texts.iter().map(String::as_str))
            .collect(),
        new: all_new()
            .zip(new_texts.iter().map(String::as_str))
            .collect(),
        candidates: chosen.clone(),
        counterparts: vec![Counterpart::New; new_texts.len()],
        taken: vec![false; old_texts.len()],
    };
    matching.pair_by_text(old);
    if new_texts.len() > chosen.len() {
        matching.candidates = matching.possible_old_readings(chosen.len());
        matching.pair_by_text(old);
        matching.candidates = chosen;
    }
    // The reader decides from the whole file whether `(1)` is an example's number or a word.
    matching.pair_by(|it, text| match it.id {
        Some(_) => Some(text),
        None => without_number(text),
    });
    matching.pair_by(|it, _| tree_tokens(it));
    let leaf_format = Setting::LeafFormat.name();
    if old.options.get(leaf_format) != new.options.get(leaf_format) {
        matching.pair_by(|it, _| Some((&it.portable_file, inner_labels(it)?)));
    }
    // A row that keeps its id while its words are edited is still that row, unless the rows were
    // renumbered.
    if matching.ids_are_stable() {
        matching.pair_by(|it, _| Some((&it.portable_file, it.id.as_ref()?)));
    }
    matching.counterparts
}

impl<'a> Matching<'a> {
    fn unpaired(&self) -> Vec<usize> {
        let candidates = self.candidates.iter().copied();
        candidates
            .filter(|&at| self.counterparts[at] == Counterpart::New)
            .collect()
    }

    /// Copies pair off from the most alike to the least, so that their order makes no difference.
    fn pair_by_text(&mut self, old: &Run) {
        let gold = |outcome: &Outcome| outcome.gold_tree.as_ref().map(Tree::to_string);
        let marks = |outcome: &Outcome| (outcome.judgement as u8, outcome.known_failure);
        self.pair_by(|it, text| {
            Some((
                text,
                &it.tags,
                gold(it),
                marks(it),
                &it.portable_file,
                &it.id,
            ))
        });
        self.pair_by(|it, text| Some((text, &it.tags, gold(it), marks(it))));
        self.pair_by(|it, text| Some((text, &it.tags, gold(it))));
        self.pair_by(|it, text| Some((text, bare_tree(it))));
        self.pair_by(|it, text| Some((text, it.gold_tree.is_some())));
        self.pair_by(|_, text| Some(text));
        if old.sentences.iter().all(|it| it.written.is_none()) {
            self.pair_with_split_words(old.options.contains_key("tokenize"));
        }
        self.find_copies();
    }

    /// The positions of the unchosen sentences whose reading the old run may have chosen. One
    /// alternative can equal a sentence on another line, so a reading as alternatives qualifies only
    /// if the old run has all of the alternatives and does not account for the line as it is now read.
    fn possible_old_readings(&self, chosen: usize) -> Vec<usize> {
        let old_texts: FxHashSet<&str> = self.old.iter().map(|&(_, text)| text).collect();
        let unpaired_texts: FxHashSet<&str> = (0..chosen)
            .filter(|&at| !matches!(self.counterparts[at], Counterpart::Same(_)))
            .map(|at| self.new[at].1)
            .collect();
        let (mut positions, mut end) = (Vec::new(), chosen);
        for &(outcome, text) in &self.new[..chosen] {
            for reading in &outcome.other_readings {
                let range = end..end + reading.len();
                end = range.end;
                let was_present = |at: usize| old_texts.contains(self.new[at].1);
                if reading.len() == 1
                    || (unpaired_texts.contains(text) && range.clone().all(was_present))
                {
                    positions.extend(range);
                }
            }
        }
        positions
    }

    fn pair(&mut self, new: usize, old: usize) {
        self.counterparts[new] = Counterpart::Same(old);
        self.taken[old] = true;
    }

    /// Pairs the sentences that are left and have the same key, in order.
    fn pair_by<K: Hash + Eq>(&mut self, key: impl Fn(&'a Outcome, &'a str) -> Option<K>) {
        let unpaired = self.unpaired();
        if unpaired.is_empty() {
            return;
        }
        let mut free: FxHashMap<K, VecDeque<usize>> = FxHashMap::default();
        for (at, &(outcome, text)) in self.old.iter().enumerate() {
            if !self.taken[at]
                && let Some(key) = key(outcome, text)
            {
                free.entry(key).or_default().push_back(at);
            }
        }
        for at in unpaired {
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
