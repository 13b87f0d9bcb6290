//! The explanation of one sentence.

use super::draw::{self, Picture};
use super::escape::{clip, clip_middle};
use super::numbers::{self, number};
use super::{Page, Table, place};
use crate::eval::describe_count;
use crate::explain::{Choice, Failure, Part, Remedy, Repair, RepairKind, UnknownWord, Why};
use crate::forest::LocalTree;
use crate::grammar::RuleRef;
use crate::source::{Naming, Setting, plural, some_of};

fn at(rule: &RuleRef) -> String {
    place(&rule.file, rule.line)
}

/// `[NP the dog]`, with long phrases cut in the middle.
fn bracket(part: &Part, most: usize) -> String {
    let text = clip_middle(&part.text, most);
    part.category
        .as_ref()
        .filter(|category| **category != part.text)
        .map_or_else(
            || text.to_string(),
            |category| format!("[{category} {text}]").replace(" ]", "]"),
        )
}

fn brackets(parts: &[Part], most: usize) -> String {
    if parts.is_empty() {
        "ε".to_owned()
    } else {
        parts
            .iter()
            .map(|part| bracket(part, most))
            .collect::<Vec<_>>()
            .join(" ")
    }
}

pub(crate) fn page(why: &Why, all: bool, width: usize) -> Page {
    let (mut page, starred) = (Page::default(), why.starred);
    let name = |setting: Setting| why.naming.of(setting);
    let narrowed = if why.narrowed {
        format!(
            " that meet {} and {}",
            name(Setting::Require),
            name(Setting::Forbid)
        )
    } else {
        String::new()
    };
    let cycles = if why.cyclic {
        ", not counting trips round a cycle"
    } else {
        ""
    };
    let star = match (starred, why.parses.is_zero()) {
        (true, false) => ", though it is starred",
        (true, true) => ", as its star says",
        _ => "",
    };
    page.heading(format!(
        "{}: {}{narrowed}{cycles}{star}",
        clip_middle(&why.words.join(" "), width.saturating_sub(24).max(40)),
        describe_count(&why.parses)
    ));
    if let Some(found) = &why.failure {
        if !starred && let Some(hint) = &found.hint {
            page.append(remedies(found, hint, why.naming));
        }
        if starred || found.repairs_sought {
            page.append(failure(
                found,
                &why.words,
                starred,
                if all { usize::MAX } else { 8 },
            ));
        }
    }
    if let Some(reason) = &why.reason {
        page.line(format!("Note: {reason}."));
    }
    let pictures = pictures(why, starred);
    if !pictures.is_empty() {
        page.verbatim(draw::side_by_side(&pictures, width, why.naming));
    }
    if starred && !why.rules.is_empty() {
        page.section(
            "The rules that let it in",
            Table::new(["", ""]).rows(why.rules.iter().map(|rule| [rule.rule.clone(), at(rule)])),
        );
    }
    if let Some(gold) = &why.gold {
        page.append(missing(&gold.missing, &why.words));
        if gold.licensed {
            page.line("The grammar licenses the gold tree.");
        }
    }
    for found in &why.choices.choices {
        choice(&mut page, found, width);
    }
    let (count, shown) = (why.choices.choice_count, why.choices.choices.len());
    if count > 0 {
        let more = if count > shown {
            format!(
                "These are {shown} of {}; {} shows the rest. ",
                plural(count, "choice"),
                name(Setting::All)
            )
        } else {
            String::new()
        };
        let mut readings = why
            .choices
            .choices
            .iter()
            .flat_map(|choice| &choice.readings);
        if readings.any(|reading| reading.narrow.is_some()) {
            page.line(format!(
                "{more}Add a reading's flag to narrow the parses, here or in `parse`."
            ));
        } else if count > shown {
            page.line(more.trim_end());
        }
    }
    page
}

pub(super) fn missing(locals: &[LocalTree], words: &[String]) -> Page {
    let row = |local: &LocalTree| {
        [
            local.rule.clone(),
            format!(
                "over {}–{}: {}",
                local.start,
                local.end,
                clip_middle(&words[local.start..local.end].join(" "), 50)
            ),
        ]
    };
    let mut page = Page::default();
    page.section(
        "The grammar lacks these local trees of the gold tree",
        Table::new(["", ""]).rows(locals.iter().map(row)),
    );
    page
}

/// Gold against best, or the only one or two trees, or the tree that let a starred sentence in.
fn pictures(why: &Why, starred: bool) -> Vec<Picture<'_>> {
    let mut pictures = match (&why.gold, &why.trees[..]) {
        (Some(gold), [first, ..]) => vec![
            Picture::new(&gold.tree, "gold"),
            Picture::new(first, "parsed"),
        ],
        (None, [first, second]) if why.parses == 2.into() => {
            vec![Picture::new(first, ""), Picture::new(second, "")]
        }
        (None, [first, ..]) if starred || why.parses == 1.into() => vec![Picture::new(first, "")],
        _ => Vec::new(),
    };
    draw::mark_differences(&mut pictures);
    pictures
}

fn choice(page: &mut Page, choice: &Choice, width: usize) {
    let Part {
        category,
        start,
        end,
        text,
    } = &choice.part;
    let name = category.as_deref().unwrap_or("The start");
    page.heading(format!(
        "{name} {start} {end}, in {}: {}",
        describe_count(&choice.parses),
        clip_middle(text, width.saturating_sub(45).max(30))
    ));
    let mut table = Table::new([">", ""]);
    for reading in &choice.readings {
        let most = (width.saturating_sub(16) / reading.daughters.len().max(1))
            .saturating_sub(10)
            .clamp(12, 48);
        let rule = reading
            .rule
            .iter()
            .map(|rule| format!("{}  ({})", rule.rule, at(rule)));
        let flag = reading
            .narrow
            .as_ref()
            .map(|flag| match &reading.narrowed_parses {
                Some(left) if left.compare(&reading.parses).is_ne() => {
                    format!("{flag} (leaves {})", numbers::count(left))
                }
                _ => flag.clone(),
            });
        let below: Vec<String> = rule.chain(flag).collect();
        table.row([
            numbers::count(&reading.parses),
            if reading.rule.is_none() && reading.daughters.is_empty() {
                "the word's own tag".to_owned()
            } else {
                brackets(&reading.daughters, most)
            },
        ]);
        let fits = below
            .iter()
            .map(|part| part.chars().count() + 2)
            .sum::<usize>()
            + 12
            <= width;
        table.row([
            String::new(),
            format!("  {}", below.join(if fits { "  " } else { "\n  " })),
        ]);
    }
    if let Some(parses) = &choice.other_parses {
        table.row([numbers::count(parses), "in other readings".to_owned()]);
    }
    page.table(table);
    if choice.repeats {
        page.list([format!(
            "A parse can have this empty {name} more than once, and so be under several readings."
        )]);
    }
}

fn remedies(failure: &Failure, hint: &str, naming: Naming) -> Page {
    let mut page = Page::default();
    page.line(format!("But {hint}."));
    page.list(failure.remedies.iter().filter_map(|&remedy| {
        let effect = match remedy {
            Remedy::IgnoreCase => "matches words whatever their case",
            Remedy::Tokenize => "splits punctuation off words",
            Remedy::IgnorePunctuation => {
                "splits punctuation off words, and passes over the marks that the grammar lacks"
            }
            Remedy::InputTags => "parses the tags of word/TAG tokens",
            Remedy::UnknownSimple => return None,
        };
        Some(format!("{} {effect}.", naming.of(remedy)))
    }));
    if !failure.repairs_sought {
        page.line(format!(
            "To change the grammar or the sentence instead, {} shows where it fails and what would repair it.",
            naming.of(Setting::All)
        ));
    }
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

/// What an unknown word would have to be.
fn categories_for(unknown: &UnknownWord, failure: &Failure, most: usize) -> String {
    let categories = some_of(&unknown.categories, most);
    if unknown.categories.is_empty() {
        "No one category for it would be enough.".to_owned()
    } else if failure
        .unknown_words
        .iter()
        .any(|other| other.word != unknown.word)
    {
        format!("With the others added too, it can be one of: {categories}.")
    } else {
        format!("The sentence parses if it is one of: {categories}.")
    }
}

pub(super) fn failure(failure: &Failure, words: &[String], starred: bool, most: usize) -> Page {
    let mut page = Page::default();
    if starred {
        page.line(rejection(failure));
    }
    if !failure.flags_for_words.is_empty() {
        let flags = failure.flags_for_words.join(" and ");
        page.line(format!(
            "First add {flags}: then no word is unknown, and `why` shows what else stops it."
        ));
    }
    let mut seen = rustc_hash::FxHashSet::default();
    let distinct = failure
        .unknown_words
        .iter()
        .filter(|unknown| seen.insert((&unknown.word, &unknown.categories)));
    page.list(distinct.take(most).map(|unknown| {
        let mut line = format!(
            "Word {}, `{}`, is not in the grammar.",
            unknown.position + 1,
            unknown.word
        );
        if !unknown.near.is_empty() {
            let near: Vec<String> = unknown
                .near
                .iter()
                .map(|near| format!("`{near}`"))
                .collect();
            line += &format!(" Did you mean {}?", near.join(" or "));
        }
        if failure.repairs_sought {
            line += &format!(" {}", categories_for(unknown, failure, most));
        }
        line
    }));

    let stuck = &failure.stuck;
    let before = clip_middle(&words[..stuck.position].join(" "), 60).into_owned();
    page.line(match (&stuck.word, stuck.position) {
        (Some(word), 0) => format!("No sentence of the grammar begins with `{word}`."),
        (Some(word), at) => {
            format!(
                "No sentence of the grammar goes on with word {}, `{word}`, after: {before}",
                at + 1
            )
        }
        (None, _) => "The sentence ends too early.".to_owned(),
    });
    let expected = stuck
        .could_end
        .then(|| "the end of the sentence".to_owned())
        .into_iter()
        .chain(stuck.expected.iter().cloned());
    let expected = Some(some_of(expected, most))
        .filter(|expected| !expected.is_empty())
        .map(|expected| format!("Expected there: {expected}"));
    let waiting = stuck
        .waiting
        .iter()
        .take(most / 3)
        .map(|rule| format!("Under way: {}  ({})", clip(&rule.rule, 100), at(rule)));
    page.list(expected.into_iter().chain(waiting));

    if !failure.cover.is_empty() {
        page.line(format!(
            "The fewest pieces ({}): {}",
            number(failure.cover.len()),
            clip(&brackets(&failure.cover, 60), most.saturating_mul(80))
        ));
    }
    let heading = if failure.repairs_assume_words {
        "Once the unknown words are added, each of these makes it parse"
    } else {
        "Each of these makes it parse"
    };
    let rows = (1..).zip(&failure.repairs).map(|(nth, found)| {
        // The count would depend on the categories that those words get.
        let count = if failure.repairs_assume_words {
            String::new()
        } else {
            describe_count(&found.parses)
        };
        [format!("{nth}."), repair(found, words), count]
    });
    page.section(heading, Table::new(["", "", ">"]).rows(rows));
    if failure.repairs_sought && failure.repairs.is_empty() && !failure.only_unknown_words {
        page.line("No single change was found that makes it parse. Try the pieces one at a time.");
    }
    page
}

fn repair(repair: &Repair, words: &[String]) -> String {
    let own = words[repair.start..repair.end].join(" ");
    let (word, category) = (
        repair.word.as_deref().unwrap_or_default(),
        repair.category.as_deref().unwrap_or_default(),
    );
    let beside = repair
        .file
        .iter()
        .zip(repair.line)
        .map(|(file, line)| format!(" (beside {})", place(file, line)))
        .collect::<String>();
    let weight = repair
        .weight
        .map_or(String::new(), |weight| format!(" [{weight}]"));
    match (repair.kind, &repair.rule) {
        (RepairKind::ReplaceWord, _) => format!("Write `{word}` for word {}, `{own}`", repair.end),
        (RepairKind::DeleteWord, _) => format!("Delete word {}, `{own}`", repair.end),
        (RepairKind::InsertWord, _) => {
            let what = match (category, word) {
                ("", _) => format!("`{word}`"),
                (_, "") => format!("a word of category {category}"),
                _ => format!("a word of category {category}, such as `{word}`,"),
            };
            words
                .get(repair.start)
                .map_or(format!("Insert {what} at the end"), |next| {
                    format!("Insert {what} before word {}, `{next}`", repair.start + 1)
                })
        }
        (RepairKind::Categorise, None) => {
            format!("Tag word {}, `{own}`, as {category}", repair.end)
        }
        (RepairKind::Categorise, Some(rule)) => format!("Add {rule}{weight}{beside}"),
        (RepairKind::NewRule, rule) => {
            let over = if own.is_empty() {
                format!("at position {}", repair.start)
            } else {
                format!("for `{}`", clip_middle(&own, 30))
            };
            format!(
                "Add {}{weight} {over}{beside}",
                rule.as_deref().unwrap_or_default()
            )
        }
    }
}
