//! Tests of `Syntax` as an editor uses it: on incomplete text in memory.

use parsewright::{Diagnostic, Files, Grammar, LoadOptions, Syntax};

fn options(files: &[(&str, &str)]) -> LoadOptions {
    let mut options = LoadOptions::default();
    options.read.files = Files::none();
    for (path, text) in files {
        options.read.files = options.read.files.with(path, text);
    }
    options
}

fn syntax_of(text: &str) -> Syntax {
    Syntax::load("g.cfg", &options(&[("g.cfg", text)])).unwrap()
}

/// Returns each occurrence of a category, as `def` or `use` and then `file:line:column+length`.
fn occurrences_of(syntax: &Syntax, category: &str) -> Vec<String> {
    let mut occurrences = Vec::new();
    for found in syntax.occurrences() {
        if found.category() == category {
            let role = if found.is_definition() { "def" } else { "use" };
            let (file, line, column) = (found.file(), found.line(), found.column());
            occurrences.push(format!("{role} {file}:{line}:{column}+{}", found.length()));
        }
    }
    occurrences
}

fn categories(text: &str) -> String {
    let syntax = syntax_of(text);
    let names: Vec<String> = syntax
        .occurrences()
        .map(|found| found.category().to_owned())
        .collect();
    names.join(" ")
}

/// Returns each error in the form `code file:line:column`.
fn errors(diagnostics: &[Diagnostic]) -> Vec<String> {
    let mut errors = Vec::new();
    for problem in diagnostics {
        if problem.severity() == parsewright::Severity::Error {
            let file = problem.file().unwrap();
            let (line, column) = (problem.line().unwrap(), problem.column().unwrap());
            errors.push(format!("{} {file}:{line}:{column}", problem.code()));
        }
    }
    errors
}

const HALF_TYPED: [(&str, &str); 2] = [
    (
        "en/main.cfg",
        "%start S NP\n\
         %include 'words.cfg'\n\
         %include 'missing.cfg'\n\
         S -> NP VP # NP\n\
         VP -> V (NP {PP | NP\n\
         PP -> NP 'of NP\n\
         VP V NP 'NP'\n\
         NP -> Name\n   | NP PP\n",
    ),
    (
        "en/words.cfg",
        "V -> 'saw\nNP -> 'café' NP )\nName -> 'Kim'",
    ),
];

#[test]
fn each_use_is_found_in_a_half_typed_grammar_and_its_include() {
    let syntax = Syntax::load("en/main.cfg", &options(&HALF_TYPED)).unwrap();
    assert_eq!(
        occurrences_of(&syntax, "NP"),
        [
            "use en/main.cfg:1:10+2",
            "use en/main.cfg:4:6+2",
            "use en/main.cfg:5:10+2",
            "use en/main.cfg:5:19+2",
            "use en/main.cfg:6:7+2",
            "use en/main.cfg:6:14+2",
            "use en/main.cfg:7:6+2",
            "def en/main.cfg:8:1+2",
            "use en/main.cfg:9:6+2",
            "def en/words.cfg:2:1+2",
            "use en/words.cfg:2:14+2",
        ]
    );
    assert_eq!(
        occurrences_of(&syntax, "V"),
        [
            "use en/main.cfg:5:7+1",
            "use en/main.cfg:7:4+1",
            "def en/words.cfg:1:1+1",
        ]
    );
}

#[test]
fn the_diagnostics_are_those_of_loading_the_grammar() {
    let options = options(&HALF_TYPED);
    let diagnostics = Syntax::load("en/main.cfg", &options).unwrap().diagnostics();
    assert_eq!(
        errors(&diagnostics),
        [
            "include en/main.cfg:3:1",
            "syntax en/main.cfg:5:13",
            "syntax en/main.cfg:6:10",
            "syntax en/main.cfg:7:1",
            "syntax en/words.cfg:1:6",
            "syntax en/words.cfg:2:17",
        ]
    );
    let lines: Vec<String> = diagnostics.iter().map(ToString::to_string).collect();
    let error = Grammar::load("en/main.cfg", &options).unwrap_err();
    assert_eq!(lines.join("\n"), error.to_string());

    let warnings = syntax_of("S -> 'a' | B").diagnostics();
    assert_eq!(warnings.len(), 1);
    assert_eq!(warnings[0].code(), "undefined-category");
}

#[test]
fn only_an_unreadable_main_file_fails() {
    let error = Syntax::load("g.cfg", &options(&[])).unwrap_err();
    assert_eq!(error.diagnostics()[0].code(), "unreadable-file");
    assert_eq!(syntax_of("").diagnostics()[0].code(), "empty-grammar");
}

#[test]
fn a_category_is_found_in_each_of_its_spellings() {
    let syntax = syntax_of("%start \"N'\"\nN′ -> <N'> N’ N'");
    assert_eq!(
        occurrences_of(&syntax, "N'"),
        [
            "use g.cfg:1:8+4",
            "def g.cfg:2:1+2",
            "use g.cfg:2:7+4",
            "use g.cfg:2:12+2",
            "use g.cfg:2:15+2",
        ]
    );
}

#[test]
fn words_weights_comments_and_other_directives_name_no_category() {
    assert_eq!(categories("%input tags\nS -> 'A' ε B [0.5] # C"), "S B");
    assert_eq!(
        categories("S \"o'clock\" (A)* ε <,> ‘b’ [0.5] # C"),
        "S A ,"
    );
    assert_eq!(categories("N -> 'dog"), "N");
    assert_eq!(categories("%start S, T"), "S T");
    assert_eq!(categories("NP[NUM=sg] -> Det N[NUM=sg]"), "NP Det N");
}

#[test]
fn a_tab_separated_grammar_has_occurrences_too() {
    let syntax = syntax_of("S\tNP VP\t1.0\nNP\tNP\t1.0\nVP\tV NP\n");
    assert_eq!(
        occurrences_of(&syntax, "NP"),
        ["use g.cfg:1:3+2", "def g.cfg:2:1+2", "use g.cfg:3:6+2"]
    );
    assert_eq!(errors(&syntax.diagnostics()), ["syntax g.cfg:3:1"]);
}

#[test]
fn every_prefix_of_a_grammar_has_the_categories_typed_so_far() {
    let text = "%start S\nS -> (A {B | 'c'}+ \\\n D)? E [1]\n  | F # note\nA -> \"g\" H";
    for end in 0..=text.len() {
        let typed = &text[..end];
        let expected: Vec<String> = typed.matches(char::is_uppercase).map(Into::into).collect();
        assert_eq!(categories(typed), expected.join(" "), "{typed}");
    }
}

#[test]
fn advice_quotes_a_group_whose_words_are_brackets() {
    let diagnostics = syntax_of("S -> ('a' ')')+").diagnostics();
    let help = diagnostics[0].suggestion().unwrap();
    assert!(
        help.contains("{'a' ')'}+") && help.contains("{'a' ')'}*"),
        "{help}"
    );
    insta::assert_snapshot!(help);
}

/// Loads a grammar with a nesting limit on a thread with a small stack, and returns the errors.
fn errors_with_nesting(limit: usize, files: &[(&str, &str)]) -> Vec<String> {
    let mut options = options(files);
    options.read.limits.nesting = limit;
    let work = move || match Grammar::load("g.cfg", &options) {
        Ok(_) => errors(&Syntax::load("g.cfg", &options).unwrap().diagnostics()),
        Err(error) => errors(error.diagnostics()),
    };
    let thread = std::thread::Builder::new().stack_size(2 << 20);
    thread.spawn(work).unwrap().join().unwrap()
}

#[test]
fn brackets_nest_up_to_the_limit_and_no_further() {
    let nested = |depth: usize| format!("S -> {}'a'{}", "{".repeat(depth), " | 'b'}".repeat(depth));
    for limit in [1, 64, 1000] {
        assert!(errors_with_nesting(limit, &[("g.cfg", &nested(limit))]).is_empty());
        let too_deep = format!("nesting-too-deep g.cfg:1:{}", "S -> ".len() + limit + 1);
        let found = errors_with_nesting(limit, &[("g.cfg", &nested(limit + 1))]);
        assert_eq!(found[0], too_deep);
    }
    assert_eq!(errors_with_nesting(1, &[("g.cfg", &nested(3))]).len(), 1);
}

#[test]
fn a_million_open_brackets_are_one_error() {
    let text = format!("S -> {}", "(".repeat(1_000_000));
    let found = errors_with_nesting(usize::MAX, &[("g.cfg", &text)]);
    assert_eq!(found, ["nesting-too-deep g.cfg:1:1006"]);
}

#[test]
fn the_deepest_brackets_load_in_the_deepest_include() {
    let mut files = vec![("g.cfg".to_owned(), "%include '1'".to_owned())];
    for number in 1..1000 {
        files.push((number.to_string(), format!("%include '{}'", number + 1)));
    }
    let rule = format!("S -> {}'a'{}", "(".repeat(1000), ")".repeat(1000));
    files.push(("1000".to_owned(), rule));
    let files: Vec<(&str, &str)> = files
        .iter()
        .map(|(path, text)| (&**path, &**text))
        .collect();
    assert!(errors_with_nesting(1000, &files).is_empty());
}

/// Each of these inputs would take many minutes, or never finish, if the reader scanned an unclosed
/// construct more than once.
#[test]
fn an_unclosed_construct_is_scanned_only_once() {
    let brackets = format!("S -> {}\n{}", "({".repeat(500), "# note\n".repeat(20_000));
    let found = errors_with_nesting(1000, &[("g.cfg", &brackets)]);
    assert_eq!(found, ["syntax g.cfg:1:1005"]);
    for opener in ["< ", "„ ", "’a ", "<\\"] {
        let line = format!("S -> 'a'\n@ {}", opener.repeat(20_000));
        assert_eq!(
            errors(&syntax_of(&line).diagnostics()),
            ["syntax g.cfg:2:1"]
        );
    }
}
