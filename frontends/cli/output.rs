//! Prints results to standard output and diagnostics to standard error, and measures the terminal.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::LazyLock;

use super::writer::{Writer, write_and_flush, write_error, write_stdout};
use parsewright_engine::api::{Diagnostic, Error, InterfaceTerm, Named, OptionNames, Result};
use parsewright_engine::util::{abbreviated_list, plural};

const MAX_DIAGNOSTICS: usize = 30;
/// The width of text that goes to a file or a pipe.
const FILE_WIDTH: usize = 120;

/// The command line's names for options in messages, which are the flags.
pub(super) const FLAG_NAMES: OptionNames = OptionNames(command_line_name);

fn command_line_name(term: &InterfaceTerm) -> String {
    match term {
        InterfaceTerm::Option(option_id) => format!("--{}", option_id.name()),
        InterfaceTerm::WithValue(option_id, value) => {
            format!("--{} {}", option_id.name(), shell_quote(value))
        }
        InterfaceTerm::Operation(command) => format!("`parsewright {command}`"),
        InterfaceTerm::Call(command, option) => {
            format!("`parsewright {command} {}`", command_line_name(option))
        }
        _ => OptionNames::default().name_of(term.clone()),
    }
}

fn shell_quote(argument: &str) -> String {
    if !argument.contains(char::is_whitespace) {
        argument.to_owned()
    } else if argument.contains('\'') && !argument.contains(['"', '$', '`', '\\', '!']) {
        format!("\"{argument}\"")
    } else {
        format!("'{}'", argument.replace('\'', r"'\''"))
    }
}

pub(super) fn print(text: &str) -> Result<()> {
    write_stdout(is_terminal(), text).map_err(|error| write_error(Path::new("-"), &error))
}

/// Prints text that may come from the user's files. Control characters are escaped on a terminal,
/// and are written unchanged to a file or a pipe.
pub(super) fn print_escaped(text: &str) -> Result<()> {
    if is_terminal() {
        print(&parsewright_engine::util::escape_for_terminal(text))
    } else {
        print(text)
    }
}

/// Returns whether the reader of a pipe, such as `head`, closed the pipe. A closed pipe is not a
/// failure.
pub(super) fn is_closed_pipe(error: &Error) -> bool {
    error
        .diagnostics()
        .iter()
        .any(|problem| problem.code() == "closed-pipe")
}

/// Writes a whole result to a file, or to standard output. A closed pipe counts as success, because
/// a closed pipe must not change the exit status of a check.
pub(super) fn write_result(text: &str, path: Option<&Path>) -> Result<()> {
    let mut writer = Writer::open(path)?;
    match writer.write(text).and_then(|()| writer.finish()) {
        Err(error) if is_closed_pipe(&error) => Ok(()),
        written => written,
    }
}

/// Writes to standard error. A failure is ignored, because there is nowhere to report the failure.
pub(super) fn to_stderr(text: &str) {
    // Passing `true` for `is_terminal` is safe. Only the progress line uses that argument, and the
    // progress line is drawn only if standard error is a terminal.
    _ = write_and_flush(io::stderr(), true, text);
}

/// Prints one line to standard error, with control characters escaped.
pub(super) fn print_message(line: &str) {
    to_stderr(&format!(
        "{}\n",
        parsewright_engine::util::escape_for_terminal(line)
    ));
}

/// Prints each diagnostic in full to standard error.
pub(super) fn print_diagnostics<'a>(problems: impl IntoIterator<Item = &'a Diagnostic>) {
    let colour = io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let mut options = render_options();
    options.colour = colour;
    for problem in problems {
        to_stderr(&problem.with_option_names(FLAG_NAMES).render(&options));
    }
}

/// Prints the errors that stopped a command. Warnings are omitted, because `check` reports
/// warnings.
pub(super) fn print_errors(error: &Error) {
    let mut errors = error
        .diagnostics()
        .iter()
        .filter(|problem| problem.is_error());
    print_diagnostics(errors.by_ref().take(MAX_DIAGNOSTICS));
    if let more @ 1.. = errors.count() {
        print_message(&format!("… and {more} more"));
    }
}

/// Prints each diagnostic on one line of standard error.
pub(super) fn print_brief_diagnostics<'a>(problems: impl IntoIterator<Item = &'a Diagnostic>) {
    for problem in problems {
        to_stderr(&problem.with_option_names(FLAG_NAMES).render_line());
    }
}

/// Prints a warning for each of the first corpus entries that could not be read, and the total
/// number of such entries.
pub(super) fn report_skipped(skipped: &[Diagnostic]) {
    for problem in skipped.iter().take(MAX_DIAGNOSTICS) {
        print_brief_diagnostics([&problem.clone().into_warning()]);
    }
    if !skipped.is_empty() {
        print_message(&format!(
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
    let width_from_env = std::env::var("COLUMNS")
        .ok()
        .and_then(|columns| columns.parse().ok());
    width_from_env
        .or_else(|| {
            terminal_size::terminal_size_of(io::stdout()).map(|(columns, _)| usize::from(columns.0))
        })
        .unwrap_or(FILE_WIDTH)
        .max(20)
}

/// Returns the number of rows of the terminal, or `None` if standard output is not a terminal.
pub(super) fn height() -> Option<usize> {
    terminal_size::terminal_size_of(io::stdout()).map(|(_, rows)| usize::from(rows.0))
}

/// Returns the width of text that is written to `path`, or to standard output if there is no path.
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
        print_message(&format!(
            "not in the grammar: {}",
            abbreviated_list(words, 10)
        ));
    }
}
