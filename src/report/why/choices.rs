//! Renders the ambiguity of a sentence for the `why` command. A choice is a constituent that has
//! several derivations, and each combination of a rule and daughters that derives the constituent
//! is a reading. Each choice gets a table of its readings, with their parse counts and rules. A
//! reading's `narrow` field is a constraint that the user can add to select that reading.

use super::parts::brackets;
use crate::eval::describe_count;
use crate::explain::{Choice, ChoiceReading, Choices, SentencePart};
use crate::option_names::OptionId;
use crate::report::formatting::escape::truncate_middle;
use crate::report::formatting::numbers;
use crate::report::{Page, Table, rule_with_location};
use crate::source::{OptionNames, plural};

pub(super) fn page(choices: &Choices, width: usize, option_names: OptionNames) -> Page {
    let mut page = Page::default();
    for entry in &choices.choices {
        choice(&mut page, entry, width);
    }
    let mut remarks = Vec::new();
    let shown_count = choices.choices.len();
    if choices.choice_count > shown_count {
        remarks.push(format!(
            "These are {shown_count} of {}; {} shows the rest.",
            plural(choices.choice_count, "choice"),
            option_names.name_of(OptionId::All)
        ));
    }
    let mut readings = choices.choices.iter().flat_map(|choice| &choice.readings);
    if readings.any(|reading| reading.narrow.is_some()) {
        remarks.push("Add a reading's flag to narrow the parses, here or in `parse`.".to_owned());
    }
    if !remarks.is_empty() {
        page.line(remarks.join(" "));
    }
    page
}

fn choice(page: &mut Page, choice: &Choice, width: usize) {
    let SentencePart {
        category,
        start,
        end,
        text,
        ..
    } = &choice.part;
    let name = category.as_deref().unwrap_or("The start");
    page.heading(format!(
        "{name} {start} {end}, in {}: {}",
        describe_count(&choice.parses),
        truncate_middle(text, width.saturating_sub(45).max(30))
    ));
    let mut table = Table::new([">", ""]);
    let daughter_texts: Vec<String> = choice
        .readings
        .iter()
        .map(|reading| daughters(reading, width))
        .collect();
    for (reading, text) in choice.readings.iter().zip(&daughter_texts) {
        let is_unique = daughter_texts.iter().filter(|other| *other == text).count() == 1;
        let text = if is_unique {
            text.clone()
        } else {
            daughters_with_features(reading)
        };
        table.row([numbers::count(&reading.parses), text]);
        table.row([String::new(), rule_and_constraint(reading, width)]);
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

/// Formats a reading's daughters in brackets, truncated to share `width` columns. A reading with no
/// rule and no daughters is a part-of-speech tag of the token.
fn daughters(reading: &ChoiceReading, width: usize) -> String {
    if reading.rule.is_none() && reading.daughters.is_empty() {
        return "the word's own tag".to_owned();
    }
    let width_per_daughter = width.saturating_sub(16) / reading.daughters.len().max(1);
    brackets(
        &reading.daughters,
        width_per_daughter.saturating_sub(10).clamp(12, 48),
    )
}

/// Formats the daughters with their features, for readings that would otherwise look the same.
fn daughters_with_features(reading: &ChoiceReading) -> String {
    let labelled = reading.daughters.iter().map(|part| SentencePart {
        category: part.label(),
        ..part.clone()
    });
    brackets(&labelled.collect::<Vec<_>>(), 24)
}

/// Formats a reading's rule and the constraint that selects the reading, on one line if both fit.
fn rule_and_constraint(reading: &ChoiceReading, width: usize) -> String {
    let mut parts = Vec::new();
    if let Some(rule) = &reading.rule {
        parts.push(rule_with_location(rule));
    }
    if let Some(constraint) = &reading.narrow {
        parts.push(match &reading.narrowed_parses {
            Some(remaining) if remaining.compare(&reading.parses).is_ne() => {
                format!("{constraint} (leaves {})", numbers::count(remaining))
            }
            _ => constraint.clone(),
        });
    }
    let length: usize = parts.iter().map(|part| part.chars().count() + 2).sum();
    let separator = if length + 12 <= width { "  " } else { "\n  " };
    format!("  {}", parts.join(separator))
}
