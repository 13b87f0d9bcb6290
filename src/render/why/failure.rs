//! Why a sentence has no parse, from the likeliest cause down: the way that it is typed, unknown
//! words, the place where it sticks, and repairs.

use rustc_hash::FxHashSet;

use super::parts::brackets;
use super::repairs;
use crate::explain::{Failure, Remedy, Stuck, UnknownWord};
use crate::render::escape::{clip, clip_middle};
use crate::render::numbers::number;
use crate::render::{Page, place};
use crate::source::{Naming, Setting, some_of};

/// The options with which the sentence parses, and what each does.
pub(super) fn remedies(failure: &Failure, hint: &str, naming: Naming) -> Page {
    let mut page = Page::default();
    page.line(format!("But {hint}."));
    let mut effects = Vec::new();
    for &remedy in failure.remedies {
        let effect = match remedy {
            Remedy::IgnoreCase => "matches words whatever their case",
            Remedy::Tokenize => "splits punctuation off words",
            Remedy::IgnorePunctuation => {
                "splits punctuation off words, and passes over the marks that the grammar lacks"
            }
            Remedy::InputTags => "parses the tags of word/TAG tokens",
            // The hint itself says.
            Remedy::UnknownSimple => continue,
        };
        effects.push(format!("{} {effect}.", naming.of(remedy)));
    }
    page.list(effects);
    if !failure.repairs_sought {
        page.line(format!(
            "To change the grammar or the sentence instead, {} shows where it fails and what would \
             repair it.",
            naming.of(Setting::All)
        ));
    }
    page
}

/// `most` is the most items in a list.
pub(in crate::render) fn failure(
    failure: &Failure,
    words: &[String],
    starred: bool,
    most: usize,
) -> Page {
    let mut page = Page::default();
    if starred {
        page.line(rejection(failure));
    }
    if !failure.flags_for_words.is_empty() {
        let options = failure.flags_for_words.join(" and ");
        page.line(format!(
            "First add {options}: then no word is unknown, and `why` shows what else stops it."
        ));
    }
    page.list(unknown_words(failure, most));
    page.append(stuck(&failure.stuck, words, most));
    if !failure.cover.is_empty() {
        page.line(format!(
            "The fewest pieces ({}): {}",
            number(failure.cover.len()),
            clip(&brackets(&failure.cover, 60), most.saturating_mul(80))
        ));
    }
    page.append(repairs::page(failure, words));
    page
}

/// Whether the grammar's rules reject a starred sentence, or only an accident does.
fn rejection(failure: &Failure) -> String {
    match &failure.hint {
        Some(hint) if failure.remedies != [Remedy::UnknownSimple] => {
            format!(
                "It is rejected only for the way that it is typed, so it tests no rule: {hint}."
            )
        }
        _ if failure.only_unknown_words => {
            let which = if failure.unknown_words.len() > 1 {
                "unknown words"
            } else {
                "an unknown word"
            };
            format!("It is rejected only for {which}, so it tests no rule.")
        }
        _ => "It is rightly rejected.".to_owned(),
    }
}

/// A line for each, but none that would say the same of a word again.
fn unknown_words(failure: &Failure, most: usize) -> Vec<String> {
    let mut seen = FxHashSet::default();
    let mut lines = Vec::new();
    for unknown in &failure.unknown_words {
        let is_new = seen.insert((&unknown.word, &unknown.categories));
        if !is_new || lines.len() == most {
            continue;
        }
        let mut line = format!(
            "Word {}, `{}`, is not in the grammar.",
            unknown.position + 1,
            unknown.word
        );
        if !unknown.near.is_empty() {
            line += &format!(" Did you mean `{}`?", unknown.near.join("` or `"));
        }
        if failure.repairs_sought {
            line += &format!(" {}", categories_for(unknown, failure, most));
        }
        lines.push(line);
    }
    lines
}

/// What an unknown word would have to be.
fn categories_for(unknown: &UnknownWord, failure: &Failure, most: usize) -> String {
    let categories = some_of(&unknown.categories, most);
    let has_others = failure
        .unknown_words
        .iter()
        .any(|other| other.word != unknown.word);
    if unknown.categories.is_empty() {
        "No one category for it would be enough.".to_owned()
    } else if has_others {
        format!("With the others added too, it can be one of: {categories}.")
    } else {
        format!("The sentence parses if it is one of: {categories}.")
    }
}

fn stuck(stuck: &Stuck, words: &[String], most: usize) -> Page {
    let mut page = Page::default();
    page.line(match (&stuck.word, stuck.position) {
        (Some(word), 0) => format!("No sentence of the grammar begins with `{word}`."),
        (Some(word), at) => format!(
            "No sentence of the grammar goes on with word {}, `{word}`, after: {}",
            at + 1,
            clip_middle(&words[..at].join(" "), 60)
        ),
        (None, _) => "The sentence ends too early.".to_owned(),
    });
    let mut expected = stuck.expected.clone();
    if stuck.could_end {
        expected.insert(0, "the end of the sentence".to_owned());
    }
    let mut lines = Vec::new();
    if !expected.is_empty() {
        lines.push(format!("Expected there: {}", some_of(expected, most)));
    }
    for rule in stuck.waiting.iter().take(most / 3) {
        let at = place(&rule.file, rule.line);
        lines.push(format!("Under way: {}  ({at})", clip(&rule.rule, 100)));
    }
    page.list(lines);
    page
}
