//! Renders the parts of the `why` command's explanation that concern features: clashes, features
//! that the rules leave unconstrained, and the differences between two parses with the same tree
//! shape.
//!
//! A clash is a unification failure between two values that a rule requires to be equal. An
//! analysis is a parse that would succeed if its clashes were ignored.

use super::parts::bracket;
use crate::eval::describe_count;
use crate::explain::{
    ClashReport, ClashValueOrigin, FormReplacements, ParseContrast, TiedAnalysis,
    UnconstrainedFeature, UnconstrainedKind,
};
use crate::option_names::OptionId;
use crate::report::formatting::escape::{truncate, truncate_middle};
use crate::report::{Page, Table, rule_location, rule_with_location};
use crate::source::{OptionNames, plural};

pub(super) fn clashes(clashes: &[ClashReport], max_items: usize) -> Page {
    let mut page = Page::default();
    if clashes.len() > 1 {
        page.line(format!(
            "The words fit the rules, but their features do not. The nearest analysis has {}.",
            plural(clashes.len(), "clash")
        ));
    }
    for clash in clashes.iter().take(max_items) {
        let expected = &clash.origins[0];
        page.heading(clash_heading(clash));
        let mut table = Table::new(["", ""]);
        for origin in clash
            .origins
            .iter()
            .filter(|origin| origin.phrase.is_some())
        {
            table.row([
                describe_origin(origin),
                origin
                    .rule
                    .as_ref()
                    .map_or("a tag".to_owned(), rule_with_location),
            ]);
        }
        // An origin has no phrase if its value is written in the rule that requires the equality.
        let requirement = if expected.phrase.is_some() {
            "the rule that wants them equal".to_owned()
        } else {
            format!("the rule that wants {}", truncate(&expected.value, 30))
        };
        table.row([requirement, rule_with_location(&clash.rule)]);
        page.table(table);
    }
    page
}

fn clash_heading(clash: &ClashReport) -> String {
    let [expected, found] = &clash.origins;
    // The feature `SLASH` holds a category's gap, which is the missing constituent, as in `VP/NP`.
    let feature = match &*clash.feature {
        "SLASH" => "The gap",
        feature => feature,
    };
    format!(
        "{feature} clashes in {}: {} against {}",
        bracket(&clash.phrase, 40),
        truncate(&expected.value, 30),
        truncate(&found.value, 30)
    )
}

/// Renders the other analyses that are as plausible as the analysis shown, with one line for each
/// clash.
pub(super) fn tied_analyses(analyses: &[TiedAnalysis], max_items: usize) -> Page {
    let mut page = Page::default();
    for analysis in analyses {
        page.heading("Another analysis is equally plausible");
        let lines = analysis.clashes.iter().take(max_items).map(|clash| {
            let origins = clash
                .origins
                .iter()
                .filter(|origin| origin.phrase.is_some());
            let origins: String = origins
                .map(|origin| format!("; {}", describe_origin(origin)))
                .collect();
            let rule = rule_location(&clash.rule);
            format!("{}{origins}  ({rule})", clash_heading(clash))
        });
        page.list(lines.collect::<Vec<_>>());
    }
    page
}

/// Describes the word forms that together fix several clashes.
pub(super) fn other_forms(replacements: &FormReplacements, words: &[String]) -> String {
    let changes = replacements.changes.iter().map(|change| {
        let (word, original) = (&change.word, &words[change.position]);
        format!("`{word}` for word {}, `{original}`", change.position + 1)
    });
    let changes = changes.collect::<Vec<_>>().join("; ");
    format!(
        "Together, these forms give {}: {changes}.",
        describe_count(&replacements.parses)
    )
}

/// Describes the word or phrase from which a clashing value comes.
fn describe_origin(origin: &ClashValueOrigin) -> String {
    let value = truncate(&origin.value, 30);
    match (&origin.word, origin.position, &origin.phrase) {
        (Some(word), Some(position), _) => {
            format!("{value} is from word {}, `{word}`", position + 1)
        }
        (_, _, Some(phrase)) if phrase.start == phrase.end => {
            let category = phrase.category.as_deref().unwrap_or("constituent");
            match phrase.start {
                0 => format!("{value} is from an empty {category} at the start"),
                position => format!("{value} is from an empty {category} after word {position}"),
            }
        }
        (_, _, Some(phrase)) => format!("{value} is from {}", bracket(phrase, 24)),
        _ => value.into_owned(),
    }
}

/// Lists the features that the rules of a parse leave unconstrained.
pub(super) fn unconstrained_features(
    features: &[UnconstrainedFeature],
    max_items: usize,
    option_names: OptionNames,
) -> Page {
    let mut page = Page::default();
    let mut lines = Vec::new();
    for entry in features.iter().take(max_items) {
        let UnconstrainedFeature {
            feature, values, ..
        } = entry;
        let parts: Vec<String> = entry.parts.iter().map(|part| bracket(part, 30)).collect();
        let rule = format!("{} ({})", entry.rule.rule, rule_location(&entry.rule));
        lines.push(match entry.kind {
            UnconstrainedKind::NotPassedUp => format!(
                "{} has {feature}={}, which is asked for higher up, but {rule} does not pass it on.",
                parts[0], values[0]
            ),
            UnconstrainedKind::NotCompared => format!(
                "{} has {feature}={} and {} has {feature}={}, but {rule} does not make them agree.",
                parts[0], values[0], parts[1], values[1]
            ),
            UnconstrainedKind::LeftOpen => format!(
                "{} fits any {feature}, since {rule} gives it none.",
                parts[0]
            ),
            UnconstrainedKind::NotUsed => match &entry.variable {
                Some(variable) => format!(
                    "{} has {feature}={}, but {rule} never compares {variable} with anything.",
                    parts[0], values[0]
                ),
                None => format!(
                    "{} has {feature}={}, but {rule} takes no notice of it.",
                    parts[0], values[0]
                ),
            },
        });
    }
    if features.len() > max_items {
        lines.push(format!(
            "{} shows {} more.",
            option_names.name_of(OptionId::All),
            features.len() - max_items
        ));
    }
    if !lines.is_empty() {
        page.heading("What was left unconstrained");
        page.list(lines);
    }
    page
}

/// Renders the rules and feature values that differ between two parses with the same tree shape.
pub(super) fn contrast(
    contrast: &ParseContrast,
    max_items: usize,
    option_names: OptionNames,
) -> Page {
    let mut page = Page::default();
    let [first, second] = contrast.parses;
    page.heading(format!(
        "Parses {first} and {second} have one shape, and differ in this"
    ));
    let mut table = Table::new([
        "In",
        "What",
        &format!("Parse {first}"),
        &format!("Parse {second}"),
    ]);
    for difference in contrast.rules.iter().take(max_items) {
        let [in_first, in_second] = difference
            .rules
            .each_ref()
            .map(|rule| format!("{}\n{}", rule.rule, rule_location(rule)));
        table.row([
            bracket(&difference.part, 24),
            "the rule".to_owned(),
            in_first,
            in_second,
        ]);
    }
    for difference in contrast.features.iter().take(max_items) {
        let [in_first, in_second] = difference.values.each_ref().map(|value| match value {
            Some(value) => truncate_middle(value, 60).into_owned(),
            None => "(open)".to_owned(),
        });
        table.row([
            bracket(&difference.part, 24),
            difference.feature.clone(),
            in_first,
            in_second,
        ]);
    }
    page.table(table);
    if contrast.features.len().max(contrast.rules.len()) > max_items {
        page.list([format!(
            "{} shows the rest.",
            option_names.name_of(OptionId::All)
        )]);
    }
    page
}
