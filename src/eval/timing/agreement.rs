//! Checking the parsers' answers against each other.

use crate::eval::{ParserRun, Status};

/// How the runs on one sentence contradict each other, if they do. An incomplete parser may miss a
/// parse, but not invent one.
pub(in crate::eval) fn disagreement(runs: &[ParserRun]) -> Option<String> {
    let claims: Vec<&ParserRun> = runs
        .iter()
        .filter(|run| {
            run.status == Status::Parsed || (run.status == Status::NoParse && !run.may_miss)
        })
        .collect();
    let differ = |a: &ParserRun, b: &ParserRun| {
        a.status != b.status
            || a.parses
                .as_ref()
                .zip(b.parses.as_ref())
                .is_some_and(|(a, b)| a.compare(b).is_ne())
    };
    if !claims.iter().any(|a| claims.iter().any(|b| differ(a, b))) {
        return None;
    }
    let claim = |run: &&ParserRun| match &run.parses {
        Some(count) => format!("{} {count}", run.parser),
        None => format!("{} {}", run.parser, run.status),
    };
    Some(claims.iter().map(claim).collect::<Vec<_>>().join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parse::Algorithm;

    fn run(parser: Algorithm, status: Status, parses: Option<u64>) -> ParserRun {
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
        let earley = run(Algorithm::Earley, Status::Parsed, Some(2));
        let harmless = [
            earley.clone(),
            run(Algorithm::ShiftReduce, Status::NoParse, None),
            run(Algorithm::Viterbi, Status::Parsed, None),
            run(Algorithm::RecursiveDescent, Status::Timeout, None),
        ];
        assert_eq!(disagreement(&harmless), None);
        let counts = [earley.clone(), run(Algorithm::Cky, Status::Parsed, Some(3))];
        assert_eq!(disagreement(&counts).as_deref(), Some("earley 2, cky 3"));
        assert!(
            disagreement(&[earley, run(Algorithm::Viterbi, Status::NoParse, Some(0))]).is_some()
        );
        let invented = [
            run(Algorithm::Cky, Status::NoParse, Some(0)),
            run(Algorithm::ShiftReduce, Status::Parsed, None),
        ];
        assert!(disagreement(&invented).is_some());
    }
}
