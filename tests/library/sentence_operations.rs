//! Tests of the library's operations on sentences that the command line does not exercise: the typed
//! chart, repeated calls, and streams with a callback.

use parsewright::{
    Algorithm, Cancellation, ChartDaughter, ChartEdge, ChartRequest, Diagnostic, Files, Grammar,
    InputKind, ParseChart, ParseFormat, ParseOutcome, ParseRequest, ParseStreamRequest,
    ParseStreamSource, Project, RenderOptions, TraceLevel, Workbench,
};

fn workbench(grammar: &str) -> Workbench {
    Project::default().with_grammar(grammar.parse::<Grammar>().unwrap())
}

fn chart(grammar: &str, sentence: &str) -> ParseChart {
    workbench(grammar)
        .chart(&ChartRequest::new(sentence))
        .unwrap()
}

/// Lists each derivation of an edge as its rule index and its daughters.
fn derivations(edge: ChartEdge<'_>) -> Vec<(Option<usize>, String)> {
    let name = |daughter| match daughter {
        ChartDaughter::Edge(edge) => edge.to_string(),
        ChartDaughter::Word(position) => format!("word {position}"),
        _ => unreachable!(),
    };
    edge.derivations()
        .map(|derivation| {
            let daughters: Vec<String> = derivation.daughters().map(name).collect();
            (derivation.rule_index(), daughters.join(" "))
        })
        .collect()
}

fn count_trees(edge: ChartEdge<'_>) -> u64 {
    let count_daughter = |daughter| match daughter {
        ChartDaughter::Edge(edge) => count_trees(edge),
        _ => 1,
    };
    edge.derivations()
        .map(|derivation| derivation.daughters().map(count_daughter).product::<u64>())
        .sum()
}

#[test]
fn the_chart_has_scores_rules_and_unused_edges() {
    let grammar =
        "S -> A 'b' [0.3]\nS -> 'a' B [0.7]\nA -> 'a' [1]\nB -> 'b' [0.5]\nB -> 'a' [0.5]";
    let whole = chart(grammar, "a b");
    let root = whole.roots().next().unwrap();
    let expected = [
        (Some(1), "word 0 B(1,2)".to_owned()),
        (Some(0), "A(0,1) word 1".to_owned()),
    ];
    assert_eq!(derivations(root), expected);
    for (derivation, (probability, is_best)) in root.derivations().zip([(0.35, true), (0.3, false)])
    {
        assert!((derivation.logprob().exp() - probability).abs() < 1e-9);
        assert_eq!(derivation.is_best(), is_best);
    }
    assert!((root.logprob().exp() - 0.35).abs() < 1e-9);
    assert!(!root.has_more_derivations());
    let unused = whole.edges().filter(|edge| !edge.is_used());
    assert!(unused.map(|edge| edge.to_string()).eq(["B(0,1)"]));

    let mut request = ChartRequest::new("a b");
    request.used_only = true;
    request.max_derivations = Some(1);
    let pruned = workbench(grammar).chart(&request).unwrap();
    assert_eq!(pruned.edges().len(), 3);
    let root = pruned.roots().next().unwrap();
    assert_eq!(derivations(root), expected[..1]);
    assert!(root.has_more_derivations());
}

#[test]
fn the_chart_packs_every_tree_of_long_rules() {
    // The numbers of ternary trees with 1, 2, 3 and 4 internal nodes.
    for (length, expected) in [(3, 1), (5, 3), (7, 12), (9, 55)] {
        let chart = chart("S -> S S S | 'a'", &"a ".repeat(length));
        assert_eq!(chart.roots().map(count_trees).sum::<u64>(), expected);
    }
}

#[test]
fn the_chart_of_a_feature_grammar_names_the_written_rules() {
    let grammar = "S -> N[NUM=?n] V[NUM=?n]\nN[NUM=sg] -> 'sheep'\nN[NUM=pl] -> 'sheep'\nV[NUM=pl] -> 'graze'";
    let chart = chart(grammar, "sheep graze");
    let roots: Vec<_> = chart.roots().collect();
    assert_eq!(roots.len(), 1);
    assert_eq!(
        derivations(roots[0]),
        [(Some(0), "N[NUM=pl](0,1) V[NUM=pl](1,2)".to_owned())]
    );
    let mut nouns: Vec<_> = chart
        .edges()
        .filter(|edge| edge.category() == "N")
        .map(|edge| (derivations(edge)[0].0, edge.features(), edge.is_used()))
        .collect();
    nouns.sort();
    assert_eq!(
        nouns,
        [
            (Some(1), Some("[NUM=sg]"), false),
            (Some(2), Some("[NUM=pl]"), true)
        ]
    );
}

#[test]
fn the_chart_has_cycles_empty_constituents_and_fragments() {
    let cyclic = chart("S -> S | 'a' E\nE ->", "a");
    let mut found = derivations(cyclic.roots().next().unwrap());
    found.sort();
    assert_eq!(
        found,
        [
            (Some(0), "S(0,1)".to_owned()),
            (Some(1), "word 0 E(1,1)".to_owned())
        ]
    );

    let infinite = chart("S -> 'a' E*\nE ->", "a");
    assert!(infinite.roots().next().unwrap().has_more_derivations());

    for grammar in ["S -> A A\nA -> 'a'", "S -> A[F=x] A[F=x]\nA[F=x] -> 'a'"] {
        let fragments = chart(grammar, "unknown a");
        assert_eq!(fragments.roots().len(), 0);
        assert!(
            fragments
                .edges()
                .map(|edge| edge.span())
                .eq(std::iter::once(1..2))
        );
    }

    let impossible = chart("S -> 'a' [0] | 'b' [1]", "a");
    assert_eq!(
        impossible.roots().next().unwrap().logprob(),
        f64::NEG_INFINITY
    );
}

#[test]
fn a_tag_in_the_chart_dominates_its_word() {
    let mut project = Project::default();
    project.files = Files::none().with("g.cfg", "S -> N\nN -> 'cats'");
    project.options.input = Some(InputKind::Tags);
    let workbench = project.load_file("g.cfg".as_ref()).unwrap();
    let chart = workbench.chart(&ChartRequest::new("dogs/N")).unwrap();
    let tag = chart.edges().find(|edge| edge.category() == "N").unwrap();
    assert_eq!(derivations(tag), [(None, "word 0".to_owned())]);
    assert_eq!(tag.words(), ["dogs"]);
}

#[test]
fn repeated_calls_give_the_catalan_numbers_after_a_call_that_ran_out_of_steps() {
    let workbench = workbench("S -> S S | 'a'");
    let mut limited = Project::default();
    limited.options.max_steps = Some(10);
    let limited = limited.with_grammar(workbench.grammar().clone());
    for parser in [Algorithm::Earley, Algorithm::Glr, Algorithm::Cky] {
        for (length, expected) in [(5, 14), (3, 2), (6, 42)] {
            let mut request = ParseRequest::new("a ".repeat(length));
            request.options.parser = parser;
            assert_eq!(
                workbench.parse(&request).unwrap().count(),
                Some(&expected.into())
            );
            request.sentence = "a ".repeat(40).into();
            assert_eq!(
                limited.parse(&request).unwrap().outcome(),
                ParseOutcome::Timeout
            );
        }
    }
}

#[test]
fn a_result_keeps_its_trace_and_renders_as_a_stream_writes_it() {
    let workbench = workbench("S -> 'a' 'b'");
    let mut request = ParseRequest::new("a b");
    request.options.parser = Algorithm::ShiftReduce;
    request.options.trace = Some(TraceLevel::Basic);
    let result = workbench.parse(&request).unwrap();
    let moves: Vec<_> = result.trace().map(|step| step.name()).take(3).collect();
    assert_eq!(moves, ["shift", "shift", "reduce"]);

    let mut stream_request = ParseStreamRequest::new(ParseStreamSource::Sentence(request.sentence));
    stream_request.options = request.options;
    let options = RenderOptions::default();
    use ParseFormat::{Bracketed, Dot, Drawn, Indented, Json, Latex, Penn, Svg};
    for format in [Bracketed, Indented, Drawn, Penn, Json, Svg, Latex, Dot] {
        let mut written = String::new();
        let stream = workbench.parse_stream(&stream_request).unwrap();
        stream.write(format, &options, &mut written).unwrap();
        assert_eq!(result.render(format, &options), written, "{format:?}");
    }
}

#[test]
fn a_callback_that_fails_stops_the_stream_but_not_the_project() {
    let cancellation = Cancellation::default();
    let mut project = Project::default().cancellation(cancellation.clone());
    project.files = Files::none().with("in.txt", "a\n".repeat(5000));
    let workbench = project.with_grammar("S -> 'a'".parse::<Grammar>().unwrap());
    let request = ParseStreamRequest::new(ParseStreamSource::Lines("in.txt".into()));
    let stream = || workbench.parse_stream(&request).unwrap();

    let error = stream()
        .for_each(|_| Err(Diagnostic::usage("enough").into()))
        .unwrap_err();
    assert_eq!(error.diagnostics()[0].message(), "enough");
    assert_eq!(
        stream().for_each(|_| Ok(())).unwrap().sentence_count(),
        5000
    );

    cancellation.cancel();
    assert_eq!(stream().for_each(|_| Ok(())).unwrap().sentence_count(), 0);
}
