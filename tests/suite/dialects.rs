//! Tests that each treebank format is either read correctly or rejected with an error that names
//! the format.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::data::data;
use crate::support::{Folder, Output, column};
use crate::transcript::Transcript;

fn run(text: &str, arguments: &str) -> Output {
    Folder::with(&[("c.txt", text), ("g.cfg", "S -> 'a'")]).run(arguments)
}

/// Returns the output of `trees convert`, which has one tree on each line.
#[track_caller]
fn convert_trees(text: &str) -> String {
    let found = run(text, "trees convert c.txt").exits(0);
    found.out.trim_end().to_owned()
}

#[track_caller]
fn normalized(text: &str) -> String {
    let found = run(text, "trees convert c.txt --normalize").exits(0);
    found.out.trim_end().to_owned()
}

fn sentences(text: &str, flags: &str) -> Value {
    run(text, &format!("eval g.cfg c.txt --format json {flags}")).json()["sentences"].take()
}

/// A treebank in the style of the Penn historical corpora, with `ID` and `CODE` nodes and with
/// traces that have no `-NONE-` tag.
const HISTORICAL_TREEBANK: &str = "\
( (CODE <P_1>))

( (IP (NP-SBJ *pro*) (VB go) (NP (N home))) (ID demo,1))

( (CODE <P_2>) (ID demo,2))

( (IP (CODE {COM:blot}) (NP-SBJ *con*) (VB say) (CP (WNP-1 0) (C 0) (NP *T*-1) (NUM 0) (SYM *)))
  (ID demo,3))
";

#[test]
fn ids_codes_and_bare_traces_are_not_words() {
    let found = sentences(HISTORICAL_TREEBANK, "");
    assert_eq!(column(&found, "id"), ["demo,1", "demo,3"]);
    assert_eq!(found[0]["words"], json!(["go", "home"]));
    assert_eq!(found[1]["words"], json!(["say", "0", "*"]));
    assert_eq!(found[0]["gold_tree"], "( (IP (VB go) (NP (N home))))");
    assert_eq!(found[1]["line"], 7);
    let kept = sentences(HISTORICAL_TREEBANK, "--keep-traces");
    assert_eq!(kept[0]["words"], json!(["*pro*", "go", "home"]));
    assert_eq!(kept[0]["text"], "go home");

    assert!(
        convert_trees(HISTORICAL_TREEBANK)
            .starts_with("( (IP (NP-SBJ *pro*) (VB go) (NP (N home))))\n")
    );
    let tagged = run(HISTORICAL_TREEBANK, "trees convert c.txt --to tagged");
    assert_eq!(tagged.out, "go/VB home/N\nsay/VB 0/NUM */SYM\n");
    let stats = run(HISTORICAL_TREEBANK, "trees stats c.txt --format json").json();
    assert_eq!([&stats["trees"], &stats["tokens"]], [2, 5]);
}

#[test]
fn guessing_traces_in_a_tree_without_an_id_is_reported() {
    let _transcript = Transcript::start();
    let text = "(S (NP *0*) (VP (V go) (C 0)))\n";
    assert_eq!(sentences(text, "")[0]["words"], json!(["go"]));
    run(text, "eval g.cfg c.txt")
        .has_code("traces-guessed")
        .stderr_has("--keep-traces")
        .snapshot_stderr();
}

#[test]
fn stars_zeros_and_ids_of_other_trees_are_words() {
    for text in [
        "(E (E (N 0)) (OP *) (E (ID x)))",
        "(ROOT (E x) (ID y))",
        "(S (CODE print) (ADV *really*) (C 0))",
    ] {
        assert_eq!(normalized(text), text);
    }
}

#[test]
fn scoring_ignores_ids_and_bare_traces() {
    let test = "( (IP (VB go) (NP (N home))))\n( (IP (VB say) (CP (NUM 0) (SYM *))))\n";
    let one_tree_per_line = "( (IP (NP-SBJ *pro*) (VB go) (NP (N home))) (ID demo,1))\n\
                      ( (IP (VB say) (CP (C 0) (NUM 0) (SYM *))) (ID demo,3))\n";
    for gold in [HISTORICAL_TREEBANK, one_tree_per_line] {
        let found = Folder::with(&[("gold", gold), ("test", test)]).json("score gold test");
        assert_eq!(
            [&found["all"]["f1"], &found["all"]["valid"]],
            [&json!(100.0), &json!(2)]
        );
    }
}

#[test]
fn a_second_token_in_every_leaf_is_read_as_a_lemma() {
    let _transcript = Transcript::start();
    let text = "(S (sn (nc gatos gato)) (gv (vm duermen dormir)))\n";
    let read = run(text, "trees convert c.txt").exits(0);
    assert_eq!(read.out, "(S (sn (nc gatos)) (gv (vm duermen)))\n");
    read.stderr_has("c.txt:1")
        .stderr_has("(nc gatos gato)")
        .stderr_has("--leaf-format words")
        .snapshot();
    let explicit = run(text, "trees convert c.txt --leaf-format words");
    assert_eq!([&*explicit.out, &*explicit.err], [text, ""]);
    let forced = run(
        "(S (N went go))",
        "trees convert c.txt --leaf-format lemmas",
    );
    assert_eq!(forced.out, "(S (N went))\n");
    assert_eq!(
        convert_trees(
            "( (IP (N kettir-köttur) (VB sofa-sofa) (ADV e-mail-e-mail) (. .-.)) (ID a,1))"
        ),
        "( (IP (N kettir) (VB sofa) (ADV e-mail) (. .)))"
    );
}

#[test]
fn two_words_under_one_label_stay_two() {
    for text in [
        "(S (NP the man) (VP (V left)))",
        "(S (NP the man) (VP saw her))",
        "(S (NP big bears) (VP (V left) (ADV early)))",
        "(S (A well-worn) (N t-shirts) (V fade))",
    ] {
        let read = run(text, "trees convert c.txt");
        assert_eq!(read.out.trim_end(), text);
        read.stderr_is_empty();
    }
}

#[test]
fn words_in_brackets_of_their_own_are_words() {
    assert_eq!(
        convert_trees("(S (NP (N (Ana))) (VP (V (tidur))))"),
        "(S (NP (N Ana)) (VP (V tidur)))"
    );
    assert_eq!(
        normalized("(S (NP (*-1)) (V (pergi)) (IN (ke)) (NNP (New Delhi)) (RB (lagi)) (Z (.)))"),
        "(S (V pergi) (IN ke) (NNP New Delhi) (RB lagi) (Z .))"
    );
    assert_eq!(
        normalized("(S (NP (*)) (V (kata)) (SBAR (0) (S (V (pergi)))))"),
        "(S (V kata) (SBAR (S (V pergi))))"
    );
    assert_eq!(
        convert_trees("(S (N chá) (,) (N café))"),
        "(S (N chá) (, ,) (N café))"
    );
}

#[test]
fn printed_trees_with_empty_constituents_read_back() {
    for (grammar, sentence) in [
        ("S -> A B; A -> ; B -> 'b'", "b"),
        ("S -> NP VP; NP -> Det; VP -> Aux; Det -> ; Aux -> ", "\"\""),
        ("s -> a; a -> b; b -> ", "\"\""),
        ("S -> 'b' <,> 'c'; <,> -> | ','", "\"b c\""),
    ] {
        let folder = Folder::of(grammar, "");
        let printed = folder.run(&format!("parse g.cfg {sentence} --format penn"));
        let printed = printed.exits(0).out;
        folder.write("c.ptb", &printed);
        let found = &folder.json("eval g.cfg c.ptb")["sentences"][0];
        assert_eq!(found["gold_tree"], printed.trim_end());
        assert_eq!(found["gold_licensed"], true);
    }
}

#[test]
fn brackets_inside_a_word_are_part_of_it() {
    let text = "(S (NN Acme(tm)) (PRP (s)he) (NN friend(s)hip) (VP saw(NP Kim)) (X(Gap)))";
    assert_eq!(
        sentences(text, "")[0]["words"],
        json!(["Acme(tm)", "(s)he", "friend(s)hip", "saw", "Kim"])
    );
}

#[test]
fn trees_are_read_from_json() {
    let _transcript = Transcript::start();
    let one = r#"["S", ["NP", ["N", "cats"]], ["VP", ["V", "sleep"]]]"#;
    let tree = "(S (NP (N cats)) (VP (V sleep)))";
    let both = format!("{tree}\n{tree}");
    let value: Value = serde_json::from_str(one).unwrap();
    assert_eq!(convert_trees(one), tree);
    for text in [
        format!("{one}\n{one}\n"),
        format!("[{one}, {one}]"),
        format!("# two trees\n```json\n{one}\n{one}\n```\n"),
        serde_json::to_string_pretty(&[&value, &value]).unwrap(),
        format!(
            "{}\n{}",
            json!({"id": 1, "tree": value}),
            json!({"parse": tree})
        ),
        run(&both, "trees convert c.txt --to json").out,
    ] {
        assert_eq!(convert_trees(&text), both, "{text}");
    }
    let object = r#"{"label": "S", "children": [{"label": "N", "word": "a [b"}]}"#;
    assert_eq!(sentences(object, "")[0]["words"], json!(["a [b"]));

    let broken = format!("{one}\n[\"S\", [\"N\", \"a\"]\n{one}\n[\"S\", [3]]\n");
    run(&broken, "trees convert c.txt")
        .exits(2)
        .stderr_has("c.txt:2")
        .stderr_has("c.txt:4")
        .snapshot();
    let rest = run(&broken, "trees convert c.txt --skip-bad");
    assert_eq!(rest.out.trim_end(), both);
}

#[test]
fn ids_scores_and_markup_may_surround_a_tree() {
    for (text, id) in [
        ("-41.5\t(S (N a))\n", None),
        ("-41.5 (S (N a))\n", None),
        ("1\tdoc.1\n-41.5\n(S (N a))\n", None),
        ("/~*\nsee (1\n*~/\n/* one */\n(S (N a))\n", None),
        ("(S (N a))\t-41.5\n", None),
        ("(S (N a)) (p=0.02)\n", None),
        ("id7\t(S (N a))\n", Some("id7")),
        ("id7\t-3e-2\ta\t(S\n  (N a))\n", Some("id7")),
        ("0 ||| (S (N a)) ||| -2.5\n", Some("0")),
        ("(12) (S (N a))\n", Some("12")),
        ("<S ID=1>\n(S (N a))\n</S>\n", Some("1")),
        ("<s id=\"s1\">(S (N a))</s>\n", Some("s1")),
        (
            "<DOC>\n<DATE>1998</DATE>\n<S ID=4>\n(S\n (N a))\n</S>\n</DOC>\n",
            Some("4"),
        ),
    ] {
        let twice = text.repeat(2);
        assert_eq!(convert_trees(&twice), "(S (N a))\n(S (N a))", "{text}");
        assert_eq!(sentences(&twice, "")[1]["id"].as_str(), id, "{text}");
        let folder = Folder::with(&[("gold", "(S (N a))\n(S (N a))\n"), ("test", &twice)]);
        assert_eq!(folder.json("score gold test")["all"]["f1"], 100.0, "{text}");
    }
}

#[test]
fn a_suite_of_bracketed_sentences_is_still_a_suite() {
    for text in [
        "(a + b)\n(a * (b + c))\n",
        "(+ 1 2)\n(define x (+ 1 2))\n",
        "f (g (x y))\n",
        "2 : (A (B c))\n",
        "True:\t(A (B c))\n",
    ] {
        assert_eq!(sentences(text, "")[0]["gold_tree"], Value::Null, "{text}");
    }
}

#[test]
fn log_text_between_trees_is_an_error_that_can_be_skipped() {
    let _transcript = Transcript::start();
    let text = "Parsing [sent. 1]: Kim left\n(ROOT (N Kim) (V left))\nnsubj(left-2, Kim-1)\n";
    run(text, "trees convert c.txt")
        .exits(2)
        .has_code("text-outside-tree")
        .snapshot();
    let rest = run(text, "trees convert c.txt --skip-bad");
    assert_eq!(rest.out, "(ROOT (N Kim) (V left))\n");
}

#[test]
fn trees_are_read_from_qtree_notation() {
    assert_eq!(
        convert_trees("\\Tree [.S [.NP Kim ] [.VP left ] ]"),
        "(S (NP Kim) (VP left))"
    );
}

const CONLL_2012_SAMPLE: &str = "\
#begin document (demo); part 000
demo  0  0  Kim   NNP  (TOP(S(NP*)  -  -  -  -  (PERSON)  (1)
demo  0  1  left  VBD         (VP*  leave  -  -  -  *  -
demo  0  2  #      SYM          *)))  -  -  -  -  *  -

demo  0  0  Go  VB  (TOP(VP*))  -  -  -  -  *  -
#end document
";

#[test]
fn trees_are_read_from_conll_2012() {
    let _transcript = Transcript::start();
    assert_eq!(
        convert_trees(CONLL_2012_SAMPLE),
        "(TOP (S (NP (NNP Kim)) (VP (VBD left) (SYM #))))\n(TOP (VP (VB Go)))"
    );
    assert_eq!(
        convert_trees("Kim NNP (S(NP*)\nleft VBD *)\n"),
        "(S (NP (NNP Kim)) (VBD left))"
    );
    for (broken, location) in [("*))", "c.txt:2"), ("*))))", "c.txt:4"), ("-", "c.txt:4")] {
        run(
            &CONLL_2012_SAMPLE.replace("*)))", broken),
            "trees stats c.txt",
        )
        .exits(2)
        .stderr_has(location)
        .snapshot();
    }
}

/// The name of a format and a sample. The name is empty if the message describes the format instead.
const UNSUPPORTED_FORMATS: [(&str, &str); 30] = [
    (
        "TIGER",
        "<corpus><s id=\"s1\"><graph><t word=\"Kim\"/></graph></s></corpus>\n",
    ),
    (
        "Markdown",
        "| sentence | judgement |\n|---|---|\n| Kim left | ok |\n",
    ),
    ("MeCab", "猫\t名詞,一般,*\nEOS\n"),
    ("", "-DOCSTART- -X- O\n\nEU NNP B-ORG\n"),
    ("", "Kim left,1\nKim leave,0\n"),
    (
        "JSON",
        "[{\"cat\":\"S\",\"kids\":[{\"cat\":\"N\",\"kids\":[\"a\"]}]}]\n",
    ),
    ("", "['S', ['N', 'Kim'], ['V', 'left']]\n"),
    ("", "('S', ('N', 'Kim'), ('V', 'left'))\n"),
    (
        "NEGRA",
        "#FORMAT 3\n#BOS 1 0 0 0\nKim\tNE\t--\tSB\t500\n#500\tS\t--\t--\t0\n#EOS 1\n",
    ),
    (
        "TIGER",
        "<corpus id=\"c\">\n<s id=\"s1\">\n<graph root=\"s1_500\">\n</graph>\n</s>\n",
    ),
    (
        "Alpino",
        "<?xml version=\"1.0\"?>\n<alpino_ds version=\"1.3\">\n<node cat=\"top\"/>\n",
    ),
    ("XML", "<?xml version=\"1.0\"?>\n<text>Kim left</text>\n"),
    ("XML", "<s>\nKim\tNP\nleft\tVBD\n</s>\n"),
    (
        "XML",
        "<seg id=\"1\">Kim left</seg>\n<seg id=\"2\">Lee left</seg>\n",
    ),
    (
        "CCGbank",
        "ID=a.1 PARSER=GOLD\n(<T S 1 2> (<L NP N N Kim NP>) (<L S\\NP V V left S\\NP>) )\n",
    ),
    (
        "CGEL",
        "# sent_id = 1\n(Clause\n  :Subj (NP\n    :Head (N :t \"Kim\"))\n  :Head (V :t \"left\"))\n",
    ),
    (
        "CGEL",
        "(Clause :Subj (NP :Head (N :t \"Kim\")) :Head (V :t \"left\"))\n",
    ),
    ("AMR", "(l / leave-11\n   :ARG0 (p / person))\n"),
    ("discontinuous", "(S (VP (V 0=is) (A 2=rich)) (N 1=Kim))\n"),
    ("discontinuous", "(S (VP (V 0) (A 2)) (N 1))\tis Kim rich\n"),
    (
        "",
        "Kim NNP B-NP\nleft VBD B-VP\nthe DT B-NP\nroom NN I-NP\n. . O\n",
    ),
    ("", "Kim\tNNP\nleft\tVBD\n\nLee\tNNP\n"),
    ("", "1\tKim\tkim\tN\t_\n2\tleft\tleave\tV\t_\n"),
    ("", "src\t1\t\tKim left early\nsrc\t0\t*\tKim leave early\n"),
    ("", "1\tKim left\n0\tKim leave\n1\tLee left\n"),
    ("JSON", "{\"good\": \"Kim left\", \"bad\": \"Kim leave\"}\n"),
    ("Stanford", "nsubj(left-2, Kim-1)\nroot(ROOT-0, left-2)\n"),
    (
        "Constraint Grammar",
        "\"<Kim>\"\n\t\"Kim\" N NOM\n\"<left>\"\n\t\"leave\" V PAST\n",
    ),
    (
        "CHAT",
        "@Begin\n@Participants:\tCHI Child\n*CHI:\tmore juice .\n@End\n",
    ),
    ("tsdb", "1@a@b@none@1@S@Kim left.@@@@1@2@@me@today\n"),
];

#[test]
fn other_formats_are_refused_by_name() {
    let _transcript = Transcript::start();
    for (name, text) in UNSUPPORTED_FORMATS {
        for command in ["eval g.cfg c.txt", "trees stats c.txt", "induce c.txt"] {
            let refused = run(text, command)
                .exits(2)
                .has_code("unsupported-format")
                .stderr_has(name)
                .stderr_has("c.txt")
                .snapshot();
            assert_eq!(refused.err.matches("error[").count(), 1, "{text}");
        }
        run(text, "trees stats c.txt --corpus-format suite").exits(0);
    }
}

#[test]
fn an_unsupported_file_in_a_folder_is_skipped_with_a_message() {
    let _transcript = Transcript::start();
    let folder = Folder::with(&[("bank/a.xml", UNSUPPORTED_FORMATS[0].1)]);
    folder
        .run("trees convert bank")
        .exits(2)
        .stderr_has("TIGER")
        .snapshot();
    folder.write("bank/b.ptb", "(S (N a))\n");
    let found = folder.run("trees convert bank").exits(0);
    assert_eq!(
        found.stderr_has("a.xml").stderr_has("TIGER").snapshot().out,
        "(S (N a))\n"
    );
}

#[test]
fn suites_that_only_resemble_those_formats_are_read() {
    for text in [
        "<s> Kim left </s>\n<s> Lee left </s>\n",
        "{ \"a\" : 1 }\n[ 1 , 2 ]\n",
        "DT NN VBZ\nDT NN VBD\nDT NNS VBP\nPRP VBD RB\n",
        "the\tdog\tbarks\nthe\tcat\tsleeps\n",
        "True:\tthe dog barks\n*\tthe dog bark\n2 :\tthe dog saw it\n",
        "Kim left .\nLee left .\nSam left .\nMax left .\n",
    ] {
        let found = sentences(text, "");
        assert_eq!(
            found.as_array().unwrap().len(),
            text.lines().count(),
            "{text}"
        );
    }
}

#[test]
fn a_sinica_line_needs_no_space_after_its_number() {
    let text =
        "#1:1.[7] NP(Head:Nh:他)#。(PERIODCATEGORY)\n#2:2.[8]NP(Head:Nh:我)#。(PERIODCATEGORY)\n";
    assert_eq!(convert_trees(text), "(NP (Nh 他))\n(NP (Nh 我))");
}

#[test]
fn normalization_removes_features_and_keeps_part_of_speech_tags() {
    assert_eq!(
        normalized(
            "(S (NP-SUJ##case=nom## (NC##lem=chat|g=m## chat)) (P+v-fin dort) (NP;{KIM} (NN-SB a)) \
             (NNFS1-----A---- b) (pron-det-HD c) (NP-subj d) (# #))"
        ),
        "(S (NP (NC chat)) (P+v-fin dort) (NP (NN a)) (NNFS1-----A---- b) (pron-det c) (NP d) (# #))"
    );
    let folder = Folder::of("S -> v; v -> 'dorme'", "(S (v-fin dorme))");
    assert_eq!(
        folder.json("eval g.cfg c.txt")["summary"]["gold_licensed"],
        1
    );
}

#[test]
fn conll_with_no_heads_is_tagged_sentences() {
    let _transcript = Transcript::start();
    let text = "1\tcats\tcat\tN\t_\t_\t_\t_\t_\t_\n2\tsleep\tsleep\tV\t_\t_\t_\t_\t_\t_\n";
    let folder = Folder::of("S -> N V", text);
    assert_eq!(
        folder.json("eval g.cfg c.txt --input tags")["summary"]["parsed"],
        1
    );
    assert_eq!(
        folder.run("trees convert c.txt --to sentences").out,
        "cats sleep\n"
    );
    folder
        .run("trees draw c.txt")
        .exits(2)
        .has_code("missing-head")
        .snapshot();
}

#[test]
fn conll_2009_is_dependencies() {
    let text = "1\tcats\tcat\tcat\tN\tN\t_\t_\t2\t2\tSBJ\tSBJ\t_\t_\tA0\n\
                2\tsleep\tsleep\tsleep\tV\tV\t_\t_\t0\t0\tROOT\tROOT\tY\tsleep.01\t_\n";
    assert_eq!(convert_trees(text), "(sleep cats)");
}

#[test]
fn a_corpus_that_looks_wrong_gets_one_note() {
    let _transcript = Transcript::start();
    for (line, command, values) in [
        (
            "0.25 17 3.5e-2\n",
            "eval g.cfg c.txt",
            &["--corpus-format"][..],
        ),
        (
            "the/DT dog/NN barks/VBZ\n",
            "eval g.cfg c.txt",
            &["--input tags"],
        ),
        ("我们今天都去学校上课\n", "eval g.cfg c.txt", &[]),
        ("dog\n", "eval g.cfg c.txt", &[]),
        (
            "(S (NP (DT) (NN)) (VP (VBD) (RB)))\n",
            "trees stats c.txt --corpus-format penn",
            &["--leaf-format bracketed"],
        ),
        (
            "(S (NP (DT) (NN)) (VP (VBD) (RB)))\n",
            "eval g.cfg c.txt",
            &["--corpus-format penn"],
        ),
        (
            "(S (NP the old man) (VP went back home))\n",
            "induce c.txt",
            &["--leaf-format lemmas"],
        ),
    ] {
        let found = run(&line.repeat(30), command)
            .has_code("odd-corpus")
            .stderr_has_values(values)
            .stderr_has("c.txt:1")
            .snapshot_stderr();
        assert_eq!(found.err.matches("note[").count(), 1, "{}", found.err);
    }
    let sums = Folder::of("S -> S '+' S | '1'", &"1 + 1\n".repeat(30));
    assert_eq!(sums.run("eval g.cfg c.txt").exits(0).err, "");
}

/// A function that formats a tag and its word.
type LeafFormatter = fn(&str, &str) -> String;

fn random_tree(rng: &mut Rng, depth: usize, leaf: LeafFormatter) -> String {
    if depth == 0 {
        let word = rng
            .choice(["kim", "sleeps", "über", "猫", "3", "?"])
            .unwrap();
        return leaf(rng.choice(["N", "V", "Det"]).unwrap(), word);
    }
    let mut tree = format!("({}", rng.choice(["S", "NP", "VP"]).unwrap());
    for _ in 0..rng.usize(2..4) {
        let below = rng.usize(0..depth);
        tree += &format!(" {}", random_tree(rng, below, leaf));
    }
    tree + ")"
}

#[test]
fn random_trees_read_back_from_every_dialect() {
    let plain = |tag: &str, word: &str| format!("({tag} {word})");
    let leaves: [LeafFormatter; 4] = [
        plain,
        |tag, word| format!("({tag} {word} {word}x)"),
        |tag, word| format!("({tag} {word}-{word}x)"),
        |tag, word| format!("({tag} ({word}))"),
    ];
    let frames = [
        "{}\n",
        "s1\t{}\n",
        "-1.5\t{}\tnote\n",
        "<S ID=1>\n{}\n</S>\n",
    ];
    for seed in 0..32 {
        let (leaf, frame) = (leaves[seed % 4], frames[seed / 4 % 4]);
        let rng = || Rng::with_seed(seed as u64);
        let (mut same, mut other) = (rng(), rng());
        let (mut text, mut expected) = (String::new(), Vec::new());
        for _ in 0..4 {
            text += &frame.replace("{}", &random_tree(&mut same, 3, leaf));
            expected.push(random_tree(&mut other, 3, plain));
        }
        assert_eq!(convert_trees(&text), expected.join("\n"), "{text}");
    }
}

#[test]
#[ignore = "needs PARSEWRIGHT_DATA"]
fn real_dialects_have_their_counts_and_parse_their_own_sentences() {
    for (name, trees, words) in [
        ("keyaki.psd", 152, 2772),
        ("cess.tbf", 6, 250),
        ("conll2012.conll", 4, 53),
    ] {
        let (folder, file) = (Folder::new(), data(&format!("treebanks/dialects/{name}")));
        let stats = folder.json(&format!("trees stats {file}"));
        assert_eq!(
            [&stats["trees"], &stats["tokens"]],
            [trees, words],
            "{name}"
        );
        folder.run(&format!("induce {file} -o g.pcfg")).exits(0);
        let plain = folder.run(&format!("trees convert {file} --to sentences"));
        assert_eq!(plain.out.split_whitespace().count(), words);
        folder.write("c.txt", plain.out);
        assert_eq!(
            folder.json("eval g.pcfg c.txt")["summary"]["parsed"],
            trees,
            "{name}"
        );
        let gold_run = folder.json(&format!("eval g.pcfg {file}"));
        assert_eq!(gold_run["summary"]["gold_licensed"], trees, "{name}");
    }
}
