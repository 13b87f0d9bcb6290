//! The command line: a file for each command. Arguments in, library calls, exit status out.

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

use self::call::{Call, ProjectArgs};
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

/// Whether what a command checks holds.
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
    let call = &Call {
        choice: project,
        matches,
        makes_a_corpus: matches!(
            command,
            Command::Parse(_) | Command::Generate(_) | Command::Trees { .. }
        ),
    };
    ctrl_c::listen();
    progress::start();
    dispatch(command, call).inspect_err(|error| error_reports::print_if_json(error, &call.matches))
}

fn dispatch(command: Command, call: &Call) -> Result<Passed> {
    match command {
        Command::Check(args) => check::run(&args, call),
        Command::Info(args) => info::run(&args, call),
        Command::Parse(args) => parse::run(&args, call),
        Command::Eval(args) if args.watch => watch::run(&args, call),
        Command::Eval(args) => eval::run(&args, call),
        Command::Induce(args) => induce::run(&args, call),
        Command::Train(args) => train::run(&args, call),
        Command::Score(args) => score::run(&args, call),
        Command::Convert(args) => convert::run(&args, call),
        Command::Why(args) => why::run(&args, call),
        Command::Chart(args) => chart::run(&args, call),
        Command::Step(args) => step::run(&args, call),
        Command::Generate(args) => generate::run(&args, call),
        Command::Diff(args) => diff::run(&args, call),
        Command::Merge(args) => merge::run(&args, call),
        Command::Trees(args) => trees::run(&args, call),
        Command::Init(args) => init::run(&args),
        #[cfg(feature = "lsp")]
        Command::Lsp(args) => Ok(lsp::run(&args)),
        #[cfg(feature = "serve")]
        Command::Serve(args) => serve::run(&args, call),
        Command::Completions(args) => manual::completions(&args),
        Command::Man(_) => manual::man(),
    }
}

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    run_with(std::env::args_os().collect()).into()
}

/// Gives the exit status. The first argument is the program's name.
pub(crate) fn run_with(arguments: Vec<OsString>) -> u8 {
    let outcome = run(arguments);
    progress::pause();
    let status = match outcome {
        Ok(passed) => u8::from(!passed),
        Err(error) if output::is_closed_pipe(&error) => 0,
        Err(error) => {
            output::errors(&error);
            2
        }
    };
    // Inside Python, nothing else would.
    _ = std::io::stdout().flush();
    if ctrl_c::was_pressed() {
        ctrl_c::STATUS
    } else {
        status
    }
}
