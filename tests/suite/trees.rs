//! Tests of the `trees` subcommands: drawing, searching, statistics, conversion, and the detection
//! of treebank formats.

use serde_json::json;

use crate::data::data;
use crate::support::{Folder, column};
use crate::transcript::Transcript;

const TREE: &str = "(S (NP-SBJ (PRP$ my) (NN dog)) \
    (VP (VBD saw) (NP (NP (DT a) (NN cat)) (PP (IN in) (NP (NN town))))) (. .))";

fn corpus_folder(corpus: &str) -> Folder {
    Folder::with(&[("c", corpus)])
}

#[test]
fn drawings_line_up_by_display_width() {
    let drawn = corpus_folder("(S (NP 他们) (VP (V q\u{301}) (Adv 快)))")
        .run("trees draw c")
        .out;
    // Chinese characters take two columns and a combining accent none.
    assert_eq!(
        drawn,
        "     S\n  ┌──┴──┐\n  │    VP\n  │   ┌─┴─┐\n NP   V  Adv\n  │   │   │\n他们  q\u{301}  快\n"
    );
    let mut narrow = corpus_folder(TREE).command("trees draw -");
    narrow.current_dir(".").env("COLUMNS", "20");
    assert!(
        crate::support::Output::of(narrow, TREE.as_bytes())
            .out
            .starts_with("(S\n  (NP-SBJ")
    );
}

#[test]
fn differences_are_marked_side_by_side() {
    let folder = Folder::with(&[
        ("gold", "(S (A a) (X (B b) (C c)))"),
        ("test", "(S (Y (A a) (B b)) (C c))"),
    ]);
    let drawn = folder
        .run("trees draw gold --against test")
        .stdout_has("gold:1 test:1")
        .stdout_has("*X*")
        .stdout_has("*Y*")
        .stdout_lacks("*S*");
    drawn.stdout_has("a b c a b c");
    assert_eq!(
        folder
            .run("trees draw gold --against test --format svg")
            .out
            .matches("underline")
            .count(),
        2
    );
}

#[test]
fn words_are_escaped_in_every_drawing_format() {
    let folder = corpus_folder(r#"(S (<script> </text>) (A&B %) (X \) (Y "[a,b]"))"#);
    folder
        .run("trees draw c --format svg")
        .stdout_has("&lt;script&gt;")
        .stdout_has("&lt;/text&gt;")
        .stdout_has("A&amp;B")
        .stdout_lacks("<script");
    folder
        .run("trees draw c --format latex")
        .stdout_has(r"[{A\&B} [{\%}")
        .stdout_has(r"{\textbackslash{}}")
        .stdout_has("[a,b]");
    folder
        .run("trees draw c --format dot")
        .stdout_has(r#"label="\\""#)
        .stdout_has(r#"label="\"[a,b]\"""#)
        .stdout_has("A&amp;B");
    folder.write("g.cfg", "S -> '<script>'");
    folder
        .run("eval g.cfg c --format html")
        .stdout_has("&lt;/text&gt;")
        .stdout_lacks("</text> %")
        .stdout_lacks("(<script>")
        .stdout_lacks("><script><");
}

#[test]
fn each_relation_finds_its_nodes() {
    let _transcript = Transcript::start();
    let folder = corpus_folder(TREE);
    for (pattern, expected) in [
        ("NP < PP", "NP"),
        ("/^NP/ < NN", "NP-SBJ NP NP"),
        ("@NP > S", "NP-SBJ"),
        ("VP|S << town", "S VP"),
        ("NN >> PP", "NN"),
        ("__ $ VBD", "NP"),
        ("__ . VP", "NP-SBJ NN dog"),
        ("NN .. IN", "NN NN"),
        ("NN , DT | , PRP$", "NN NN"),
        ("NN ,, VBD !>> PP", "NN"),
        ("NP !< DT !< PP", "NP"),
        ("__ <, PRP$ & <- NN", "NP-SBJ"),
        ("__ <2 PP", "NP"),
        ("__ >-1 S", "."),
        ("__ <: NN", "NP"),
        ("__ <<, a", "NP NP DT"),
        ("__ $.. VP", "NP-SBJ"),
        ("__ $, VP", "."),
        ("VP < (NP < (PP < (IN < in|on)))", "VP"),
        ("NP ![< DT | < PP]", "NP"),
        ("!NN|NP-SBJ > NP-SBJ", "PRP$"),
        ("/^[.]$/ < __", "."),
    ] {
        let found = column(
            &folder.json(&format!("trees search \"{pattern}\" c"))["matches"],
            "penn",
        );
        let labels: Vec<&str> = found
            .iter()
            .map(|tree| tree.trim_start_matches('(').split(' ').next().unwrap())
            .collect();
        assert_eq!(labels.join(" "), expected, "{pattern}");
    }
    assert_eq!(
        folder.run("trees search PP c").out,
        "c:1: (PP (IN in) (NP (NN town)))\n"
    );
    assert_eq!(folder.run("trees search NN c --count").out, "3\n");
    for broken in ["NP <", "NP VP", "(NP < VP", "/[/", "NP < VP |"] {
        folder
            .run(&format!("trees search \"{broken}\" c"))
            .exits(2)
            .has_code("bad-pattern")
            .snapshot();
    }
}

#[test]
fn stats_frames_and_attachments_have_the_expected_counts() {
    let folder = corpus_folder(&format!(
        "{TREE}\n(S (VP (VB saw) (NP (NNS logs)) (PP (IN with) (NP (DT a) (NN saw)))))"
    ));
    let stats = folder.json("trees stats c");
    assert_eq!(
        (
            &stats["trees"],
            &stats["tokens"],
            &stats["heights"]["maximum"]
        ),
        (&json!(2), &json!(13), &json!(7))
    );
    assert_eq!(
        (&stats["labels"][0], &stats["rules"][0]),
        (
            &json!({"item": "NP", "count": 5}),
            &json!({"item": "NP -> DT NN", "count": 2})
        )
    );
    assert_eq!(
        folder.run("trees frames Saw c").out,
        "VP -> VB NP PP  # 1\nVP -> VBD NP    # 1\n"
    );
    let listed = folder.run("trees attachments c").out;
    assert_eq!(listed, "1 saw cat in town N\n2 saw logs with saw V\n");
    folder.write("list", listed);
    assert_eq!(
        folder.json("trees attachments list --by verb")["table"],
        json!([{"word": "saw", "verb": 1, "noun": 1}])
    );
}

#[test]
fn conversions_write_each_notation_and_reverse() {
    let folder = corpus_folder("(S (NP-SBJ (-NONE- *)) (VP (VP (V go) (A :-RRB-) now)))");
    let convert = |flags: &str| folder.run(&format!("trees convert c {flags}")).exits(0).out;
    assert_eq!(
        convert("--normalize-trees"),
        "(S (VP (VP (V go) (A :-RRB-) now)))\n"
    );
    assert_eq!(
        convert("--normalize-trees --to tagged"),
        "go/V :-RRB-/A now/VP\n"
    );
    assert_eq!(convert("--to sentences"), "* go :-RRB- now\n");
    assert_eq!(
        folder.json("trees convert c")["tree"]["children"][0],
        json!({"label": "NP-SBJ", "children": [{"label": "-NONE-", "children": ["*"]}]})
    );
    let changed = convert("--binarize --collapse-unary --to indented");
    assert!(changed.contains("@VP+VP"));
    assert_eq!(
        folder
            .pipe("trees convert - --unbinarize --expand-unary", changed)
            .out,
        convert("")
    );
}

#[test]
fn treebank_formats_are_detected_by_content() {
    let _transcript = Transcript::start();
    let conllu = "# sent_id = a\n\
        1-2\tIt's\t_\t_\t_\t_\t_\t_\t_\t_\n\
        1\tIt\t_\tPRON\t_\t_\t3\tnsubj\t_\t_\n\
        2\t's\t_\tAUX\tV\t_\t3\tcop\t_\t_\n\
        3\tlate\t_\tADJ\tA\t_\t0\troot\t_\t_\n";
    for (text, tree, tagged) in [
        (
            "#1:1.[9] S(agent:NP(Head:Nh:他)|Head:VA:走)#。(PERIODCATEGORY)",
            "(S (NP (Nh 他)) (VA 走))",
            "他/Nh 走/VA",
        ),
        (
            "[S [NP Kim] [VP left]]",
            "(S (NP Kim) (VP left))",
            "Kim/NP left/VP",
        ),
        (
            "the\tD\t2\ndog\tN\t3\nbarks\tV\t0\n",
            "(barks (dog the))",
            "the/D dog/N barks/V",
        ),
        (
            "go\tV\t0\troot\n#\tSYM\t0\troot\n",
            "(ROOT go #)",
            "go/V #/SYM",
        ),
        (conllu, "(late It 's)", "It/PRON 's/V late/A"),
    ] {
        assert_eq!(corpus_folder(text).run("trees convert c").out.trim(), tree);
        assert_eq!(
            corpus_folder(text)
                .run("trees convert c --to tagged")
                .out
                .trim(),
            tagged
        );
    }
    let run = Folder::of("S -> PRON V A", conllu).json("eval g.cfg c.txt --input tags");
    assert_eq!(
        (&run["sentences"][0]["id"], &run["sentences"][0]["parses"]),
        (&json!("a"), &json!("1"))
    );
    corpus_folder("a\tX\t0\n\nb\tX\t0\nc\tX\t3\nd\tX\t2\n")
        .run("trees draw c")
        .exits(2)
        .has_code("dependency-cycle")
        .stderr_has("c:4")
        .snapshot();
    corpus_folder("a\tX\t0\nb\tX\t7\n")
        .run("trees draw c")
        .exits(2)
        .has_code("missing-head")
        .stderr_has("c:2")
        .snapshot();
}

#[test]
#[ignore = "needs PARSEWRIGHT_DATA"]
fn the_other_treebanks_all_read() {
    let folder = Folder::new();
    let trees = |file: &str| {
        folder.json(&format!(
            "trees stats {}",
            data(&format!("treebanks/other/{file}"))
        ))["trees"]
            .clone()
    };
    let dependencies = crate::data::read("treebanks/other/GUM_news_iodine.conllu")
        .matches("# sent_id")
        .count();
    assert_eq!(
        [
            trees("sinica.txt"),
            trees("wiki-en-test.parse"),
            trees("GUM_news_iodine.conllu")
        ],
        [500, 168, dependencies]
    );
    let listed = folder
        .run(&format!(
            "trees attachments {}",
            data("treebanks/other/ppattach.txt")
        ))
        .out;
    assert_eq!(listed, crate::data::read("treebanks/other/ppattach.txt"));
}
