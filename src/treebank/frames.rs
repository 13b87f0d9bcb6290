//! A verb's subcategorisation frames: the local trees in which it is a daughter, counted.

use indexmap::IndexMap;

use super::{Counted, by_frequency, is_verb};
use crate::grammar::local_tree;
use crate::tree::{Node, Tree, same_word};

/// The local trees that some forms of a verb head.
#[derive(Default)]
pub(crate) struct Frames {
    as_verb: IndexMap<String, usize>,
    otherwise: IndexMap<String, usize>,
}

impl Frames {
    /// `forms` are in lower case.
    pub fn add(&mut self, tree: &Tree, forms: &[String]) {
        for mother in tree.subtrees().filter(|node| !node.is_preterminal()) {
            for daughter in mother.children() {
                if !is_form(daughter, forms) {
                    continue;
                }
                let counts = if is_verb(daughter.label()) && !daughter.is_word() {
                    &mut self.as_verb
                } else {
                    &mut self.otherwise
                };
                *counts.entry(local_tree(mother, None)).or_default() += 1;
            }
        }
    }

    /// Where no tag marks the word as a verb, as in a treebank with other tags, all its uses count.
    pub fn finish(self) -> Vec<Counted> {
        if self.as_verb.is_empty() {
            by_frequency(self.otherwise)
        } else {
            by_frequency(self.as_verb)
        }
    }
}

/// Whether a node is one of the forms, bare or under its tag.
fn is_form(node: Node<'_>, forms: &[String]) -> bool {
    let word = match node.only_child() {
        Some(word) if word.is_word() => word,
        _ if node.is_word() => node,
        _ => return false,
    };
    let word = word.label().to_lowercase();
    forms.iter().any(|form| same_word(&word, form))
}
