//! Several trees, or the max-rule tree, of a dense grammar. The kernel finds the few constituents
//! that matter, and the trees are read off a chart of those alone.

use super::dense::{Dense, Subject};
use crate::forest::{Derivation, Meter, Stop};
use crate::parse::{Answer, Request, Viterbi};

/// Past this margin, in natural logs, most of the chart would be on the list.
const WIDEST_MARGIN: f64 = 100.0;
/// The posterior probabilities below which constituents are pruned, each if the last left no tree.
const THRESHOLDS: [f64; 2] = [1e-4, 1e-9];

/// Just the trees that the whole chart would give, and in its order. `None` if that is needed.
pub(in crate::parse) fn most_probable(
    dense: &mut Dense,
    chart: &mut Viterbi<'_>,
    subject: Subject<'_>,
    request: &Request,
    meter: &mut Meter,
) -> Result<Option<Vec<Derivation>>, Stop> {
    let Some(best) = dense.best_score(subject, meter)? else {
        return Ok(Some(Vec::new()));
    };
    let scores = &subject.grammar.automaton.scores;
    let loss = |tree: &Derivation| best - tree.rules.iter().map(|&rule| scores[rule]).sum::<f64>();
    let mut margin = (request.trees as f64).ln().max(0.5);
    while margin < WIDEST_MARGIN {
        let shortlist = dense.near(subject, best, margin, meter)?;
        let (forest, scores) = chart.fill_within(subject.input, shortlist, meter)?;
        let trees = Answer::from_forest(forest, Some(scores), &request.only_trees(), meter)?.trees;
        // A tree outside the margin may have a better rival that is not on the list.
        margin = match trees.get(request.trees - 1).map(loss) {
            Some(last) if last <= margin => return Ok(Some(trees)),
            Some(last) => last.min(2.0 * margin),
            None => 2.0 * margin,
        };
    }
    Ok(None)
}

/// `None` if the whole chart is needed.
pub(in crate::parse) fn by_max_rule(
    dense: &mut Dense,
    chart: &mut Viterbi<'_>,
    subject: Subject<'_>,
    request: &Request,
    meter: &mut Meter,
) -> Result<Option<Vec<Derivation>>, Stop> {
    for least in THRESHOLDS {
        let Some(likely) = dense.likely(subject, least, meter)? else {
            break;
        };
        let spans = likely
            .iter()
            .map(|it| (it.cat, it.start as u32, it.end as u32));
        let (forest, scores) = chart.fill_within(subject.input, spans.collect(), meter)?;
        if forest.has_parse() {
            let answer = Answer::from_forest(forest, Some(scores), &request.only_trees(), meter)?;
            return Ok(Some(answer.trees));
        }
    }
    Ok(None)
}
