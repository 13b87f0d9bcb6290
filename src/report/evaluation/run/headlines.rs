//! Renders the opening of an evaluation report: the title, and one line for each summary statistic
//! that applies to the run.
//!
//! Coverage is the proportion of grammatical sentences that parse, and overgeneration is the
//! proportion of starred (ungrammatical) sentences that parse. A gold tree is the tree that a
//! treebank gives a sentence, and is licensed if the grammar can derive that tree.

use crate::eval::{Diagnosis, Proportion, Run, Summary};
use crate::grammar::Decoding;
use crate::option_names::OptionId;
use crate::report::formatting::{number, numbers, percent, share};
use crate::report::parsing::parse::max_rule_caveat;
use crate::source::{abbreviated_list, plural};

pub(crate) fn title(run: &Run) -> String {
    title_with_corpus_limit(run, 3)
}

/// Returns the title, which names the grammar and at most `max_corpora` corpora.
pub(crate) fn title_with_corpus_limit(run: &Run, max_corpora: usize) -> String {
    let mut size_text = plural(run.summary.sentences, "sentence");
    if let Some(shard) = &run.shard {
        size_text += &format!(", shard {}/{}", shard.number, shard.of);
    }
    let corpora = format!(
        "{} ({size_text})",
        abbreviated_list(&run.corpora, max_corpora)
    );
    // A saved run does not name its grammar.
    if run.grammar.file.is_empty() {
        return corpora;
    }
    let rules = plural(run.grammar.rules, "rule");
    format!("{} ({rules}) on {corpora}", run.grammar.file)
}

/// Returns the summary statistics as pairs of a name and a formatted value.
pub(crate) fn headlines(run: &Run) -> Vec<(&'static str, String)> {
    let summary = &run.summary;
    let mut rows = Vec::new();
    if run.partial {
        let done = number(summary.sentences);
        let planned = plural(run.planned, "sentence");
        rows.push(("PARTIAL", format!("interrupted after {done} of {planned}")));
    }
    rows.push(("Coverage", share(summary.coverage)));
    let causes = causes_of_failure(summary);
    if !causes.is_empty() {
        rows.push(("Failures", causes.join(", ")));
    }
    if summary.overgeneration.of > 0 {
        rows.push(("Overgeneration", overgeneration(summary)));
    }
    if summary.unjudged.of > 0 {
        let Proportion { count, of } = summary.unjudged;
        rows.push(("Unjudged (?)", format!("{count} of {of} parse")));
    }
    if summary.gold_trees > 0 {
        rows.push(("Gold trees licensed", share(gold_licensed(summary))));
    }
    if let Some(parseval_totals) = &summary.parseval {
        let brackets = parseval_totals.brackets;
        let f1 = format!(
            "{:.2} (precision {:.2}, recall {:.2})",
            brackets.f1(),
            brackets.precision(),
            brackets.recall()
        );
        rows.push(("Labelled F1", f1));
        let exact = percent(parseval_totals.exact_match);
        let tagging = percent(parseval_totals.tagging_accuracy);
        rows.push((
            "Exact match",
            format!("{exact}, tagging accuracy {tagging}"),
        ));
    }
    if run.decode == Decoding::MaxRule {
        rows.push(("Best trees", max_rule_caveat(run.naming)));
    }
    if let Some(ambiguity) = ambiguity(summary) {
        rows.push(("Ambiguity", ambiguity));
    }
    if let Some(diagnosis) = &run.explain
        && !diagnosis.partial
    {
        rows.push(("Rule coverage", rule_coverage(diagnosis)));
    }
    if summary.guessed > 0 {
        let sentences = plural(summary.guessed, "sentence");
        rows.push((
            "Guessed",
            format!("{sentences} parsed by guessing at unknown words"),
        ));
    }
    if summary.left_out > 0 {
        let sentences = plural(summary.left_out, "sentence");
        let limit = run.naming.name_of(OptionId::MaxLength);
        rows.push(("Left out", format!("{sentences} over {limit}")));
    }
    if !run.skipped.is_empty() {
        let entries = plural(run.skipped.len(), "entry");
        rows.push(("Skipped", format!("{entries} that could not be read")));
    }
    rows.push(("Failed expectations", failed_expectations(run)));
    rows
}

/// Returns the proportion of gold trees that the grammar can derive.
pub(crate) fn gold_licensed(summary: &Summary) -> Proportion {
    Proportion {
        count: summary.gold_licensed.unwrap_or(0),
        of: summary.gold_trees,
    }
}

fn causes_of_failure(summary: &Summary) -> Vec<String> {
    let failures = &summary.failures;
    let mut causes = Vec::new();
    for (count, cause) in [
        (failures.unknown_words, "unknown words"),
        (failures.no_parse, "no parse"),
        (failures.timeout, "timeout"),
        (failures.too_long, "too long"),
    ] {
        if count > 0 {
            causes.push(format!("{} {cause}", number(count)));
        }
    }
    causes
}

fn overgeneration(summary: &Summary) -> String {
    let mut text = share(summary.overgeneration);
    if summary.starred_undecided > 0 {
        text += &format!(", and {} undecided", summary.starred_undecided);
    }
    text
}

fn ambiguity(summary: &Summary) -> Option<String> {
    let stats = &summary.ambiguity;
    let median = numbers::count(stats.median.as_ref()?);
    let maximum = numbers::count(stats.maximum.as_ref()?);
    let mut text = format!("median {median}, maximum {maximum}");
    if stats.cyclic > 0 {
        let cyclic = number(stats.cyclic);
        text += &format!("; {cyclic} cyclic, counted without going round a cycle");
    }
    Some(text)
}

fn rule_coverage(diagnosis: &Diagnosis) -> String {
    let mut text = share(diagnosis.rule_coverage);
    let unusable = diagnosis.rules.len() - diagnosis.rule_coverage.of;
    if unusable > 0 {
        text += &format!(
            ", leaving out {} that no sentence can use",
            number(unusable)
        );
    }
    let undecided = diagnosis.rules.iter().filter(|rule| rule.undecided).count();
    if undecided > 0 {
        let rules = plural(undecided, "unused rule");
        text += &format!("; it is undecided whether {rules} can be used");
    }
    text
}

/// Formats the number of failed expectations, and says how many of those failures the limit on
/// overgeneration tolerates.
fn failed_expectations(run: &Run) -> String {
    let summary = &run.summary;
    let mut text = number(summary.failed_expectations);
    let tolerated = summary.failed_expectations - run.failed_expectations();
    if tolerated > 0 {
        let limit = run.naming.name_of(OptionId::MaxOvergeneration);
        text += &format!(" ({tolerated} within {limit})");
    }
    if summary.known_failures > 0 {
        text += &format!(", and {}", plural(summary.known_failures, "known failure"));
    }
    text
}
