//! Checks the rules in docs/architecture.md that the compiler does not enforce.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use petgraph::Graph;
use petgraph::algo::tarjan_scc;
use regex::Regex;

use crate::support::shipped;

/// Returns the text of each source file inside a module of a crate, by the file's module path, such as
/// `report::html` for `report/html/mod.rs`.
pub fn source_files(crate_folder: &str) -> BTreeMap<String, String> {
    let root = shipped(crate_folder);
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
    let page = std::fs::read_to_string(shipped("docs/architecture.md")).unwrap();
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
        for later in &order[position + 1..] {
            assert!(
                !text.contains(&format!("crate::{later}")),
                "{module} imports {later}"
            );
        }
    }
}

/// The paths that a file spells outside its comments and tests, with `a::{b, c}` as `a::b` and
/// `a::c`.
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

/// A path as it would be written from the root of the crate. One that begins with a bare name is
/// taken to begin with a sibling.
fn from_the_root(path: &str, file: &str) -> String {
    if let Some(whole) = path.strip_prefix("crate::") {
        return whole.to_owned();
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

/// The groups of files that import each other, directly or in a ring. A `mod.rs` and its own
/// children may do so, and a name that a `mod.rs` re-exports counts as its own.
fn import_rings(files: &BTreeMap<String, String>) -> Vec<Vec<&str>> {
    let mut imports = Graph::<&str, ()>::new();
    let mut nodes = BTreeMap::new();
    for file in files.keys() {
        nodes.insert(file, imports.add_node(file));
    }
    for (file, text) in files {
        for path in paths_in(text) {
            let path = from_the_root(&path, file);
            // A module is sorted before its children, so the last is the innermost.
            let Some(imported) = files.keys().rfind(|other| is_within(&path, other)) else {
                continue;
            };
            if !is_within(file, imported) && !is_within(imported, file) {
                imports.update_edge(nodes[file], nodes[imported], ());
            }
        }
    }
    let mut rings = Vec::new();
    for mut component in tarjan_scc(&imports) {
        if component.len() > 1 {
            component.sort();
            rings.push(component.iter().map(|&node| imports[node]).collect());
        }
    }
    rings
}

#[test]
fn no_two_files_import_each_other() {
    for crate_folder in ["src", "frontends"] {
        let files = source_files(crate_folder);
        let rings = import_rings(&files);
        assert!(rings.is_empty(), "these import each other: {rings:?}");
    }
}

#[test]
fn a_ring_is_found_however_its_imports_are_spelled() {
    for (import, closes_the_ring) in [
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
        let found = import_rings(&files) == [["m::a", "m::b", "m::c"]];
        assert_eq!(found, closes_the_ring, "{import}");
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
