//! Why a sentence fails, or where it is ambiguous.

use std::fmt;

use crate::explain::WhyReport;
use crate::forest::Count;
use crate::project::{Inquiry, Narrowing, SentenceSource, Workbench};
use crate::report;
use crate::source::Result;
use crate::tree::Tree;

/// All that can be said of one sentence. It displays as the report of `parsewright why`.
pub struct Explanation {
    why: WhyReport,
    all: bool,
}

impl Workbench {
    /// Explains a sentence. With `*` in front, it is one that should not parse.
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
    /// The sentence is too long, its budget ran out, or the work was cancelled.
    pub fn why(&self, sentence: &str) -> Result<Explanation> {
        let inquiry = Inquiry {
            subject: Some(SentenceSource::Typed(sentence.to_owned())),
            gold: None,
            narrowing: Narrowing::default(),
            most: Inquiry::FEW,
        };
        Ok(Explanation {
            why: self.explain_sentence(&inquiry)?,
            all: self.options().all,
        })
    }
}

impl Explanation {
    /// The number of parses.
    pub fn count(&self) -> &Count {
        &self.why.parses
    }

    /// The first two trees or, with weights, the best two.
    pub fn trees(&self) -> &[Tree] {
        &self.why.trees
    }

    /// The words that the grammar lacks.
    pub fn unknown_words(&self) -> impl Iterator<Item = &str> {
        self.why
            .failure
            .iter()
            .flat_map(|failure| &failure.unknown_words)
            .map(|unknown| unknown.word.as_str())
    }

    /// If it has no parse, the number of its first words that some sentence of the grammar begins
    /// with.
    pub fn stuck_at(&self) -> Option<usize> {
        Some(self.why.failure.as_ref()?.stuck.as_ref()?.position)
    }

    /// The rules among its repairs, the likeliest first, each as a line for the grammar. If the
    /// report names options to add first, the rules are for the sentence as it reads with those.
    pub fn suggested_rules(&self) -> impl Iterator<Item = &str> {
        self.why
            .failure
            .iter()
            .flat_map(|failure| &failure.remaining().repairs)
            .filter_map(|repair| repair.rule.as_deref())
    }

    /// The same with the fields of `parsewright why --format json`.
    pub fn to_json(&self) -> String {
        report::json(&self.why)
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            &report::why::page(
                &self.why,
                self.all,
                crate::api::RenderOptions::default().width,
            )
            .text(crate::api::RenderOptions::default().width),
        )
    }
}
