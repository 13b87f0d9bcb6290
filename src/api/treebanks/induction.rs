//! The operation that induces a probabilistic grammar from a treebank.

use crate::corpus::{Corpus, PassSummary};
use crate::grammar::{Grammar, UnknownModel};
use crate::induce::{AnnotationSplit, Recipe, induce};
use crate::option_names::Named;
use crate::project::{Described, InputKind, Project};
use crate::report;
use crate::source::{Diagnostic, OptionNames, Result};

/// A named [`Recipe`], for a user to choose.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum InductionPreset {
    /// [`Recipe::accurate`]
    Accurate,
    /// [`Recipe::latent`]
    Latent,
    /// [`Recipe::best`]
    Best,
}

impl InductionPreset {
    /// Returns the recipe that this preset names.
    pub fn recipe(self) -> Recipe {
        match self {
            Self::Accurate => Recipe::accurate(),
            Self::Latent => Recipe::latent(),
            Self::Best => Recipe::best(),
        }
    }
}

impl Named for InductionPreset {
    const NAMES: &'static [(Self, &'static str)] = &[
        (Self::Accurate, "accurate"),
        (Self::Latent, "latent"),
        (Self::Best, "best"),
    ];
}

impl Described for InductionPreset {
    fn help(self) -> &'static str {
        match self {
            Self::Accurate => "Fixed splits for English with Penn labels; quick, and exact",
            Self::Latent => "Learn splits from the trees, in any language",
            Self::Best => "A product of several latent grammars; the most accurate",
        }
    }
}

/// Specifies how a grammar is induced: a recipe, and settings that override the recipe. A field
/// that is `None` or empty leaves the recipe's setting unchanged. The default is plain relative
/// frequency estimation.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct InduceRequest {
    /// The recipe that the other fields override.
    pub recipe: Recipe,
    /// Whether the terminals are words or tags. A grammar of tags has no lexicon.
    pub terminals: Option<InputKind>,
    /// The order of vertical Markovization, as in [`Recipe::vertical`].
    pub vertical: Option<usize>,
    /// The order of horizontal Markovization, as in [`Recipe::horizontal`].
    pub horizontal: Option<usize>,
    /// The ways in which labels are split. They replace the splits of the recipe.
    pub splits: Vec<AnnotationSplit>,
    /// Rules that occur fewer times than this are omitted.
    pub min_count: Option<usize>,
    /// The model of unknown words to estimate from rare words.
    pub unknown: Option<UnknownModel>,
    /// The random seed for training latent splits.
    pub seed: Option<u64>,
}

impl InduceRequest {
    /// Makes a request that follows a recipe and overrides nothing.
    pub fn new(recipe: Recipe) -> Self {
        Self {
            recipe,
            ..Self::default()
        }
    }

    /// Returns the recipe with the overrides applied.
    fn resolve(&self) -> Recipe {
        let base = &self.recipe;
        let splits = if self.splits.is_empty() {
            &base.splits
        } else {
            &self.splits
        };
        Recipe {
            tags: self
                .terminals
                .map_or(base.tags, |kind| kind == InputKind::Tags),
            vertical: self.vertical.unwrap_or(base.vertical),
            horizontal: self.horizontal.or(base.horizontal),
            min_count: self.min_count.unwrap_or(base.min_count),
            unknown: self.unknown.unwrap_or(base.unknown),
            seed: self.seed.unwrap_or(base.seed),
            splits: splits.clone(),
            refinements: base.refinements,
        }
    }
}

/// An induction whose treebank is open. [`Project::prepare_induction`] returns it.
#[must_use = "no grammar is induced until `run` is called"]
pub struct PreparedInduction<'a> {
    project: &'a Project,
    corpus: Corpus,
    recipe: Recipe,
}

/// An induced grammar, with a summary of the trees from which the grammar was induced.
pub struct Induction {
    grammar: Grammar,
    summary: PassSummary,
    names: OptionNames,
}

impl Project {
    /// Induces a probabilistic grammar from the trees of the project's corpora. This is shorthand
    /// for [`Project::induce_grammar`].
    ///
    /// ```
    /// use parsewright::{Files, Project, Recipe};
    ///
    /// let mut project = Project::default();
    /// let trees = "(S (N Kim) (V sleeps))\n(S (N Lee) (V sleeps))";
    /// project.files = Files::none().with("train.ptb", trees);
    /// project.corpora = vec!["train.ptb".into()];
    /// let grammar = project.induce(&Recipe::default())?;
    /// assert!(grammar.to_string().contains("N -> 'Kim' [0.5]"));
    /// assert_eq!(project.with_grammar(grammar).evaluate()?.f1(), Some(100.0));
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// A corpus cannot be read, or has no phrase-structure trees.
    pub fn induce(&self, recipe: &Recipe) -> Result<Grammar> {
        self.induce_grammar(&InduceRequest::new(recipe.clone()))
            .map(Induction::into_grammar)
    }

    /// Induces a probabilistic grammar from the trees of the project's corpora.
    ///
    /// ```
    /// use parsewright::{Files, InduceRequest, Project};
    ///
    /// let mut project = Project::default();
    /// let trees = "(S (N Kim) (V sleeps))\n(S (N Kim) (V sleeps))\n(S (N Lee) (V sleeps))";
    /// project.files = Files::none().with("train.ptb", trees);
    /// project.corpora = vec!["train.ptb".into()];
    /// let mut request = InduceRequest::default();
    /// request.min_count = Some(2);
    ///
    /// let induction = project.induce_grammar(&request)?;
    /// assert_eq!(induction.trees(), 3);
    /// assert_eq!((induction.phrasal_rules(), induction.lexical_rules()), (1, 2));
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// A corpus cannot be read or has no phrase-structure trees, or the trees yield no rule.
    pub fn induce_grammar(&self, request: &InduceRequest) -> Result<Induction> {
        self.prepare_induction(request)?.run()
    }

    /// Performs the first step of [`Project::induce_grammar`], which is to open the corpora. A caller
    /// can then check its destination before the slow second step.
    ///
    /// # Errors
    /// The project has no corpus, or a corpus cannot be opened.
    pub fn prepare_induction(&self, request: &InduceRequest) -> Result<PreparedInduction<'_>> {
        Ok(PreparedInduction {
            project: self,
            corpus: self.open_corpora()?,
            recipe: request.resolve(),
        })
    }
}

impl PreparedInduction<'_> {
    /// Reads the trees and induces the grammar.
    ///
    /// # Errors
    /// A corpus cannot be read or has no phrase-structure trees, or the trees yield no rule.
    pub fn run(self) -> Result<Induction> {
        let (host, threads) = (&self.project.host, self.project.options.threads());
        let (grammar, summary) = induce(&self.corpus, &self.recipe, host, threads)?;
        Ok(Induction {
            grammar,
            summary,
            names: host.option_names,
        })
    }
}

impl Induction {
    /// Returns the grammar. Its `Display` writes the text of a grammar file.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// Returns the grammar without the summary.
    pub fn into_grammar(self) -> Grammar {
        self.grammar
    }

    /// Returns the number of trees that were read.
    pub fn trees(&self) -> usize {
        self.summary.sentences
    }

    /// Returns the number of rules that are not lexical.
    pub fn phrasal_rules(&self) -> usize {
        self.grammar.rule_count() - self.lexical_rules()
    }

    /// Returns the number of rules whose right side is a single word.
    pub fn lexical_rules(&self) -> usize {
        let rules = self.grammar.rule_ids();
        rules.filter(|&rule| self.grammar.is_lexical(rule)).count()
    }

    /// Returns the error of each entry that the option `skip_bad` allowed to be skipped.
    pub fn skipped(&self) -> &[Diagnostic] {
        &self.summary.skipped
    }

    /// Returns the JSON that `parsewright induce --format json` prints.
    pub fn to_json(&self) -> String {
        let rename_options = |problem: &Diagnostic| problem.with_option_names(self.names);
        let skipped: Vec<Diagnostic> = self.skipped().iter().map(rename_options).collect();
        report::json(&serde_json::json!({
            "grammar": self.grammar.to_string(),
            "trees": self.trees(),
            "skipped": skipped,
            "phrasal_rules": self.phrasal_rules(),
            "lexical_rules": self.lexical_rules(),
        }))
    }
}
