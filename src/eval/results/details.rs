//! Computes the extra details that a report shows when a sentence's row is expanded: an explanation
//! for a rejected sentence, or the second-best tree for an ambiguous sentence.

use crate::algorithms::IndirectSort;
use crate::corpus::{Corpus, Judgement};
use crate::eval::{EvalSettings, Outcome, ParseStatus, Run, Summary, Verdict};
use crate::explain::{Explainer, Failure, RepairPolicy};
use crate::forest::BudgetTracker;
use crate::parse::{Request, SharedGrammar, map_in_order};
use crate::source::Source;
use crate::tree::Tree;

/// The maximum number of rejected sentences that get an explanation. Each explanation costs one or
/// more parses.
pub(crate) const MAX_EXPLAINED_FAILURES: usize = 200;
/// The maximum number of ambiguous sentences that get a second-best tree.
const MAX_SECOND_BEST_TREES: usize = 500;

#[derive(Clone, Debug)]
pub(crate) enum SentenceDetail {
    /// An explanation of why the sentence has no parse.
    Failure(Box<Failure>),
    /// The second-best tree of an ambiguous sentence that has no gold tree to show.
    SecondBestTree(Tree),
}

/// Adds details to the sentences of `run`, and stores the text of the corpus for the report to
/// list. Sentences with a failed expectation have priority, followed by grammatical sentences.
pub(crate) fn add_details(
    run: &mut Run,
    grammar: &SharedGrammar,
    corpus: &Corpus,
    settings: &EvalSettings,
) {
    for file in &corpus.files {
        run.corpus_sources.push(Source::new(
            &file.text.name,
            file.text.chunks(&()).collect::<String>(),
        ));
    }
    let mut by_priority: Vec<&Outcome> = run.sentences.iter().collect();
    by_priority.indirect_sort_by_key(|outcome| {
        (
            outcome.verdict != Verdict::Failed,
            !outcome.judgement.is_grammatical(),
        )
    });
    let rejected = by_priority
        .iter()
        .filter(|outcome| outcome.status.is_rejection())
        .take(MAX_EXPLAINED_FAILURES);
    let ambiguous = by_priority
        .iter()
        .filter(|outcome| outcome.gold_tree.is_none() && outcome.parses > Some(1.into()))
        .take(MAX_SECOND_BEST_TREES);
    let status_by_index: rustc_hash::FxHashMap<usize, ParseStatus> = rejected
        .chain(ambiguous)
        .map(|outcome| (outcome.index, outcome.status))
        .collect();
    let inputs: Vec<_> = corpus
        .sentences(Some(grammar))
        .filter(|sentence| status_by_index.contains_key(&sentence.index))
        .map(|sentence| {
            (
                sentence.index,
                sentence.input(grammar, &settings.input),
                sentence.judgement,
            )
        })
        .collect();
    let engine_factory = grammar.engine_factory(settings.policy);
    let mut workers: Vec<_> = (0..settings.jobs.max(1))
        .map(|_| {
            (
                Explainer::new(grammar, settings.budget, &settings.host),
                engine_factory.auto(),
            )
        })
        .collect();
    let details = map_in_order(
        &mut workers,
        &inputs,
        |(_, input, _)| input.len(),
        |(explainer, engine), (index, input, judgement)| {
            // A sentence that is marked as ungrammatical should fail, so it gets no repairs
            // (changes that would give the sentence a parse).
            if status_by_index[index].is_rejection() {
                let repair_policy = if *judgement == Judgement::Ungrammatical {
                    RepairPolicy::Never
                } else {
                    RepairPolicy::UnlessOptionsHelp
                };
                return explainer
                    .explain_failure(input, repair_policy)
                    .ok()
                    .map(|failure| SentenceDetail::Failure(failure.into()));
            }
            let request = Request {
                max_trees: 2,
                best_first: true,
                ..Request::default()
            };
            let trees = engine
                .answer(
                    input,
                    &request,
                    &mut BudgetTracker::new(&settings.budget, &settings.host.cancellation),
                    None,
                )
                .ok()?
                .trees;
            trees.into_iter().nth(1).map(|second| {
                SentenceDetail::SecondBestTree(grammar.remove_annotation(second.tree))
            })
        },
    );
    for ((index, ..), detail) in inputs.iter().zip(details) {
        if let Ok(at) = run
            .sentences
            .binary_search_by_key(index, |outcome| outcome.index)
        {
            run.sentences[at].detail = detail;
        }
    }
}

impl Run {
    /// Returns a summary whose lists include every sentence that the run kept, instead of only the
    /// first few. The summary has no PARSEVAL scores.
    pub fn summary_with_full_lists(&self) -> Summary {
        let mut summary = Summary::new(true);
        for outcome in &self.sentences {
            summary.add(outcome, false);
        }
        summary.finish();
        summary
    }
}
