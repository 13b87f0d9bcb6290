//! Where a sentence is ambiguous: a table of readings for each choice.

use super::parts::brackets;
use crate::eval::describe_count;
use crate::explain::{Alternative, Choice, Choices, Part};
use crate::option_names::Setting;
use crate::report::formatting::escape::clip_middle;
use crate::report::formatting::numbers;
use crate::report::{Page, Table, place};
use crate::source::{Naming, plural};

pub(super) fn page(found: &Choices, width: usize, naming: Naming) -> Page {
    let mut page = Page::default();
    for one in &found.choices {
        choice(&mut page, one, width);
    }
    let mut remarks = Vec::new();
    let shown = found.choices.len();
    if found.choice_count > shown {
        remarks.push(format!(
            "These are {shown} of {}; {} shows the rest.",
            plural(found.choice_count, "choice"),
            naming.of(Setting::All)
        ));
    }
    let mut readings = found.choices.iter().flat_map(|choice| &choice.readings);
    if readings.any(|reading| reading.narrow.is_some()) {
        remarks.push("Add a reading's flag to narrow the parses, here or in `parse`.".to_owned());
    }
    if !remarks.is_empty() {
        page.line(remarks.join(" "));
    }
    page
}

fn choice(page: &mut Page, choice: &Choice, width: usize) {
    let Part {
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
        clip_middle(text, width.saturating_sub(45).max(30))
    ));
    let mut table = Table::new([">", ""]);
    let plain: Vec<String> = choice
        .readings
        .iter()
        .map(|reading| daughters(reading, width))
        .collect();
    for (reading, text) in choice.readings.iter().zip(&plain) {
        let is_clear = plain.iter().filter(|other| *other == text).count() == 1;
        let text = if is_clear {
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

fn daughters(reading: &Alternative, width: usize) -> String {
    if reading.rule.is_none() && reading.daughters.is_empty() {
        return "the word's own tag".to_owned();
    }
    let share = width.saturating_sub(16) / reading.daughters.len().max(1);
    brackets(&reading.daughters, share.saturating_sub(10).clamp(12, 48))
}

/// For readings that would otherwise look alike.
fn daughters_with_features(reading: &Alternative) -> String {
    let labelled = reading.daughters.iter().map(|part| Part {
        category: part.label(),
        ..part.clone()
    });
    brackets(&labelled.collect::<Vec<_>>(), 24)
}

/// On one line if they fit.
fn rule_and_constraint(reading: &Alternative, width: usize) -> String {
    let mut parts = Vec::new();
    if let Some(rule) = &reading.rule {
        parts.push(format!("{}  ({})", rule.rule, place(&rule.file, rule.line)));
    }
    if let Some(constraint) = &reading.narrow {
        parts.push(match &reading.narrowed_parses {
            Some(left) if left.compare(&reading.parses).is_ne() => {
                format!("{constraint} (leaves {})", numbers::count(left))
            }
            _ => constraint.clone(),
        });
    }
    let length: usize = parts.iter().map(|part| part.chars().count() + 2).sum();
    let between = if length + 12 <= width { "  " } else { "\n  " };
    format!("  {}", parts.join(between))
}
