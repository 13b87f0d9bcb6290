//! Counts the subcategorisation frames of a verb in a treebank. A frame is a local tree (a mother
//! with its daughters) in which the verb is a daughter.

use indexmap::IndexMap;

use super::{ItemFrequency, by_frequency, is_verb};
use crate::grammar::local_tree_text;
use crate::tree::{Node, Tree, same_word};

/// The counts of the local trees that contain some form of a verb, separated by whether the form is
/// tagged as a verb.
#[derive(Default)]
pub(crate) struct FrameCounts {
    as_verb: IndexMap<String, usize>,
    with_other_tag: IndexMap<String, usize>,
}

impl FrameCounts {
    /// Counts the frames in a tree. `forms` holds the verb's inflected forms in lower case.
    pub fn add(&mut self, tree: &Tree, forms: &[String]) {
        for mother in tree.subtrees().filter(|node| !node.is_preterminal()) {
            for daughter in mother.children() {
                if !is_form(daughter, forms) {
                    continue;
                }
                let counts = if is_verb(daughter.label()) && !daughter.is_word() {
                    &mut self.as_verb
                } else {
                    &mut self.with_other_tag
                };
                *counts.entry(local_tree_text(mother, None)).or_default() += 1;
            }
        }
    }

    /// Returns the frames, with the most frequent frame first. If the word is never tagged as a
    /// verb, as in a treebank with another tag set, all its occurrences count.
    pub fn finish(self) -> Vec<ItemFrequency> {
        if self.as_verb.is_empty() {
            by_frequency(self.with_other_tag)
        } else {
            by_frequency(self.as_verb)
        }
    }
}

/// Returns whether a node is one of the forms, either as a bare word or as a preterminal over the
/// word.
fn is_form(node: Node<'_>, forms: &[String]) -> bool {
    let word = match node.only_child() {
        Some(word) if word.is_word() => word,
        _ if node.is_word() => node,
        _ => return false,
    };
    let word = word.label().to_lowercase();
    forms.iter().any(|form| same_word(&word, form))
}
