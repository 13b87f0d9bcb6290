//! Finds the words that may be responsible for the feature clashes (unification failures) of an
//! analysis. A replay (`DerivationReplay`) is an analysis whose unifications have been repeated in
//! order to record its clashes. The source of a value is the tree node that supplies the value.

use crate::grammar::{DerivationReplay, RuleId, START_SOURCE};

/// A word that may be responsible for a clash.
#[derive(Clone, Copy)]
pub(in crate::explain) struct ClashSuspect {
    /// The word's token index.
    pub position: usize,
    /// The lexical entry that the analysis uses for the word.
    pub entry: RuleId,
    /// The index of the clash.
    pub clash: usize,
    /// Which value of the clash the word supplies, if any: 0 for the required value, or 1 for the
    /// daughter's value.
    pub side: Option<usize>,
}

/// Returns the token position and the lexical entry of the node `source`, if that node is a single
/// word.
pub(super) fn lexical_entry_of(
    replay: &DerivationReplay<'_>,
    source: u32,
) -> Option<(usize, RuleId)> {
    let node = replay
        .applications
        .get(source as usize)
        .filter(|_| source != START_SOURCE)?;
    let rule = node.rule?;
    let is_word = node.end == node.start + 1 && replay.features.rules[rule].written.is_lexical();
    is_word.then_some((node.start, rule))
}

impl ClashSuspect {
    /// The maximum length of a phrase whose words become suspects when the phrase's rule supplies a
    /// clashing value. A grammar may have a separate rule, with a constant value, for each kind of
    /// word.
    const MAX_SUSPECT_PHRASE_LENGTH: usize = 4;

    pub fn find_all(replay: &DerivationReplay<'_>) -> Vec<Self> {
        let mut suspects = Vec::new();
        for (nth, tree_clash) in replay.clashes.iter().enumerate() {
            // The later word is more likely to be the mistake.
            for side in [1, 0] {
                let source = tree_clash.clash.sources[side];
                let suspect = |(position, entry), side| Self {
                    position,
                    entry,
                    clash: nth,
                    side,
                };
                if let Some(word) = lexical_entry_of(replay, source) {
                    suspects.push(suspect(word, Some(side)));
                } else if let Some(phrase) = replay.applications.get(source as usize)
                    && Some(source as usize) != tree_clash.mother
                    && phrase.end - phrase.start <= Self::MAX_SUSPECT_PHRASE_LENGTH
                {
                    let words = (0..replay.applications.len() as u32)
                        .filter_map(|at| lexical_entry_of(replay, at));
                    let words_in_phrase =
                        words.filter(|(position, _)| (phrase.start..phrase.end).contains(position));
                    suspects.extend(words_in_phrase.map(|word| suspect(word, None)));
                }
            }
        }
        suspects
    }
}
