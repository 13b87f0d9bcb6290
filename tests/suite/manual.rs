//! Checks the documentation against the program. The examples must print what the pages show, and
//! every command and diagnostic code must be documented.

use std::process::Command;

use regex::Regex;

use crate::architecture::source_files;
use crate::support::{Folder, PROGRAM, repository_path, words};

fn read(path: &str) -> String {
    std::fs::read_to_string(repository_path(path)).unwrap()
}

/// Whether the output lines match the expected lines. An expected line of `...` matches any number
/// of lines, and spacing is ignored.
fn lines_match(expected: &[&str], lines: &[&str]) -> bool {
    match (expected, lines) {
        (["...", rest @ ..], _) => {
            (0..=lines.len()).any(|skipped| lines_match(rest, &lines[skipped..]))
        }
        ([first, rest @ ..], [line, lines @ ..]) => {
            words(first) == words(line) && lines_match(rest, lines)
        }
        _ => expected.is_empty() && lines.is_empty(),
    }
}

/// Runs the code blocks of a documentation page, and returns the number of commands that were run.
/// A block that names a file is written to the file, or applied to the file if the block is a diff.
/// The commands of a `console` block must print the output that the block shows.
fn run_page_examples(page: &str, folder: &Folder) -> usize {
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
                        lines_match(&lines[1..], &output.trim_end().lines().collect::<Vec<_>>()),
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
fn documented_examples_print_the_documented_output() {
    assert!(run_page_examples("docs/features.md", &Folder::new()) >= 4);
    assert!(run_page_examples("docs/explaining.md", &Folder::new()) >= 6);
    assert!(run_page_examples("docs/tutorial.md", &Folder::new()) >= 10);
    assert!(run_page_examples("docs/weights.md", &Folder::new()) >= 3);
    let checkout = Folder::new();
    std::os::unix::fs::symlink(repository_path("corpora"), checkout.path("corpora")).unwrap();
    assert!(run_page_examples("README.md", &checkout) >= 2);
}

#[test]
fn every_diagnostic_code_is_listed() {
    let page = read("docs/diagnostics.md");
    let code_pattern =
        Regex::new(r#"(?:Diagnostic::(?:error|warning|note)\(|self\.warn\([^"]*)\s*"([a-z-]+)""#)
            .unwrap();
    let codes: Vec<String> = ["src", "frontends"]
        .into_iter()
        .flat_map(source_files)
        .flat_map(|(_, text)| {
            code_pattern
                .captures_iter(&text)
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
fn every_command_has_an_example_and_a_man_page_section() {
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
