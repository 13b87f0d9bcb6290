//! Standard output, standard error and the terminal.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::LazyLock;

use super::writer::{Writer, write_failure, write_stdout, write_through};
use parsewright_engine::api::{Diagnostic, Error, InterfaceTerm, Named, OptionNames, Result};
use parsewright_engine::util::{abbreviated_list, plural};

const MAX_DIAGNOSTICS: usize = 30;
/// The width of text that goes to a file or a pipe.
const FILE_WIDTH: usize = 120;

/// The command line calls an option by its flag.
pub(super) const FLAGS: OptionNames = OptionNames(as_typed);

fn as_typed(term: &InterfaceTerm) -> String {
    match term {
        InterfaceTerm::Option(setting) => format!("--{}", setting.name()),
        InterfaceTerm::WithValue(setting, value) => {
            format!("--{} {}", setting.name(), for_the_shell(value))
        }
        InterfaceTerm::Operation(command) => format!("`parsewright {command}`"),
        InterfaceTerm::Call(command, with) => format!("`parsewright {command} {}`", as_typed(with)),
        _ => OptionNames::default().name_of(term.clone()),
    }
}

fn for_the_shell(argument: &str) -> String {
    if !argument.contains(char::is_whitespace) {
        argument.to_owned()
    } else if argument.contains('\'') && !argument.contains(['"', '$', '`', '\\', '!']) {
        format!("\"{argument}\"")
    } else {
        format!("'{}'", argument.replace('\'', r"'\''"))
    }
}

pub(super) fn print(text: &str) -> Result<()> {
    write_stdout(is_terminal(), text).map_err(|error| write_failure(Path::new("-"), &error))
}

/// Prints users' text: as it is into a file or a pipe, and with control characters spelled out on a
/// terminal.
pub(super) fn show(text: &str) -> Result<()> {
    if is_terminal() {
        print(&parsewright_engine::util::escape_for_terminal(text))
    } else {
        print(text)
    }
}

/// A reader that has had enough, such as `head`, is no error.
pub(super) fn is_closed_pipe(error: &Error) -> bool {
    error
        .diagnostics()
        .iter()
        .any(|problem| problem.code() == "closed-pipe")
}

/// Writes a whole result to a file, or to standard output. A closed pipe must not change a check's
/// exit status, so it counts as written.
pub(super) fn deliver(text: &str, path: Option<&Path>) -> Result<()> {
    let mut writer = Writer::open(path)?;
    match writer.write(text).and_then(|()| writer.finish()) {
        Err(error) if is_closed_pipe(&error) => Ok(()),
        written => written,
    }
}

/// There is nowhere to report a failure to write to standard error.
pub(super) fn to_stderr(text: &str) {
    // The line of progress, which is all that needs to know, is drawn only where this stream is a
    // terminal.
    _ = write_through(io::stderr(), true, text);
}

pub(super) fn say(line: &str) {
    to_stderr(&format!(
        "{}\n",
        parsewright_engine::util::escape_for_terminal(line)
    ));
}

pub(super) fn diagnostics<'a>(problems: impl IntoIterator<Item = &'a Diagnostic>) {
    let colour = io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let mut options = render_options();
    options.colour = colour;
    for problem in problems {
        to_stderr(&problem.with_option_names(FLAGS).render(&options));
    }
}

/// What stopped a command. Warnings are left to `check`.
pub(super) fn errors(error: &Error) {
    let mut errors = error
        .diagnostics()
        .iter()
        .filter(|problem| problem.is_error());
    diagnostics(errors.by_ref().take(MAX_DIAGNOSTICS));
    if let more @ 1.. = errors.count() {
        say(&format!("… and {more} more"));
    }
}

pub(super) fn briefly<'a>(problems: impl IntoIterator<Item = &'a Diagnostic>) {
    for problem in problems {
        to_stderr(&problem.with_option_names(FLAGS).render_line());
    }
}

pub(super) fn mention_skipped(skipped: &[Diagnostic]) {
    for problem in skipped.iter().take(MAX_DIAGNOSTICS) {
        briefly([&problem.clone().into_warning()]);
    }
    if !skipped.is_empty() {
        say(&format!(
            "skipped {} that could not be read",
            plural(skipped.len(), "entry")
        ));
    }
}

pub(super) fn is_terminal() -> bool {
    static IS_TERMINAL: LazyLock<bool> = LazyLock::new(|| io::stdout().is_terminal());
    *IS_TERMINAL
}

pub(super) fn width() -> usize {
    let asked = std::env::var("COLUMNS")
        .ok()
        .and_then(|columns| columns.parse().ok());
    asked
        .or_else(|| {
            terminal_size::terminal_size_of(io::stdout()).map(|(columns, _)| usize::from(columns.0))
        })
        .unwrap_or(FILE_WIDTH)
        .max(20)
}

/// The terminal's rows, if standard output is one.
pub(super) fn height() -> Option<usize> {
    terminal_size::terminal_size_of(io::stdout()).map(|(_, rows)| usize::from(rows.0))
}

/// The width of text bound for `path`, or for standard output.
pub(super) fn width_for(path: Option<&Path>) -> usize {
    if path.is_some() { FILE_WIDTH } else { width() }
}

/// Returns the layout for text that goes to standard output.
pub(super) fn render_options() -> parsewright_engine::api::RenderOptions {
    parsewright_engine::api::RenderOptions::with_width(width())
}

/// Lists any words that the grammar lacks on standard error.
pub(super) fn report_unknown_words(words: &[String]) {
    if !words.is_empty() {
        say(&format!(
            "not in the grammar: {}",
            abbreviated_list(words, 10)
        ));
    }
}
