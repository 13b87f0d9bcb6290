//! What a report shows when a sentence's row is opened, and how time grows with length.

use serde::Serialize;

use super::{Outcome, Run, Settings, Status, Summary, Verdict};
use crate::corpus::{Corpus, Judgement};
use crate::explain::{Explainer, Failure, Repairs};
use crate::forest::Meter;
use crate::parse::{Algorithm, Request, SharedGrammar, map_in_order};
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
        let at = run
            .sentences
            .binary_search_by_key(index, |outcome| outcome.index);
        at.into_iter()
            .zip(detail)
            .for_each(|(at, detail)| run.sentences[at].detail = Some(detail));
    }
}

/// One parser's times against sentence length.
#[derive(Serialize)]
pub(crate) struct Growth {
    pub parser: Algorithm,
    /// Words and seconds, for the sentences with a parse that it finished. A rejection is often
    /// over at its first word, and would hide the trend.
    pub points: Vec<(f64, f64)>,
    pub timeouts: usize,
    /// The least-squares line through their logs: `seconds = factor × words^exponent`, as factor
    /// and exponent.
    pub fit: Option<(f64, f64)>,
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

    pub fn growth(&self) -> Vec<Growth> {
        let parsers = self
            .sentences
            .first()
            .into_iter()
            .flat_map(|outcome| &outcome.runs)
            .enumerate();
        let growth = |(at, first): (usize, &super::ParserRun)| {
            let runs = || {
                self.sentences
                    .iter()
                    .filter(|outcome| outcome.status == Status::Parsed && !outcome.words.is_empty())
                    .map(|outcome| (outcome.words.len(), &outcome.runs[at]))
            };
            let finished = runs().filter(|(_, run)| run.status.is_decided());
            let points: Vec<(f64, f64)> = finished
                .filter_map(|(words, run)| {
                    Some((words as f64, run.seconds.filter(|&seconds| seconds > 0.0)?))
                })
                .collect();
            Growth {
                parser: first.parser,
                timeouts: runs()
                    .filter(|(_, run)| run.status == Status::Timeout)
                    .count(),
                fit: fit(&points),
                points,
            }
        };
        parsers
            .map(growth)
            .filter(|growth| !growth.points.is_empty())
            .collect()
    }
}

fn fit(points: &[(f64, f64)]) -> Option<(f64, f64)> {
    let logs = || points.iter().map(|(x, y)| (x.ln(), y.ln()));
    let mean =
        |value: &dyn Fn((f64, f64)) -> f64| logs().map(value).sum::<f64>() / points.len() as f64;
    let (x0, y0) = (mean(&|(x, _)| x), mean(&|(_, y)| y));
    let spread = mean(&|(x, _)| (x - x0).powi(2));
    let exponent = mean(&|(x, y)| (x - x0) * (y - y0)) / spread;
    (points.len() >= 5 && spread > 0.01).then(|| ((y0 - exponent * x0).exp(), exponent))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_power_law_gives_back_its_exponent() {
        let points: Vec<(f64, f64)> = (1..20)
            .map(f64::from)
            .map(|words| (words, 2e-6 * words.powi(3)))
            .collect();
        let (factor, exponent) = super::fit(&points).unwrap();
        assert!((exponent - 3.0).abs() < 1e-9 && (factor / 2e-6 - 1.0).abs() < 1e-9);
        assert_eq!(super::fit(&[(4.0, 1.0); 9]), None);
    }
}
