//! `parsewright step`

use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::Path;

use super::args::PlainFormat;
use super::call::{self, Call};
use super::{Passed, ctrl_c, flags, output, progress};
use crate::project::{Move, Project, StepStatus, StepperKind, Stepping};
use crate::report;
use crate::report::parsing::step::{
    StepperSnapshot, describe_history_change, describe_search, describe_step,
};
use crate::source::{Diagnostic, Error, Result, Source, did_you_mean, plural};

/// Drive a parser one move at a time, at a prompt or from a pipe
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  parsewright step grammar.cfg \"the dog barks\" --parser shift-reduce

Type `help` at the prompt for the moves.")]
#[command(args = flags::of(parsewright_engine::api::Operation::Step))]
pub(super) struct Args {
    /// The grammar file [default: the project's]
    grammar: Option<OsString>,
    /// The sentence, or its FILE:LINE
    sentence: Vec<String>,
    /// The algorithm
    #[arg(long, default_value = "recursive-descent", value_parser = super::flags::choice::<StepperKind>())]
    parser: StepperKind,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: PlainFormat,
}

/// `run` pauses after this many moves.
const MAX_SEARCH_MOVES: usize = 5000;

const HELP: &str = "\
step [N], or Enter   let the parser make its next move, or N of them
run                  step until there is a parse, or left recursion loops
expand [N]           recursive descent: by the next untried rule, or by rule N
match                recursive descent: match the next word
shift                shift-reduce: shift the next word
reduce [N]           shift-reduce: by the first rule that fits, or by rule N
backtrack, undo      take back the last move
rules                list every rule that fits
parses               show the parses found so far
reset                begin again
grammar [FILE]       read the grammar again, or another one
quit";

/// What a line at the prompt asks for.
enum Order<'a> {
    Quit,
    Help,
    Rules,
    Parses,
    Step(usize),
    Run,
    Reset,
    Grammar(Option<&'a Path>),
    /// A move, and what to say if it cannot be made.
    Make(Move, &'static str),
}

impl<'a> Order<'a> {
    fn read(line: &'a str, machine: StepperKind) -> Result<Self, Diagnostic> {
        let (command, argument) = line.trim().split_once(' ').unwrap_or((line.trim(), ""));
        let argument = argument.trim();
        let number = || match argument.parse::<usize>() {
            _ if argument.is_empty() => Ok(None),
            Ok(number @ 1..) => Ok(Some(number)),
            _ => {
                Err(Diagnostic::usage(format!("`{argument}` is not a number")).help("type `help`"))
            }
        };
        Ok(match (command, machine) {
            ("quit" | "q" | "exit", _) => Self::Quit,
            ("help" | "h" | "?", _) => Self::Help,
            ("rules", _) => Self::Rules,
            ("parses", _) => Self::Parses,
            ("" | "step" | "s", _) => Self::Step(number()?.unwrap_or(1)),
            ("run", _) => Self::Run,
            ("reset", _) => Self::Reset,
            ("grammar", _) => Self::Grammar((!argument.is_empty()).then(|| Path::new(argument))),
            ("backtrack" | "b" | "undo" | "u", _) => {
                Self::Make(Move::Undo, "there is no move to take back")
            }
            ("expand" | "e", StepperKind::RecursiveDescent) => match number()? {
                Some(nth) => {
                    Self::Make(Move::Expand(Some(nth - 1)), "no rule here has that number")
                }
                None => Self::Make(
                    Move::Expand(None),
                    "no untried rule expands the leftmost open symbol",
                ),
            },
            ("match" | "m", StepperKind::RecursiveDescent) => {
                Self::Make(Move::Match, "the leftmost open symbol is not the next word")
            }
            ("shift", StepperKind::ShiftReduce) => {
                Self::Make(Move::Shift, "there is no known word to shift")
            }
            ("reduce" | "r", StepperKind::ShiftReduce) => Self::Make(
                Move::Reduce(number()?.unwrap_or(1) - 1),
                "no such rule fits the top of the stack",
            ),
            _ => {
                let known = HELP
                    .lines()
                    .filter_map(|line| line.split([' ', ',']).next());
                let help = did_you_mean(command, known)
                    .unwrap_or("type `help`; --parser chooses the parser".to_owned());
                return Err(
                    Diagnostic::usage(format!("this parser has no move `{command}`")).help(help),
                );
            }
        })
    }
}

struct Console {
    project: Project,
    stepping: Stepping,
    format: PlainFormat,
}

pub(super) fn run(args: &Args, call: &Call) -> Result<Passed> {
    let (project, subject) = call.sentence(args.grammar.as_ref(), &args.sentence)?;
    let stepping = call::load(&project)?.start_stepping(&call::required(subject)?, args.parser)?;
    output::mention_unknown_words(&stepping.input);
    let mut console = Console {
        project,
        stepping,
        format: args.format,
    };
    if std::io::stdin().is_terminal() {
        console.converse()
    } else {
        console.follow_script()
    }?;
    Ok(true)
}

/// `None` at the end of input.
fn prompt(editor: &mut rustyline::DefaultEditor) -> Option<String> {
    progress::pause();
    let line = editor.readline("step> ");
    progress::resume();
    if matches!(line, Err(rustyline::error::ReadlineError::Interrupted)) {
        ctrl_c::press();
    }
    line.ok()
}

impl Console {
    fn follow_script(&mut self) -> Result<()> {
        self.show("start", false)?;
        let script = Source::read(Path::new("-"), &self.project.read_options())?;
        for (number, line) in script.lines().filter(|(_, line)| !line.starts_with('#')) {
            match Order::read(line, self.stepping.machine) {
                Ok(Order::Quit) => break,
                Ok(order) => self.obey(order)?,
                Err(problem) => return Err(problem.in_file(&script.name).on_line(number).into()),
            }
        }
        Ok(())
    }

    fn converse(&mut self) -> Result<()> {
        self.show("Press Enter to step, or type `help`.", false)?;
        let mut editor = rustyline::DefaultEditor::new().map_err(|error| {
            Diagnostic::usage(format!("cannot use this terminal: {error}"))
                .help("pipe the commands in")
        })?;
        while let Some(line) = prompt(&mut editor) {
            _ = editor.add_history_entry(&line);
            let outcome = match Order::read(&line, self.stepping.machine) {
                Ok(Order::Quit) => break,
                Ok(order) => self.obey(order),
                Err(problem) => Err(Error::from(problem)),
            };
            if let Err(error) = outcome {
                output::errors(&error);
            }
        }
        Ok(())
    }

    fn obey(&mut self, order: Order<'_>) -> Result<()> {
        match order {
            Order::Quit => Ok(()),
            Order::Help => output::print(&format!("{HELP}\n")),
            Order::Rules => self.show("the rules that fit", true),
            Order::Parses => self.show_parses(),
            Order::Step(moves) => self.step(moves),
            Order::Run => self.run_to_a_parse(),
            Order::Reset => {
                self.stepping.reset()?;
                output::mention_unknown_words(&self.stepping.input);
                self.show("start", false)
            }
            Order::Grammar(path) => {
                let workbench = self
                    .project
                    .load_file(path.unwrap_or(self.project.grammar_path()?))?;
                call::mention_warnings(&workbench);
                let change = self.stepping.change_grammar(&workbench)?;
                output::mention_unknown_words(&self.stepping.input);
                let message = match self.stepping.machine {
                    _ if change.dropped.is_empty() => "the grammar is changed".to_owned(),
                    StepperKind::RecursiveDescent => describe_history_change(&change),
                    StepperKind::ShiftReduce => {
                        "the grammar is changed, so shift-reduce starts again".to_owned()
                    }
                };
                self.show(&message, false)
            }
            Order::Make(wanted, otherwise) => match self.stepping.make(wanted) {
                Some(step) => self.show(&describe_step(&step), false),
                None => self.show(otherwise, false),
            },
        }
    }

    fn step(&mut self, moves: usize) -> Result<()> {
        for _ in 0..moves {
            let Some(step) = self.stepping.make(Move::Next) else {
                return self.show_stopped();
            };
            self.show(&describe_step(&step), false)?;
            if self.stepping.status() == StepStatus::Looping {
                break;
            }
        }
        Ok(())
    }

    fn run_to_a_parse(&mut self) -> Result<()> {
        let count = self.stepping.search(MAX_SEARCH_MOVES)?;
        if count > 0 && self.stepping.is_complete() {
            self.show(&plural(count, "move"), false)
        } else if count == MAX_SEARCH_MOVES {
            self.show(&describe_search(&self.stepping, count), false)
        } else {
            self.show_stopped()
        }
    }

    fn show_stopped(&self) -> Result<()> {
        let message = match self.stepping.status() {
            StepStatus::Looping => "stopped, because the search is looping",
            _ => "there is no move left",
        };
        self.show(message, false)
    }

    fn show(&self, message: &str, all_rules: bool) -> Result<()> {
        let state = StepperSnapshot::new(&self.stepping, message);
        output::print(&match self.format {
            PlainFormat::Json => report::json_line(&state),
            PlainFormat::Text => {
                report::parsing::step::text(&state, all_rules, output::width(), output::FLAGS)
            }
        })
    }

    fn show_parses(&self) -> Result<()> {
        let parses = &self.stepping.parses;
        if self.format == PlainFormat::Json || parses.is_empty() {
            return self.show(&format!("{} so far", plural(parses.len(), "parse")), false);
        }
        output::show(
            &parses
                .iter()
                .map(|tree| format!("{tree}\n"))
                .collect::<String>(),
        )
    }
}
