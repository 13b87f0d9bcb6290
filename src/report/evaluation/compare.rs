//! What changed: between two runs, and between two grammars.

use super::score::tree_diff;
use super::sentence_lists;
use crate::eval::{Comparison, Mention};
use crate::generate::Difference;
use crate::grammar::{RuleChanges, RuleRef};
use crate::option_names::Setting;
use crate::project::GrammarDiff;
use crate::report::formatting::escape::clip;
use crate::report::formatting::number;
use crate::report::{Page, Table, place};
use crate::source::{Naming, plural, some_of};

const NO_CHANGE: &str = "no change";

fn harmless(found: &Comparison) -> [(&'static str, &[Mention]); 10] {
    [
        ("Not compared", &found.not_compared),
        ("Added", &found.added),
        ("Removed", &found.removed),
        ("Gained", &found.gained),
        ("No longer overgenerated", &found.newly_rejected),
        ("No longer tested", &found.no_longer_tested),
        ("Gold tree gained", &found.gold_gained),
        (
            "Changed, but unjudged or known to fail",
            &found.unjudged_changed,
        ),
        ("Less ambiguous", &found.less_ambiguous),
        ("More ambiguous", &found.more_ambiguous),
    ]
}

/// Each kind of change with its sentences, the worst first.
pub(super) fn kinds(found: &Comparison) -> Vec<(&'static str, &[Mention])> {
    let regressions = found
        .regressions()
        .map(|(_, name, sentences)| (name, sentences));
    regressions.into_iter().chain(harmless(found)).collect()
}

/// "2 lost, 1 added", or "no change".
pub(crate) fn tally(found: &Comparison) -> String {
    let mut counts = Vec::new();
    for (name, sentences) in kinds(found) {
        if !sentences.is_empty() {
            counts.push(format!(
                "{} {}",
                number(sentences.len()),
                name.to_lowercase()
            ));
        }
    }
    if !found.tree_changed.is_empty() {
        counts.push(format!(
            "{} with another best tree",
            number(found.tree_changed.len())
        ));
    }
    if counts.is_empty() {
        NO_CHANGE.to_owned()
    } else {
        counts.join(", ")
    }
}

pub(crate) fn page(found: &Comparison, rows: usize) -> Page {
    let mut page = Page::default();
    page.line(format!("Since {}: {}.", found.against, tally(found)));
    page.append(changes(found, rows));
    page
}

/// The comparison in `diff`. It follows a list of changed rules, so it must say that its subject is
/// the results on a corpus.
fn results_on_corpus(found: &Comparison, rows: usize) -> Page {
    let mut page = Page::default();
    page.line(format!(
        "Results on {} of {}, compared with {}: {}.",
        plural(found.compared, "sentence"),
        some_of(&found.corpora, 3),
        found.against,
        tally(found)
    ));
    if tally(found) == NO_CHANGE {
        page.line(
            "The comparison covers whether each sentence parses, its number of parses, its gold \
             tree and its best tree. The grammars may still differ in features, in probabilities \
             or on other sentences.",
        );
    }
    if !found.not_compared.is_empty() {
        let [timeout, steps, length] = [Setting::Timeout, Setting::MaxSteps, Setting::MaxLength]
            .map(|setting| found.naming.of(setting));
        page.line(format!(
            "A sentence is not compared if a limit stopped its parse, so its result may have \
             changed. To compare it, raise the limit, such as {timeout}, {steps} or {length}."
        ));
    }
    page.append(changes(found, rows));
    page
}

fn changes(found: &Comparison, rows: usize) -> Page {
    let mut page = Page::default();
    page.list(
        found
            .other_options
            .iter()
            .map(|change| format!("It was made with other options: {change}.")),
    );
    for (name, sentences) in harmless(found) {
        page.append(sentence_lists::of_all(
            name,
            sentences,
            rows / 2,
            found.naming,
        ));
    }
    let shown = found.tree_changed.len().min(rows / 3);
    for change in &found.tree_changed[..shown] {
        let Mention {
            file,
            line,
            sentence,
            detail,
            ..
        } = &change.mention;
        page.heading(format!(
            "Best tree changed ({detail}) at {}: {}",
            place(file, *line),
            clip(sentence, 60)
        ));
        page.verbatim(tree_diff(&change.old, &change.new));
    }
    if found.tree_changed.len() > shown {
        page.more(
            plural(found.tree_changed.len() - shown, "more changed tree"),
            format!("{} shows them", found.naming.of(Setting::All)),
        );
    }
    page.append(regressions(found, rows.saturating_mul(5)));
    page
}

pub(crate) fn regressions(found: &Comparison, rows: usize) -> Page {
    let mut page = Page::default();
    for (_, name, sentences) in found.regressions() {
        let heading = if found.accepted {
            format!("Accepted: {}", name.to_lowercase())
        } else {
            name.to_owned()
        };
        page.append(sentence_lists::of_all(
            &heading,
            sentences,
            rows,
            found.naming,
        ));
    }
    page
}

pub(crate) fn grammars(diff: &GrammarDiff, rows: usize, naming: Naming) -> Page {
    let mut all = rules(&diff.rules, rows.saturating_mul(2), naming);
    if let Some(comparison) = &diff.comparison {
        all.append(results_on_corpus(comparison, rows));
    }
    if let (Some(only_old), Some(only_new)) = (&diff.only_old, &diff.only_new) {
        all.append(sentences("old", only_old));
        all.append(sentences("new", only_new));
    }
    all
}

fn rules(changes: &RuleChanges, rows: usize, naming: Naming) -> Page {
    let mut page = Page::default();
    let added = changes.added.len();
    let removed = changes.removed.len();
    let reweighted = changes.reweighted.len();
    page.heading(format!(
        "Rules: {} added, {} removed, {} reweighted",
        number(added),
        number(removed),
        number(reweighted)
    ));
    let mut table = Table::new(["", "", ""]);
    for (sign, directives, rules) in [
        ("-", &changes.directives_removed, &changes.removed),
        ("+", &changes.directives_added, &changes.added),
    ] {
        for directive in directives {
            table.row([sign, directive]);
        }
        for RuleRef { rule, file, line } in rules.iter().take(rows) {
            table.row([sign, rule, &place(file, *line)]);
        }
    }
    for change in changes.reweighted.iter().take(rows) {
        table.row([
            "~".to_owned(),
            format!(
                "{}  [{:?}] to [{:?}]",
                change.rule.rule, change.old, change.new
            ),
            place(&change.rule.file, change.rule.line),
        ]);
    }
    page.table(table);
    if changes.latent_splits_changed {
        page.line("The latent splits have changed.");
    }
    if added.max(removed).max(reweighted) > rows {
        page.list([format!("… {} lists the rest", naming.of(Setting::All))]);
    }
    page
}

/// Finding nothing is only ever reported with the length searched.
fn sentences(which: &str, found: &Difference) -> Page {
    let mut page = Page::default();
    if found.sentences.is_empty() {
        let beyond = if found.reach.exhaustive {
            "it has no longer sentences"
        } else {
            "longer ones were not tried"
        };
        page.line(format!(
            "Only the {which} grammar accepts: none found up to {}; {beyond}.",
            plural(found.reach.searched_up_to, "word")
        ));
    } else {
        page.heading(format!(
            "Only the {which} grammar accepts (the shortest, with one word for each kind)"
        ));
        page.list(found.sentences.iter().map(|words| {
            if words.is_empty() {
                "(the empty sentence)".to_owned()
            } else {
                words.join(" ")
            }
        }));
    }
    if let Some(stopped) = &found.reach.stopped {
        page.list([format!(
            "After {}, {stopped}.",
            plural(found.reach.searched_up_to, "word")
        )]);
    }
    page
}
