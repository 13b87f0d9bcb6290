//! What features add to an explanation: clashes, what is left unconstrained, and how two parses of
//! one shape differ.

use super::parts::bracket;
use crate::eval::describe_count;
use crate::explain::{Clash, Contrast, Origin, OtherForms, Slack, SlackKind, TiedAnalysis};
use crate::grammar::RuleRef;
use crate::option_names::Setting;
use crate::report::formatting::escape::{clip, clip_middle};
use crate::report::{Page, Table, place};
use crate::source::{Naming, plural};

fn placed(rule: &RuleRef) -> String {
    format!("{}  ({})", rule.rule, place(&rule.file, rule.line))
}

pub(super) fn clashes(clashes: &[Clash], most: usize) -> Page {
    let mut page = Page::default();
    if clashes.len() > 1 {
        page.line(format!(
            "The words fit the rules, but their features do not. The nearest analysis has {}.",
            plural(clashes.len(), "clash")
        ));
    }
    for clash in clashes.iter().take(most) {
        let wanted = &clash.origins[0];
        page.heading(headline(clash));
        let mut table = Table::new(["", ""]);
        for origin in clash
            .origins
            .iter()
            .filter(|origin| origin.phrase.is_some())
        {
            table.row([
                source(origin),
                origin.rule.as_ref().map_or("a tag".to_owned(), placed),
            ]);
        }
        let demand = if wanted.phrase.is_some() {
            "the rule that wants them equal".to_owned()
        } else {
            format!("the rule that wants {}", clip(&wanted.value, 30))
        };
        table.row([demand, placed(&clash.rule)]);
        page.table(table);
    }
    page
}

fn headline(clash: &Clash) -> String {
    let [wanted, found] = &clash.origins;
    let feature = match &*clash.feature {
        "SLASH" => "The gap",
        feature => feature,
    };
    format!(
        "{feature} clashes in {}: {} against {}",
        bracket(&clash.phrase, 40),
        clip(&wanted.value, 30),
        clip(&found.value, 30)
    )
}

/// The analyses that are as plausible as the analysis shown, with one line for each clash.
pub(super) fn ties(analyses: &[TiedAnalysis], most: usize) -> Page {
    let mut page = Page::default();
    for analysis in analyses {
        page.heading("Another analysis is equally plausible");
        let lines = analysis.clashes.iter().take(most).map(|clash| {
            let origins = clash
                .origins
                .iter()
                .filter(|origin| origin.phrase.is_some());
            let origins: String = origins
                .map(|origin| format!("; {}", source(origin)))
                .collect();
            let rule = place(&clash.rule.file, clash.rule.line);
            format!("{}{origins}  ({rule})", headline(clash))
        });
        page.list(lines.collect::<Vec<_>>());
    }
    page
}

/// Forms that mend several clashes together.
pub(super) fn other_forms(found: &OtherForms, words: &[String]) -> String {
    let changes = found.changes.iter().map(|change| {
        let (word, own) = (&change.word, &words[change.position]);
        format!("`{word}` for word {}, `{own}`", change.position + 1)
    });
    let changes = changes.collect::<Vec<_>>().join("; ");
    format!(
        "Together, these forms give {}: {changes}.",
        describe_count(&found.parses)
    )
}

fn source(origin: &Origin) -> String {
    let value = clip(&origin.value, 30);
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

pub(super) fn slack(found: &[Slack], most: usize, naming: Naming) -> Page {
    let mut page = Page::default();
    let mut lines = Vec::new();
    for slack in found.iter().take(most) {
        let Slack {
            feature, values, ..
        } = slack;
        let parts: Vec<String> = slack.parts.iter().map(|part| bracket(part, 30)).collect();
        let rule = format!(
            "{} ({})",
            slack.rule.rule,
            place(&slack.rule.file, slack.rule.line)
        );
        lines.push(match slack.kind {
            SlackKind::NotPassedUp => format!(
                "{} has {feature}={}, which is asked for higher up, but {rule} does not pass it on.",
                parts[0], values[0]
            ),
            SlackKind::NotCompared => format!(
                "{} has {feature}={} and {} has {feature}={}, but {rule} does not make them agree.",
                parts[0], values[0], parts[1], values[1]
            ),
            SlackKind::LeftOpen => format!(
                "{} fits any {feature}, since {rule} gives it none.",
                parts[0]
            ),
            SlackKind::NotUsed => match &slack.variable {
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
    if found.len() > most {
        lines.push(format!(
            "{} shows {} more.",
            naming.of(Setting::All),
            found.len() - most
        ));
    }
    if !lines.is_empty() {
        page.heading("What was left unconstrained");
        page.list(lines);
    }
    page
}

pub(super) fn contrast(contrast: &Contrast, most: usize, naming: Naming) -> Page {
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
    for difference in contrast.rules.iter().take(most) {
        let [own, other] = difference
            .rules
            .each_ref()
            .map(|rule| format!("{}\n{}", rule.rule, place(&rule.file, rule.line)));
        table.row([
            bracket(&difference.part, 24),
            "the rule".to_owned(),
            own,
            other,
        ]);
    }
    for difference in contrast.features.iter().take(most) {
        let [own, other] = difference.values.each_ref().map(|value| match value {
            Some(value) => clip_middle(value, 60).into_owned(),
            None => "(open)".to_owned(),
        });
        table.row([
            bracket(&difference.part, 24),
            difference.feature.clone(),
            own,
            other,
        ]);
    }
    page.table(table);
    if contrast.features.len().max(contrast.rules.len()) > most {
        page.list([format!("{} shows the rest.", naming.of(Setting::All))]);
    }
    page
}
