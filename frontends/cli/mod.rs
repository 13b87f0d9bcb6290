//! The command-line program. This module parses the arguments, runs the selected command, and
//! converts the result into an exit status. Each command has a submodule that calls the engine's
//! API.

mod args;
#[cfg(feature = "serve")]
mod browser;
mod call;
mod chart;
mod check;
mod convert;
mod ctrl_c;
mod destination;
mod diff;
mod error_reports;
mod eval;
mod flags;
mod generate;
mod host;
mod induce;
mod info;
mod init;
mod inputs;
#[cfg(feature = "lsp")]
mod lsp;
mod manual;
mod merge;
mod output;
mod parse;
mod progress;
mod reports;
mod score;
#[cfg(feature = "serve")]
mod serve;
mod step;
mod train;
mod trees;
mod watch;
mod why;
mod wildcards;
mod writer;

use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use self::call::{Invocation, ProjectArgs};
use parsewright_engine::api::Result;

/// Write, test and compare context-free and feature grammars.
#[derive(Parser)]
#[command(
    name = "parsewright",
    version,
    max_term_width = 110,
    args_override_self = true
)]
#[command(after_help = "\
Example:
  parsewright init && parsewright eval

Exit status: 0 fine, 1 the check failed, 2 the input or the call is wrong.")]
#[command(args = flags::global())]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    project: ProjectArgs,
}

#[derive(Subcommand)]
enum Command {
    Check(check::Args),
    Info(info::Args),
    Parse(parse::Args),
    Eval(Box<eval::Args>),
    Induce(induce::Args),
    Train(train::Args),
    Score(score::Args),
    Convert(convert::Args),
    Why(why::Args),
    Chart(chart::Args),
    Step(step::Args),
    Generate(generate::Args),
    Diff(diff::Args),
    Merge(merge::Args),
    Trees(trees::Args),
    Init(init::Args),
    #[cfg(feature = "serve")]
    Serve(serve::Args),
    #[cfg(feature = "lsp")]
    Lsp(lsp::Args),
    Completions(manual::CompletionsArgs),
    Man(manual::ManArgs),
}

/// Whether a command's check passed. A failed check gives exit status 1.
type Passed = bool;

fn run(arguments: Vec<OsString>) -> Result<Passed> {
    let mut definition = Cli::command();
    let mut matches = definition
        .try_get_matches_from_mut(&arguments)
        .unwrap_or_else(|error| error.exit());
    if let Some(expanded) = wildcards::expand(&arguments, &definition, &matches) {
        matches = Cli::command().get_matches_from(expanded);
    }
    let Cli { command, project } =
        Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    while let Some((_, inner)) = matches.remove_subcommand() {
        matches = inner;
    }
    let invocation = &Invocation {
        project_args: project,
        matches,
        writes_corpus: matches!(
            command,
            Command::Parse(_) | Command::Generate(_) | Command::Trees { .. }
        ),
    };
    ctrl_c::install_handler();
    progress::start();
    dispatch(command, invocation)
        .inspect_err(|error| error_reports::print_if_json(error, &invocation.matches))
}

fn dispatch(command: Command, invocation: &Invocation) -> Result<Passed> {
    match command {
        Command::Check(args) => check::run(&args, invocation),
        Command::Info(args) => info::run(&args, invocation),
        Command::Parse(args) => parse::run(&args, invocation),
        Command::Eval(args) if args.watch => watch::run(&args, invocation),
        Command::Eval(args) => eval::run(&args, invocation),
        Command::Induce(args) => induce::run(&args, invocation),
        Command::Train(args) => train::run(&args, invocation),
        Command::Score(args) => score::run(&args, invocation),
        Command::Convert(args) => convert::run(&args, invocation),
        Command::Why(args) => why::run(&args, invocation),
        Command::Chart(args) => chart::run(&args, invocation),
        Command::Step(args) => step::run(&args, invocation),
        Command::Generate(args) => generate::run(&args, invocation),
        Command::Diff(args) => diff::run(&args, invocation),
        Command::Merge(args) => merge::run(&args, invocation),
        Command::Trees(args) => trees::run(&args, invocation),
        Command::Init(args) => init::run(&args),
        #[cfg(feature = "lsp")]
        Command::Lsp(args) => Ok(lsp::run(&args)),
        #[cfg(feature = "serve")]
        Command::Serve(args) => serve::run(&args, invocation),
        Command::Completions(args) => manual::completions(&args),
        Command::Man(_) => manual::man(),
    }
}

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    run_with(std::env::args_os().collect()).into()
}

/// Runs the program and returns the exit status. The first argument is the program's name.
pub(crate) fn run_with(arguments: Vec<OsString>) -> u8 {
    let outcome = run(arguments);
    progress::pause();
    let status = match outcome {
        Ok(passed) => u8::from(!passed),
        Err(error) if output::is_closed_pipe(&error) => 0,
        Err(error) => {
            output::print_errors(&error);
            2
        }
    };
    // When the program runs inside Python, Rust's runtime does not flush standard output at exit.
    _ = std::io::stdout().flush();
    if ctrl_c::was_pressed() {
        ctrl_c::EXIT_STATUS
    } else {
        status
    }
}
