//! The words that have a part in the clashes of an analysis.

use crate::grammar::{Replay, RuleId, START};

/// A word that has a part in a clash.
#[derive(Clone, Copy)]
pub(in crate::explain) struct Suspect {
    pub position: usize,
    pub entry: RuleId,
    /// The clash, and which of its values came from the word, if one did.
    pub clash: usize,
    pub side: Option<usize>,
}

/// The position and the lexical entry of a source, if it is a word.
pub(super) fn entry_of(replay: &Replay<'_>, source: u32) -> Option<(usize, RuleId)> {
    let node = replay
        .applications
        .get(source as usize)
        .filter(|_| source != START)?;
    let rule = node.rule?;
    let is_word = node.end == node.start + 1 && replay.features.rules[rule].written.is_lexical();
    is_word.then_some((node.start, rule))
}

impl Suspect {
    /// A rule may have a value of its own for each kind of word, so the words under one are suspects
    /// too, if they are few.
    const MOST_UNDER_A_RULE: usize = 4;

    pub fn of(replay: &Replay<'_>) -> Vec<Self> {
        let mut suspects = Vec::new();
        for (nth, found) in replay.clashes.iter().enumerate() {
            // What comes later is the likelier slip.
            for side in [1, 0] {
                let source = found.clash.sources[side];
                let suspect = |(position, entry), side| Self {
                    position,
                    entry,
                    clash: nth,
                    side,
                };
                if let Some(word) = entry_of(replay, source) {
                    suspects.push(suspect(word, Some(side)));
                } else if let Some(phrase) = replay.applications.get(source as usize)
                    && Some(source as usize) != found.mother
                    && phrase.end - phrase.start <= Self::MOST_UNDER_A_RULE
                {
                    let words =
                        (0..replay.applications.len() as u32).filter_map(|at| entry_of(replay, at));
                    let own =
                        words.filter(|(position, _)| (phrase.start..phrase.end).contains(position));
                    suspects.extend(own.map(|word| suspect(word, None)));
                }
            }
        }
        suspects
    }
}
