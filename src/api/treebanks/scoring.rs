//! A grammar read off trees, and trees scored against gold ones.

use std::path::Path;

use crate::eval::{BracketCounts, ParsevalScore, ParsevalScorer, TreePair};
use crate::grammar::Grammar;
use crate::induce::Recipe;
use crate::project::Project;
use crate::source::Result;

/// PARSEVAL's figures for some parsed trees.
pub struct Scores(ParsevalScore);

/// How well brackets match, in percent.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BracketScore {
    /// The gold brackets that were found.
    pub recall: f64,
    /// The brackets found that are gold.
    pub precision: f64,
    /// Their harmonic mean.
    pub f1: f64,
}

impl Project {
    /// Reads a probabilistic grammar off the trees of the project's corpora.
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
        self.induce_from(&self.open_corpora()?, recipe)
            .map(|(grammar, _)| grammar)
    }

    /// Scores trees against gold ones, by an EVALB parameter file or else by Collins's settings.
    ///
    /// ```
    /// use parsewright::{Files, Project};
    ///
    /// let mut project = Project::default();
    /// project.files = Files::none()
    ///     .with("gold.ptb", "(S (NP (N Kim)) (VP (V sees) (NP (N Lee))))")
    ///     .with("test.ptb", "(S (NP (N Kim)) (VP (V sees) (N Lee)))");
    /// let scores = project.score("gold.ptb", "test.ptb", None)?;
    /// assert_eq!((scores.evalb().recall, scores.evalb().precision), (75.0, 100.0));
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// A file cannot be read, or the trees do not pair off.
    pub fn score(
        &self,
        gold: impl AsRef<Path>,
        test: impl AsRef<Path>,
        params: Option<&Path>,
    ) -> Result<Scores> {
        let params = self.scoring_params(params)?;
        let add = |scorer: &mut ParsevalScorer<'_>, pair: &TreePair| {
            scorer.add(pair);
            Ok(())
        };
        let scorer = self
            .pair_trees(gold.as_ref(), test.as_ref())?
            .fold_pairs(|| ParsevalScorer::new(&params), add)?;
        Ok(Scores(scorer.finish()))
    }
}

impl Scores {
    /// EVALB's figures, which leave out the sentences with no tree or with other words.
    pub fn evalb(&self) -> BracketScore {
        BracketScore::of(self.0.all.brackets)
    }

    /// The figures when those sentences are charged their gold brackets.
    pub fn strict(&self) -> BracketScore {
        BracketScore::of(self.0.strict.brackets)
    }

    /// The number of gold trees.
    pub fn sentences(&self) -> usize {
        self.0.all.sentences
    }

    /// The totals that `parsewright score --format json` prints.
    pub fn to_json(&self) -> String {
        crate::report::json(&self.0)
    }
}

impl BracketScore {
    fn of(brackets: BracketCounts) -> Self {
        Self {
            recall: brackets.recall(),
            precision: brackets.precision(),
            f1: brackets.f1(),
        }
    }
}
