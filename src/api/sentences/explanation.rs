//! The `why` operation, which explains why a sentence fails or where a sentence is ambiguous.

use std::fmt;

use crate::api::{Presentation, RenderOptions, ReportFormat};
use crate::explain::WhyReport;
use crate::forest::Count;
use crate::project::{ConstraintSpec, ExplanationPlan, SentenceSource, Workbench};
use crate::report;
use crate::source::Result;
use crate::tree::Tree;

/// A request for [`Workbench::explain`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExplainRequest {
    /// The sentence. Typed text that starts with `*` is expected to have no parse. If this field is
    /// `None`, the words of the first gold tree are explained.
    pub sentence: Option<SentenceSource>,
    /// The tree that the sentence should have, in brackets, or the path of a treebank that contains
    /// the tree.
    pub gold: Option<String>,
    /// The constituents that every tree must contain, each written like `NP 2 7`. Positions lie
    /// between words, and are counted from 0.
    pub require: Vec<String>,
    /// The constituents that no tree may contain, written in the same way.
    pub forbid: Vec<String>,
    /// The maximum number of choice points to report. A choice point is a constituent that can be
    /// built from several sequences of daughters, which are its readings. The default is 3, and the
    /// project's option `all` removes the limit.
    pub max_choices: usize,
    /// The maximum number of readings to report for each choice point. The default is 3, and the
    /// project's option `all` removes the limit.
    pub max_readings: usize,
}

impl Default for ExplainRequest {
    fn default() -> Self {
        let (max_choices, max_readings) = ExplanationPlan::BRIEF_CHOICE_LIMITS;
        Self {
            sentence: None,
            gold: None,
            require: Vec::new(),
            forbid: Vec::new(),
            max_choices,
            max_readings,
        }
    }
}

impl ExplainRequest {
    /// Returns a request to explain a sentence, with no gold tree and no constraints.
    pub fn new(sentence: impl Into<SentenceSource>) -> Self {
        Self {
            sentence: Some(sentence.into()),
            ..Self::default()
        }
    }

    /// Raises the limits on choice points and readings to the limits of `parsewright why --format
    /// json`, which suit a report that a program reads.
    #[must_use]
    pub fn with_many_choices(mut self) -> Self {
        (self.max_choices, self.max_readings) = ExplanationPlan::FULL_CHOICE_LIMITS;
        self
    }
}

/// The explanation of one sentence. `Display` writes the report of `parsewright why`.
pub struct Explanation {
    report: WhyReport,
    presentation: Presentation,
}

impl Workbench {
    /// Explains why a sentence fails or where the sentence is ambiguous, and checks the sentence's
    /// gold tree against the grammar.
    ///
    /// ```
    /// use parsewright::{ExplainRequest, Grammar, Project};
    ///
    /// let grammar: Grammar = "S -> N V\nN -> 'Kim'\nV -> 'sleeps'".parse()?;
    /// let mut request = ExplainRequest::new("Kim sleeps");
    /// request.gold = Some("(S (N Kim) (VP (V sleeps)))".to_owned());
    /// let explanation = Project::default().with_grammar(grammar).explain(&request)?;
    /// assert_eq!(explanation.licenses_gold_tree(), Some(false));
    /// assert!(explanation.missing_gold_rules().any(|rule| rule == "VP -> V"));
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// The sentence or the gold tree cannot be read, a constraint is invalid, the sentence is too
    /// long, the budget ran out, or the work was cancelled.
    pub fn explain(&self, request: &ExplainRequest) -> Result<Explanation> {
        let plan = ExplanationPlan {
            sentence: request.sentence.clone(),
            gold: request.gold.clone(),
            constraint_spec: ConstraintSpec {
                require: request.require.clone(),
                forbid: request.forbid.clone(),
                ..ConstraintSpec::default()
            },
            choice_limits: (request.max_choices, request.max_readings),
        };
        Ok(Explanation {
            report: self.explain_sentence(&plan)?,
            presentation: Presentation::of(&self.project),
        })
    }

    /// Explains typed text. This method is shorthand for [`Self::explain`]. A sentence that starts
    /// with `*` is expected to have no parse.
    ///
    /// ```
    /// use parsewright::{Grammar, Project};
    ///
    /// let grammar: Grammar = "S -> N V\nN -> 'Kim'\nV -> 'sleeps'".parse()?;
    /// let explanation = Project::default().with_grammar(grammar).why("Kim snores")?;
    /// assert!(explanation.unknown_words().eq(["snores"]));
    /// assert!(explanation.suggested_rules().any(|rule| rule == "V -> 'snores'"));
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// The sentence is too long, the budget ran out, or the work was cancelled.
    pub fn why(&self, sentence: &str) -> Result<Explanation> {
        self.explain(&ExplainRequest::new(sentence))
    }
}

impl Explanation {
    /// Returns the tokens of the sentence.
    pub fn words(&self) -> &[String] {
        &self.report.words
    }

    /// Returns the number of parses that satisfy the request's constraints.
    pub fn count(&self) -> &Count {
        &self.report.parses
    }

    /// Returns whether cycles allow infinitely many trees beyond the trees that are counted.
    pub fn is_cyclic(&self) -> bool {
        self.report.cyclic
    }

    /// Returns whether the sentence is marked as ungrammatical.
    pub fn is_starred(&self) -> bool {
        self.report.starred
    }

    /// Returns the first two trees, or the best two trees if the grammar has weights.
    pub fn trees(&self) -> &[Tree] {
        &self.report.trees
    }

    /// Returns the number of choice points, including the choice points that the report omits.
    pub fn choice_count(&self) -> usize {
        self.report.choices.choice_count
    }

    /// Returns the words that the grammar lacks.
    pub fn unknown_words(&self) -> impl Iterator<Item = &str> {
        self.report
            .failure
            .iter()
            .flat_map(|failure| &failure.unknown_words)
            .map(|unknown| unknown.word.as_str())
    }

    /// For a sentence with no parse, returns the length of the longest prefix of the sentence that
    /// also begins some sentence of the grammar.
    pub fn stuck_at(&self) -> Option<usize> {
        Some(self.report.failure.as_ref()?.stuck.as_ref()?.position)
    }

    /// Returns the rules that would repair the sentence, with the most plausible rule first. Each
    /// rule is a line for the grammar file. If the report suggests options, the rules assume that
    /// those options are set.
    pub fn suggested_rules(&self) -> impl Iterator<Item = &str> {
        self.report
            .failure
            .iter()
            .flat_map(|failure| &failure.remaining().repairs)
            .filter_map(|repair| repair.rule.as_deref())
    }

    /// Returns whether the grammar derives the gold tree, or `None` if there is no gold tree.
    pub fn licenses_gold_tree(&self) -> Option<bool> {
        Some(self.report.gold.as_ref()?.licensed)
    }

    /// Returns a rule for each local tree of the gold tree that the grammar cannot derive.
    pub fn missing_gold_rules(&self) -> impl Iterator<Item = &str> {
        self.report
            .gold
            .iter()
            .flat_map(|gold| &gold.missing)
            .map(|local_tree| local_tree.rule.as_str())
    }

    /// Renders the report of `parsewright why`.
    pub fn render(&self, format: ReportFormat, options: &RenderOptions) -> String {
        format.render(options, &self.report, || {
            report::why::page(&self.report, self.presentation.lists_all, options.width)
        })
    }

    /// Returns the explanation as JSON, with the fields of `parsewright why --format json`.
    pub fn to_json(&self) -> String {
        report::json(&self.report)
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(ReportFormat::Text, &RenderOptions::default()))
    }
}
