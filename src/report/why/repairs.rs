//! Renders the repairs for a sentence that has no parse. A repair is a single change, such as
//! replacing a word or adding a rule, that gives the sentence a parse. Each repair is phrased as an
//! instruction to the user.

use crate::eval::describe_count;
use crate::explain::{Failure, Repair, RepairKind};
use crate::report::formatting::escape::truncate_middle;
use crate::report::{Page, Table, format_location};

/// Renders the numbered list of repairs. `options` names the options that the repairs assume are
/// added, and may be empty.
pub(super) fn page(failure: &Failure, words: &[String], options: &str) -> Page {
    let mut page = Page::default();
    let condition = match (failure.repairs_assume_words, options) {
        (false, "") => "Each".to_owned(),
        (false, _) => format!("With {options}, each"),
        (true, "") => "Once the unknown words are added, each".to_owned(),
        (true, _) => format!("Once the unknown words are added, with {options}, each"),
    };
    let mut table = Table::new(["", "", ">"]);
    for (repair_number, repair) in (1..).zip(&failure.repairs) {
        // The parse count would depend on the categories that the unknown words are given.
        let count = if failure.repairs_assume_words {
            String::new()
        } else {
            describe_count(&repair.parses)
        };
        table.row([
            format!("{repair_number}."),
            instruction(repair, words),
            count,
        ]);
    }
    page.section(format!("{condition} of these makes it parse"), table);
    // `repairs_taken` means that the front end has removed the repairs in order to present them
    // itself.
    let has_advice = !failure.repairs.is_empty()
        || failure.repairs_taken
        || failure.only_unknown_words
        || failure.respelling.is_some()
        || failure.other_forms.is_some();
    if failure.repairs_sought && !has_advice {
        page.line("No single change was found that makes it parse. Try the pieces one at a time.");
    }
    page
}

/// Phrases a repair as an instruction. Words are numbered from 1, so the number of a single changed
/// word is `repair.end`.
pub(crate) fn instruction(repair: &Repair, words: &[String]) -> String {
    let original = words[repair.start..repair.end].join(" ");
    let word = repair.word.as_deref().unwrap_or_default();
    let category = repair.category.as_deref().unwrap_or_default();
    match repair.kind {
        RepairKind::ReplaceWord => format!("Write `{word}` for word {}, `{original}`", repair.end),
        RepairKind::DeleteWord => format!("Delete word {}, `{original}`", repair.end),
        RepairKind::InsertWord => {
            let inserted_text = match (category, word) {
                ("", _) => format!("`{word}`"),
                (_, "") => format!("a word of category {category}"),
                _ => format!("a word of category {category}, such as `{word}`,"),
            };
            match words.get(repair.start) {
                Some(next) => format!(
                    "Insert {inserted_text} before word {}, `{next}`",
                    repair.start + 1
                ),
                None => format!("Insert {inserted_text} at the end"),
            }
        }
        RepairKind::Categorise if repair.rule.is_none() => {
            format!("Tag word {}, `{original}`, as {category}", repair.end)
        }
        RepairKind::Categorise => add_rule(repair, ""),
        RepairKind::NewRule if original.is_empty() => {
            add_rule(repair, &format!(" at position {}", repair.start))
        }
        RepairKind::NewRule => add_rule(
            repair,
            &format!(" for `{}`", truncate_middle(&original, 30)),
        ),
    }
}

/// Formats the instruction to add a rule. `purpose` says where in the sentence the rule is needed.
fn add_rule(repair: &Repair, purpose: &str) -> String {
    let mut text = format!("Add {}", repair.rule.as_deref().unwrap_or_default());
    if let Some(weight) = repair.weight {
        text += &format!(" [{weight}]");
    }
    text += purpose;
    if let (Some(file), Some(line)) = (&repair.file, repair.line) {
        text += &format!(" (beside {})", format_location(file, line));
    }
    text
}
