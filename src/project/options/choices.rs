//! A line of help for each value of the enums that a user chooses by name.

use super::InputKind;
use crate::convert::ConversionTarget;
use crate::corpus::{Format, LeafFormat};
use crate::grammar::{Decoding, Notation, UnknownModel};
use crate::induce::AnnotationSplit;
use crate::option_names::Named;
use crate::parse::{Algorithm, Policy};
use crate::project::{EvalFormat, StepperKind};

/// One possible value of an option.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Choice {
    /// The name that help shows.
    pub name: &'static str,
    /// Other names that are accepted.
    pub aliases: Vec<&'static str>,
    /// One line of help. It is empty if the name needs no explanation.
    pub help: &'static str,
}

impl Choice {
    pub(super) fn plain(name: &'static str) -> Self {
        Self {
            name,
            aliases: Vec::new(),
            help: "",
        }
    }
}

/// An enum whose values have names and help, so that a front end can offer them to a user.
///
/// ```
/// use parsewright::{Described, Policy};
///
/// let names: Vec<_> = Policy::choices().iter().map(|choice| choice.name).collect();
/// assert_eq!(names, ["first", "longest", "shift-first"]);
/// ```
pub trait Described: Named {
    /// Returns one line of help for this value, or an empty string.
    fn help(self) -> &'static str;

    /// Describes every value, in order.
    fn choices() -> Vec<Choice> {
        let describe = |value: Self| {
            let names = Self::NAMES.iter().filter(|(other, _)| *other == value);
            Choice {
                name: value.name(),
                aliases: names.skip(1).map(|&(_, alias)| alias).collect(),
                help: value.help(),
            }
        };
        Self::values().map(describe).collect()
    }
}

macro_rules! choices {
    ($kind:ty { $($value:ident => $help:literal,)+ }) => {
        impl Described for $kind {
            fn help(self) -> &'static str {
                match self {
                    $(Self::$value => $help,)+
                }
            }
        }
    };
}

choices!(Algorithm {
    Auto => "The fastest complete parser for the grammar",
    RecursiveDescent => "All parses, top-down with backtracking. Takes no left recursion",
    ShiftReduce => "At most one parse, with no backtracking, so it may miss one",
    ShiftReduceBacktrack => "All parses, bottom-up with backtracking. \
        Takes no empty rules or cycles",
    LeftCorner => "All parses, on a chart filtered by the left-corner table",
    Earley => "All parses, by predicting, scanning and completing",
    Cky => "All parses, bottom-up over every span",
    Viterbi => "The most probable parse",
    Gll => "All parses, by recursive descent over a graph-structured stack",
    Glr => "All parses, by an LR table over a graph-structured stack",
});

choices!(Policy {
    First => "Reduce whenever a rule fits, by the first in file order",
    Longest => "Reduce whenever a rule fits, by the one with most daughters",
    ShiftFirst => "Shift while a rule under way can go on with the next word; \
        otherwise reduce by the longest rule",
});

choices!(UnknownModel {
    None => "An unknown word has no parse",
    Simple => "Every unknown word is <unk>",
    Shape => "An unknown word is known by its case, digits, hyphens and ending",
});

choices!(Decoding {
    Viterbi => "The most probable derivation, exactly",
    MaxRule => "The tree with the likeliest rules, of those that pruning leaves",
});

choices!(Format {
    Suite => "One sentence a line",
    Numbered => "The same, after example numbers such as (12b)",
    Csv => "CSV or TSV with a `sentence` column",
    Penn => "Trees in round brackets",
    Square => "Trees in square brackets",
    Sinica => "Sinica Treebank lines",
    Json => "Trees as JSON lists or objects",
    Conll2012 => "Trees cut into a column, as in CoNLL-2012",
    Conll => "CoNLL-X, CoNLL-U, CoNLL-2009 or Malt-TAB dependencies",
});

choices!(LeafFormat {
    Words => "(N cats)",
    Lemmas => "(N cats cat)",
    JoinedLemmas => "(N cats-cat)",
    Bracketed => "(N (cats))",
    Unlabelled => "( the cats ), in trees with no labels",
});

choices!(Notation {
    Native => "NP -> Det N [0.5], as in NLTK",
    TabSeparated => "NP, Det N and 0.5, with tabs between",
    Eisner => "3 NP Det N",
    Johnson => "0.5 NP --> Det N",
    WeightLast => "NP -> Det N ; 0.5",
});

choices!(ConversionTarget {
    Cfg => "With any features spelled out as categories, and the same counts",
    Cnf => "Chomsky normal form, with each sentence's probability kept",
    Native => "The same rules in our own notation, in one file",
    NoLeftRecursion => "A grammar that recursive descent can run",
    Nltk => "Text that NLTK loads",
    Tsv => "Tab-separated rules in Chomsky normal form",
});

choices!(AnnotationSplit {
    TagParent => "A tag carries its mother's label",
    Unary => "A phrase with one daughter is marked",
    UnaryTag => "A determiner or adverb with no sister is marked",
    Preposition => "IN and TO carry their grandmother's kind",
    Auxiliary => "Forms of \"be\" and \"have\" are marked",
    Conjunction => "\"but\" and \"&\" are marked among conjunctions",
    Possessive => "A possessive NP is marked",
    VerbForm => "A VP carries the form of its verb",
    BaseNp => "An NP of tags alone is marked",
    GappedS => "An S with no subject is marked",
    HasVerb => "A phrase with a verb in it is marked",
    RightNp => "An NP that ends in an NP is marked",
});

choices!(InputKind {
    Words => "",
    Tags => "",
});

choices!(StepperKind {
    RecursiveDescent => "",
    ShiftReduce => "",
});

choices!(EvalFormat {
    Text => "",
    Json => "",
    Csv => "A row for each sentence",
    Markdown => "For a pull request",
    Html => "One self-contained page",
    Junit => "A case for each sentence, a suite for each phenomenon",
    Sarif => "For code-scanning tools",
    Github => "Annotations for GitHub Actions",
    Lcov => "Rule coverage, for editors",
    Latex => "The comparison of parsers, as a booktabs table",
    TimingCsv => "The comparison of parsers, with a row for each sentence and parser",
});
