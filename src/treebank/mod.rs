//! Figures and tables read off a treebank.

mod attachments;
mod groups;
mod reshaping;
mod stats;

use indexmap::IndexMap;
use serde::Serialize;

pub(crate) use attachments::{Attachment, Tabulated, Tabulation, read_attachments};
pub(crate) use groups::read_groups;
pub(crate) use reshaping::Reshaping;
pub(crate) use stats::Stats;

use crate::tree::{Node, Tree, same_word};

/// Something, and how often it was seen.
#[derive(Serialize)]
pub(crate) struct Counted {
    pub item: String,
    pub count: usize,
}

/// The commonest first, and then in order of text.
fn by_frequency(counts: impl IntoIterator<Item = (String, usize)>) -> Vec<Counted> {
    let mut counted: Vec<Counted> = counts
        .into_iter()
        .map(|(item, count)| Counted { item, count })
        .collect();
    counted.sort_by(|a, b| b.count.cmp(&a.count).then_with(|| a.item.cmp(&b.item)));
    counted
}

fn is_verb(tag: &str) -> bool {
    tag.starts_with(['V', 'v']) || tag == "MD"
}

/// The local trees that some forms of a verb head.
#[derive(Default)]
pub(crate) struct Frames {
    as_verb: IndexMap<String, usize>,
    otherwise: IndexMap<String, usize>,
}

impl Frames {
    /// `forms` are in lower case.
    pub fn add(&mut self, tree: &Tree, forms: &[String]) {
        let is_form = |node: &Node<'_>| {
            node.is_word()
                && forms
                    .iter()
                    .any(|form| same_word(&node.label().to_lowercase(), form))
        };
        for mother in tree.subtrees().filter(|node| !node.is_preterminal()) {
            for daughter in mother.children().filter(|node| {
                is_form(node)
                    || (node.is_preterminal() && node.children().any(|word| is_form(&word)))
            }) {
                let counts = if is_verb(daughter.label()) && !daughter.is_word() {
                    &mut self.as_verb
                } else {
                    &mut self.otherwise
                };
                *counts
                    .entry(crate::grammar::local_tree(mother, None))
                    .or_default() += 1;
            }
        }
    }

    /// Where no tag marks the word as a verb, as in a treebank with other tags, all its uses count.
    pub fn finish(self) -> Vec<Counted> {
        by_frequency(if self.as_verb.is_empty() {
            self.otherwise
        } else {
            self.as_verb
        })
    }
}
