//! Why a sentence has no parse, from the likeliest cause down: the way that it is typed, unknown
//! words, the place where it sticks, and repairs.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::parts::brackets;
use super::{features, repairs};
use crate::eval::describe_count;
use crate::explain::{Failure, Remedy, Respelling, Stuck, UnknownWord};
use crate::option_names::Setting;
use crate::report::formatting::escape::{clip, clip_middle};
use crate::report::formatting::number;
use crate::report::{Page, place};
use crate::source::{Naming, some_of};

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
pub(in crate::report) fn failure(
    typed: &Failure,
    typed_words: &[String],
    starred: bool,
    most: usize,
) -> Page {
    let mut page = Page::default();
    let mut failure = typed;
    let mut words = typed_words;
    let mut options = Vec::new();
    while let Some(reread) = &failure.reread {
        options.extend_from_slice(&failure.flags_for_words);
        failure = &reread.failure;
        words = &reread.words;
    }
    let options = options.join(" and ");
    if typed.reread.is_some() {
        page.line(format!(
            "First add {options}. What follows is for the sentence as it then reads: {}",
            clip_middle(&words.join(" "), 60)
        ));
    }
    if starred {
        page.append(rejection(failure, words, most));
        return page;
    }
    if let Some(hint) = &failure.hint {
        page.line(format!("But {hint}."));
    }
    if failure.repairs_sought {
        page.append(causes(failure, words, &options, most));
    }
    if typed.reread.is_some() && typed.repairs_sought {
        page.line(format!(
            "What follows is for the sentence as it is typed, without {options}."
        ));
        page.append(causes(typed, typed_words, "", most));
    }
    page
}

/// What is wrong apart from the way that it is typed. `options` are those that are taken to be
/// added, if there are any.
pub(super) fn causes(failure: &Failure, words: &[String], options: &str, most: usize) -> Page {
    let mut page = Page::default();
    page.list(unknown_words(failure, most));
    if let Some(found) = &failure.respelling {
        page.line(respelling(found, &failure.unknown_words, most));
    }
    if failure.clashes.is_empty() {
        page.append(stuck(failure, words, most));
    }
    page.append(features::clashes(&failure.clashes, most));
    page.append(features::ties(&failure.tied_analyses, most));
    if let Some(found) = &failure.other_forms {
        page.line(features::other_forms(found, words));
    } else if !failure.cover.is_empty() && failure.clashes.len() != 1 {
        page.line(format!(
            "The largest phrases found ({}): {}",
            number(failure.cover.len()),
            clip(&brackets(&failure.cover, 60), most.saturating_mul(80))
        ));
    }
    page.append(repairs::page(failure, words, options));
    page
}

/// Whether the grammar's rules reject a starred sentence, and where, or only an accident does.
fn rejection(failure: &Failure, words: &[String], most: usize) -> Page {
    let mut page = Page::default();
    if failure.is_only_mistyped()
        && let Some(hint) = &failure.hint
    {
        page.line(format!(
            "It is rejected only for the way that it is typed, so it tests no rule: {hint}."
        ));
        return page;
    }
    if failure.only_unknown_words {
        let which = if failure.unknown_words.len() > 1 {
            "unknown words"
        } else {
            "an unknown word"
        };
        page.line(format!(
            "It is rejected only for {which}, so it tests no rule."
        ));
        page.list(unknown_words(failure, most));
        return page;
    }
    page.line(if failure.sticks_at_unknown_word() {
        "It is rejected, but at a word that the grammar lacks, so it may test no rule."
    } else {
        "It is rightly rejected."
    });
    page.append(causes(failure, words, "", most));
    page
}

fn respelling(found: &Respelling, unknown: &[UnknownWord], most: usize) -> String {
    let changes: IndexSet<String> = unknown
        .iter()
        .zip(&found.words)
        .map(|(unknown, spelling)| format!("`{spelling}` for `{}`", unknown.word))
        .collect();
    format!(
        "Together, these spellings give {}: {}.",
        describe_count(&found.parses),
        some_of(changes, most)
    )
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
        let which = if unknown.categories.len() > 1 {
            "one of the categories"
        } else {
            "the category"
        };
        format!("If you add all the unknown words, give this one {which} {categories}.")
    } else {
        format!("The sentence parses if it is one of: {categories}.")
    }
}

/// Where the sentence parts ways with the grammar: past its unknown words, if the fault is there.
fn stuck(failure: &Failure, words: &[String], most: usize) -> Page {
    let mut page = Page::default();
    let Some(stuck) = failure
        .stuck_past_unknown_words
        .as_ref()
        .or(failure.stuck.as_ref())
    else {
        page.line(
            "The words fit the rules only if their features are ignored, and no analysis has few \
             enough clashes to be worth showing.",
        );
        return page;
    };
    let mut line = sticking_place(stuck, words);
    if failure.stuck_past_unknown_words.is_some() {
        let whatever = match &failure.unknown_words[..] {
            [only] => format!("category `{}` has", only.word),
            _ => "categories the unknown words have".to_owned(),
        };
        line = format!("It fails whatever {whatever}. {line}");
    }
    page.line(line);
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
        lines.push(format!(
            "Partly matched rule: {}  ({at})",
            clip(&rule.rule, 100)
        ));
    }
    page.list(lines);
    page
}

fn sticking_place(stuck: &Stuck, words: &[String]) -> String {
    match (&stuck.word, stuck.position) {
        (Some(word), 0) => format!("No sentence of the grammar begins with `{word}`."),
        (Some(word), at) => format!(
            "No sentence of the grammar goes on with word {}, `{word}`, after: {}",
            at + 1,
            clip_middle(&words[..at].join(" "), 60)
        ),
        (None, _) => "The sentence ends too early.".to_owned(),
    }
}
