//! The command line: a file for each command. Arguments in, library calls, exit status out.

mod args;
mod chart;
mod check;
mod convert;
mod eval;
mod generate;
mod induce;
mod info;
mod output;
mod parse;
mod reports;
mod score;
mod step;
mod why;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use self::args::ReadArgs;
use crate::source::Result;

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
}

/// Whether what a command checks holds.
type Passed = bool;

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    let Cli { command, read } = Cli::parse();
    let read = read.options();
    let result: Result<Passed> = match command {
        Command::Check(args) => check::run(&args, &read),
        Command::Info(args) => info::run(&args, &read),
        Command::Parse(args) => parse::run(&args, &read),
        Command::Eval(args) => eval::run(&args, &read),
        Command::Induce(args) => induce::run(&args, &read),
        Command::Convert(args) => convert::run(&args, &read),
        Command::Why(args) => why::run(&args, &read),
        Command::Chart(args) => chart::run(&args, &read),
        Command::Step(args) => step::run(&args, &read),
        Command::Generate(args) => generate::run(&args, &read),
        Command::Score(args) => score::run(&args, &read),
    };
    match result {
        // What a shell reports for a program that Ctrl-C stopped.
        Ok(_) if crate::forest::interrupted() => ExitCode::from(130),
        Ok(passed) => ExitCode::from(u8::from(!passed)),
        Err(error) if output::is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            output::errors(&error);
            ExitCode::from(2)
        }
    }
}
