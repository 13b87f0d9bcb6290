//! The flags that stand for a project's options. Each is declared here once, and a command lists
//! the groups that it takes.

use clap::builder::{EnumValueParser, PossibleValuesParser, ValueParser};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, ValueEnum};

use crate::corpus::{Format, Leaves};
use crate::grammar::{Decoding, Notation, UnknownModel, WARNING_CODES};
use crate::option_names::{Named, Setting};
use crate::parse::{Algorithm, Policy};
use crate::project::{InputKind, Options, Value};

/// The heading of the flags that every command takes.
pub(super) const GLOBAL: &str = "Files and limits";

pub(super) struct Group {
    heading: Option<&'static str>,
    settings: &'static [Setting],
}

const fn group(heading: &'static str, settings: &'static [Setting]) -> Group {
    Group {
        heading: Some(heading),
        settings,
    }
}

/// Flags to be listed with a command's own.
pub(super) const fn own(settings: &'static [Setting]) -> Group {
    Group {
        heading: None,
        settings,
    }
}

pub(super) const GRAMMAR: Group = group(
    "Grammar",
    &[
        Setting::Start,
        Setting::Normalize,
        Setting::IgnoreCase,
        Setting::Input,
        Setting::Unknown,
        Setting::BareWords,
        Setting::IgnoreFeatures,
        Setting::Features,
        Setting::GrammarFormat,
        Setting::Decode,
    ],
);
pub(super) const SENTENCES: Group = group(
    "Sentences",
    &[
        Setting::Tokenize,
        Setting::IgnorePunctuation,
        Setting::UnknownAs,
    ],
);
pub(super) const BUDGET: Group = group(
    "Budget, for each sentence and parser",
    &[
        Setting::Timeout,
        Setting::MaxSteps,
        Setting::MaxLength,
        Setting::MaxChartMb,
    ],
);
pub(super) const CORPUS: Group = group(
    "Corpus",
    &[
        Setting::KeepTags,
        Setting::KeepTraces,
        Setting::CorpusFormat,
        Setting::LeafFormat,
        Setting::SkipBad,
    ],
);
pub(super) const TREEBANK: Group = group(
    "Corpus",
    &[Setting::CorpusFormat, Setting::LeafFormat, Setting::SkipBad],
);
pub(super) const TIMING: Group = group(
    "Comparing parsers",
    &[
        Setting::Parsers,
        Setting::Repeat,
        Setting::TimeBudget,
        Setting::GiveUpAfter,
        Setting::Policy,
    ],
);
pub(super) const GATES: Group = group("Gates (each exits 1)", &Options::GATES);
const FILES: Group = group(
    GLOBAL,
    &[
        Setting::Encoding,
        Setting::MaxFileMb,
        Setting::MaxNesting,
        Setting::MaxExpansion,
        Setting::MaxDepth,
    ],
);

pub(super) fn of(groups: &[Group]) -> Vec<Arg> {
    let mut args = Vec::new();
    for group in groups {
        for &setting in group.settings {
            args.push(flag(setting).help_heading(group.heading));
        }
    }
    args
}

pub(super) fn global() -> impl Iterator<Item = Arg> {
    of(&[FILES]).into_iter().map(|arg| arg.global(true))
}

/// Stores the flags that the user gave.
pub(super) fn apply(matches: &ArgMatches, options: &mut Options) {
    for id in matches.ids().map(clap::Id::as_str) {
        let Some(setting) = Setting::from_name(id)
            .ok()
            .filter(|&setting| Options::has(setting))
        else {
            continue;
        };
        if matches.value_source(id) != Some(ValueSource::CommandLine) {
            continue;
        }
        let texts = matches
            .get_raw(id)
            .into_iter()
            .flatten()
            .map(|text| text.to_string_lossy().into_owned());
        let is_switch = matches.try_get_one::<bool>(id).is_ok();
        let value = if is_switch {
            Value::On
        } else {
            Value::Texts(texts.collect())
        };
        options
            .set(setting, &value)
            .expect("each value was checked as it was parsed");
    }
}

/// Refuses, in clap's words, what [`Options::set`] would.
fn checked(setting: Setting) -> ValueParser {
    ValueParser::new(move |text: &str| {
        Options::default()
            .set(setting, &Value::Texts(vec![text.to_owned()]))
            .map(|()| text.to_owned())
    })
}

fn flag(setting: Setting) -> Arg {
    let arg = Arg::new(setting.name()).long(setting.name());
    let switch = |help| arg.clone().action(ArgAction::SetTrue).help(help);
    let value = |name, help: &str| {
        arg.clone()
            .value_name(name)
            .value_parser(checked(setting))
            .help(help.to_owned())
    };
    let list = |name, help| {
        value(name, help)
            .action(ArgAction::Append)
            .value_delimiter(',')
    };
    let usual = Options::default();
    let number = |name, help, usual: usize| value(name, &format!("{help} [default: {usual}]"));
    match setting {
        Setting::All => switch("Cut no list short"),
        Setting::Allow => list("CODES", "Pass over warnings with these codes")
            .value_parser(WARNING_CODES)
            .hide_possible_values(true),
        Setting::DenyWarnings => switch("Exit with 1 if there is a warning"),
        Setting::Exact => switch("Give every digit of a large count"),
        Setting::Explain => switch(
            "Also find what to mend first, the rules that cause ambiguity, and rule coverage",
        ),
        Setting::Jobs => value("N", "Threads to use [default: one for each core]").short('j'),

        Setting::Start => value("CAT", "Start from this category instead; may be repeated")
            .action(ArgAction::Append),
        Setting::Normalize => switch("Rescale each category's weights to sum to 1"),
        Setting::IgnoreCase => switch("Match words whatever their case"),
        Setting::BareWords => switch("Take a name with no rule for a word, as %words bare does"),
        Setting::IgnoreFeatures => switch("Use the bare rules of a grammar that has features"),
        Setting::Features => list(
            "NAMES",
            "Show these features in trees, such as NUM,CASE; or all, or none [default: the first few]",
        ),
        Setting::GrammarFormat => value(
            "NOTATION",
            "The notation of the grammar's main file [default: found by content]",
        )
        .value_parser(EnumValueParser::<Notation>::new()),
        Setting::Decode => value(
            "METHOD",
            "Choose the best tree exactly, or by the likeliest rules, with pruning [default: as the \
             grammar says, else viterbi]",
        )
        .value_parser(EnumValueParser::<Decoding>::new()),
        Setting::Input => value(
            "KIND",
            "Parse words, or their tags: gold tags, or those of word/TAG tokens [default: as the \
             grammar says, else words]",
        )
        .value_parser(EnumValueParser::<InputKind>::new()),
        Setting::Unknown => value(
            "MODEL",
            "Replace unknown words by the grammar's <unk> words [default: as the grammar says]",
        )
        .value_parser(EnumValueParser::<UnknownModel>::new()),

        Setting::Tokenize => switch("Split punctuation off words"),
        Setting::IgnorePunctuation => {
            switch("Split punctuation off words, and pass over the marks that the grammar lacks")
        }
        Setting::UnknownAs => list(
            "CATS",
            "Let an unknown word try these categories, such as N,V,Adj",
        ),

        Setting::Timeout => value(
            "SECONDS",
            "Seconds allowed; 0 for no limit [default: 60, or 10 with --parsers]",
        ),
        Setting::MaxSteps => value("N", "Steps allowed; unlike time, the same on every machine"),
        Setting::MaxLength => value("N", "Do not parse sentences of more words [default: 50000]"),
        Setting::MaxChartMb => number("MB", "Memory allowed for the chart", usual.max_chart_mb),

        Setting::KeepTags => switch("Keep function tags and indices on labels, as in NP-SBJ-1"),
        Setting::KeepTraces => {
            switch("Keep traces, such as -NONE- leaves, and the phrases above them")
        }
        Setting::CorpusFormat => value(
            "FORMAT",
            "The format of the corpus files [default: found by content]",
        )
        .value_parser(EnumValueParser::<Format>::new()),
        Setting::LeafFormat => value(
            "KIND",
            "How trees write their words [default: found by content]",
        )
        .value_parser(EnumValueParser::<Leaves>::new()),
        Setting::SkipBad => switch("Go on past trees and rows that cannot be read, and count them"),

        Setting::Parsers => {
            let names = Algorithm::values().filter_map(|parser| parser.to_possible_value());
            list(
                "NAMES",
                "Time these parsers against each other, on one thread",
            )
            .alias("parser")
            .value_parser(PossibleValuesParser::new(
                std::iter::once("all".into()).chain(names),
            ))
        }
        Setting::Repeat => value(
            "N",
            "Time exactly this many rounds [default: as many as fit --time-budget]",
        ),
        Setting::TimeBudget => value(
            "SECONDS",
            &format!(
                "Time rounds for about this long [default: {}]",
                usual.time_budget.as_secs_f64()
            ),
        ),
        Setting::GiveUpAfter => number(
            "N",
            "After this many timeouts, give a parser only shorter sentences; 0 never gives up",
            usual.give_up_after,
        ),
        Setting::Policy => value(
            "POLICY",
            "How shift-reduce settles a conflict [default: first]",
        )
        .value_parser(EnumValueParser::<Policy>::new()),

        Setting::MinCoverage => value(
            "PERCENT",
            "Fail if fewer of the grammatical sentences parse",
        ),
        Setting::MaxOvergeneration => value(
            "PERCENT",
            "Fail if more of the starred sentences parse, rather than if any does",
        ),
        Setting::MaxParses => value("N", "Fail if a sentence has more parses"),
        Setting::MinF1 => value("PERCENT", "Fail if labelled F1 is lower"),
        Setting::MinRuleCoverage => value(
            "PERCENT",
            "Fail if fewer of the usable rules take part in a parse",
        ),
        Setting::MaxStepsGrowth => value(
            "PERCENT",
            "Fail if parsing takes this much more steps than in the baseline",
        ),

        Setting::Encoding => value(
            "NAME",
            "The encoding of files that are not UTF-8 or UTF-16, such as cp1251 [default: found \
             from the bytes]",
        ),
        Setting::MaxFileMb => number("MB", "The largest file to read", usual.max_file_mb as usize),
        Setting::MaxNesting => number(
            "N",
            "The deepest nesting of shorthand, includes and search patterns",
            usual.max_nesting,
        ),
        Setting::MaxExpansion => number(
            "N",
            "The size that shorthand, or a conversion, may expand to",
            usual.max_expansion,
        ),
        Setting::MaxDepth => number("N", "The deepest tree to read", usual.max_depth),
        _ => unreachable!("a command declares its own flag for what is no option"),
    }
}
