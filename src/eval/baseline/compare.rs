//! Compares an evaluation run with an older run (the baseline), and classifies each change.
//!
//! Every sentence that passed in the baseline must be checked again and still pass. A sentence
//! passes if it parses, or if it is rejected when the corpus expects no parse (for example, because
//! it is starred as ungrammatical). If the user deleted the sentence or changed its mark in the
//! corpus, the comparison produces a notice instead of a regression.
//!
//! A sentence's mark is the expectation that the corpus states for the sentence, such as a star or
//! `TODO` (a known failure). A gold tree is the tree that a treebank gives a sentence. A gold tree
//! is licensed if the grammar has all of the tree's rules.
//!
//! A reading of a corpus line is the list of sentences that the line represents, which can depend
//! on the grammar. A run chooses one reading of each line, and also keeps results for the unchosen
//! readings. The successor of an old sentence is the matching sentence of the new run.

use std::cell::LazyCell;
use std::cmp::Ordering;
use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::annotations::NewAnnotations;
use super::sentence_matching::{Counterpart, identity_text, match_sentences, unchosen_sentences};
use crate::corpus::{Judgement, without_number};
use crate::eval::{ListedSentence, Outcome, ParseStatus, Run, Verdict};
use crate::option_names::{Named, OptionId};
use crate::source::OptionNames;
use crate::tree::Node;
use crate::tree::Tree;

/// A sentence whose best tree differs between the two runs.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct TreeChange {
    #[serde(flatten)]
    pub mention: ListedSentence,
    pub old: Tree,
    pub new: Tree,
}

/// A change that does not fail the run, but that a reviewer should see.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct ComparisonNotice {
    pub code: &'static str,
    #[serde(flatten)]
    pub mention: ListedSentence,
}

/// The differences between two runs. `regressions` returns the kinds that fail a build.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct RunComparison {
    /// The name of the old run, for use in reports.
    pub against: String,
    /// A description of each option that differs between the runs.
    pub other_options: Vec<String>,
    /// Sentences that should parse, parsed in the old run, and no longer parse.
    pub lost: Vec<ListedSentence>,
    /// Sentences that should be rejected, did not parse in the old run, and now parse.
    pub newly_overgenerated: Vec<ListedSentence>,
    /// Sentences whose gold tree is no longer licensed.
    pub gold_lost: Vec<ListedSentence>,
    /// Sentences that passed in the old run, and that the new run did not check.
    pub unchecked: Vec<ListedSentence>,
    /// Sentences that a limit stopped in either run, so that it is unknown whether they changed. A
    /// sentence that is listed as a change or as unchecked is not repeated here.
    pub not_compared: Vec<ListedSentence>,
    /// Sentences that should parse, did not parse in the old run, and now parse.
    pub gained: Vec<ListedSentence>,
    /// Sentences that should be rejected, parsed in the old run, and no longer parse.
    pub newly_rejected: Vec<ListedSentence>,
    /// Starred sentences that now fail because of an unknown word, and so test no rule.
    pub no_longer_tested: Vec<ListedSentence>,
    /// Sentences whose gold tree was not licensed in the old run and is now licensed.
    pub gold_gained: Vec<ListedSentence>,
    /// Sentences that started or stopped parsing without failing the run: unjudged sentences, and
    /// known failures that got worse.
    pub unjudged_changed: Vec<ListedSentence>,
    pub more_ambiguous: Vec<ListedSentence>,
    pub less_ambiguous: Vec<ListedSentence>,
    pub tree_changed: Vec<TreeChange>,
    pub added: Vec<ListedSentence>,
    pub removed: Vec<ListedSentence>,
    pub notices: Vec<ComparisonNotice>,
    /// The number of sentences that are in both runs.
    pub compared: usize,
    /// The corpora of the new run.
    #[serde(skip)]
    pub corpora: Vec<String>,
    /// The total parser steps in the old run and in the new run, over the sentences that both runs
    /// finished.
    pub steps: (u64, u64),
    /// The number of sentences that the old run finished and that now hit a limit.
    pub newly_unfinished: usize,
    /// Whether the user accepted the new run as the next baseline, in which case regressions do not
    /// fail the run.
    pub accepted: bool,
    #[serde(skip)]
    pub naming: OptionNames,
}

impl Outcome {
    /// Returns whether the corpus expects the sentence to have no parse.
    fn expects_rejection(&self) -> bool {
        self.judgement == Judgement::Ungrammatical
            || self
                .expected_parses
                .as_ref()
                .is_some_and(|count| count.is_zero())
    }

    /// Returns whether the sentence is unjudged or a known failure, so that either result is
    /// allowed.
    fn is_exempt(&self) -> bool {
        self.judgement == Judgement::Unjudged || self.known_failure
    }

    /// Returns whether `status` is the result that the corpus expects for this sentence.
    fn is_expected_status(&self, status: ParseStatus) -> bool {
        if self.expects_rejection() {
            status.is_rejection()
        } else {
            status == ParseStatus::Parsed
        }
    }

    /// Returns whether the run established that the sentence does or does not have a parse.
    fn is_finished(&self) -> bool {
        self.status.is_decided() && !self.left_out
    }

    /// Returns whether the sentence passed and is not exempt, so that a later run must also pass
    /// it.
    fn must_keep_passing(&self) -> bool {
        self.is_expected_status(self.status) && !self.is_exempt()
    }
}

impl RunComparison {
    /// Compares two runs. `against` is the name that reports give the old run.
    pub fn new(old: &Run, new: &Run, against: String) -> Self {
        let mut comparison = Self {
            against,
            naming: new.naming,
            corpora: new.corpora.clone(),
            other_options: describe_option_changes(old, new),
            ..Self::default()
        };
        // For each old sentence, the matching sentence of the new run.
        let mut successors: Vec<Option<&Outcome>> = vec![None; old.sentences.len()];
        let counterparts = match_sentences(old, new);
        let (chosen_counterparts, unchosen_counterparts) =
            counterparts.split_at(new.sentences.len());
        for (outcome, counterpart) in new.sentences.iter().zip(chosen_counterparts) {
            match *counterpart {
                Counterpart::Same(old_index) => {
                    let before = &old.sentences[old_index];
                    successors[old_index] = Some(outcome);
                    comparison.compare_numbering(before, outcome);
                    comparison.compare_results(before, outcome);
                    comparison.compare_gold(before, outcome);
                    comparison.compare_steps(before, outcome);
                    let trees = before
                        .comparable_tree(old.grammar.weighted)
                        .zip(outcome.comparable_tree(new.grammar.weighted));
                    if let Some((old_tree, new_tree)) =
                        trees.filter(|(old_tree, new_tree)| old_tree != new_tree)
                    {
                        let mention = ListedSentence::new(outcome, "- before, + now".to_owned());
                        comparison.tree_changed.push(TreeChange {
                            mention,
                            old: old_tree.clone(),
                            new: new_tree.clone(),
                        });
                    }
                }
                Counterpart::Copy(old_index) => {
                    comparison
                        .added
                        .push(ListedSentence::new(outcome, outcome.describe_result()));
                    comparison.compare_status(&old.sentences[old_index], outcome);
                }
                Counterpart::New => comparison.add_new_sentence(outcome),
            }
        }
        for (outcome, counterpart) in unchosen_sentences(new).zip(unchosen_counterparts) {
            match *counterpart {
                Counterpart::Same(old_index) => {
                    successors[old_index] = Some(outcome);
                    comparison.compare_unchosen_reading(&old.sentences[old_index], outcome);
                }
                Counterpart::Copy(old_index) => {
                    comparison.compare_status(&old.sentences[old_index], outcome)
                }
                Counterpart::New => {}
            }
        }
        comparison.compared = successors.iter().flatten().count();
        // An interrupted run fails anyway, and the sentences that it did not reach must not be
        // reported as missing.
        if !new.partial {
            comparison.add_missing_sentences(old, new, &successors);
        }
        comparison
    }

    fn add_notice(&mut self, code: &'static str, mention: ListedSentence) {
        self.notices.push(ComparisonNotice { code, mention });
    }

    /// Records a sentence that the old run did not have.
    fn add_new_sentence(&mut self, outcome: &Outcome) {
        self.added
            .push(ListedSentence::new(outcome, outcome.describe_result()));
        // A failed expectation is already reported as an error, so it needs no notice.
        let fails_without_error =
            !outcome.is_expected_status(outcome.status) && outcome.verdict != Verdict::Failed;
        if fails_without_error && outcome.judgement != Judgement::Unjudged && !outcome.left_out {
            self.add_notice(
                "new-failure",
                ListedSentence::new(
                    outcome,
                    format!("this new sentence gets {}", outcome.describe_result()),
                ),
            );
        }
    }

    /// Compares a sentence that the old run read from a corpus line that the new run splits into
    /// sentences differently. `new` is the result for the old reading of the line. Unless the
    /// sentence regressed, it is listed as removed.
    fn compare_unchosen_reading(&mut self, old: &Outcome, new: &Outcome) {
        let regression_count = |comparison: &Self| -> usize {
            let kinds = comparison.regressions();
            kinds.iter().map(|(_, _, sentences)| sentences.len()).sum()
        };
        let count_before = regression_count(self);
        self.compare_status(old, new);
        if regression_count(self) > count_before {
            return;
        }
        let detail = format!(
            "had {}; its line is now read differently, because the grammar's tokens have changed",
            old.describe_result()
        );
        self.removed.push(ListedSentence::new(new, detail.clone()));
        if old.must_keep_passing() {
            self.add_notice("sentence-removed", ListedSentence::new(new, detail));
        }
    }

    /// Detects a starred example such as `(1) *dogs barks` whose number is now read as a word. The
    /// star is then read as part of the sentence too, so the example is no longer checked as
    /// ungrammatical.
    fn compare_numbering(&mut self, old: &Outcome, new: &Outcome) {
        if old.expects_rejection()
            && old.must_keep_passing()
            && !new.expects_rejection()
            && (old.id.is_some() && new.id.is_none())
            && without_number(&identity_text(new)) == Some(&identity_text(old))
        {
            let detail = "was starred, but its number and its star are now read as words";
            self.unchecked
                .push(ListedSentence::new(new, detail.to_owned()));
        }
    }

    /// Compares the statuses, and lists the sentence as not compared if a limit hid the answer.
    fn compare_results(&mut self, old: &Outcome, new: &Outcome) {
        let reported_count = |comparison: &Self| -> usize {
            let lists = [
                &comparison.lost,
                &comparison.newly_overgenerated,
                &comparison.unchecked,
                &comparison.gained,
                &comparison.newly_rejected,
                &comparison.unjudged_changed,
            ];
            lists.iter().map(|sentences| sentences.len()).sum()
        };
        let count_before = reported_count(self);
        self.compare_status(old, new);
        if (old.is_finished() && new.is_finished()) || reported_count(self) > count_before {
            return;
        }
        let (was, now) = (self.describe_result(old), self.describe_result(new));
        let detail = if was == now {
            format!("{now} in both runs")
        } else {
            format!("was {was}, now {now}")
        };
        self.not_compared.push(ListedSentence::new(new, detail));
    }

    fn describe_result(&self, outcome: &Outcome) -> String {
        if outcome.left_out {
            format!("left out by {}", self.naming.name_of(OptionId::MaxLength))
        } else {
            outcome.describe_result()
        }
    }

    /// Classifies a change in whether a sentence parses, or in its number of parses.
    fn compare_status(&mut self, old: &Outcome, new: &Outcome) {
        let (was_parsed, is_parsed) = (
            old.status == ParseStatus::Parsed,
            new.status == ParseStatus::Parsed,
        );
        let must_still_pass = new.is_expected_status(old.status) && !new.is_exempt();
        if new.left_out || (new.expects_rejection() && !new.status.is_decided()) {
            if must_still_pass {
                let now = self.describe_result(new);
                self.unchecked.push(ListedSentence::new(
                    new,
                    format!("was {}, now {now}", old.describe_result()),
                ));
            }
            return;
        }
        if old.left_out {
            return;
        }
        let change = ListedSentence::new(
            new,
            format!(
                "was {}, now {}",
                old.describe_result(),
                new.describe_result()
            ),
        );
        if new.expects_rejection()
            && new.status == ParseStatus::UnknownWords
            && old.status != ParseStatus::UnknownWords
        {
            let detail = format!("{}, so the sentence tests no rule", change.detail);
            let mention = ListedSentence::new(new, detail);
            self.add_notice("no-longer-tested", mention.clone());
            self.no_longer_tested.push(mention);
        }
        if was_parsed == is_parsed {
            match new
                .parses
                .as_ref()
                .zip(old.parses.as_ref())
                .map(|(new, old)| new.compare(old))
            {
                Some(Ordering::Greater) => self.more_ambiguous.push(change),
                Some(Ordering::Less) => self.less_ambiguous.push(change),
                _ => {}
            }
            return;
        }
        if old.must_keep_passing() && !must_still_pass {
            let detail = format!(
                "{}; it passes only because its mark was changed",
                change.detail
            );
            self.add_notice("loss-excused", ListedSentence::new(new, detail));
        }
        // Gaining a parse is worse if the sentence should be rejected, and losing a parse is worse
        // otherwise.
        let is_worse = is_parsed == new.expects_rejection();
        let list = match (is_parsed, is_worse) {
            _ if new.judgement == Judgement::Unjudged || (new.known_failure && is_worse) => {
                &mut self.unjudged_changed
            }
            (false, true) => &mut self.lost,
            (false, false) => &mut self.newly_rejected,
            (true, true) => &mut self.newly_overgenerated,
            (true, false) => &mut self.gained,
        };
        list.push(change);
    }

    /// Compares whether the gold tree is licensed. That check needs no parse, so its result is
    /// known even for a sentence that the length limit left out.
    fn compare_gold(&mut self, old: &Outcome, new: &Outcome) {
        let mention = |detail: &str| ListedSentence::new(new, detail.to_owned());
        match (old.gold_licensed, new.gold_licensed) {
            (Some(true), Some(false)) => self
                .gold_lost
                .push(mention("its gold tree is no longer licensed")),
            (Some(true), Some(true))
                if let Some((label, truncated)) = newly_truncated_label(old, new) =>
            {
                self.gold_lost.push(mention(&format!(
                    "its gold tree had `{label}`, and is now licensed only with `{truncated}` in that place"
                )));
            }
            (Some(false), Some(true)) => self
                .gold_gained
                .push(mention("its gold tree is now licensed")),
            _ => {}
        }
    }

    /// Adds the sentence's parser steps to the totals if both runs finished the sentence. A
    /// sentence with zero steps in either run, such as a sentence with an unknown word, is
    /// excluded.
    fn compare_steps(&mut self, old: &Outcome, new: &Outcome) {
        if !old.status.is_decided() || new.left_out {
            return;
        }
        if !new.status.is_decided() {
            self.newly_unfinished += 1;
        } else if let (Some(before @ 1..), Some(after @ 1..)) = (old.steps, new.steps) {
            self.steps = (
                self.steps.0.saturating_add(before),
                self.steps.1.saturating_add(after),
            );
        }
    }

    /// Reports the old sentences and gold trees that the new run lacks. A deletion from the corpus
    /// gets at most a notice. A sentence that the new run merely did not read is listed as
    /// unchecked, which is a regression.
    fn add_missing_sentences(&mut self, old: &Run, new: &Run, successors: &[Option<&Outcome>]) {
        let has_no_common_sentence = successors.iter().all(Option::is_none);
        let files_read = files_read(old, new, successors);
        let texts: FxHashSet<String> = new.sentences.iter().map(identity_text).collect();
        let locations = former_locations(old, new, successors);
        let annotations = LazyCell::new(|| NewAnnotations::new(old, new));
        for (old_index, outcome) in old.sentences.iter().enumerate() {
            // If the old sentence had a licensed gold tree, the same words without a tree do not
            // replace it.
            let had_tree = outcome.gold_licensed == Some(true);
            if successors[old_index]
                .is_some_and(|successor| !had_tree || successor.gold_licensed.is_some())
            {
                continue;
            }
            if successors[old_index].is_none()
                && outcome.must_keep_passing()
                && let Some(example) = annotations.example_containing(outcome)
            {
                let detail = format!(
                    "was {}, but is now read as a gloss or a translation of `{}`; if it is a test \
                     sentence, put a blank line before it",
                    outcome.describe_result(),
                    example.marked_text()
                );
                self.unchecked.push(ListedSentence {
                    file: example.file.clone(),
                    line: example.line,
                    ..ListedSentence::for_absent_sentence(outcome, detail)
                });
                continue;
            }
            let loses_a_check = had_tree
                || (outcome.must_keep_passing() && !texts.contains(&identity_text(outcome)));
            let unread_cause = if has_no_common_sentence {
                Some("this run shares no sentence with it".to_owned())
            } else if loses_a_check && !files_read.contains(&*outcome.portable_file) {
                Some(format!(
                    "this run has no sentence of {}",
                    outcome.portable_file
                ))
            } else if loses_a_check && new.unreadable > 0 {
                Some("it may be among those that could not be read".to_owned())
            } else {
                None
            };
            let at_former_location = |detail| {
                let (file, line) = locations[old_index]
                    .map_or((&outcome.file, 0), |(neighbour, line)| {
                        (&neighbour.file, line)
                    });
                ListedSentence {
                    file: file.clone(),
                    line,
                    ..ListedSentence::for_absent_sentence(outcome, detail)
                }
            };
            if let Some(cause) = unread_cause {
                self.unchecked.push(ListedSentence::for_absent_sentence(
                    outcome,
                    format!("was {}; {cause}", outcome.describe_result()),
                ));
                continue;
            }
            if let Some(successor) = successors[old_index] {
                let detail = "its gold tree was deleted, so only its words are guarded".to_owned();
                self.add_notice("sentence-removed", ListedSentence::new(successor, detail));
                continue;
            }
            self.removed.push(ListedSentence::for_absent_sentence(
                outcome,
                outcome.describe_result(),
            ));
            if loses_a_check {
                let detail = format!(
                    "had {}, and was deleted, so nothing guards it",
                    outcome.describe_result()
                );
                self.add_notice("sentence-removed", at_former_location(detail));
            }
        }
    }

    /// Returns the changes that fail a build, as a diagnostic code, a display name and a list of
    /// sentences for each kind of change.
    pub fn regressions(&self) -> [(&'static str, &'static str, &[ListedSentence]); 4] {
        [
            ("sentence-lost", "Lost", &self.lost),
            (
                "newly-overgenerated",
                "Newly overgenerated",
                &self.newly_overgenerated,
            ),
            ("gold-tree-lost", "Gold tree lost", &self.gold_lost),
            ("not-checked", "Not checked", &self.unchecked),
        ]
    }

    pub fn has_regressions(&self) -> bool {
        self.regressions()
            .iter()
            .any(|(_, _, sentences)| !sentences.is_empty())
    }
}

/// Returns the first old and new label that differ, if the two gold trees differ only by removed
/// function tags.
///
/// A gold label keeps its function tag only while the grammar has that category. If the grammar
/// loses `NP-SBJ`, the same tree is read with `NP`, and may match a different parse.
fn newly_truncated_label<'a>(old: &'a Outcome, new: &'a Outcome) -> Option<(&'a str, &'a str)> {
    let (old, new) = (old.gold_tree.as_ref()?, new.gold_tree.as_ref()?);
    let labels = old.nodes().zip(new.nodes());
    let mut changed = labels.filter(|(old, new)| old.label() != new.label());
    let (first, truncated) = changed.next()?;
    let is_truncated = |(old, new): (Node<'_>, Node<'_>)| {
        let rest = old.label().strip_prefix(new.label());
        !old.is_word() && rest.is_some_and(|rest| rest.starts_with(['-', '=', ';', '#']))
    };
    (old.spans() == new.spans() && is_truncated((first, truncated)) && changed.all(is_truncated))
        .then_some((first.label(), truncated.label()))
}

/// Returns a description of each option whose value differs between the runs.
fn describe_option_changes(old: &Run, new: &Run) -> Vec<String> {
    let mut changes = Vec::new();
    for key in old
        .options
        .keys()
        .chain(new.options.keys())
        .collect::<BTreeSet<_>>()
    {
        // A later release may have saved an option that this release does not know.
        let name =
            OptionId::from_name(key).map_or(key.clone(), |option| new.naming.name_of(option));
        let describe_option = |run: &Run| match run.options.get(key) {
            Some(value) => format!("{name} {value}").trim_end().to_owned(),
            None => format!("no {name}"),
        };
        if describe_option(old) != describe_option(new) {
            changes.push(format!(
                "{} then, {} now",
                describe_option(old),
                describe_option(new)
            ));
        }
    }
    changes
}

/// Returns the names of the files that the new run read, together with the old names of the files
/// that were renamed.
fn files_read<'a>(
    old: &'a Run,
    new: &'a Run,
    successors: &[Option<&Outcome>],
) -> FxHashSet<&'a str> {
    let old_files: FxHashSet<&str> = old
        .sentences
        .iter()
        .map(|outcome| &*outcome.portable_file)
        .collect();
    let mut file_names: FxHashSet<&str> = new
        .sentences
        .iter()
        .map(|outcome| &*outcome.portable_file)
        .collect();
    for (outcome, successor) in old.sentences.iter().zip(successors) {
        // A file was renamed if one of its sentences is now in a file that the old run did not
        // have.
        if successor.is_some_and(|successor| !old_files.contains(&*successor.portable_file)) {
            file_names.insert(&outcome.portable_file);
        }
    }
    file_names
}

/// Estimates where each old sentence would be in the current corpus. Returns, for each old
/// sentence, a new sentence from the same file and a line number. A saved run has no line numbers,
/// so the line is inferred from the neighbouring sentences that remain.
fn former_locations<'a>(
    old: &Run,
    new: &'a Run,
    successors: &[Option<&'a Outcome>],
) -> Vec<Option<(&'a Outcome, usize)>> {
    let sentences = &old.sentences;
    let mut locations = vec![None; sentences.len()];
    let mut location_from_above: Option<(&Outcome, usize)> = None;
    for (old_index, outcome) in sentences.iter().enumerate() {
        if old_index == 0 || sentences[old_index - 1].portable_file != outcome.portable_file {
            let first = new
                .sentences
                .iter()
                .find(|other| other.portable_file == outcome.portable_file);
            location_from_above = first.map(|first| (first, first.line));
        }
        locations[old_index] = location_from_above;
        if let Some(successor) = successors[old_index] {
            location_from_above = Some((successor, successor.line + 1));
        }
    }
    // Prefer the line of the next remaining sentence under the same heading, because that sentence
    // has moved up into the deleted sentence's line.
    let mut next_successor: Option<&Outcome> = None;
    for (old_index, outcome) in sentences.iter().enumerate().rev() {
        let is_in_same_section = |other: &&Outcome| {
            other.portable_file == outcome.portable_file && other.phenomenon == outcome.phenomenon
        };
        if let Some(next) = next_successor.filter(is_in_same_section) {
            locations[old_index] = Some((next, next.line));
        }
        next_successor = successors[old_index].or(next_successor);
    }
    locations
}
