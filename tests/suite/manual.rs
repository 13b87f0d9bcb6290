//! The docs against the product.

use std::process::Command;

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

/// Writes each block that names a file, and runs each `console` block. Gives the number of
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
                    (commands, status) = (commands + 1, done.status.code().unwrap());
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
fn the_readme_and_the_tutorial_do_what_they_show() {
    assert!(follow("docs/tutorial.md", &Folder::new()) >= 10);
    let checkout = Folder::new();
    std::os::unix::fs::symlink(shipped("corpora"), checkout.path("corpora")).unwrap();
    assert!(follow("README.md", &checkout) >= 2);
}

/// Each source file, with the module that it belongs to.
fn sources() -> impl Iterator<Item = (String, String)> {
    let root = shipped("src");
    let files = walkdir::WalkDir::new(&root)
        .min_depth(2)
        .into_iter()
        .flatten()
        .filter(|entry| entry.path().extension().is_some_and(|end| end == "rs"));
    files.map(move |entry| {
        let module = entry
            .path()
            .strip_prefix(&root)
            .unwrap()
            .iter()
            .next()
            .unwrap()
            .to_string_lossy()
            .into_owned();
        (module, std::fs::read_to_string(entry.path()).unwrap())
    })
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

#[test]
fn nothing_below_the_front_end_knows_of_it() {
    let banned = r#"clap::|IsTerminal|terminal_size|stdout\(\)|stderr\(\)|println!|[ "`(]--[a-z]+[^:a-z]|static \w+: (Atomic|Mutex)"#;
    let banned = regex::Regex::new(banned).unwrap();
    for (module, text) in sources().filter(|(module, _)| module != "cli") {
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
    let made = regex::Regex::new(
        r#"(?:Diagnostic::(?:error|warning|note)\(|self\.warn\([^"]*)\s*"([a-z-]+)""#,
    )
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
