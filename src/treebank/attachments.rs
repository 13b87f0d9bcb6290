//! Extracts prepositional phrase attachments from a treebank. Each case is a verb, its object and a
//! following prepositional phrase, which attaches to either the verb or the object. The result has
//! the form of the quadruples of Ratnaparkhi, Reynar and Roukos (1994).
//!
//! Trees must use the labels of the Penn Treebank. Files that already list quadruples are read as
//! well.

use std::sync::Arc;

use indexmap::IndexMap;
use serde::Serialize;

use super::is_verb;
use crate::corpus::{Corpus, CorpusFile, Format};
use crate::source::{Diagnostic, Error, Result};
use crate::tree::Node;

#[derive(Serialize)]
pub(crate) struct Attachment {
    /// The number of the tree, counted from 1, or the id on the line of a quadruple file.
    pub id: String,
    pub verb: String,
    /// The head of the verb's object.
    pub noun: String,
    pub preposition: String,
    /// The head of the preposition's object.
    pub object: String,
    /// `V` if the phrase attaches to the verb, or `N` if it attaches to the noun.
    pub attachment: char,
}

fn word_under(tag: Node<'_>) -> Option<String> {
    let word = tag.only_child().filter(|child| child.is_word())?;
    Some(word.label().to_owned())
}

/// Returns the head word of a noun phrase: its last noun daughter, or else the head of its first NP
/// daughter, or else its last word that is not punctuation.
fn head_word(mut phrase: Node<'_>) -> Option<String> {
    loop {
        let is_noun = |tag: &Node<'_>| tag.is_preterminal() && tag.label().starts_with(['N', 'n']);
        if let Some(noun) = phrase.children().filter(is_noun).last() {
            return word_under(noun);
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

/// Returns the prepositional phrase inside a noun phrase that is nearest to the head. This is the
/// first PP daughter of the lowest NP on the left spine that has such a daughter.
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

/// Returns the attachment of the first prepositional phrase after the head of the verb's object, if
/// there is such a phrase.
fn attachment_in(verb_phrase: Node<'_>, id: &str) -> Option<Attachment> {
    // A particle, as in "pick up the book", may come between the verb and its object.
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
        verb: word_under(verb)?,
        noun: head_word(object)?,
        preposition: word_under(preposition)?,
        object: head_word(complement)?,
        attachment,
    })
}

/// Parses a line that has an id, the four words, and `V` or `N`.
fn parse_quadruple(line: &str) -> Option<Attachment> {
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

fn is_quadruple_file(file: &CorpusFile) -> bool {
    !file.format.has_phrase_structure()
        && file
            .text
            .lines(&())
            .filter(|(_, line)| is_content(line))
            .take(20)
            .any(|(_, line)| parse_quadruple(&line).is_some())
}

/// Calls `visit` with the attachments from the files that list quadruples, and then with the
/// attachments from the trees. Returns a diagnostic for each line or tree that was skipped.
pub(crate) fn read_attachments(
    mut corpus: Corpus,
    mut visit: impl FnMut(Attachment) -> Result<()>,
) -> Result<Vec<Diagnostic>> {
    let progress = Arc::clone(&corpus.options.host.progress);
    corpus.begin_progress();
    let quadruple_files: Vec<CorpusFile> = corpus
        .files
        .extract_if(.., |file| is_quadruple_file(file))
        .collect();
    let mut skipped = Vec::new();
    for quadruple_file in &quadruple_files {
        for (number, line) in quadruple_file.text.lines(&*progress) {
            if !is_content(&line) {
                continue;
            }
            match parse_quadruple(&line) {
                Some(found) if skipped.is_empty() || corpus.options.skip_bad => visit(found)?,
                Some(_) => {}
                None => skipped.push(
                    Diagnostic::error("bad-row", "this line is not an attachment")
                        .help("write an id, a verb, a noun, a preposition, a noun, and V or N")
                        .in_file(&quadruple_file.text.name)
                        .on_line(number),
                ),
            }
        }
        quadruple_file.text.check()?;
    }
    if !skipped.is_empty() && !corpus.options.skip_bad {
        return Err(Error(skipped));
    }
    if corpus.files.is_empty() {
        return Ok(skipped);
    }
    corpus.require_format(Format::has_phrase_structure)?;
    let mut tree_pass = corpus.tree_pass();
    for sentence in &mut tree_pass {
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
    skipped.extend(tree_pass.finish()?.skipped);
    Ok(skipped)
}

/// The numbers of verb attachments and noun attachments for one word.
#[derive(Serialize)]
pub(crate) struct AttachmentRow {
    pub word: String,
    pub verb: usize,
    pub noun: usize,
}

/// Counts of attachments, keyed by a word in lower case.
#[derive(Default)]
pub(crate) struct AttachmentCounter(IndexMap<String, AttachmentCounts>);

#[derive(Default)]
struct AttachmentCounts {
    verb: usize,
    noun: usize,
}

impl AttachmentCounter {
    pub fn add(&mut self, word: &str, found: &Attachment) {
        let counts = self.0.entry(word.to_lowercase()).or_default();
        if found.attachment == 'N' {
            counts.noun += 1;
        } else {
            counts.verb += 1;
        }
    }

    /// Returns the rows, with the most frequent word first.
    pub fn finish(self) -> Vec<AttachmentRow> {
        let mut rows: Vec<AttachmentRow> = self
            .0
            .into_iter()
            .map(|(word, AttachmentCounts { verb, noun })| AttachmentRow { word, verb, noun })
            .collect();
        rows.sort_by(|a, b| {
            (b.verb + b.noun)
                .cmp(&(a.verb + a.noun))
                .then_with(|| a.word.cmp(&b.word))
        });
        rows
    }
}
