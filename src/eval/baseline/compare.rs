//! What changed between two runs.
//!
//! The old run vouches for each sentence that did there what its corpus asked. The new run passes
//! only if each of those was checked again and still does, or was taken out or marked by an edit to
//! the corpus, which gets a notice.

use std::cell::LazyCell;
use std::cmp::Ordering;
use std::collections::BTreeSet;

use rustc_hash::FxHashSet;
use serde::Serialize;

use super::annotations::NewAnnotations;
use super::sentence_matching::{Counterpart, counterparts, identity, unchosen_sentences};
use crate::corpus::{Judgement, without_number};
use crate::eval::{Mention, Outcome, Run, Status, Verdict};
use crate::option_names::{Named, Setting};
use crate::source::Naming;
use crate::tree::Node;
use crate::tree::Tree;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct TreeChange {
    #[serde(flatten)]
    pub mention: Mention,
    pub old: Tree,
    pub new: Tree,
}

/// A change that passes, but that a reviewer should see.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Notice {
    pub code: &'static str,
    #[serde(flatten)]
    pub mention: Mention,
}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Comparison {
    /// What the run is compared with.
    pub against: String,
    /// Each option that differs, in words.
    pub other_options: Vec<String>,
    pub lost: Vec<Mention>,
    pub newly_overgenerated: Vec<Mention>,
    pub gold_lost: Vec<Mention>,
    /// What the old run vouched for, and the new one did not check.
    pub unchecked: Vec<Mention>,
    /// Sentences that a limit stopped in either run, so that it is unknown whether they changed. A
    /// sentence that is listed as a change or as unchecked is not repeated here.
    pub not_compared: Vec<Mention>,
    pub gained: Vec<Mention>,
    pub newly_rejected: Vec<Mention>,
    /// Starred sentences that now fail because of an unknown word, and so test no rule.
    pub no_longer_tested: Vec<Mention>,
    pub gold_gained: Vec<Mention>,
    /// Sentences that began or ceased to parse, and are allowed to: unjudged ones and known
    /// failures.
    pub unjudged_changed: Vec<Mention>,
    pub more_ambiguous: Vec<Mention>,
    pub less_ambiguous: Vec<Mention>,
    pub tree_changed: Vec<TreeChange>,
    pub added: Vec<Mention>,
    pub removed: Vec<Mention>,
    pub notices: Vec<Notice>,
    /// The number of sentences that are in both runs.
    pub compared: usize,
    /// The corpora of the new run.
    #[serde(skip)]
    pub corpora: Vec<String>,
    /// Before and after, over the sentences that both runs finished.
    pub steps: (u64, u64),
    /// Sentences that were finished before and are not now.
    pub newly_unfinished: usize,
    /// Whether the new run takes the old one's place, so that what got worse fails nothing.
    pub accepted: bool,
    #[serde(skip)]
    pub naming: Naming,
}

impl Outcome {
    fn should_fail(&self) -> bool {
        self.judgement == Judgement::Ungrammatical
            || self
                .expected_parses
                .as_ref()
                .is_some_and(|count| count.is_zero())
    }

    /// Whether the corpus lets the sentence come out either way.
    fn is_excused(&self) -> bool {
        self.judgement == Judgement::Unjudged || self.known_failure
    }

    /// Whether a sentence with this status would do what this one is asked to.
    fn is_met_by(&self, status: Status) -> bool {
        if self.should_fail() {
            status.is_rejection()
        } else {
            status == Status::Parsed
        }
    }

    fn is_finished(&self) -> bool {
        self.status.is_decided() && !self.left_out
    }

    fn is_vouched_for(&self) -> bool {
        self.is_met_by(self.status) && !self.is_excused()
    }
}

impl Comparison {
    pub fn new(old: &Run, new: &Run, against: String) -> Self {
        let mut comparison = Self {
            against,
            naming: new.naming,
            corpora: new.corpora.clone(),
            other_options: other_options(old, new),
            ..Self::default()
        };
        // For each old sentence, the new one that it has become.
        let mut successors: Vec<Option<&Outcome>> = vec![None; old.sentences.len()];
        let counterparts = counterparts(old, new);
        let (of_chosen, of_unchosen) = counterparts.split_at(new.sentences.len());
        for (outcome, counterpart) in new.sentences.iter().zip(of_chosen) {
            match *counterpart {
                Counterpart::Same(at) => {
                    let before = &old.sentences[at];
                    successors[at] = Some(outcome);
                    comparison.compare_numbering(before, outcome);
                    comparison.compare_results(before, outcome);
                    comparison.compare_gold(before, outcome);
                    comparison.compare_cost(before, outcome);
                    let trees = before
                        .comparable_tree(old.grammar.weighted)
                        .zip(outcome.comparable_tree(new.grammar.weighted));
                    if let Some((was, is)) = trees.filter(|(was, is)| was != is) {
                        let mention = Mention::new(outcome, "- before, + now".to_owned());
                        comparison.tree_changed.push(TreeChange {
                            mention,
                            old: was.clone(),
                            new: is.clone(),
                        });
                    }
                }
                Counterpart::Copy(at) => {
                    comparison
                        .added
                        .push(Mention::new(outcome, outcome.result()));
                    comparison.compare_status(&old.sentences[at], outcome);
                }
                Counterpart::New => comparison.add_new(outcome),
            }
        }
        for (outcome, counterpart) in unchosen_sentences(new).zip(of_unchosen) {
            match *counterpart {
                Counterpart::Same(at) => {
                    successors[at] = Some(outcome);
                    comparison.compare_unchosen(&old.sentences[at], outcome);
                }
                Counterpart::Copy(at) => comparison.compare_status(&old.sentences[at], outcome),
                Counterpart::New => {}
            }
        }
        comparison.compared = successors.iter().flatten().count();
        // An interrupted run fails as it is, and says nothing of the sentences that it did not
        // reach.
        if !new.partial {
            comparison.add_missing(old, new, &successors);
        }
        comparison
    }

    fn notice(&mut self, code: &'static str, mention: Mention) {
        self.notices.push(Notice { code, mention });
    }

    fn add_new(&mut self, outcome: &Outcome) {
        self.added.push(Mention::new(outcome, outcome.result()));
        // A failed expectation is reported as that.
        let fails = !outcome.is_met_by(outcome.status) && outcome.verdict != Verdict::Failed;
        if fails && outcome.judgement != Judgement::Unjudged && !outcome.left_out {
            self.notice(
                "new-failure",
                Mention::new(
                    outcome,
                    format!("this new sentence gets {}", outcome.result()),
                ),
            );
        }
    }

    /// Compares a sentence that the old run read from a line which is now read in another way.
    fn compare_unchosen(&mut self, old: &Outcome, new: &Outcome) {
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
            old.result()
        );
        self.removed.push(Mention::new(new, detail.clone()));
        if old.is_vouched_for() {
            self.notice("sentence-removed", Mention::new(new, detail));
        }
    }

    /// If an example's number is now read as a word, the star after the number is a word too.
    fn compare_numbering(&mut self, old: &Outcome, new: &Outcome) {
        if old.should_fail()
            && old.is_vouched_for()
            && !new.should_fail()
            && (old.id.is_some() && new.id.is_none())
            && without_number(&identity(new)) == Some(&identity(old))
        {
            let detail = "was starred, but its number and its star are now read as words";
            self.unchecked.push(Mention::new(new, detail.to_owned()));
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
        let (was, now) = (self.describe(old), self.describe(new));
        let detail = if was == now {
            format!("{now} in both runs")
        } else {
            format!("was {was}, now {now}")
        };
        self.not_compared.push(Mention::new(new, detail));
    }

    fn describe(&self, outcome: &Outcome) -> String {
        if outcome.left_out {
            format!("left out by {}", self.naming.of(Setting::MaxLength))
        } else {
            outcome.result()
        }
    }

    fn compare_status(&mut self, old: &Outcome, new: &Outcome) {
        let (was_parsed, is_parsed) = (old.status == Status::Parsed, new.status == Status::Parsed);
        let must_hold = new.is_met_by(old.status) && !new.is_excused();
        if new.left_out || (new.should_fail() && !new.status.is_decided()) {
            if must_hold {
                let now = self.describe(new);
                self.unchecked.push(Mention::new(
                    new,
                    format!("was {}, now {now}", old.result()),
                ));
            }
            return;
        }
        if old.left_out {
            return;
        }
        let change = Mention::new(new, format!("was {}, now {}", old.result(), new.result()));
        if new.should_fail()
            && new.status == Status::UnknownWords
            && old.status != Status::UnknownWords
        {
            let detail = format!("{}, so the sentence tests no rule", change.detail);
            let mention = Mention::new(new, detail);
            self.notice("no-longer-tested", mention.clone());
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
        if old.is_vouched_for() && !must_hold {
            let detail = format!(
                "{}; it passes only because its mark was changed",
                change.detail
            );
            self.notice("loss-excused", Mention::new(new, detail));
        }
        let is_worse = is_parsed == new.should_fail();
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

    /// A licence needs no parse, so it is known even for a sentence that was left out.
    fn compare_gold(&mut self, old: &Outcome, new: &Outcome) {
        let mention = |detail: &str| Mention::new(new, detail.to_owned());
        match (old.gold_licensed, new.gold_licensed) {
            (Some(true), Some(false)) => self
                .gold_lost
                .push(mention("its gold tree is no longer licensed")),
            (Some(true), Some(true)) if let Some((label, cut)) = newly_cut_label(old, new) => {
                self.gold_lost.push(mention(&format!(
                    "its gold tree had `{label}`, and is now licensed only with `{cut}` in that place"
                )));
            }
            (Some(false), Some(true)) => self
                .gold_gained
                .push(mention("its gold tree is now licensed")),
            _ => {}
        }
    }

    fn compare_cost(&mut self, old: &Outcome, new: &Outcome) {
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

    /// Tells the sentences that were deleted from those that this run merely did not read.
    fn add_missing(&mut self, old: &Run, new: &Run, successors: &[Option<&Outcome>]) {
        let shares_none = successors.iter().all(Option::is_none);
        let files_read = files_read(old, new, successors);
        let texts: FxHashSet<String> = new.sentences.iter().map(identity).collect();
        let places = former_places(old, new, successors);
        let annotations = LazyCell::new(|| NewAnnotations::new(old, new));
        for (at, outcome) in old.sentences.iter().enumerate() {
            // The same words in a suite do not stand in for a gold tree.
            let had_tree = outcome.gold_licensed == Some(true);
            if successors[at]
                .is_some_and(|successor| !had_tree || successor.gold_licensed.is_some())
            {
                continue;
            }
            if successors[at].is_none()
                && outcome.is_vouched_for()
                && let Some(example) = annotations.example_with(outcome)
            {
                let detail = format!(
                    "was {}, but is now read as a gloss or a translation of `{}`; if it is a test \
                     sentence, put a blank line before it",
                    outcome.result(),
                    example.text()
                );
                self.unchecked.push(Mention {
                    file: example.file.clone(),
                    line: example.line,
                    ..Mention::of_absent(outcome, detail)
                });
                continue;
            }
            let is_at_stake =
                had_tree || (outcome.is_vouched_for() && !texts.contains(&identity(outcome)));
            let unread = if shares_none {
                Some("this run shares no sentence with it".to_owned())
            } else if is_at_stake && !files_read.contains(&*outcome.portable_file) {
                Some(format!(
                    "this run has no sentence of {}",
                    outcome.portable_file
                ))
            } else if is_at_stake && new.unreadable > 0 {
                Some("it may be among those that could not be read".to_owned())
            } else {
                None
            };
            let placed = |detail| {
                let (file, line) =
                    places[at].map_or((&outcome.file, 0), |(near, line)| (&near.file, line));
                Mention {
                    file: file.clone(),
                    line,
                    ..Mention::of_absent(outcome, detail)
                }
            };
            if let Some(cause) = unread {
                self.unchecked.push(Mention::of_absent(
                    outcome,
                    format!("was {}; {cause}", outcome.result()),
                ));
                continue;
            }
            if let Some(successor) = successors[at] {
                let detail = "its gold tree was deleted, so only its words are guarded".to_owned();
                self.notice("sentence-removed", Mention::new(successor, detail));
                continue;
            }
            self.removed
                .push(Mention::of_absent(outcome, outcome.result()));
            if is_at_stake {
                let detail = format!(
                    "had {}, and was deleted, so nothing guards it",
                    outcome.result()
                );
                self.notice("sentence-removed", placed(detail));
            }
        }
    }

    /// The changes that fail a build: each kind's code, its name and its sentences.
    pub fn regressions(&self) -> [(&'static str, &'static str, &[Mention]); 4] {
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

    pub fn regressed(&self) -> bool {
        self.regressions()
            .iter()
            .any(|(_, _, sentences)| !sentences.is_empty())
    }
}

/// A gold label keeps its function tag only while the grammar has that category. So if the grammar
/// loses `NP-SBJ`, the same tree is read with `NP`, and may match a different parse.
fn newly_cut_label<'a>(old: &'a Outcome, new: &'a Outcome) -> Option<(&'a str, &'a str)> {
    let (old, new) = (old.gold_tree.as_ref()?, new.gold_tree.as_ref()?);
    let labels = old.nodes().zip(new.nodes());
    let mut changed = labels.filter(|(old, new)| old.label() != new.label());
    let (first, cut) = changed.next()?;
    let is_cut = |(old, new): (Node<'_>, Node<'_>)| {
        let rest = old.label().strip_prefix(new.label());
        !old.is_word() && rest.is_some_and(|rest| rest.starts_with(['-', '=', ';', '#']))
    };
    (old.spans() == new.spans() && is_cut((first, cut)) && changed.all(is_cut))
        .then_some((first.label(), cut.label()))
}

fn other_options(old: &Run, new: &Run) -> Vec<String> {
    let mut changes = Vec::new();
    for key in old
        .options
        .keys()
        .chain(new.options.keys())
        .collect::<BTreeSet<_>>()
    {
        // A later release may have saved an option that this one does not know.
        let name = Setting::from_name(key).map_or(key.clone(), |setting| new.naming.of(setting));
        let given = |run: &Run| match run.options.get(key) {
            Some(value) => format!("{name} {value}").trim_end().to_owned(),
            None => format!("no {name}"),
        };
        if given(old) != given(new) {
            changes.push(format!("{} then, {} now", given(old), given(new)));
        }
    }
    changes
}

/// The files of the old run that the new one read too, under the same name or a new one.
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
    let mut read: FxHashSet<&str> = new
        .sentences
        .iter()
        .map(|outcome| &*outcome.portable_file)
        .collect();
    for (outcome, successor) in old.sentences.iter().zip(successors) {
        if successor.is_some_and(|successor| !old_files.contains(&*successor.portable_file)) {
            read.insert(&outcome.portable_file);
        }
    }
    read
}

/// For each old sentence, a new one in the file where it stood, and the line. A saved run has no
/// line numbers, so they are told from the neighbours that are left.
fn former_places<'a>(
    old: &Run,
    new: &'a Run,
    successors: &[Option<&'a Outcome>],
) -> Vec<Option<(&'a Outcome, usize)>> {
    let sentences = &old.sentences;
    let mut places = vec![None; sentences.len()];
    let mut above: Option<(&Outcome, usize)> = None;
    for (at, outcome) in sentences.iter().enumerate() {
        if at == 0 || sentences[at - 1].portable_file != outcome.portable_file {
            let first = new
                .sentences
                .iter()
                .find(|other| other.portable_file == outcome.portable_file);
            above = first.map(|first| (first, first.line));
        }
        places[at] = above;
        if let Some(successor) = successors[at] {
            above = Some((successor, successor.line + 1));
        }
    }
    // The sentence after it under the same heading has moved up into its line.
    let mut below: Option<&Outcome> = None;
    for (at, outcome) in sentences.iter().enumerate().rev() {
        let is_beside = |other: &&Outcome| {
            other.portable_file == outcome.portable_file && other.phenomenon == outcome.phenomenon
        };
        if let Some(next) = below.filter(is_beside) {
            places[at] = Some((next, next.line));
        }
        below = successors[at].or(below);
    }
    places
}
