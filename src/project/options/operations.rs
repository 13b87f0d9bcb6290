//! Lists the options that each operation uses, so that a front end offers an option only where the
//! option has an effect.

use super::{OptionDescription, OptionGroup, Options};
use crate::option_names::{Named, OptionId};

/// An operation of the API that uses some of a project's [`Options`].
///
/// ```
/// use parsewright::{Operation, OptionId};
///
/// let uses_timeout = |operation: Operation| operation.options().iter().any(|option| option.id == OptionId::Timeout);
/// assert!(uses_timeout(Operation::Parse));
/// assert!(!uses_timeout(Operation::Convert));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operation {
    /// Lists the edges of a sentence's chart.
    Chart,
    /// Finds a grammar's errors and warnings.
    Check,
    /// Rewrites a grammar in another form.
    Convert,
    /// Compares two grammars.
    Diff,
    /// Evaluates a grammar on corpora.
    Eval,
    /// Generates sentences.
    Generate,
    /// Induces a grammar from a treebank.
    Induce,
    /// Describes a grammar.
    Info,
    /// Joins the shards of an evaluation.
    Merge,
    /// Parses sentences.
    Parse,
    /// Reads a treebank, to draw, count, convert or search its trees.
    ReadTrees,
    /// Scores trees against gold trees.
    Score,
    /// Runs a parser one move at a time.
    Step,
    /// Learns weights for a grammar's rules.
    Train,
    /// Explains why a sentence fails or is ambiguous.
    Why,
}

impl Named for Operation {
    const NAMES: &'static [(Self, &'static str)] = &[
        (Self::Chart, "chart"),
        (Self::Check, "check"),
        (Self::Convert, "convert"),
        (Self::Diff, "diff"),
        (Self::Eval, "eval"),
        (Self::Generate, "generate"),
        (Self::Induce, "induce"),
        (Self::Info, "info"),
        (Self::Merge, "merge"),
        (Self::Parse, "parse"),
        (Self::ReadTrees, "read-trees"),
        (Self::Score, "score"),
        (Self::Step, "step"),
        (Self::Train, "train"),
        (Self::Why, "why"),
    ];
}

impl Operation {
    /// Describes the options that this operation uses, in the order in which help lists them.
    pub fn options(self) -> Vec<&'static OptionDescription> {
        let (individual, groups) = self.individual_options_and_groups();
        let mut options: Vec<_> = individual
            .iter()
            .copied()
            .filter_map(Options::describe)
            .collect();
        // Every operation reads files.
        for group in groups.iter().chain([&OptionGroup::Files]) {
            options.extend(Options::descriptions().filter(|option| option.group == *group));
        }
        options
    }

    /// Returns whether this operation uses every option of a group.
    pub fn uses_group(self, group: OptionGroup) -> bool {
        group == OptionGroup::Files || self.individual_options_and_groups().1.contains(&group)
    }

    fn individual_options_and_groups(self) -> (&'static [OptionId], &'static [OptionGroup]) {
        use OptionGroup::{Budget, Corpus, Gates, Grammar, Sentences, Timing};
        use OptionId::{
            All, Allow, CorpusFormat, DenyWarnings, Exact, Explain, Jobs, LeafFormat, Policy,
            SkipBad,
        };
        match self {
            Self::Chart => (&[All], &[Grammar, Sentences, Budget]),
            Self::Check => (&[DenyWarnings, Allow], &[Grammar]),
            Self::Convert | Self::Generate => (&[], &[Grammar]),
            Self::Diff => (&[All, Jobs], &[Grammar, Sentences, Corpus, Budget]),
            Self::Eval => (
                &[Exact, Explain, All, Allow, Jobs],
                &[Gates, Timing, Grammar, Sentences, Corpus, Budget],
            ),
            Self::Induce => (&[Jobs], &[Corpus]),
            Self::Info => (&[All], &[Grammar]),
            Self::Merge => (&[All], &[Gates]),
            Self::Parse => (&[Policy, Exact, Jobs], &[Grammar, Sentences, Budget]),
            Self::ReadTrees => (&[CorpusFormat, LeafFormat, SkipBad], &[]),
            Self::Score => (&[All, CorpusFormat], &[]),
            Self::Step => (&[Policy], &[Grammar, Sentences]),
            Self::Train => (&[Jobs], &[Grammar, Sentences, Corpus, Budget]),
            Self::Why => (&[All], &[Grammar, Sentences, Corpus, Budget]),
        }
    }
}
