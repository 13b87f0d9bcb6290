//! Renders the explanation of why a sentence has no parse. The causes are listed from the most
//! likely to the least likely: input that needs different options (such as case folding or
//! tokenization), unknown words, feature clashes or the position at which parsing fails, and then
//! repairs.
//!
//! A clash is a unification failure between two values that a rule requires to be equal. A repair
//! is a change to the grammar or the sentence that gives the sentence a parse. A starred sentence
//! is marked as ungrammatical, so its explanation says whether the sentence is rejected for a valid
//! reason.

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::parts::brackets;
use super::{features, repairs};
use crate::eval::describe_count;
use crate::explain::{Failure, FailurePoint, Respelling, SuggestedOption, UnknownWord};
use crate::option_names::OptionId;
use crate::report::formatting::escape::{truncate, truncate_middle};
use crate::report::formatting::number;
use crate::report::{Page, format_location};
use crate::source::{OptionNames, abbreviated_list};

/// Renders the options that would make the sentence parse, and what each option does.
pub(super) fn suggested_options(failure: &Failure, hint: &str, option_names: OptionNames) -> Page {
    let mut page = Page::default();
    page.line(format!("But {hint}."));
    let mut effects = Vec::new();
    for &option in failure.remedies {
        let effect = match option {
            SuggestedOption::IgnoreCase => "matches words whatever their case",
            SuggestedOption::Tokenize => "splits punctuation off words",
            SuggestedOption::IgnorePunctuation => {
                "splits punctuation off words, and passes over the marks that the grammar lacks"
            }
            SuggestedOption::InputTags => "parses the tags of word/TAG tokens",
            // The hint already explains this option.
            SuggestedOption::UnknownSimple => continue,
        };
        effects.push(format!("{} {effect}.", option_names.name_of(option)));
    }
    page.list(effects);
    if !failure.repairs_sought {
        page.line(format!(
            "To change the grammar or the sentence instead, {} shows where it fails and what would \
             repair it.",
            option_names.name_of(OptionId::All)
        ));
    }
    page
}

/// Renders the explanation of a failure. If options would fix some of the words, the sentence is
/// explained with those options first, and then as typed. `max_items` limits the length of each
/// list.
pub(in crate::report) fn failure(
    failure_as_typed: &Failure,
    typed_words: &[String],
    starred: bool,
    max_items: usize,
) -> Page {
    let mut page = Page::default();
    let mut failure = failure_as_typed;
    let mut words = typed_words;
    let mut options = Vec::new();
    // `reread` is the explanation of the sentence as it is read with the options in
    // `flags_for_words`.
    while let Some(reread) = &failure.reread {
        options.extend_from_slice(&failure.flags_for_words);
        failure = &reread.failure;
        words = &reread.words;
    }
    let options = options.join(" and ");
    if failure_as_typed.reread.is_some() {
        page.line(format!(
            "First add {options}. What follows is for the sentence as it then reads: {}",
            truncate_middle(&words.join(" "), 60)
        ));
    }
    if starred {
        page.append(starred_rejection(failure, words, max_items));
        return page;
    }
    if let Some(hint) = &failure.hint {
        page.line(format!("But {hint}."));
    }
    if failure.repairs_sought {
        page.append(causes(failure, words, &options, max_items));
    }
    if failure_as_typed.reread.is_some() && failure_as_typed.repairs_sought {
        page.line(format!(
            "What follows is for the sentence as it is typed, without {options}."
        ));
        page.append(causes(failure_as_typed, typed_words, "", max_items));
    }
    page
}

/// Renders the causes other than missing input options. `options` names the options that the
/// explanation assumes are added, and may be empty.
pub(super) fn causes(failure: &Failure, words: &[String], options: &str, max_items: usize) -> Page {
    let mut page = Page::default();
    page.list(unknown_words(failure, max_items));
    if let Some(found) = &failure.respelling {
        page.line(respelling(found, &failure.unknown_words, max_items));
    }
    if failure.clashes.is_empty() {
        page.append(failure_position(failure, words, max_items));
    }
    page.append(features::clashes(&failure.clashes, max_items));
    page.append(features::tied_analyses(&failure.tied_analyses, max_items));
    // `other_forms` holds word forms that together fix the clashes. `cover` is the shortest
    // sequence of constituents that covers the sentence.
    if let Some(found) = &failure.other_forms {
        page.line(features::other_forms(found, words));
    } else if !failure.cover.is_empty() && failure.clashes.len() != 1 {
        page.line(format!(
            "The largest phrases found ({}): {}",
            number(failure.cover.len()),
            truncate(&brackets(&failure.cover, 60), max_items.saturating_mul(80))
        ));
    }
    page.append(repairs::page(failure, words, options));
    page
}

/// Explains whether a starred sentence is rejected by the grammar's rules, or only because of an
/// unknown word or missing input options.
fn starred_rejection(failure: &Failure, words: &[String], max_items: usize) -> Page {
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
        page.list(unknown_words(failure, max_items));
        return page;
    }
    page.line(if failure.fails_at_unknown_word() {
        "It is rejected, but at a word that the grammar lacks, so it may test no rule."
    } else {
        "It is rightly rejected."
    });
    page.append(causes(failure, words, "", max_items));
    page
}

/// Describes the spelling corrections of the unknown words that together give the sentence a parse.
fn respelling(found: &Respelling, unknown: &[UnknownWord], max_items: usize) -> String {
    let changes: IndexSet<String> = unknown
        .iter()
        .zip(&found.words)
        .map(|(unknown, spelling)| format!("`{spelling}` for `{}`", unknown.word))
        .collect();
    format!(
        "Together, these spellings give {}: {}.",
        describe_count(&found.parses),
        abbreviated_list(changes, max_items)
    )
}

/// Returns a line for each unknown word. A repeated word with the same candidate categories is
/// listed once.
fn unknown_words(failure: &Failure, max_items: usize) -> Vec<String> {
    let mut seen = FxHashSet::default();
    let mut lines = Vec::new();
    for unknown in &failure.unknown_words {
        let is_new = seen.insert((&unknown.word, &unknown.categories));
        if !is_new || lines.len() == max_items {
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
            line += &format!(" {}", categories_for(unknown, failure, max_items));
        }
        lines.push(line);
    }
    lines
}

/// Describes the categories that an unknown word would need for the sentence to parse.
fn categories_for(unknown: &UnknownWord, failure: &Failure, max_items: usize) -> String {
    let categories = abbreviated_list(&unknown.categories, max_items);
    let has_other_unknown_words = failure
        .unknown_words
        .iter()
        .any(|other| other.word != unknown.word);
    if unknown.categories.is_empty() {
        "No one category for it would be enough.".to_owned()
    } else if has_other_unknown_words {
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

/// Describes the first position at which no sentence of the grammar can continue, and what was
/// expected there. If the sentence fails whatever categories its unknown words have, the position
/// of that failure is used.
fn failure_position(failure: &Failure, words: &[String], max_items: usize) -> Page {
    let mut page = Page::default();
    let Some(failure_point) = failure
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
    let mut line = describe_failure_position(failure_point, words);
    if failure.stuck_past_unknown_words.is_some() {
        let category_phrase = match &failure.unknown_words[..] {
            [only] => format!("category `{}` has", only.word),
            _ => "categories the unknown words have".to_owned(),
        };
        line = format!("It fails whatever {category_phrase}. {line}");
    }
    page.line(line);
    let mut expected = failure_point.expected.clone();
    if failure_point.could_end {
        expected.insert(0, "the end of the sentence".to_owned());
    }
    let mut lines = Vec::new();
    if !expected.is_empty() {
        lines.push(format!(
            "Expected there: {}",
            abbreviated_list(expected, max_items)
        ));
    }
    for rule in failure_point.waiting.iter().take(max_items / 3) {
        let location = format_location(&rule.file, rule.line);
        lines.push(format!(
            "Partly matched rule: {}  ({location})",
            truncate(&rule.rule, 100)
        ));
    }
    page.list(lines);
    page
}

fn describe_failure_position(failure_point: &FailurePoint, words: &[String]) -> String {
    match (&failure_point.word, failure_point.position) {
        (Some(word), 0) => format!("No sentence of the grammar begins with `{word}`."),
        (Some(word), position) => format!(
            "No sentence of the grammar goes on with word {}, `{word}`, after: {}",
            position + 1,
            truncate_middle(&words[..position].join(" "), 60)
        ),
        (None, _) => "The sentence ends too early.".to_owned(),
    }
}
