//! Matches the sentences of a new evaluation run with the sentences of an old run, so that the runs
//! can be compared.
//!
//! A sentence is identified by its tokens as they are written in the corpus. The way that a grammar
//! or an option splits the tokens is irrelevant. Order, file and id are used mainly to distinguish
//! duplicates. Matching proceeds in stages, from the strictest key to the loosest.
//!
//! A reading of a corpus line is the list of sentences that the line represents, and it can depend
//! on the grammar. For example, `f(*x)` is one sentence if the grammar has all of its tokens, and
//! otherwise it is shorthand for two alternative sentences. An old sentence is therefore also
//! looked for among the readings that the new run did not choose.

use std::collections::VecDeque;
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::corpus::without_number;
use crate::eval::{Outcome, Run};
use crate::option_names::{Named, OptionId};
use crate::tree::{NormalizeOptions, Tree, encode_brackets};

/// How a sentence of the new run relates to the old run. Each index is a position in the old run's
/// sentences.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Counterpart {
    /// The same sentence as the old sentence at this index.
    Same(usize),
    /// An additional copy of the old sentence at this index.
    Copy(usize),
    /// A sentence that matches no old sentence.
    New,
}

/// Returns the text that identifies a sentence, which is its tokens as written in the corpus. A
/// tree's traces (empty elements) are excluded, because an option decides whether they are kept.
pub(super) fn identity_text(outcome: &Outcome) -> String {
    if let Some(written) = &outcome.written {
        return written.clone();
    }
    let Some(tree) = &outcome.gold_tree else {
        return outcome.words.join(" ");
    };
    let words = if tree.may_contain("-NONE-") {
        Vec::from_iter(tree.overt_words().into_iter().map(encode_brackets))
    } else {
        Vec::from_iter(outcome.words.iter().map(|word| encode_brackets(word)))
    };
    words.join(" ")
}

/// Returns the labels and words of the gold tree in preorder. The result is the same whether `(,)`
/// was read as a comma or as an empty category, which depends on the grammar.
fn tree_tokens(outcome: &Outcome) -> Option<Vec<String>> {
    let tree = NormalizeOptions::default().apply(outcome.gold_tree.clone()?, &|_| false);
    let labels = tree.nodes().map(|node| encode_brackets(node.label()));
    let mut tokens: Vec<String> = labels
        .filter(|label| !["", "-LRB-", "-RRB-"].contains(&&**label))
        .map(String::from)
        .collect();
    tokens.dedup();
    Some(tokens)
}

/// Returns the labels of the gold tree's inner nodes. These labels are the same in every leaf
/// format. The leaf format is the option that says how a treebank writes its words and tags.
fn inner_labels(outcome: &Outcome) -> Option<Vec<&str>> {
    let nodes = outcome.gold_tree.as_ref()?.subtrees();
    let inner = nodes.filter(|node| node.children().next().is_some());
    Some(inner.map(|node| node.label()).collect())
}

/// Returns the normalized gold tree as text, without the annotations that a grammar or an option
/// may have preserved.
fn normalized_tree(outcome: &Outcome) -> Option<String> {
    let tree = outcome.gold_tree.clone()?;
    Some(
        NormalizeOptions::default()
            .apply(tree, &|_| false)
            .to_string(),
    )
}

/// The state of the matching. Each sentence is stored with its `identity_text`.
struct SentenceMatcher<'a> {
    old: Vec<(&'a Outcome, &'a str)>,
    /// The sentences of the new run, followed by the sentences of their other readings.
    new: Vec<(&'a Outcome, &'a str)>,
    /// The positions in `new` that the current stage may pair.
    candidates: Vec<usize>,
    /// The match found so far for each entry of `new`.
    counterparts: Vec<Counterpart>,
    /// For each entry of `old`, whether it has been paired.
    is_old_paired: Vec<bool>,
}

/// Returns the sentences of the readings that a run did not choose, in order.
pub(super) fn unchosen_sentences(run: &Run) -> impl Iterator<Item = &Outcome> {
    let readings = run
        .sentences
        .iter()
        .flat_map(|sentence| &sentence.other_readings);
    readings.flatten()
}

/// Returns the counterpart of each sentence of `new`, followed by the counterpart of each of its
/// `unchosen_sentences`.
pub(super) fn match_sentences(old: &Run, new: &Run) -> Vec<Counterpart> {
    let all_new = || new.sentences.iter().chain(unchosen_sentences(new));
    let old_texts: Vec<String> = old.sentences.iter().map(identity_text).collect();
    let new_texts: Vec<String> = all_new().map(identity_text).collect();
    let chosen = Vec::from_iter(0..new.sentences.len());
    let mut matcher = SentenceMatcher {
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
        is_old_paired: vec![false; old_texts.len()],
    };
    matcher.pair_by_text(old);
    if new_texts.len() > chosen.len() {
        matcher.candidates = matcher.possible_old_readings(chosen.len());
        matcher.pair_by_text(old);
        matcher.candidates = chosen;
    }
    // The corpus reader decides from the whole file whether `(1)` is an example's number or a word,
    // so that can change between runs.
    matcher.pair_by(|sentence, text| match sentence.id {
        Some(_) => Some(text),
        None => without_number(text),
    });
    matcher.pair_by(|sentence, _| tree_tokens(sentence));
    let leaf_format = OptionId::LeafFormat.name();
    if old.options.get(leaf_format) != new.options.get(leaf_format) {
        matcher.pair_by(|sentence, _| Some((&sentence.portable_file, inner_labels(sentence)?)));
    }
    // A sentence that keeps its id while its words are edited is still the same sentence, unless
    // the corpus was renumbered.
    if matcher.ids_are_stable() {
        matcher.pair_by(|sentence, _| Some((&sentence.portable_file, sentence.id.as_ref()?)));
    }
    matcher.counterparts
}

impl<'a> SentenceMatcher<'a> {
    /// Returns the positions in `new` of the candidates that have no counterpart yet.
    fn unpaired(&self) -> Vec<usize> {
        let candidates = self.candidates.iter().copied();
        candidates
            .filter(|&new_index| self.counterparts[new_index] == Counterpart::New)
            .collect()
    }

    /// Pairs sentences that have the same text. Duplicates are paired from the most similar to the
    /// least similar, so that their order makes no difference.
    fn pair_by_text(&mut self, old: &Run) {
        let gold = |outcome: &Outcome| outcome.gold_tree.as_ref().map(Tree::to_string);
        let marks = |outcome: &Outcome| (outcome.judgement as u8, outcome.known_failure);
        self.pair_by(|sentence, text| {
            Some((
                text,
                &sentence.tags,
                gold(sentence),
                marks(sentence),
                &sentence.portable_file,
                &sentence.id,
            ))
        });
        self.pair_by(|sentence, text| {
            Some((text, &sentence.tags, gold(sentence), marks(sentence)))
        });
        self.pair_by(|sentence, text| Some((text, &sentence.tags, gold(sentence))));
        self.pair_by(|sentence, text| Some((text, normalized_tree(sentence))));
        self.pair_by(|sentence, text| Some((text, sentence.gold_tree.is_some())));
        self.pair_by(|_, text| Some(text));
        // If the old run saved no sentence's text as written, its words may have been tokenized
        // differently from the new run's text.
        if old
            .sentences
            .iter()
            .all(|sentence| sentence.written.is_none())
        {
            self.pair_with_split_words(old.options.contains_key("tokenize"));
        }
        self.find_copies();
    }

    /// Returns the positions in `new` of the unchosen sentences whose reading the old run may have
    /// chosen. `chosen_count` is the number of chosen sentences at the start of `new`.
    ///
    /// One alternative can equal a sentence on another line. A reading with several alternatives
    /// therefore qualifies only if the old run has all of the alternatives, and the line's chosen
    /// sentence is still unpaired.
    fn possible_old_readings(&self, chosen_count: usize) -> Vec<usize> {
        let old_texts: FxHashSet<&str> = self.old.iter().map(|&(_, text)| text).collect();
        let unpaired_texts: FxHashSet<&str> = (0..chosen_count)
            .filter(|&new_index| !matches!(self.counterparts[new_index], Counterpart::Same(_)))
            .map(|at| self.new[at].1)
            .collect();
        let (mut positions, mut end) = (Vec::new(), chosen_count);
        for &(outcome, text) in &self.new[..chosen_count] {
            for reading in &outcome.other_readings {
                let range = end..end + reading.len();
                end = range.end;
                let was_present = |new_index: usize| old_texts.contains(self.new[new_index].1);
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
        self.is_old_paired[old] = true;
    }

    /// Pairs unpaired old and new sentences that have the same key, in order. A sentence whose key
    /// is `None` is skipped.
    fn pair_by<K: Hash + Eq>(&mut self, key: impl Fn(&'a Outcome, &'a str) -> Option<K>) {
        let unpaired = self.unpaired();
        if unpaired.is_empty() {
            return;
        }
        let mut unpaired_old: FxHashMap<K, VecDeque<usize>> = FxHashMap::default();
        for (old_index, &(outcome, text)) in self.old.iter().enumerate() {
            if !self.is_old_paired[old_index]
                && let Some(key) = key(outcome, text)
            {
                unpaired_old.entry(key).or_default().push_back(old_index);
            }
        }
        for new_index in unpaired {
            let (outcome, text) = self.new[new_index];
            if let Some(old) =
                key(outcome, text).and_then(|key| unpaired_old.get_mut(&key)?.pop_front())
            {
                self.pair(new_index, old);
            }
        }
    }

    /// Pairs sentences with a saved run that stores only the words and tags after tokenization, and
    /// not the text as written. Each unpaired sentence is paired with an old sentence that could be
    /// a tokenization of its text. `was_tokenized` says whether the old run split punctuation off
    /// words.
    fn pair_with_split_words(&mut self, was_tokenized: bool) {
        // Tokenization removes no character except the slash before a tag, so candidates can be
        // indexed by their set of characters.
        let character_set = |text: &str| {
            text.chars()
                .filter(|&c| c != ' ' && c != '/')
                .collect::<FxHashSet<char>>()
        };
        let key = |text: &str| {
            let mut sorted_characters = Vec::from_iter(character_set(text));
            sorted_characters.sort_unstable();
            sorted_characters
        };
        let mut by_character_set: FxHashMap<Vec<char>, Vec<usize>> = FxHashMap::default();
        for (old_index, &(outcome, _)) in self.old.iter().enumerate() {
            if outcome.gold_tree.is_none() && (was_tokenized || outcome.tags.is_some()) {
                let words_and_tags =
                    outcome.words.concat() + &outcome.tags.as_deref().unwrap_or_default().concat();
                by_character_set
                    .entry(key(&words_and_tags))
                    .or_default()
                    .push(old_index);
            }
        }
        for new_index in self.unpaired() {
            let text = self.new[new_index].1;
            let Some(candidates) = by_character_set.get(&key(text)) else {
                continue;
            };
            let mut possible_matches = candidates
                .iter()
                .copied()
                .filter(|&old| could_be_tokenization_of(self.old[old].0, text));
            let first = possible_matches.clone().next();
            match (
                possible_matches.find(|&old| !self.is_old_paired[old]),
                first,
            ) {
                (Some(old), _) => self.pair(new_index, old),
                (None, Some(old)) => self.counterparts[new_index] = Counterpart::Copy(old),
                (None, None) => {}
            }
        }
    }

    /// Marks the unpaired sentences that duplicate an old sentence as copies. Copies are compared
    /// too, because otherwise a regression could be hidden by pairing the old sentence with a
    /// duplicate that is marked as a known failure.
    fn find_copies(&mut self) {
        let key = |(outcome, text): (&'a Outcome, &'a str)| {
            // A tree's tags are not part of its text, but different tags make a different parser
            // input.
            let tags = if outcome.written.is_none() {
                outcome.tags.as_ref()
            } else {
                None
            };
            (text, tags, outcome.gold_tree.is_some())
        };
        let mut originals = FxHashMap::default();
        for (old_index, &sentence) in self.old.iter().enumerate() {
            originals.entry(key(sentence)).or_insert(old_index);
        }
        for new_index in self.unpaired() {
            if let Some(&old) = originals.get(&key(self.new[new_index])) {
                self.counterparts[new_index] = Counterpart::Copy(old);
            }
        }
    }

    /// Returns whether every sentence that has been paired so far kept its id.
    fn ids_are_stable(&self) -> bool {
        self.new.iter().zip(&self.counterparts).all(
            |((outcome, _), counterpart)| match *counterpart {
                Counterpart::Same(old) => self.old[old].0.id == outcome.id,
                _ => true,
            },
        )
    }
}

/// Returns whether some grammar would split `text` into the words, or the words and tags, of
/// `outcome`.
fn could_be_tokenization_of(outcome: &Outcome, text: &str) -> bool {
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
