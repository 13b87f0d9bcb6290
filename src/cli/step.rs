//! `parsewright step`

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use super::args::{self, GrammarArgs, PlainFormat, SentenceArgs};
use super::{Passed, ctrl_c, output, progress};
use crate::grammar::{Grammar, Input};
use crate::parse::{DescentStepper, Policy, RuleChoice, ShiftReduceStepper, Step};
use crate::render::step::State;
use crate::render::trace::Tracer;
use crate::render::{self};
use crate::source::{Diagnostic, ReadOptions, Result, Source, did_you_mean};
use crate::tree::Tree;

/// Drive a parser one move at a time, at a prompt or from a pipe
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  parsewright step grammar.cfg \"the dog barks\" --parser shift-reduce\n\nType `help` at the prompt for the moves."
)]
pub(super) struct Args {
    /// The grammar file
    grammar: PathBuf,
    /// The sentence
    #[arg(required = true)]
    sentence: Vec<String>,
    /// The algorithm
    #[arg(long, default_value = "recursive-descent")]
    parser: Machine,
    /// How shift-reduce settles a conflict
    #[arg(long, default_value = "first")]
    policy: Policy,
    /// How to write the result
    #[arg(long, default_value = "text")]
    format: PlainFormat,
    #[command(flatten)]
    load: GrammarArgs,
    #[command(flatten)]
    sentences: SentenceArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Machine {
    RecursiveDescent,
    ShiftReduce,
}

/// `run` stops here, since recursive descent may be looping.
const LONGEST_RUN: usize = 5000;

const HELP: &str = "\
step [N], or Enter   let the parser make its next move, or N of them
run                  step until there is a parse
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

enum Stepper {
    Descent(DescentStepper<'static>),
    ShiftReduce(ShiftReduceStepper<'static>),
}

struct Session<'a> {
    args: &'a Args,
    read: &'a ReadOptions,
    grammar: &'static Grammar,
    stepper: Stepper,
    /// Shift-reduce keeps none of its own.
    parses: Vec<Tree>,
}

/// A stepper borrows its grammar, and a user loads only a few, so each is kept until the program ends.
fn load(args: &Args, path: &Path, read: &ReadOptions) -> Result<&'static Grammar> {
    Ok(Box::leak(Box::new(args.load.load(path, read)?)))
}

/// The sentence as a grammar reads it, under the options of the command line.
fn sentence(args: &Args, grammar: &Grammar) -> Result<Input> {
    let input = args.sentences.input(grammar, &args.sentence.join(" "), &args.sentences.options(grammar)?);
    args::mention_unknown_words(&input);
    Ok(input)
}

fn begin(args: &Args, grammar: &'static Grammar) -> Result<Stepper> {
    let input = sentence(args, grammar)?;
    Ok(match args.parser {
        Machine::RecursiveDescent => Stepper::Descent(DescentStepper::on(grammar, input)),
        Machine::ShiftReduce => Stepper::ShiftReduce(ShiftReduceStepper::on(grammar, input, args.policy)),
    })
}

pub(super) fn run(args: &Args, read: &ReadOptions) -> Result<Passed> {
    let grammar = load(args, &args.grammar, read)?;
    let mut session = Session { args, read, grammar, stepper: begin(args, grammar)?, parses: Vec::new() };
    if !std::io::stdin().is_terminal() {
        session.show("start", false)?;
        let script = Source::read(Path::new("-"), read)?;
        for (number, line) in script.lines().filter(|(_, line)| !line.starts_with('#')) {
            let placed = |error: crate::Error| {
                crate::Error(
                    error
                        .0
                        .into_iter()
                        .map(|problem| {
                            if problem.code() == "usage" { problem.in_file("<stdin>").on_line(number) } else { problem }
                        })
                        .collect(),
                )
            };
            if !session.obey(line).map_err(placed)? {
                break;
            }
        }
        return Ok(true);
    }
    session.show("Press Enter to step, or type `help`.", false)?;
    let mut editor = rustyline::DefaultEditor::new().map_err(|error| {
        Diagnostic::usage(format!("cannot use this terminal: {error}")).help("pipe the commands in")
    })?;
    while let Some(line) = prompt(&mut editor) {
        _ = editor.add_history_entry(&line);
        match session.obey(&line) {
            Ok(true) => {}
            Ok(false) => break,
            Err(error) => output::errors(&error),
        }
    }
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

impl Session<'_> {
    /// False to quit.
    fn obey(&mut self, line: &str) -> Result<bool> {
        let (command, argument) =
            line.trim().split_once(' ').map_or((line.trim(), ""), |(command, rest)| (command, rest.trim()));
        let number = || match argument {
            "" => Ok(None),
            _ => argument
                .parse()
                .ok()
                .filter(|&number: &usize| number > 0)
                .map(Some)
                .ok_or_else(|| Diagnostic::usage(format!("`{argument}` is not a number")).help("type `help`")),
        };
        let chosen = |rules: Vec<RuleChoice>, nth: usize| rules.into_iter().nth(nth - 1);
        let (made, otherwise) = match (command, &mut self.stepper) {
            ("quit" | "q" | "exit", _) => return Ok(false),
            ("help" | "h" | "?", _) => return output::print(&format!("{HELP}\n")).map(|()| true),
            ("rules", _) => return self.show("the rules that fit", true).map(|()| true),
            ("parses", _) => return self.show_parses().map(|()| true),
            ("" | "step" | "s", _) => return self.run(number()?.unwrap_or(1), false).map(|()| true),
            ("run", _) => return self.run(LONGEST_RUN, true).map(|()| true),
            ("reset", _) => {
                (self.stepper, self.parses) = (begin(self.args, self.grammar)?, Vec::new());
                (None, "start")
            }
            ("grammar", stepper) => {
                let grammar = load(
                    self.args,
                    if argument.is_empty() { &self.args.grammar } else { Path::new(argument) },
                    self.read,
                )?;
                match stepper {
                    Stepper::Descent(stepper) => stepper.set_grammar_on(grammar, sentence(self.args, grammar)?),
                    Stepper::ShiftReduce(_) => *stepper = begin(self.args, grammar)?,
                }
                self.grammar = grammar;
                (None, "the grammar is changed")
            }
            ("expand" | "e", Stepper::Descent(stepper)) => match number()? {
                Some(nth) => (
                    chosen(stepper.expandable_rules(), nth).and_then(|rule| stepper.expand_by(&rule)),
                    "no rule here has that number",
                ),
                None => (stepper.expand(), "no untried rule expands the leftmost open symbol"),
            },
            ("match" | "m", Stepper::Descent(stepper)) => {
                (stepper.match_word(), "the leftmost open symbol is not the next word")
            }
            ("backtrack" | "b" | "undo" | "u", Stepper::Descent(stepper)) => {
                (stepper.backtrack(), "there is no move to take back")
            }
            ("shift", Stepper::ShiftReduce(stepper)) => (stepper.shift(), "there is no known word to shift"),
            ("reduce" | "r", Stepper::ShiftReduce(stepper)) => (
                chosen(stepper.reducible_rules(), number()?.unwrap_or(1)).and_then(|rule| stepper.reduce_by(&rule)),
                "no such rule fits the top of the stack",
            ),
            ("backtrack" | "b" | "undo" | "u", Stepper::ShiftReduce(stepper)) => {
                (stepper.undo(), "there is no move to take back")
            }
            _ => {
                let known = HELP.lines().filter_map(|line| line.split([' ', ',']).next());
                let help =
                    did_you_mean(command, known).unwrap_or("type `help`; --parser chooses the parser".to_owned());
                return Err(Diagnostic::usage(format!("this parser has no move `{command}`")).help(help).into());
            }
        };
        self.show(&made.as_ref().map_or(otherwise.to_owned(), render::step::describe), false)?;
        Ok(true)
    }

    fn step(&mut self) -> Option<(Step, bool)> {
        match &mut self.stepper {
            Stepper::Descent(stepper) => stepper.step().map(|step| (step, stepper.is_complete())),
            Stepper::ShiftReduce(stepper) => stepper.step().map(|step| (step, stepper.is_complete())),
        }
    }

    /// Shows each move or, if running `to_a_parse`, only where it ends.
    fn run(&mut self, moves: usize, to_a_parse: bool) -> Result<()> {
        for made in 1..=moves {
            match self.step() {
                None => return self.show("there is no move left", false),
                Some((step, _)) if !to_a_parse => self.show(&render::step::describe(&step), false)?,
                Some((_, true)) => return self.show(&format!("{made} moves"), false),
                Some(_) => {}
            }
        }
        if to_a_parse {
            self.show(&format!("no parse after {moves} moves; a left-recursive rule may be looping"), false)
        } else {
            Ok(())
        }
    }

    fn state(&mut self, message: &str) -> State {
        let owned = |words: Vec<&str>| words.into_iter().map(str::to_owned).collect();
        let state = match &self.stepper {
            Stepper::Descent(stepper) => {
                let mut untried = stepper.untried_rules().into_iter().peekable();
                let rules = stepper
                    .expandable_rules()
                    .into_iter()
                    .map(|rule| (untried.next_if_eq(&rule).is_none(), rule))
                    .map(|(tried, rule)| (rule.rule, tried))
                    .collect();
                self.parses = stepper.parses().to_vec();
                State {
                    trees: vec![stepper.tree()],
                    frontier: Some(stepper.frontier()),
                    remaining: owned(stepper.remaining()),
                    rules,
                    complete: stepper.is_complete(),
                    ..State::default()
                }
            }
            Stepper::ShiftReduce(stepper) => {
                let (trees, complete) = (stepper.stack(), stepper.is_complete());
                self.parses.extend(trees.first().filter(|tree| complete && !self.parses.contains(tree)).cloned());
                let tracer = Tracer { grammar: self.grammar, input: &stepper.input, level: 1 };
                let conflict = stepper
                    .machine
                    .conflict(&stepper.input, &stepper.matches())
                    .map(|(reductions, shift_for)| tracer.conflict(&reductions, shift_for));
                let rules = stepper.reducible_rules().into_iter().map(|rule| (rule.rule, false)).collect();
                State { trees, remaining: owned(stepper.remaining()), rules, conflict, complete, ..State::default() }
            }
        };
        State { message: message.to_owned(), parses: self.parses.clone(), ..state }
    }

    fn show(&mut self, message: &str, all_rules: bool) -> Result<()> {
        let state = self.state(message);
        output::print(&if self.args.format == PlainFormat::Json {
            render::json_line(&state)
        } else {
            render::step::text(&state, all_rules, output::width())
        })
    }

    fn show_parses(&mut self) -> Result<()> {
        if self.args.format == PlainFormat::Json || self.parses.is_empty() {
            return self.show(&format!("{} so far", crate::source::plural(self.parses.len(), "parse")), false);
        }
        output::show(&self.parses.iter().map(|tree| format!("{tree}\n")).collect::<String>())
    }
}
