//! The command line: a file for each command. Arguments in, library calls, exit status out.

mod args;
mod chart;
mod check;
mod convert;
mod ctrl_c;
mod diff;
mod eval;
#[cfg(fuzzing)]
pub mod fuzzing;
mod gallery;
mod generate;
mod induce;
mod info;
mod init;
mod manual;
mod merge;
mod output;
mod parse;
mod progress;
mod project;
mod reports;
mod score;
mod step;
mod trees;
mod watch;
mod why;
mod writer;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use self::args::ReadArgs;
use crate::source::{Error, Result};

/// Write, test and compare context-free grammars.
#[derive(Parser)]
#[command(name = "parsewright", version, max_term_width = 110, args_override_self = true)]
#[command(
    after_help = "Example:\n  parsewright init && parsewright eval\n\nExit status: 0 fine, 1 the check failed, 2 the input or the call is wrong."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    read: ReadArgs,
}

#[derive(Subcommand)]
enum Command {
    Check(check::Args),
    Info(info::Args),
    Parse(parse::Args),
    Eval(Box<eval::Args>),
    Induce(induce::Args),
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
    Completions(manual::CompletionsArgs),
    Man(manual::ManArgs),
}

/// Whether what a command checks holds.
type Passed = bool;

/// The arguments, completed from the project file if there is one. A mistake in them ends the program.
fn read_command_line() -> Result<Cli> {
    let arguments: Vec<_> = std::env::args_os().collect();
    let mut command = Cli::command();
    let mut matches = command.try_get_matches_from_mut(&arguments).unwrap_or_else(|error| error.exit());
    let write_errors = |error: &Error| match Cli::from_arg_matches(&matches).map(|cli| cli.command) {
        Ok(Command::Eval(args)) => args.write_errors(error),
        Ok(Command::Merge(args)) => args.write_errors(error),
        _ => {}
    };
    if let Some(completed) = project::complete(&command, &matches, &arguments).inspect_err(write_errors)? {
        matches = Cli::command().get_matches_from(completed);
    }
    Ok(Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()))
}

fn run() -> Result<Passed> {
    let Cli { command, read } = read_command_line()?;
    let read = read.options();
    ctrl_c::listen();
    progress::start();
    match command {
        Command::Check(args) => check::run(&args, &read),
        Command::Info(args) => info::run(&args, &read),
        Command::Parse(args) => parse::run(&args, &read),
        Command::Eval(args) if args.watch => watch::run(&args, || match read_command_line()? {
            Cli { command: Command::Eval(args), read } => Ok((args, read.options())),
            _ => unreachable!("the command line has not changed"),
        }),
        Command::Eval(args) => eval::run(&args, &read),
        Command::Induce(args) => induce::run(&args, &read),
        Command::Score(args) => score::run(&args, &read),
        Command::Convert(args) => convert::run(&args, &read),
        Command::Why(args) => why::run(&args, &read),
        Command::Chart(args) => chart::run(&args, &read),
        Command::Step(args) => step::run(&args, &read),
        Command::Generate(args) => generate::run(&args, &read),
        Command::Diff(args) => diff::run(&args, &read),
        Command::Merge(args) => merge::run(&args, &read),
        Command::Trees(args) => trees::run(&args, &read),
        Command::Init(args) => init::run(&args),
        Command::Completions(args) => manual::completions(&args),
        Command::Man(_) => manual::man(),
    }
}

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    let outcome = run();
    progress::pause();
    let status = match outcome {
        Ok(passed) => u8::from(!passed),
        Err(error) if output::is_closed_pipe(&error) => 0,
        Err(error) => {
            output::errors(&error);
            2
        }
    };
    ExitCode::from(if ctrl_c::was_pressed() { ctrl_c::STATUS } else { status })
}
