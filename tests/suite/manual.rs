//! The docs against the product.

use std::collections::BTreeMap;
use std::process::Command;

use petgraph::Graph;
use petgraph::algo::tarjan_scc;
use regex::Regex;

use crate::support::{Folder, PROGRAM, shipped, words};

fn read(path: &str) -> String {
    std::fs::read_to_string(shipped(path)).unwrap()
}

/// Whether the lines are the expected ones, where `...` is any number of lines and spacing does not
/// matter.
fn fits(expected: &[&str], lines: &[&str]) -> bool {
    match (expected, lines) {
        (["...", rest @ ..], _) => (0..=lines.len()).any(|skipped| fits(rest, &lines[skipped..])),
        ([first, rest @ ..], [line, lines @ ..]) => {
            words(first) == words(line) && fits(rest, lines)
        }
        _ => expected.is_empty() && lines.is_empty(),
    }
}

/// Writes or applies each block that names a file, and runs each `console` block. Gives the number of
/// commands.
fn follow(page: &str, folder: &Folder) -> usize {
    let path = format!(
        "{}:{}",
        std::path::Path::new(PROGRAM).parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    let (mut commands, mut status) = (0, 0);
    for (heading, body) in read(page)
        .split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.split_once('\n'))
    {
        match words(heading)[..] {
            ["diff", file] => {
                let without = |mark| {
                    let kept = body.lines().filter(|line| !line.starts_with(mark));
                    kept.map(|line| &line[1..]).collect::<Vec<_>>().join("\n")
                };
                folder.edit(file, &without('+'), &without('-'));
            }
            [_, file] => folder.write(file, body),
            ["console"] => {
                for exchange in format!("\n{body}").split("\n$ ").skip(1) {
                    let lines: Vec<&str> = exchange.trim_end().lines().collect();
                    let script = format!(
                        "exec 2>&1; (exit {status}); {}",
                        lines[0].replace("cargo run --release --", "parsewright")
                    );
                    let done = Command::new("bash")
                        .args(["-c", &script])
                        .env("PATH", &path)
                        .env_remove("COLUMNS")
                        .current_dir(folder.root())
                        .output()
                        .unwrap();
                    let output = String::from_utf8(done.stdout).unwrap();
                    assert!(
                        fits(&lines[1..], &output.trim_end().lines().collect::<Vec<_>>()),
                        "{page}: {exchange}\nprinted:\n{output}"
                    );
                    commands += 1;
                    status = done.status.code().unwrap();
                    assert_ne!(status, 2, "{output}");
                }
            }
            _ => {}
        }
    }
    commands
}

#[test]
#[cfg(unix)]
fn the_pages_do_what_they_show() {
    assert!(follow("docs/features.md", &Folder::new()) >= 4);
    assert!(follow("docs/explaining.md", &Folder::new()) >= 6);
    assert!(follow("docs/tutorial.md", &Folder::new()) >= 10);
    assert!(follow("docs/weights.md", &Folder::new()) >= 3);
    let checkout = Folder::new();
    std::os::unix::fs::symlink(shipped("corpora"), checkout.path("corpora")).unwrap();
    assert!(follow("README.md", &checkout) >= 2);
}

/// Each source file inside a module, by its path: `report::html` for `report/html/mod.rs`.
fn source_files() -> BTreeMap<String, String> {
    let root = shipped("src");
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

/// Each source file, with the module that it belongs to.
fn sources() -> impl Iterator<Item = (String, String)> {
    source_files()
        .into_iter()
        .map(|(path, text)| (path.split("::").next().unwrap().to_owned(), text))
}

#[test]
fn no_module_imports_one_below_it() {
    let page = read("docs/architecture.md");
    let order: Vec<&str> = page
        .split("\n## ")
        .next()
        .unwrap()
        .lines()
        .filter_map(|line| line.strip_prefix("| `")?.split('`').next())
        .collect();
    for (module, text) in sources() {
        let own = order
            .iter()
            .position(|name| *name == module)
            .unwrap_or_else(|| panic!("{module} is not in the table"));
        for below in &order[own + 1..] {
            assert!(
                !text.contains(&format!("crate::{below}")),
                "{module} imports {below}"
            );
        }
    }
}

/// The paths that a file spells outside its comments and tests, with `a::{b, c}` as `a::b` and
/// `a::c`.
fn paths_in(text: &str) -> Vec<String> {
    let code = text.split("#[cfg(test)]").next().unwrap();
    let comment = Regex::new(r"(?m)^\s*//.*").unwrap();
    let mut code = comment.replace_all(code, "").into_owned();
    let innermost_group = Regex::new(r"([\w:]+::)\{([^{}]*)\}").unwrap();
    while let Some(group) = innermost_group.captures(&code) {
        let members: Vec<String> = group[2]
            .split(',')
            .map(|member| format!("{}{}", &group[1], member.trim()))
            .collect();
        code.replace_range(group.get(0).unwrap().range(), &members.join(","));
    }
    let path = Regex::new(r"\w+(::\w+)+").unwrap();
    path.find_iter(&code)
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
    let files = source_files();
    let rings = import_rings(&files);
    assert!(rings.is_empty(), "these import each other: {rings:?}");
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
fn nothing_below_the_front_end_knows_of_it() {
    let banned = [
        r"clap::|IsTerminal|terminal_size|stdout\(\)|stderr\(\)|println!",
        r#"[ "`(]--[a-z]+[^:a-z]"#,
        r"static \w+: (Atomic|Mutex)",
    ];
    let banned = Regex::new(&banned.join("|")).unwrap();
    for (module, text) in
        sources().filter(|(module, _)| !["cli", "lsp", "python", "serve"].contains(&&**module))
    {
        let code = text.split("#[cfg(test)]").next().unwrap();
        for line in code
            .lines()
            .filter(|line| !line.trim_start().starts_with("//"))
        {
            assert!(!banned.is_match(line), "{module}: {line}");
        }
    }
}

#[test]
fn every_diagnostic_code_is_listed() {
    let page = read("docs/diagnostics.md");
    let made =
        Regex::new(r#"(?:Diagnostic::(?:error|warning|note)\(|self\.warn\([^"]*)\s*"([a-z-]+)""#)
            .unwrap();
    let codes: Vec<String> = sources()
        .flat_map(|(_, text)| {
            made.captures_iter(&text)
                .map(|found| found[1].to_owned())
                .collect::<Vec<_>>()
        })
        .collect();
    assert!(codes.len() > 60);
    for code in codes.iter().filter(|code| *code != "closed-pipe") {
        assert!(page.contains(&format!("`{code}`")), "{code}");
    }
}

#[test]
fn every_command_has_an_example_and_a_place_in_the_manual() {
    let folder = Folder::new();
    let commands = |help: &str| -> Vec<String> {
        let listed = help
            .lines()
            .skip_while(|line| *line != "Commands:")
            .skip(1)
            .take_while(|line| !line.is_empty());
        listed
            .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
            .filter(|name| !["", "help"].contains(name))
            .map(str::to_owned)
            .collect()
    };
    let tools = commands(&folder.run("trees --help").out)
        .into_iter()
        .map(|tool| format!("trees {tool}"));
    let all: Vec<String> = commands(&folder.run("--help").out)
        .into_iter()
        .chain(tools)
        .collect();
    assert_eq!(all.len(), 26);
    let manual = folder.run("man").out;
    for command in all {
        folder
            .run(&format!("{command} --help"))
            .stdout_has("Example")
            .stdout_has(&format!("parsewright {command}"));
        assert!(
            manual.contains(&format!(".SH \"PARSEWRIGHT {}", command.to_uppercase())),
            "{command}"
        );
    }
    folder
        .run("completions bash")
        .stdout_has("--max-overgeneration");
}
