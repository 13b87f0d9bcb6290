//! Tests that each third-party grammar notation is either loaded or rejected with an error that
//! names the notation.

use std::collections::BTreeMap;

use fastrand::Rng;
use parsewright::{Grammar, LoadOptions, Syntax};

use crate::support::{Folder, Output, approximately_equal, column, parse};
use crate::transcript::Transcript;

fn run(text: &str, arguments: &str) -> Output {
    Folder::with(&[("g.txt", text), ("c.txt", "a\n")]).run(arguments)
}

/// Converts a grammar to the native notation, with `; ` between its lines.
#[track_caller]
fn native(text: &str, flags: &str) -> String {
    let written = run(text, &format!("convert g.txt --to native {flags}")).exits(0);
    let lines: Vec<&str> = written.out.lines().filter(|it| !it.is_empty()).collect();
    lines.join("; ")
}

fn codes(text: &str) -> Vec<String> {
    column(
        &run(text, "check g.txt --format json").json()["diagnostics"],
        "code",
    )
}

#[test]
fn eisners_weights_are_relative_and_root_is_the_start() {
    let text = "# a comment\n1\tS\tNP sleeps  # another\n3\tROOT\tS .\n1 ROOT S is#1 !\n2 NP Kim\n";
    assert_eq!(
        native(text, ""),
        "%start ROOT; S -> NP 'sleeps' [1.0]; ROOT -> S '.' [0.75]; \
         ROOT -> S 'is#1' '!' [0.25]; NP -> 'Kim' [1.0]"
    );
    assert_eq!(
        native("3\tROOT\tS .\n", ""),
        "%start ROOT; ROOT -> 'S' '.' [1.0]"
    );
    assert!(native("1 A b\n1 TOP A\n1 START A\n", "").starts_with("%start START"));
    assert!(native("1 A B\n1 B 2\n", "").starts_with("%start A"));
    assert_eq!(codes(text), [""; 0]);
}

#[test]
fn johnsons_weights_are_relative_and_may_be_left_out() {
    assert_eq!(
        native(
            "0.5 S --> NP VP\n1.5 0.1 S --> VP\nNP --> Kim\n1e-3 VP -->\n",
            ""
        ),
        "%start S; S -> NP VP [0.25]; S -> VP [0.75]; NP -> 'Kim' [1.0]; VP -> ε [1.0]"
    );
}

#[test]
fn trailing_weights_are_not_normalized_and_a_line_names_the_start_category() {
    assert_eq!(
        native(
            "S -> NP ; ; 0.5\nTOP ; 1.0\nTOP -> S;1\nNP -> 's ; 0.25 # rare\n",
            ""
        ),
        "%start TOP; S -> NP ';' [0.5]; TOP -> S [1.0]; NP -> \"'s\" [0.25]"
    );
    assert_eq!(
        native("S -> N 'a' ; 1\nN -> \"b\" ; 1\n", ""),
        "%start S; S -> N 'a' [1.0]; N -> 'b' [1.0]"
    );
}

#[test]
fn a_bare_symbol_is_a_category_if_any_file_has_a_rule_for_it() {
    let folder = Folder::with(&[
        (
            "main.cfg",
            "%include 'rules.gr'\n%include 'words.txt'\nV -> 'sleeps'\n%start ROOT",
        ),
        ("rules.gr", "1 S N V\n1 ROOT S\n"),
        ("words.txt", "1 N --> Kim\n3 N --> Lee\n"),
        ("only.cfg", "%include 'rules.gr'\n"),
    ]);
    let found = folder.json("parse main.cfg \"Lee sleeps\"");
    assert_eq!(found["trees"][0]["penn"], "(ROOT (S (N Lee) (V sleeps)))");
    assert!(approximately_equal(
        found["trees"][0]["logprob"].as_f64().unwrap(),
        0.75_f64.ln()
    ));
    folder
        .run("parse only.cfg \"N V\"")
        .exits(0)
        .stdout_has("ROOT");

    let syntax = Syntax::load(folder.path("main.cfg"), &LoadOptions::default()).unwrap();
    let found = syntax.occurrences().map(|it| it.category().to_owned());
    assert_eq!(
        found.collect::<Vec<_>>().join(" "),
        "V ROOT S N V ROOT S N N"
    );
}

#[test]
fn errors_in_third_party_notations_have_source_locations() {
    let _transcript = Transcript::start();
    run("1 S a\n1 S b\nS c\n", "check g.txt")
        .exits(2)
        .stderr_has("g.txt:3:1")
        .has_code("syntax")
        .stderr_has("Eisner")
        .snapshot();
    run("1 S --> a\n1e999 S --> b\n", "check g.txt")
        .exits(2)
        .stderr_has("g.txt:2:1")
        .has_code("bad-weight")
        .snapshot();
    run("S -> a ; 1\nS -> b\n", "check g.txt")
        .exits(2)
        .stderr_has("g.txt:2:1")
        .has_code("syntax")
        .snapshot();
    run("1 S a\n1 Lost b\n", "check g.txt")
        .stderr_has("g.txt:2:3")
        .has_code("unreachable-category")
        .snapshot();
}

#[test]
fn the_notation_can_be_named() {
    let text = "1\tS\t2\n";
    assert_eq!(native(text, ""), "%start 1; 1 -> 'S' [2.0]");
    assert_eq!(
        native(text, "--grammar-format eisner"),
        "%start S; S -> '2' [1.0]"
    );
    assert_eq!(
        native("S --> a", "--grammar-format johnson"),
        "%start S; S -> 'a' [1.0]"
    );
    assert_eq!(native("1 -> 2\n2 -> '3'", ""), "%start 1; 1 -> 2; 2 -> '3'");
}

const UNQUOTED: &str =
    "S → NP VP\nNP → Det N\nVP → V\nDet → der | ein\nN → Hund | Mann\nV → bellt | schläft\n";

#[test]
fn a_grammar_with_no_quotes_gets_one_warning() {
    let _transcript = Transcript::start();
    assert_eq!(codes(UNQUOTED), ["undefined-category"]);
    run(UNQUOTED, "check g.txt")
        .stderr_has("g.txt:4")
        .stderr_has("'der'")
        .stderr_has("%words bare")
        .snapshot();
}

#[test]
fn bare_words_are_names_with_no_rule() {
    let _transcript = Transcript::start();
    let declared = format!("{UNQUOTED}%words bare\n");
    assert_eq!(codes(&declared), [""; 0]);
    run(&declared, "parse g.txt \"der Hund schläft\"").exits(0);
    run(UNQUOTED, "parse g.txt \"ein Mann bellt\" --bare-words").exits(0);
    assert_eq!(
        native("%words bare\nS -> (the) N+ <X> '.'\nN -> dog", ""),
        "%start S; S -> ('the') N+ X '.'; N -> 'dog'"
    );
    let folder = Folder::with(&[
        ("g.cfg", "S -> N Vreb\n%include 'n.cfg'"),
        ("n.cfg", "%words bare\nN -> dog"),
    ]);
    folder
        .run("check g.cfg")
        .has_code("undefined-category")
        .stderr_has("`Vreb`")
        .stderr_lacks("dog")
        .snapshot();
}

#[test]
fn a_quote_after_a_name_opens_a_word_if_nothing_else_loads() {
    let _transcript = Transcript::start();
    for (rule, expected) in [
        ("'('A')'", "S -> '(' A ')'"),
        ("A','B", "S -> A ',' B"),
        ("A'+'A | A'*'A # sums", "S -> A '+' A; S -> A '*' A"),
        ("A'.'\n | '['A']'", "S -> A '.'; S -> '[' A ']'"),
        ("A' B' | A'+", "S -> A' B'; S -> A'+"),
    ] {
        let written = native(&format!("S -> {rule}\nA -> 'a'"), "");
        assert_eq!(written, format!("%start S; {expected}; A -> 'a'"));
    }
    run("S -> A' , B", "check g.txt")
        .exits(2)
        .has_code("syntax")
        .stderr_has("`,`")
        .snapshot();
}

#[test]
fn a_category_alone_in_a_tab_separated_rule_warns() {
    let _transcript = Transcript::start();
    let text = "S\tNP VP\t0.8\nS\tVP\t0.2\nNP\tKim\t1\nVP\tgo\t1\n";
    assert_eq!(codes(text), ["category-as-word"]);
    run(text, "check g.txt")
        .stderr_has("g.txt:2:3")
        .has_code("category-as-word")
        .snapshot();
    assert_eq!(codes("S\tTO .\t1\nTO\tTO\t1\n.\t.\t1\n"), [""; 0]);
}

#[test]
fn an_unsupported_notation_is_named_and_its_first_rule_is_translated() {
    let _transcript = Transcript::start();
    // The name is empty if the message describes the notation instead.
    for (text, name, rule) in [
        (
            "% A DCG\ns --> np, vp.\nnp --> [kim].\n",
            "Prolog DCG",
            "s -> np vp",
        ),
        (
            ":- use_module(x).\nnp(N, np(D)) --> [the], n(N), {ok(N)} ; [].\nn(sg) --> [dog].\n",
            "Prolog DCG",
            "np -> 'the' n | ε",
        ),
        (
            "<s> ::= <np> \"left\" ;\n<np> ::= \"Kim\" ;\n",
            "BNF",
            "s -> np 'left'",
        ),
        (
            "s ::= np\n  | vp\n  ;\nnp ::= 'Kim'\n  ;\n",
            "BNF",
            "s -> np | vp",
        ),
        (
            "s = np, [adv], {pp} ;\nnp = 'Kim' ;\n",
            "EBNF",
            "s -> np (adv) {pp}*",
        ),
        (
            "grammar G;\ns\n  : np vp {act();}\n  ;\nnp : 'Kim' ;\n",
            "ANTLR",
            "s -> np vp",
        ),
        (
            "#JSGF V1.0;\ngrammar g;\npublic <s> = [please] (open | shut) <n>+ {t};\n<n> = door;\n",
            "JSGF",
            "s -> ('please') {'open' | 'shut'} n+",
        ),
        (
            "s <- np vp / vp\nnp <- 'Kim'\n",
            "parsing expression",
            "s -> np vp | vp",
        ),
        ("start: np vp\nnp: \"Kim\"\n", "", "start -> np vp"),
        ("1. S -> NP VP\n2. NP -> 'Kim'\n", "", "S -> NP VP"),
        (
            "-0.6931 S --> NP VP\n-1 S --> VP\n",
            "",
            "S -> NP VP [0.5000]",
        ),
        ("S\tNP VP\nNP\tKim\nVP\truns\n", "", "S -> NP VP"),
        ("S,NP VP,1.0\nNP,Kim,0.4\n", "", "S -> NP VP [1.0]"),
        ("s ---> [np, vp].\nnp ---> [n].\n", "Prolog", "s -> np vp"),
        ("S => NP VP\nNP => 'Kim'\n", "", "S -> NP VP"),
        ("(S -> NP VP)\n(NP -> Name)\n", "Lisp", "S -> NP VP"),
        (
            "7 NONTERMINAL S\n3 BINARYRULE S NP VP\n2 UNARYRULE N dog\n",
            "",
            "S -> NP VP [3]",
        ),
        ("S -> NP VP 0.75\nS -> VP 0.25\n", "", "S -> NP VP [0.75]"),
        ("NN dog 0.5\nDT the 1.0\n", "", "NN -> 'dog' [0.5]"),
        ("dog\tNN 12\tVB 1\nthe\tDT 40\n", "", "NN -> 'dog' [12]"),
        ("S\tNP\tVP\t01\t1/2\nNP\tNN\t0\t1\n", "", "S -> NP VP [0.5]"),
        (
            "import nltk\ng = nltk.CFG.fromstring(\"\"\"\n  S -> 'a'\n\"\"\")\n",
            "Python",
            "S -> 'a'",
        ),
    ] {
        for command in ["check g.txt", "eval g.txt c.txt"] {
            let refused = run(text, command)
                .exits(2)
                .has_code("unsupported-notation")
                .stderr_has(name)
                .stderr_has("g.txt:");
            let refused = refused.stderr_has(&format!("`{rule}`")).snapshot_stderr();
            let printed = refused.out + &refused.err;
            assert_eq!(printed.matches("error[").count(), 1, "{printed}");
        }
        assert!(rule.parse::<Grammar>().is_ok(), "{rule}");
    }
}

#[test]
fn an_unsupported_notation_is_named_even_if_no_rule_can_be_translated() {
    let _transcript = Transcript::start();
    for (text, name) in [
        ("{\n \"<start>\": [\"<np> runs\"]\n}\n", "JSON"),
        ("S:\n  - NP VP\n", "YAML"),
        ("rule(s,[np,vp]).\nword(det,the).\n", "Prolog"),
        ("s(X,Z) :- np(X,Y), vp(Y,Z).\n", "Prolog"),
        ("[S] ||| [NP,1] [VP,2] ||| 1.0\n", "Hiero"),
        (":- S, NP\nDet :: NP/N\n", "CCG"),
    ] {
        run(text, "check g.txt")
            .exits(2)
            .has_code("unsupported-notation")
            .stderr_has(name)
            .snapshot();
    }
}

#[test]
fn one_wrong_arrow_is_a_syntax_error_and_not_another_notation() {
    assert_eq!(codes("S = NP VP\nNP -> 'Kim'\nVP -> 'runs'\n"), ["syntax"]);
}

#[test]
fn a_suspicious_unquoted_symbol_gets_a_warning() {
    let _transcript = Transcript::start();
    for (text, values) in [
        ("1 S Kim | Lee\n", &["`|`"][..]),
        ("1 S --> ε\n", &["`ε`"]),
        ("1 S --> a % note\n", &["`%`", "#"]),
        ("1 S NP sees Np\n1 NP Kim\n", &["`NP`"]),
        ("S -> 'a' 'b' 'c ; 1\n", &["'a'"]),
        ("S\t'a'\t1\n", &["'a'"]),
        ("S ; 0.7\nS -> a ; 1\n", &["g.txt:1"]),
    ] {
        assert_eq!(codes(text), ["doubtful-symbol"], "{text}");
        run(text, "check g.txt")
            .stderr_has_values(values)
            .snapshot();
    }
}

#[test]
fn an_unsupported_notation_in_an_included_file_is_reported() {
    let _transcript = Transcript::start();
    let folder = Folder::with(&[
        ("g.cfg", "S -> np\n%include 'np.pl'"),
        ("np.pl", "np --> [kim].\n"),
    ]);
    folder
        .run("check g.cfg")
        .exits(2)
        .stderr_has("np.pl:1")
        .stderr_has("`np -> 'kim'`")
        .snapshot();
}

#[test]
fn a_rule_file_with_no_lexicon_warns() {
    let text = "12 S NP VP\n9 NP DT NN\n3 NP PRP\n12 VP VBD NP\n";
    assert_eq!(codes(text), ["no-lexicon"]);
    run(text, "check g.txt --input tags")
        .exits(0)
        .stderr_is_empty();
}

#[test]
fn when_almost_every_line_fails_there_is_one_error() {
    let _transcript = Transcript::start();
    let text: String = (0..500).map(|n| format!("A{n} -> B & C\n")).collect();
    assert_eq!(codes(&text), ["syntax"]);
    run(&text, "check g.txt")
        .exits(2)
        .stderr_has("g.txt:1:9")
        .stderr_has_values(&["500", "500"])
        .snapshot();
}

#[test]
fn a_corpus_and_a_weighted_grammar_are_not_taken_for_each_other() {
    let _transcript = Transcript::start();
    let numbered = "1\tKim sees Lee\n2\tLee sleeps\n3\tKim sleeps\n4\tLee sees Kim\n";
    let folder = Folder::with(&[("g", "1 ROOT Kim sleeps\n"), ("c", numbered)]);
    assert_eq!(folder.json("eval g c")["summary"]["parsed"], 1);
    folder
        .run("eval c g")
        .exits(2)
        .has_code("not-a-grammar")
        .snapshot();
    folder
        .run("eval g g")
        .exits(2)
        .has_code("not-a-corpus")
        .snapshot();
}

/// The left-hand side, right-hand side and weight of each rule.
type Rules = Vec<(&'static str, Vec<&'static str>, f64)>;

fn random_rules(rng: &mut Rng, cats: &[&'static str], words: &[&'static str]) -> Rules {
    let mut rules = Rules::new();
    for (rank, &lhs) in cats.iter().enumerate() {
        // Right-hand sides use only later categories, so no cycle can have a weight above 1.
        let symbols = [&cats[rank + 1..], words].concat();
        for _ in 0..rng.usize(1..4) {
            let length = rng.usize(usize::from(rank == 0)..4);
            let rhs: Vec<&str> = (0..length)
                .map(|_| *rng.choice(&symbols).unwrap())
                .collect();
            if !rules.iter().any(|rule| rule.0 == lhs && rule.1 == rhs) {
                rules.push((lhs, rhs, f64::from(rng.u8(1..9)) / 8.0));
            }
        }
    }
    rules
}

/// Returns the same rules in the native notation, with every symbol quoted explicitly.
fn to_native_grammar(rules: &Rules, cats: &[&str], is_relative: bool) -> Grammar {
    let mut sums = BTreeMap::new();
    for (lhs, _, weight) in rules {
        *sums.entry(lhs).or_insert(0.0) += weight;
    }
    let mut text = String::new();
    for (lhs, rhs, weight) in rules {
        text += &format!("<{lhs}> ->");
        for symbol in rhs {
            let (open, close) = if cats.contains(symbol) {
                ('<', '>')
            } else {
                ('`', '`')
            };
            text += &format!(" {open}{symbol}{close}");
        }
        let weight = if is_relative {
            weight / sums[lhs]
        } else {
            *weight
        };
        text += &format!(" [{weight}]\n");
    }
    text.parse().unwrap()
}

#[test]
fn random_grammars_read_back_from_every_notation() {
    let odd_cats = ["TOP", "S|NP", "PRP$", "@VP_1", "-LRB-", "7"];
    let odd_words = [
        "dog", "'s", ".", ";", "|", "a#b", "0.5", "\"", "%", "ε", "Über", "(", "->x",
    ];
    let (plain_cats, plain_words) = (["S", "NP", "V_1", "x"], ["dog", "Hund", "猫", "3"]);
    let forms = [
        ("{w}\t{l}\t{r}", true),
        ("{w} {l} {r}  # note", true),
        ("{w} {l} --> {r}", true),
        ("{l} -> {r} ; {w}", false),
        ("{l} → {r} [{w}]", false),
    ];
    for seed in 0..1000 {
        let mut rng = Rng::with_seed(seed as u64);
        let (form, is_relative) = forms[seed % forms.len()];
        let is_native = form.contains('[');
        let (cats, words) = if is_native {
            (&plain_cats[..], &plain_words[..])
        } else {
            (&odd_cats[..], &odd_words[..])
        };
        let rules = random_rules(&mut rng, cats, words);
        let mut text = if is_native { "%words bare\n" } else { "" }.to_owned();
        for (lhs, rhs, weight) in &rules {
            let line = form.replace("{w}", &weight.to_string()).replace("{l}", lhs);
            text += &line.replace("{r}", &rhs.join(" "));
            text += rng.choice(["\n", "\r\n", "\n\n", " \n# note\n"]).unwrap();
        }
        let read: Grammar = text
            .parse()
            .unwrap_or_else(|error| panic!("{text}\n{error}"));
        let expected = to_native_grammar(&rules, cats, is_relative);
        assert_eq!(read.to_string(), expected.to_string(), "{text}");
        let again: Grammar = read.to_string().parse().unwrap();
        assert_eq!(parse(&again, "dog").count, parse(&expected, "dog").count);
    }
}
