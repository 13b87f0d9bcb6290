//! Checks that the parsers in a comparison agree on whether a sentence parses and on its number of
//! parses.

use crate::eval::ParserRun;

/// Returns a list of the parsers' answers for one sentence, if any two answers contradict each
/// other. A rejection by an incomplete parser is ignored, because such a parser may miss a parse. A
/// parse that an incomplete parser finds is still compared with the other answers.
pub(in crate::eval) fn describe_disagreement(runs: &[ParserRun]) -> Option<String> {
    let conclusive_runs: Vec<&ParserRun> = runs.iter().filter(|run| run.is_conclusive()).collect();
    let differ = |a: &ParserRun, b: &ParserRun| {
        a.status != b.status
            || a.parses
                .as_ref()
                .zip(b.parses.as_ref())
                .is_some_and(|(a, b)| a.compare(b).is_ne())
    };
    if !conclusive_runs
        .iter()
        .any(|a| conclusive_runs.iter().any(|b| differ(a, b)))
    {
        return None;
    }
    let describe_answer = |run: &&ParserRun| match &run.parses {
        Some(count) => format!("{} {count}", run.parser),
        None => format!("{} {}", run.parser, run.status),
    };
    Some(
        conclusive_runs
            .iter()
            .map(describe_answer)
            .collect::<Vec<_>>()
            .join(", "),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::eval::ParseStatus;
    use crate::parse::Algorithm;

    fn run(parser: Algorithm, status: ParseStatus, parses: Option<u64>) -> ParserRun {
        ParserRun {
            parser: parser.to_string().into(),
            may_miss: !parser.is_complete(),
            status,
            parses: parses.map(Into::into),
            ..ParserRun::default()
        }
    }

    #[test]
    fn only_contradictions_are_disagreements() {
        let earley = run(Algorithm::Earley, ParseStatus::Parsed, Some(2));
        let harmless = [
            earley.clone(),
            run(Algorithm::ShiftReduce, ParseStatus::NoParse, None),
            run(Algorithm::Viterbi, ParseStatus::Parsed, None),
            run(Algorithm::RecursiveDescent, ParseStatus::Timeout, None),
        ];
        assert_eq!(describe_disagreement(&harmless), None);
        let counts = [
            earley.clone(),
            run(Algorithm::Cky, ParseStatus::Parsed, Some(3)),
        ];
        assert_eq!(
            describe_disagreement(&counts).as_deref(),
            Some("earley 2, cky 3")
        );
        assert!(
            describe_disagreement(&[
                earley,
                run(Algorithm::Viterbi, ParseStatus::NoParse, Some(0))
            ])
            .is_some()
        );
        let invented = [
            run(Algorithm::Cky, ParseStatus::NoParse, Some(0)),
            run(Algorithm::ShiftReduce, ParseStatus::Parsed, None),
        ];
        assert!(describe_disagreement(&invented).is_some());
    }
}
