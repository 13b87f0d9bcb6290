//! Renders the differences between two evaluation runs, and the differences between two grammars
//! for the `diff` command. A regression is a change that fails the newer run. A `row_limit`
//! parameter sets the scale of the lists: each list shows at most a fixed fraction or multiple of
//! that number.

use super::score::tree_diff;
use super::sentence_lists;
use crate::eval::{ListedSentence, RunComparison};
use crate::generate::DifferenceSearchResult;
use crate::grammar::{RuleChanges, RuleRef};
use crate::option_names::OptionId;
use crate::project::GrammarDiff;
use crate::report::formatting::escape::truncate;
use crate::report::formatting::number;
use crate::report::{Page, Table, format_location};
use crate::source::{OptionNames, abbreviated_list, plural};

const NO_CHANGE: &str = "no change";

/// Returns the kinds of change that do not fail a run, each with its heading.
fn non_regressions(comparison: &RunComparison) -> [(&'static str, &[ListedSentence]); 10] {
    [
        ("Not compared", &comparison.not_compared),
        ("Added", &comparison.added),
        ("Removed", &comparison.removed),
        ("Gained", &comparison.gained),
        ("No longer overgenerated", &comparison.newly_rejected),
        ("No longer tested", &comparison.no_longer_tested),
        ("Gold tree gained", &comparison.gold_gained),
        (
            "Changed, but unjudged or known to fail",
            &comparison.unjudged_changed,
        ),
        ("Less ambiguous", &comparison.less_ambiguous),
        ("More ambiguous", &comparison.more_ambiguous),
    ]
}

/// Returns each kind of change with its sentences. Regressions come first.
pub(super) fn changes_by_kind(
    comparison: &RunComparison,
) -> Vec<(&'static str, &[ListedSentence])> {
    let regressions = comparison
        .regressions()
        .map(|(_, name, sentences)| (name, sentences));
    regressions
        .into_iter()
        .chain(non_regressions(comparison))
        .collect()
}

/// Summarizes the changes, as in "2 lost, 1 added" or "no change".
pub(crate) fn summarize_changes(comparison: &RunComparison) -> String {
    let mut counts = Vec::new();
    for (name, sentences) in changes_by_kind(comparison) {
        if !sentences.is_empty() {
            counts.push(format!(
                "{} {}",
                number(sentences.len()),
                name.to_lowercase()
            ));
        }
    }
    if !comparison.tree_changed.is_empty() {
        counts.push(format!(
            "{} with another best tree",
            number(comparison.tree_changed.len())
        ));
    }
    if counts.is_empty() {
        NO_CHANGE.to_owned()
    } else {
        counts.join(", ")
    }
}

pub(crate) fn page(comparison: &RunComparison, row_limit: usize) -> Page {
    let mut page = Page::default();
    page.line(format!(
        "Since {}: {}.",
        comparison.against,
        summarize_changes(comparison)
    ));
    page.append(change_lists(comparison, row_limit));
    page
}

/// Renders the comparison for `diff`. The comparison follows a list of changed rules, so it states
/// that it is about the results on a corpus.
fn results_on_corpus(comparison: &RunComparison, row_limit: usize) -> Page {
    let mut page = Page::default();
    page.line(format!(
        "Results on {} of {}, compared with {}: {}.",
        plural(comparison.compared, "sentence"),
        abbreviated_list(&comparison.corpora, 3),
        comparison.against,
        summarize_changes(comparison)
    ));
    if summarize_changes(comparison) == NO_CHANGE {
        page.line(
            "The comparison covers whether each sentence parses, its number of parses, its gold \
             tree and its best tree. The grammars may still differ in features, in probabilities \
             or on other sentences.",
        );
    }
    if !comparison.not_compared.is_empty() {
        let [timeout, steps, length] = [OptionId::Timeout, OptionId::MaxSteps, OptionId::MaxLength]
            .map(|option| comparison.naming.name_of(option));
        page.line(format!(
            "A sentence is not compared if a limit stopped its parse, so its result may have \
             changed. To compare it, raise the limit, such as {timeout}, {steps} or {length}."
        ));
    }
    page.append(change_lists(comparison, row_limit));
    page
}

/// Lists the changed options and sentences. Regressions come last, where they stay on the screen.
fn change_lists(comparison: &RunComparison, row_limit: usize) -> Page {
    let mut page = Page::default();
    page.list(
        comparison
            .other_options
            .iter()
            .map(|change| format!("It was made with other options: {change}.")),
    );
    for (name, sentences) in non_regressions(comparison) {
        page.append(sentence_lists::page_from_complete_list(
            name,
            sentences,
            row_limit / 2,
            comparison.naming,
        ));
    }
    let shown_count = comparison.tree_changed.len().min(row_limit / 3);
    for change in &comparison.tree_changed[..shown_count] {
        let ListedSentence {
            file,
            line,
            sentence,
            detail,
            ..
        } = &change.mention;
        page.heading(format!(
            "Best tree changed ({detail}) at {}: {}",
            format_location(file, *line),
            truncate(sentence, 60)
        ));
        page.verbatim(tree_diff(&change.old, &change.new));
    }
    if comparison.tree_changed.len() > shown_count {
        page.more(
            plural(
                comparison.tree_changed.len() - shown_count,
                "more changed tree",
            ),
            format!("{} shows them", comparison.naming.name_of(OptionId::All)),
        );
    }
    page.append(regressions(comparison, row_limit.saturating_mul(5)));
    page
}

/// Lists the regressions. Their headings say so if the user accepted the new run as the next
/// baseline.
pub(crate) fn regressions(comparison: &RunComparison, row_limit: usize) -> Page {
    let mut page = Page::default();
    for (_, name, sentences) in comparison.regressions() {
        let heading = if comparison.accepted {
            format!("Accepted: {}", name.to_lowercase())
        } else {
            name.to_owned()
        };
        page.append(sentence_lists::page_from_complete_list(
            &heading,
            sentences,
            row_limit,
            comparison.naming,
        ));
    }
    page
}

pub(crate) fn grammar_diff(
    diff: &GrammarDiff,
    row_limit: usize,
    option_names: OptionNames,
) -> Page {
    let mut page = rule_changes(&diff.rules, row_limit.saturating_mul(2), option_names);
    if let Some(comparison) = &diff.comparison {
        page.append(results_on_corpus(comparison, row_limit));
    }
    if let (Some(only_old), Some(only_new)) = (&diff.only_old, &diff.only_new) {
        page.append(exclusive_sentences("old", only_old));
        page.append(exclusive_sentences("new", only_new));
    }
    page
}

/// Lists the removed (`-`), added (`+`) and reweighted (`~`) rules.
fn rule_changes(changes: &RuleChanges, row_limit: usize, option_names: OptionNames) -> Page {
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
        for RuleRef { rule, file, line } in rules.iter().take(row_limit) {
            table.row([sign, rule, &format_location(file, *line)]);
        }
    }
    for change in changes.reweighted.iter().take(row_limit) {
        table.row([
            "~".to_owned(),
            format!(
                "{}  [{:?}] to [{:?}]",
                change.rule.rule, change.old, change.new
            ),
            format_location(&change.rule.file, change.rule.line),
        ]);
    }
    page.table(table);
    // Latent splits are the learned subcategories of the grammar's categories.
    if changes.latent_splits_changed {
        page.line("The latent splits have changed.");
    }
    if added.max(removed).max(reweighted) > row_limit {
        page.list([format!(
            "… {} lists the rest",
            option_names.name_of(OptionId::All)
        )]);
    }
    page
}

/// Lists the sentences that only one grammar accepts. `grammar_name` is "old" or "new". If the
/// search found no such sentence, the message states the maximum length that was searched.
fn exclusive_sentences(grammar_name: &str, difference: &DifferenceSearchResult) -> Page {
    let mut page = Page::default();
    if difference.sentences.is_empty() {
        let beyond = if difference.reach.exhaustive {
            "it has no longer sentences"
        } else {
            "longer ones were not tried"
        };
        page.line(format!(
            "Only the {grammar_name} grammar accepts: none found up to {}; {beyond}.",
            plural(difference.reach.searched_up_to, "word")
        ));
    } else {
        page.heading(format!(
            "Only the {grammar_name} grammar accepts (the shortest, with one word for each kind)"
        ));
        page.list(difference.sentences.iter().map(|words| {
            if words.is_empty() {
                "(the empty sentence)".to_owned()
            } else {
                words.join(" ")
            }
        }));
    }
    if let Some(stopped) = &difference.reach.stopped {
        page.list([format!(
            "After {}, {stopped}.",
            plural(difference.reach.searched_up_to, "word")
        )]);
    }
    page
}
