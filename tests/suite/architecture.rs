//! Checks the rules in docs/architecture.md that the compiler does not enforce.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use petgraph::Graph;
use petgraph::algo::tarjan_scc;
use regex::Regex;

use crate::support::repository_path;

/// Returns the text of each source file inside a module of a crate, by the file's module path, such as
/// `report::html` for `report/html/mod.rs`.
pub fn source_files(crate_folder: &str) -> BTreeMap<String, String> {
    let root = repository_path(crate_folder);
    let mut files = BTreeMap::new();
    for entry in walkdir::WalkDir::new(&root).min_depth(2) {
        let file = entry.unwrap().into_path();
        let relative = file.strip_prefix(&root).unwrap().to_string_lossy();
        let path = relative.replace(std::path::MAIN_SEPARATOR, "::");
        if let Some(path) = path.strip_suffix(".rs") {
            let text = std::fs::read_to_string(&file).unwrap();
            files.insert(path.trim_end_matches("::mod").to_owned(), text);
        }
    }
    files
}

/// Returns each source file of the engine, with its top-level module.
fn sources() -> impl Iterator<Item = (String, String)> {
    // A unit test may use any module to prepare its input.
    source_files("src")
        .into_iter()
        .filter(|(path, _)| !path.split("::").any(|part| part == "tests"))
        .map(|(path, text)| (path.split("::").next().unwrap().to_owned(), text))
}

#[test]
fn no_module_imports_a_module_later_in_the_table() {
    let page = std::fs::read_to_string(repository_path("docs/architecture.md")).unwrap();
    let order: Vec<&str> = page
        .split("\n## ")
        .nth(1)
        .unwrap()
        .lines()
        .filter_map(|line| line.strip_prefix("| `")?.split('`').next())
        .collect();
    for (module, text) in sources() {
        let position = order
            .iter()
            .position(|name| *name == module)
            .unwrap_or_else(|| panic!("{module} is not in the table"));
        let paths = paths_in(&text);
        for later in &order[position + 1..] {
            assert!(
                !paths
                    .iter()
                    .any(|path| is_within(path, &format!("crate::{later}"))),
                "{module} imports {later}"
            );
        }
    }
}

/// Returns the Rust paths that a file uses outside its comments and tests. A group such as `a::{b,
/// c}` is expanded to `a::b` and `a::c`.
fn paths_in(text: &str) -> Vec<String> {
    let code = text.split("#[cfg(test)]").next().unwrap();
    static COMMENT: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"(?m)^\s*//.*").unwrap());
    let mut code = COMMENT.replace_all(code, "").into_owned();
    static INNERMOST_GROUP: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"([\w:]+::)\{([^{}]*)\}").unwrap());
    while let Some(group) = INNERMOST_GROUP.captures(&code) {
        let members: Vec<String> = group[2]
            .split(',')
            .map(|member| format!("{}{}", &group[1], member.trim()))
            .collect();
        code.replace_range(group.get(0).unwrap().range(), &members.join(","));
    }
    static PATH: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\w+(::\w+)+").unwrap());
    PATH.find_iter(&code)
        .map(|found| found.as_str().to_owned())
        .collect()
}

/// Resolves a path that is used in the module `file` to a path from the crate root. A path that
/// begins with a bare name is assumed to begin with a sibling module.
fn resolve_path(path: &str, file: &str) -> String {
    if let Some(absolute) = path.strip_prefix("crate::") {
        return absolute.to_owned();
    }
    let mut parts: Vec<&str> = file.split("::").collect();
    if !path.starts_with("super::") && !path.starts_with("self::") {
        parts.pop();
    }
    for part in path.split("::") {
        match part {
            "super" => _ = parts.pop(),
            "self" => {}
            name => parts.push(name),
        }
    }
    parts.join("::")
}

fn is_within(path: &str, module: &str) -> bool {
    path == module || path.starts_with(&format!("{module}::"))
}

/// Returns the groups of files that form import cycles. Imports between a module and its
/// descendants are allowed. An import of a name that a `mod.rs` re-exports counts as an import of
/// the `mod.rs`.
fn import_cycles(files: &BTreeMap<String, String>) -> Vec<Vec<&str>> {
    let mut imports = Graph::<&str, ()>::new();
    let mut nodes = BTreeMap::new();
    for file in files.keys() {
        nodes.insert(file, imports.add_node(file));
    }
    for (file, text) in files {
        for path in paths_in(text) {
            let path = resolve_path(&path, file);
            // A module is sorted before its children, so the last match is the innermost module.
            let Some(imported) = files.keys().rfind(|other| is_within(&path, other)) else {
                continue;
            };
            if !is_within(file, imported) && !is_within(imported, file) {
                imports.update_edge(nodes[file], nodes[imported], ());
            }
        }
    }
    let mut cycles = Vec::new();
    for mut component in tarjan_scc(&imports) {
        if component.len() > 1 {
            component.sort();
            cycles.push(component.iter().map(|&node| imports[node]).collect());
        }
    }
    cycles
}

#[test]
fn no_two_files_import_each_other() {
    for crate_folder in ["src", "frontends"] {
        let files = source_files(crate_folder);
        let cycles = import_cycles(&files);
        assert!(cycles.is_empty(), "these import each other: {cycles:?}");
    }
}

#[test]
fn an_import_cycle_is_found_in_every_form_of_import() {
    for (import, closes_the_cycle) in [
        ("use super::a;", true),
        ("use super::a::Thing;", true),
        ("use super::{\n    Other,\n    a::{self, Thing},\n};", true),
        ("use super::*; fn f() { a::run() }", true),
        ("fn f() { crate::m::a::run() }", true),
        ("use crate::m::{Other, a};", true),
        ("use super::Thing;", false),
        ("use super::another;", false),
        ("/// See [`super::a`].", false),
    ] {
        let files = [
            ("m", "pub use self::a::Thing;"),
            ("m::a", "use super::b;"),
            ("m::b", "use super::c;"),
            ("m::c", import),
        ];
        let files = BTreeMap::from(files.map(|(path, text)| (path.to_owned(), text.to_owned())));
        let found = import_cycles(&files) == [["m::a", "m::b", "m::c"]];
        assert_eq!(found, closes_the_cycle, "{import}");
    }
}

#[test]
fn the_engine_has_no_terminal_flags_or_global_state() {
    let banned = [
        r"IsTerminal|terminal_size|stdout\(\)|stderr\(\)|println!",
        r#"[ "`(]--[a-z]+[^:a-z]"#,
        r"static \w+: (Atomic|Mutex)",
    ];
    let banned = Regex::new(&banned.join("|")).unwrap();
    for (module, text) in sources() {
        let code = text.split("#[cfg(test)]").next().unwrap();
        for line in code
            .lines()
            .filter(|line| !line.trim_start().starts_with("//"))
        {
            assert!(!banned.is_match(line), "{module}: {line}");
        }
    }
}
