//! What a report shows when a sentence's row is opened.

use crate::corpus::{Corpus, Judgement};
use crate::eval::{Outcome, Run, Settings, Status, Summary, Verdict};
use crate::explain::{Explainer, Failure, Repairs};
use crate::forest::Meter;
use crate::parse::{Request, SharedGrammar, map_in_order};
use crate::source::Source;
use crate::tree::Tree;

/// Each of these costs a parse or several, so only so many sentences get one.
pub(crate) const MOST_EXPLAINED: usize = 200;
const MOST_RIVALS: usize = 500;

#[derive(Clone, Debug)]
pub(crate) enum Detail {
    Failure(Box<Failure>),
    /// The next best tree, where there is no gold one to show.
    Rival(Tree),
}

/// Failed expectations are served first.
pub(crate) fn add_details(
    run: &mut Run,
    grammar: &SharedGrammar,
    corpus: &Corpus,
    settings: &Settings,
) {
    for file in &corpus.files {
        run.corpus_sources.push(Source::new(
            &file.text.name,
            file.text.pieces(&()).collect::<String>(),
        ));
    }
    let mut by_need: Vec<&Outcome> = run.sentences.iter().collect();
    by_need.sort_by_key(|outcome| {
        (
            outcome.verdict != Verdict::Failed,
            !outcome.judgement.is_grammatical(),
        )
    });
    let failed = by_need
        .iter()
        .filter(|outcome| outcome.status.is_rejection())
        .take(MOST_EXPLAINED);
    let ambiguous = by_need
        .iter()
        .filter(|outcome| outcome.gold_tree.is_none() && outcome.parses > Some(1.into()))
        .take(MOST_RIVALS);
    let chosen: rustc_hash::FxHashMap<usize, Status> = failed
        .chain(ambiguous)
        .map(|outcome| (outcome.index, outcome.status))
        .collect();
    let inputs: Vec<_> = corpus
        .sentences(Some(grammar))
        .filter(|sentence| chosen.contains_key(&sentence.index))
        .map(|sentence| {
            (
                sentence.index,
                sentence.input(grammar, &settings.input),
                sentence.judgement,
            )
        })
        .collect();
    let prepared = grammar.prepared(settings.policy);
    let mut workers: Vec<_> = (0..settings.jobs.max(1))
        .map(|_| {
            (
                Explainer::new(grammar, settings.budget, &settings.host),
                prepared.auto(),
            )
        })
        .collect();
    let details = map_in_order(
        &mut workers,
        &inputs,
        |(_, input, _)| input.len(),
        |(explainer, engine), (index, input, judgement)| {
            if chosen[index].is_rejection() {
                let repairs = if *judgement == Judgement::Ungrammatical {
                    Repairs::Never
                } else {
                    Repairs::UnlessRemedied
                };
                return explainer
                    .failure(input, repairs)
                    .ok()
                    .map(|failure| Detail::Failure(failure.into()));
            }
            let request = Request {
                trees: 2,
                best: true,
                ..Request::default()
            };
            let trees = engine
                .answer(
                    input,
                    &request,
                    &mut Meter::new(&settings.budget, &settings.host.cancellation),
                    None,
                )
                .ok()?
                .trees;
            trees
                .into_iter()
                .nth(1)
                .map(|second| Detail::Rival(grammar.restore(second.tree)))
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
    /// A summary whose lists name every sentence that the run kept. It scores no trees.
    pub fn full_lists(&self) -> Summary {
        let mut summary = Summary::new(true);
        for outcome in &self.sentences {
            summary.add(outcome, false);
        }
        summary.finish();
        summary
    }
}
