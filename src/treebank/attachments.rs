//! Prepositional phrases after a verb and its object, and which of the two they belong to: the
//! quadruples of Ratnaparkhi, Reynar and Roukos (1994). The labels are the Penn Treebank's.

use std::sync::Arc;

use indexmap::IndexMap;
use serde::Serialize;

use super::is_verb;
use crate::corpus::{Corpus, CorpusFile, Format};
use crate::source::{Diagnostic, Error, Result};
use crate::tree::Node;

#[derive(Serialize)]
pub(crate) struct Attachment {
    pub id: String,
    pub verb: String,
    pub noun: String,
    pub preposition: String,
    pub object: String,
    /// `V` or `N`.
    pub attachment: char,
}

fn word(tag: Node<'_>) -> Option<String> {
    let word = tag.only_child().filter(|child| child.is_word())?;
    Some(word.label().to_owned())
}

/// The last noun of a noun phrase, or else the head of its first noun phrase, or else its last
/// word.
fn head(mut phrase: Node<'_>) -> Option<String> {
    loop {
        let is_noun = |tag: &Node<'_>| tag.is_preterminal() && tag.label().starts_with(['N', 'n']);
        if let Some(noun) = phrase.children().filter(is_noun).last() {
            return word(noun);
        }
        match phrase.children().find(|inner| is_phrase(*inner, "NP")) {
            Some(inner) => phrase = inner,
            None => break,
        }
    }
    let last = phrase
        .descendants()
        .rev()
        .find(|node| node.is_word() && node.label().contains(char::is_alphanumeric))?;
    Some(last.label().to_owned())
}

fn is_phrase(node: Node<'_>, label: &str) -> bool {
    !node.is_word() && node.label() == label
}

/// The prepositional phrase inside a noun phrase that is nearest its head. Down the left edge, the
/// lowest phrase that has one has that one.
fn pp_inside(noun_phrase: Node<'_>) -> Option<Node<'_>> {
    let mut lowest = None;
    let mut next = Some(noun_phrase);
    while let Some(phrase) = next {
        if let Some(pp) = phrase
            .children()
            .skip(1)
            .find(|node| is_phrase(*node, "PP"))
        {
            lowest = Some(pp);
        }
        next = phrase
            .children()
            .next()
            .filter(|first| first.label() == "NP");
    }
    lowest
}

/// A verb phrase gives at most one: that of the first prepositional phrase after the object's
/// head.
fn attachment_in(verb_phrase: Node<'_>, id: &str) -> Option<Attachment> {
    let mut daughters = verb_phrase.children().filter(|node| node.label() != "PRT");
    let verb = daughters.find(|node| node.is_preterminal() && is_verb(node.label()))?;
    let object = daughters.next().filter(|node| node.label() == "NP")?;
    let (pp, attachment) = match pp_inside(object) {
        Some(pp) => (pp, 'N'),
        None => (daughters.next().filter(|node| is_phrase(*node, "PP"))?, 'V'),
    };
    let preposition = pp
        .children()
        .take_while(|node| node.label() != "NP")
        .filter(|node| node.is_preterminal())
        .last()?;
    let complement = pp.children().find(|node| node.label() == "NP")?;
    Some(Attachment {
        id: id.to_owned(),
        verb: word(verb)?,
        noun: head(object)?,
        preposition: word(preposition)?,
        object: head(complement)?,
        attachment,
    })
}

fn quadruple(line: &str) -> Option<Attachment> {
    let [id, verb, noun, preposition, object, side @ ("V" | "N")] =
        line.split_whitespace().collect::<Vec<_>>()[..]
    else {
        return None;
    };
    let [id, verb, noun, preposition, object] =
        [id, verb, noun, preposition, object].map(str::to_owned);
    Some(Attachment {
        id,
        verb,
        noun,
        preposition,
        object,
        attachment: side.chars().next()?,
    })
}

fn is_content(line: &str) -> bool {
    !line.trim().is_empty() && !line.trim_start().starts_with('#')
}

fn is_list(file: &CorpusFile) -> bool {
    !file.format.has_phrases()
        && file
            .text
            .lines(&())
            .filter(|(_, line)| is_content(line))
            .take(20)
            .any(|(_, line)| quadruple(&line).is_some())
}

/// Hands `visit` the attachments of the files that list them, and then those of the trees. Gives
/// what was skipped.
pub(crate) fn read_attachments(
    mut corpus: Corpus,
    mut visit: impl FnMut(Attachment) -> Result<()>,
) -> Result<Vec<Diagnostic>> {
    let progress = Arc::clone(&corpus.options.host.progress);
    corpus.begin_pass();
    let lists: Vec<CorpusFile> = corpus.files.extract_if(.., |file| is_list(file)).collect();
    let mut skipped = Vec::new();
    for list in &lists {
        for (number, line) in list.text.lines(&*progress) {
            if !is_content(&line) {
                continue;
            }
            match quadruple(&line) {
                Some(found) if skipped.is_empty() || corpus.options.skip_bad => visit(found)?,
                Some(_) => {}
                None => skipped.push(
                    Diagnostic::error("bad-row", "this line is not an attachment")
                        .help("write an id, a verb, a noun, a preposition, a noun, and V or N")
                        .in_file(&list.text.name)
                        .on_line(number),
                ),
            }
        }
        list.text.check()?;
    }
    if !skipped.is_empty() && !corpus.options.skip_bad {
        return Err(Error(skipped));
    }
    if corpus.files.is_empty() {
        return Ok(skipped);
    }
    corpus.demand(Format::has_phrases)?;
    let mut reading = corpus.reading_trees();
    for sentence in &mut reading {
        let Some(tree) = &sentence.gold else { continue };
        let id = (sentence.index + 1).to_string();
        for phrase in tree.subtrees() {
            if phrase.label() == "VP"
                && let Some(found) = attachment_in(phrase, &id)
            {
                visit(found)?;
            }
        }
    }
    skipped.extend(reading.finish()?.skipped);
    Ok(skipped)
}

#[derive(Serialize)]
pub(crate) struct Tabulated {
    pub word: String,
    pub verb: usize,
    pub noun: usize,
}

/// Attachments counted by a word in lower case.
#[derive(Default)]
pub(crate) struct Tabulation(IndexMap<String, Counts>);

#[derive(Default)]
struct Counts {
    verb: usize,
    noun: usize,
}

impl Tabulation {
    pub fn add(&mut self, word: &str, found: &Attachment) {
        let counts = self.0.entry(word.to_lowercase()).or_default();
        if found.attachment == 'N' {
            counts.noun += 1;
        } else {
            counts.verb += 1;
        }
    }

    /// The commonest first.
    pub fn finish(self) -> Vec<Tabulated> {
        let mut rows: Vec<Tabulated> = self
            .0
            .into_iter()
            .map(|(word, Counts { verb, noun })| Tabulated { word, verb, noun })
            .collect();
        rows.sort_by(|a, b| {
            (b.verb + b.noun)
                .cmp(&(a.verb + a.noun))
                .then_with(|| a.word.cmp(&b.word))
        });
        rows
    }
}
