//! Builds the workbench page's view of one sentence: one of its trees, its ambiguous spans, or why
//! the sentence fails and how to repair it.
//!
//! An *ambiguous span* is a constituent with several derivations, and each of those derivations is
//! a *reading*. The user narrows the set of parses by choosing readings. *Accept* is the page's
//! action that saves the displayed parse as a gold tree.

use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::common::{FormattedText, SentenceAddress, SentenceSpan, sentence_text};
use super::marks::Marks;
use super::trees::{TreeNode, tree_nodes};
use crate::corpus::{Judgement, Sentence, SuiteMarks};
use crate::editor::analysis::Analysis;
use crate::editor::document::{Location, TextEdit};
use crate::editor::language::repairs::repair_fixes;
use crate::editor::messages::EditorResult;
use crate::editor::text::Text;
use crate::eval::{Outcome, ParseStatus, describe_count};
use crate::explain::{Choice, Failure, WhyReport};
use crate::forest::{ChosenReading, Count};
use crate::grammar::QuickFix;
use crate::project::{ConstraintSpec, ExplanationPlan, SentenceSource, Workbench};
use crate::report::draw::{self, Picture};
use crate::report::{self, Page};
use crate::source::normalize_text;
use crate::tree::Tree;

/// The maximum number of trees that the user can page through.
const MAX_BROWSABLE_TREES: usize = 1000;
const MAX_AMBIGUOUS_SPANS: usize = 6;
const MAX_READINGS_PER_SPAN: usize = 8;

/// Identifies a reading by names, so that the identifier stays valid after the grammar is edited.
#[derive(Clone, Deserialize, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct ReadingId(#[cfg_attr(test, ts(type = "object"))] ChosenReading);

/// Selects one of a sentence's parses.
#[derive(Default, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct ParseSelection {
    /// Only the parses that have all these readings are considered.
    pub chosen: Vec<ReadingId>,
    /// The index of the tree. The default is the sentence's gold tree, or else the first tree.
    pub nth: Option<usize>,
}

impl ParseSelection {
    /// Returns the filter that keeps only the parses with the chosen readings.
    fn constraint_spec(&self) -> ConstraintSpec {
        ConstraintSpec {
            chosen: self.chosen.iter().map(|id| id.0.clone()).collect(),
            ..ConstraintSpec::default()
        }
    }

    /// Returns the selected parse, with its log probability.
    pub(super) fn parse(
        &self,
        workbench: &Workbench,
        sentence: &SentenceAddress,
    ) -> EditorResult<Option<(Tree, Option<f64>)>> {
        let input = workbench.input(&sentence.source())?;
        let index = self.nth.unwrap_or(0).min(MAX_BROWSABLE_TREES - 1);
        let found = workbench.nth_parse(&input, self.constraint_spec(), index)?;
        Ok(found.map(|tree| (tree.penn, tree.logprob)))
    }
}

/// Everything that the page shows about a sentence. `L` is a location in a grammar file, and `E` is a
/// group of edits.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct SentenceView<L, E> {
    /// The sentence's words.
    pub words: Vec<String>,
    /// The indices of the words that make the sentence fail. The index after the last word means
    /// that the sentence ends too soon.
    #[serde(rename = "blamed")]
    pub error_positions: Vec<usize>,
    /// The number of parses that have the chosen readings.
    pub count: String,
    /// Whether the sentence is marked as ungrammatical.
    pub starred: bool,
    /// The sentence's marks.
    pub marks: Marks,
    /// How the count fails the suite's expectation or the project's limit on parses.
    #[serde(rename = "fault")]
    pub count_failure: Option<String>,
    /// The number of trees that the user can page through.
    pub trees: usize,
    /// The selected tree.
    pub tree: Option<DisplayedTree<L>>,
    /// The number of ambiguous spans, including the spans that are not listed.
    pub choice_count: usize,
    /// The ambiguous spans.
    pub choices: Vec<AmbiguousSpan>,
    /// The changes that would make the sentence parse.
    pub repairs: Vec<SentenceRepair<E>>,
    /// The rest of the explanation that `why` gives.
    pub page: FormattedText,
}

/// A tree, in the forms that the page draws and exports.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct DisplayedTree<L> {
    /// For a gold tree, whether the grammar licenses the tree.
    pub gold: Option<bool>,
    /// The nodes, in preorder.
    pub nodes: Vec<TreeNode<L>>,
    /// The tree's logical forms.
    pub meanings: Vec<String>,
    /// The tree's log probability, if the grammar has weights.
    pub logprob: Option<f64>,
    /// The tree in brackets, with its features. Accept checks that it has found this same tree.
    pub penn: String,
    /// A drawing in SVG.
    pub svg: String,
    /// A LaTeX document that draws the tree.
    pub latex: String,
}

/// A change that would make a sentence parse.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct SentenceRepair<E> {
    /// A description of the change.
    pub title: String,
    /// The edits, if the repair changes files.
    pub edit: Option<E>,
    /// The new text, if the repair changes a sentence that is not in any file.
    pub sentence: Option<String>,
}

/// A constituent that has several derivations.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct AmbiguousSpan {
    /// The constituent's category and span.
    #[serde(flatten)]
    pub span: SentenceSpan,
    /// The readings.
    pub readings: Vec<Reading>,
    /// The number of parses in which the constituent has a reading that is not listed.
    pub other_parses: Option<String>,
}

/// One derivation of an ambiguous constituent.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Reading {
    /// The constituent's daughters in this reading.
    pub daughters: Vec<SentenceSpan>,
    /// The number of parses that have this reading.
    pub parses: String,
    /// How this reading differs from the readings that have the same categories over the same words.
    pub difference: Option<String>,
    /// The identifier with which a request chooses this reading.
    pub chosen: ReadingId,
}

impl AmbiguousSpan {
    fn new(choice: Choice) -> Self {
        let readings = choice.readings.into_iter().map(|reading| Reading {
            daughters: reading
                .daughters
                .into_iter()
                .map(SentenceSpan::new)
                .collect(),
            parses: reading.parses.to_string(),
            difference: reading.difference,
            chosen: ReadingId(reading.chosen),
        });
        Self {
            span: SentenceSpan::new(choice.part),
            readings: readings.collect(),
            other_parses: choice.other_parses.map(|count| count.to_string()),
        }
    }
}

impl Analysis<'_> {
    /// Parses and explains a sentence.
    ///
    /// # Errors
    /// The grammar has errors, or the sentence is missing or over the budget.
    pub fn sentence_view<L, E>(
        &self,
        address: &SentenceAddress,
        selection: &ParseSelection,
        convert_location: &dyn Fn(Location) -> L,
        convert_edits: &dyn Fn(Vec<TextEdit>) -> E,
    ) -> EditorResult<SentenceView<L, E>> {
        let workbench = self.workbench()?;
        let mut source = address.source();
        let sentence = workbench.corpus_sentence(&source)?;
        let mut gold = sentence.gold.clone();
        if let Some(accepted) = self.accepted_tree(&sentence) {
            source = accepted;
            gold = workbench.corpus_sentence(&source)?.gold;
        }
        let mut why = workbench.explain_sentence(&ExplanationPlan {
            sentence: Some(source.clone()),
            gold: None,
            constraint_spec: selection.constraint_spec(),
            choice_limits: (MAX_AMBIGUOUS_SPANS, MAX_READINGS_PER_SPAN),
        })?;
        let browsable_tree_count = (why.parses.to_u64()).map_or(MAX_BROWSABLE_TREES, |count| {
            count.min(MAX_BROWSABLE_TREES as u64) as usize
        });
        let display = |tree: &Tree, gold, logprob| {
            let pictures = vec![Picture::new(tree, "")];
            DisplayedTree {
                gold,
                nodes: tree_nodes(self.snapshot, &workbench.grammar, tree, convert_location),
                meanings: tree.semantics_lines(),
                logprob,
                penn: tree.with_features_in_labels().to_string(),
                latex: draw::latex::standalone(&pictures),
                svg: draw::svg(&[pictures], true),
            }
        };
        // Unless the user has selected a tree by its index, a sentence with a gold tree shows that
        // tree.
        let tree = match (why.gold.as_ref().zip(gold), selection.nth) {
            (Some((check, gold)), None) => {
                // The matching parse has features, which the gold tree may lack.
                let input = workbench.input(&source)?;
                let parse = check
                    .licensed
                    .then(|| workbench.parse_matching(&input, &gold));
                Some(display(
                    &parse.flatten().unwrap_or(gold),
                    Some(check.licensed),
                    None,
                ))
            }
            _ if browsable_tree_count == 0 => None,
            _ => (selection.parse(&workbench, address)?)
                .map(|(tree, logprob)| display(&tree, None, logprob)),
        };
        let choices = std::mem::take(&mut why.choices);
        Ok(SentenceView {
            words: why.words.clone(),
            error_positions: why.failure.as_ref().map_or(Vec::new(), error_positions),
            count: why.parses.to_string(),
            starred: why.starred,
            marks: Marks::new(SuiteMarks::of(&sentence)),
            count_failure: count_failure(&workbench, &sentence, &why)
                .filter(|_| selection.chosen.is_empty()),
            trees: browsable_tree_count,
            tree,
            repairs: self.sentence_repairs(address, &why, convert_edits),
            choice_count: choices.choice_count,
            choices: choices
                .choices
                .into_iter()
                .map(AmbiguousSpan::new)
                .collect(),
            page: FormattedText::new(self.snapshot, remaining_explanation(why)),
        })
    }

    /// Finds the treebank's entry for a sentence that has no tree of its own. Accept appends to the
    /// corpora, so the last such entry is the entry that the user chose.
    fn accepted_tree(&self, sentence: &Sentence) -> Option<SentenceSource> {
        let expects_no_parse = sentence.judgement == Judgement::Ungrammatical
            || sentence
                .expected_parses
                .as_ref()
                .is_some_and(Count::is_zero);
        if sentence.gold.is_some() || expects_no_parse {
            return None;
        }
        let run = self
            .snapshot
            .wait_for_run(Duration::ZERO, self.cancellation)
            .run?;
        let entry = (run.sentences.iter())
            .rfind(|it| it.gold_tree.is_some() && it.words == sentence.words)?;
        Some(SentenceSource::TextAt(
            PathBuf::from(&*entry.file),
            entry.line,
            sentence_text(entry),
        ))
    }

    fn sentence_repairs<E>(
        &self,
        address: &SentenceAddress,
        why: &WhyReport,
        convert_edits: &dyn Fn(Vec<TextEdit>) -> E,
    ) -> Vec<SentenceRepair<E>> {
        let snapshot = self.snapshot;
        let to_file_repair = |fix: QuickFix| SentenceRepair {
            title: fix.title,
            edit: self.resolve_edits(fix.edits).map(convert_edits),
            sentence: None,
        };
        match address {
            SentenceAddress::InFile { path, line, .. } => {
                let Some(corpus) = snapshot.document(path) else {
                    return Vec::new();
                };
                let fixes = repair_fixes(snapshot, &corpus.path, &corpus.text, *line, why);
                fixes.into_iter().map(to_file_repair).collect()
            }
            SentenceAddress::Typed(typed) => {
                // The typed line is treated as a corpus whose path is empty.
                let text = Text::new(normalize_text(typed.clone()));
                let to_repair = |fix: QuickFix| match &fix.edits[..] {
                    [edit] if edit.file.is_empty() => {
                        let mut sentence = text.raw().to_owned();
                        sentence.replace_range(edit.bytes.clone(), &edit.text);
                        SentenceRepair {
                            title: fix.title,
                            edit: None,
                            sentence: Some(sentence),
                        }
                    }
                    _ => to_file_repair(fix),
                };
                let fixes = repair_fixes(snapshot, Path::new(""), &text, 1, why);
                fixes.into_iter().map(to_repair).collect()
            }
        }
    }
}

/// Describes how the number of parses fails the suite's expectation or the project's limit.
fn count_failure(workbench: &Workbench, sentence: &Sentence, why: &WhyReport) -> Option<String> {
    let outcome = Outcome {
        status: ParseStatus::from_parsed(!why.parses.is_zero()),
        parses: Some(why.parses.clone()),
        ..Outcome::from_sentence(sentence)
    };
    let expected = (sentence.expected_parses.as_ref())
        .filter(|_| outcome.unmet_expectation().is_some())
        .map(|count| format!("the suite expects {}", describe_count(count)));
    expected.or_else(|| {
        workbench
            .options()
            .gates
            .excess_parses_message(Some(&why.parses))
    })
}

/// Returns the positions of the unknown words and of the words whose features clash. If there are none,
/// returns the position at which the parser could not continue.
fn error_positions(failure: &Failure) -> Vec<usize> {
    let mut positions: Vec<usize> = failure
        .unknown_words
        .iter()
        .map(|word| word.position)
        .collect();
    let origins = failure.clashes.iter().flat_map(|clash| &clash.origins);
    positions.extend(origins.filter_map(|origin| origin.position));
    if positions.is_empty() {
        positions.extend(failure.stuck.as_ref().map(|stuck| stuck.position));
    }
    positions
}

/// Returns the explanation of the `why` command without the trees and the repairs, which the page
/// shows separately.
fn remaining_explanation(mut why: WhyReport) -> Page {
    why.trees.clear();
    if let Some(failure) = why.failure.as_mut().filter(|it| !it.repairs.is_empty()) {
        failure.repairs.clear();
        failure.repairs_taken = true;
    }
    report::why::body(&why, false, 80)
}
