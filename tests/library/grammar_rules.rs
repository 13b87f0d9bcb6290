//! Tests of listing a grammar's rules with `Grammar::rules`, and of building a grammar with
//! `Grammar::from_rules`.

use std::sync::LazyLock;

use parsewright::{
    Algorithm, Category, Daughter, FeatureConstraint, Grammar, LoadOptions, Parser, Rule,
};
use regex::{Captures, Regex};

fn build(rules: &[Rule]) -> parsewright::Result<Grammar> {
    Grammar::from_rules(rules, &LoadOptions::default())
}

fn count(grammar: &Grammar, words: &[&str]) -> String {
    let parse = Parser::new(grammar, Algorithm::Auto).unwrap().parse(words);
    parse.unwrap().count.unwrap().to_string()
}

#[test]
fn rules_are_listed_with_their_shorthand_features_and_weights() {
    let grammar: Grammar = r"
S[+Q, SEM=<?v(kim)>]/NP -> ('please') {V[AGR=[PER=3], SEM=?v] | 'do' 'it'}+ [0.25]
V[CASE=nom|acc, GAP=NP[NUM='a b']] -> [1.0]"
        .parse()
        .unwrap();
    let mother = Category::new("S")
        .with_feature("Q", true)
        .with_feature("SEM", FeatureConstraint::Formula("?v(kim)".into()))
        .with_gap(Category::new("NP"));
    let verb = Category::new("V")
        .with_feature(
            "AGR",
            FeatureConstraint::Structure(vec![("PER".into(), 3.into())]),
        )
        .with_feature("SEM", FeatureConstraint::Variable("v".into()));
    let choice = vec![
        vec![verb.into()],
        vec![Daughter::word("do"), Daughter::word("it")],
    ];
    let daughters = [
        Daughter::Optional(vec![Daughter::word("please")]),
        Daughter::OneOrMore(vec![Daughter::Choice(choice)]),
    ];
    let empty = Category::new("V")
        .with_feature(
            "CASE",
            FeatureConstraint::OneOf(vec!["nom".into(), "acc".into()]),
        )
        .with_feature("GAP", Category::new("NP").with_feature("NUM", "a b"));
    let expected = [
        Rule::new(mother, daughters).with_weight(0.25),
        Rule::new(empty, Vec::<Daughter>::new()).with_weight(1.0),
    ];
    assert_eq!(grammar.rules().collect::<Vec<_>>(), expected);
    assert_eq!(
        build(&expected).unwrap().rules().collect::<Vec<_>>(),
        expected
    );
    assert_eq!(grammar.rule(2), None);
}

#[test]
fn a_built_grammar_has_the_catalan_number_of_parses() {
    let grammar = build(&[Rule::new("N", ["N", "N"]), Rule::lexical("N", "n")]).unwrap();
    assert_eq!(count(&grammar, &["n"; 10]), "4862");
}

#[test]
fn names_and_words_that_look_like_notation_are_kept_as_they_are() {
    for text in [
        "a b", "it's", "\"'`", "->", "A | B", "#", "%start", "ε", "[1]", "x\\", "<a>", "VP/NP", "5",
    ] {
        for has_features in [false, true] {
            let mut lhs = Category::new(text);
            if has_features {
                lhs = lhs.with_feature("F", text);
            }
            let rules = [Rule::new("S", [lhs.clone()]), Rule::lexical(lhs, text)];
            let grammar = build(&rules).unwrap_or_else(|error| panic!("{text}: {error}"));
            assert_eq!(grammar.rules().collect::<Vec<_>>(), rules, "{text}");
            assert_eq!(count(&grammar, &[text]), "1", "{text}");
        }
    }
}

#[test]
fn an_invalid_rule_is_reported_at_its_position() {
    let with_feature = |name: &str, value| Category::new("A").with_feature(name, value);
    for (rule, code) in [
        (
            Rule::lexical(
                with_feature("F", FeatureConstraint::Formula("f(".into())),
                "a",
            ),
            "bad-formula",
        ),
        (Rule::lexical("A", "a\nB -> 'b'"), "usage"),
        (Rule::lexical("A", "a").with_weight(f64::NAN), "usage"),
        (Rule::lexical("A", "a").with_weight(-1.0), "usage"),
        (Rule::lexical("", "a"), "usage"),
        (
            Rule::lexical(with_feature("*type*", "x".into()), "a"),
            "usage",
        ),
        (
            Rule::lexical(
                with_feature("F", FeatureConstraint::Formula("a>, G=<b".into())),
                "a",
            ),
            "usage",
        ),
        (
            Rule::lexical(
                with_feature("F", FeatureConstraint::Notation("1] -> 'z' #".into())),
                "a",
            ),
            "usage",
        ),
        (Rule::new("A", [Daughter::Choice(Vec::new())]), "usage"),
        (
            Rule::lexical(with_feature("F=x, G", FeatureConstraint::Integer(1)), "a"),
            "usage",
        ),
        (
            Rule::lexical(
                with_feature("F", FeatureConstraint::Variable("a, G=b".into())),
                "a",
            ),
            "usage",
        ),
    ] {
        let error = build(&[Rule::new("S", ["A"]), rule.clone()]).unwrap_err();
        let first = error
            .diagnostics()
            .iter()
            .find(|problem| problem.is_error())
            .unwrap();
        assert_eq!((first.code(), first.line()), (code, Some(2)), "{rule:?}");
    }
}

/// Returns a rule's text with the values of each disjunction sorted. A grammar lists those values in
/// the order in which it first met them, which a `%feature` declaration can change.
fn canonical_text(rule: &Rule) -> String {
    static DISJUNCTION: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\w+(\|\w+)+").unwrap());
    let text = rule.to_string();
    let sorted = DISJUNCTION.replace_all(&text, |found: &Captures<'_>| {
        let mut values: Vec<&str> = found[0].split('|').collect();
        values.sort_unstable();
        values.join("|")
    });
    sorted.into_owned()
}

/// Checks that each grammar under a folder has the same rules after it is rebuilt from its rules.
/// Returns the number of grammars.
fn check_round_trips(folder: &str) -> usize {
    let mut checked = 0;
    for entry in walkdir::WalkDir::new(folder) {
        let path = entry.unwrap().into_path();
        let is_grammar = path
            .extension()
            .is_some_and(|it| it == "cfg" || it == "pcfg" || it == "fcfg");
        let loaded = is_grammar.then(|| Grammar::load(&path, &LoadOptions::default()));
        let Some(Ok(grammar)) = loaded else { continue };
        let rules: Vec<Rule> = grammar.rules().collect();
        // The rules do not say whether the input is tags, in which case a category needs no rule.
        let mut options = LoadOptions::default();
        options.tags = true;
        let rebuilt = Grammar::from_rules(&rules, &options)
            .unwrap_or_else(|error| panic!("{path:?}: {error}"));
        assert_eq!(rebuilt.rule_count(), rules.len(), "{path:?}");
        for (after, before) in rebuilt.rules().zip(&rules) {
            assert_eq!(canonical_text(&after), canonical_text(before), "{path:?}");
        }
        checked += 1;
    }
    checked
}

#[test]
fn the_shipped_grammars_are_rebuilt_from_their_rules() {
    assert!(check_round_trips(concat!(env!("CARGO_MANIFEST_DIR"), "/corpora")) >= 3);
}

#[test]
#[ignore = "needs PARSEWRIGHT_DATA"]
fn real_grammars_are_rebuilt_from_their_rules() {
    assert!(check_round_trips(&std::env::var("PARSEWRIGHT_DATA").unwrap()) >= 20);
}
