//! The `step` command, which runs a parser one move at a time. The user's commands come from a prompt
//! or from a script on standard input.

use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::Path;

use parsewright_engine::api::{
    Diagnostic, Error, Project, ReportFormat, Result, Stepper, StepperKind, StepperMove,
    StepperRequest, StepperState, StepperStatus,
};
use parsewright_engine::util::{did_you_mean, plural};

use super::args::PlainFormat;
use super::call::{self, Invocation};
use super::{Passed, ctrl_c, flags, output, progress};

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
    #[arg(long, default_value = "recursive-descent", value_parser = flags::choice::<StepperKind>())]
    parser: StepperKind,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: PlainFormat,
}

/// The `run` command pauses after this many moves.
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

/// A command that the user types at the prompt, or gives in a script.
enum StepCommand<'a> {
    Quit,
    Help,
    Rules,
    Parses,
    Step(usize),
    Run,
    Reset,
    Grammar(Option<&'a Path>),
    /// A move, and the message to show if the move is not possible.
    Make(StepperMove, &'static str),
}

impl<'a> StepCommand<'a> {
    fn parse(line: &'a str, parser: StepperKind) -> Result<Self, Diagnostic> {
        let (command, argument) = line.trim().split_once(' ').unwrap_or((line.trim(), ""));
        let argument = argument.trim();
        let number = || match argument.parse::<usize>() {
            _ if argument.is_empty() => Ok(None),
            Ok(number @ 1..) => Ok(Some(number)),
            _ => {
                Err(Diagnostic::usage(format!("`{argument}` is not a number")).help("type `help`"))
            }
        };
        Ok(match (command, parser) {
            ("quit" | "q" | "exit", _) => Self::Quit,
            ("help" | "h" | "?", _) => Self::Help,
            ("rules", _) => Self::Rules,
            ("parses", _) => Self::Parses,
            ("" | "step" | "s", _) => Self::Step(number()?.unwrap_or(1)),
            ("run", _) => Self::Run,
            ("reset", _) => Self::Reset,
            ("grammar", _) => Self::Grammar((!argument.is_empty()).then(|| Path::new(argument))),
            ("backtrack" | "b" | "undo" | "u", _) => {
                Self::Make(StepperMove::Undo, "there is no move to take back")
            }
            ("expand" | "e", StepperKind::RecursiveDescent) => match number()? {
                Some(number) => Self::Make(
                    StepperMove::Expand(Some(number - 1)),
                    "no rule here has that number",
                ),
                None => Self::Make(
                    StepperMove::Expand(None),
                    "no untried rule expands the leftmost open symbol",
                ),
            },
            ("match" | "m", StepperKind::RecursiveDescent) => Self::Make(
                StepperMove::Match,
                "the leftmost open symbol is not the next word",
            ),
            ("shift", StepperKind::ShiftReduce) => {
                Self::Make(StepperMove::Shift, "there is no known word to shift")
            }
            ("reduce" | "r", StepperKind::ShiftReduce) => Self::Make(
                StepperMove::Reduce(number()?.unwrap_or(1) - 1),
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
    stepper: Stepper,
    format: ReportFormat,
}

pub(super) fn run(args: &Args, invocation: &Invocation) -> Result<Passed> {
    let (project, sentence) =
        invocation.project_and_sentence(args.grammar.as_ref(), &args.sentence)?;
    let workbench = call::load(&project)?;
    let stepper = workbench.stepper(&StepperRequest::new(
        call::require_sentence(sentence)?,
        args.parser,
    ))?;
    output::report_unknown_words(&stepper.unknown_words());
    let format = match args.format {
        PlainFormat::Json => ReportFormat::Json,
        PlainFormat::Text => ReportFormat::Text,
    };
    let mut console = Console {
        project,
        stepper,
        format,
    };
    if std::io::stdin().is_terminal() {
        console.run_prompt()
    } else {
        console.run_script()
    }?;
    Ok(true)
}

/// Reads one line at the prompt. Returns `None` at the end of input.
fn prompt(editor: &mut rustyline::DefaultEditor) -> Option<String> {
    progress::pause();
    let line = editor.readline("step> ");
    progress::resume();
    if matches!(line, Err(rustyline::error::ReadlineError::Interrupted)) {
        ctrl_c::handle_press();
    }
    line.ok()
}

impl Console {
    fn run_script(&mut self) -> Result<()> {
        self.show("start")?;
        let script = parsewright_engine::util::read_normalized(
            Path::new("-"),
            &self.project.read_options(),
        )?;
        for (number, line) in (1..)
            .zip(script.lines())
            .filter(|(_, line)| !line.starts_with('#'))
        {
            match StepCommand::parse(line, self.stepper.parser()) {
                Ok(StepCommand::Quit) => break,
                Ok(command) => self.execute(command)?,
                Err(problem) => return Err(problem.in_file("<stdin>").on_line(number).into()),
            }
        }
        Ok(())
    }

    fn run_prompt(&mut self) -> Result<()> {
        self.show("Press Enter to step, or type `help`.")?;
        let mut editor = rustyline::DefaultEditor::new().map_err(|error| {
            Diagnostic::usage(format!("cannot use this terminal: {error}"))
                .help("pipe the commands in")
        })?;
        while let Some(line) = prompt(&mut editor) {
            _ = editor.add_history_entry(&line);
            let outcome = match StepCommand::parse(&line, self.stepper.parser()) {
                Ok(StepCommand::Quit) => break,
                Ok(command) => self.execute(command),
                Err(problem) => Err(Error::from(problem)),
            };
            if let Err(error) = outcome {
                output::print_errors(&error);
            }
        }
        Ok(())
    }

    fn execute(&mut self, command: StepCommand<'_>) -> Result<()> {
        match command {
            StepCommand::Quit => Ok(()),
            StepCommand::Help => output::print(&format!("{HELP}\n")),
            StepCommand::Rules => {
                let state = self.stepper.state().with_all_rules();
                self.print(&state.with_message("the rules that fit"))
            }
            StepCommand::Parses => self.show_parses(),
            StepCommand::Step(moves) => self.step(moves),
            StepCommand::Run => self.run_to_next_parse(),
            StepCommand::Reset => {
                self.stepper.reset()?;
                output::report_unknown_words(&self.stepper.unknown_words());
                self.show("start")
            }
            StepCommand::Grammar(path) => {
                let workbench = self
                    .project
                    .load_file(path.unwrap_or(self.project.grammar_path()?))?;
                call::print_warnings(&workbench);
                let change = self.stepper.change_grammar(&workbench)?;
                output::report_unknown_words(&self.stepper.unknown_words());
                self.show(&change.to_string())
            }
            StepCommand::Make(requested, refusal) => match self.stepper.make(requested) {
                Some(step) => self.show(&step.to_string()),
                None => self.show(refusal),
            },
        }
    }

    fn step(&mut self, moves: usize) -> Result<()> {
        for _ in 0..moves {
            let Some(step) = self.stepper.make(StepperMove::Next) else {
                return self.show_stopped();
            };
            self.show(&step.to_string())?;
            if self.stepper.status() == StepperStatus::Looping {
                break;
            }
        }
        Ok(())
    }

    fn run_to_next_parse(&mut self) -> Result<()> {
        let search = self.stepper.search(MAX_SEARCH_MOVES)?;
        let count = search.move_count();
        if count > 0 && self.stepper.status() == StepperStatus::Parsed {
            self.show(&plural(count, "move"))
        } else if count == MAX_SEARCH_MOVES {
            self.show(&search.to_string())
        } else {
            self.show_stopped()
        }
    }

    fn show_stopped(&self) -> Result<()> {
        self.show(match self.stepper.status() {
            StepperStatus::Looping => "stopped, because the search is looping",
            _ => "there is no move left",
        })
    }

    fn show_parses(&self) -> Result<()> {
        let parses = self.stepper.parses();
        if self.format == ReportFormat::Json || parses.is_empty() {
            return self.show(&format!("{} so far", plural(parses.len(), "parse")));
        }
        output::print_escaped(
            &parses
                .iter()
                .map(|tree| format!("{tree}\n"))
                .collect::<String>(),
        )
    }

    /// Prints a message and the current state.
    fn show(&self, message: &str) -> Result<()> {
        self.print(&self.stepper.state().with_message(message))
    }

    fn print(&self, state: &StepperState) -> Result<()> {
        output::print(&state.render(self.format, &output::render_options()))
    }
}
