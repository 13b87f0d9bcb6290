//! The `generate` operation, which produces sentences of a grammar.

use crate::corpus::format_suite_line;
use crate::forest::Budget;
use crate::project::{GenerationPlan, OmissionReason, SentenceOrder, Workbench};
use crate::report::JsonList;
use crate::source::{Output, Result};

/// Which sentences are generated, and in which order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum GenerationOrder {
    /// Every sentence, in order of increasing length.
    #[default]
    ShortestFirst,
    /// Random sentences, drawn according to the weights of the rules. Without weights, most of the
    /// sentences are short.
    Random {
        /// The same seed gives the same sentences.
        seed: u64,
    },
    /// A small set of sentences that together use every usable rule.
    CoverRules,
}

/// A request for [`Workbench::generate`] or [`Workbench::write_generated`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GenerateRequest {
    /// Which sentences to generate.
    pub order: GenerationOrder,
    /// The maximum number of sentences. The default is 10 for random sentences. For the shortest
    /// sentences, the default is 100, or no limit if `max_length` is set. A cover of the rules ignores
    /// this field.
    pub count: Option<usize>,
    /// The maximum number of words in a sentence. The default is 20 for random sentences, and
    /// otherwise 10,000.
    pub max_length: Option<usize>,
    /// The budget for all the sentences together. By default there is no time limit.
    pub budget: Budget,
}

impl Default for GenerateRequest {
    fn default() -> Self {
        Self {
            order: GenerationOrder::default(),
            count: None,
            max_length: None,
            budget: Budget {
                time: None,
                ..Budget::default()
            },
        }
    }
}

/// A format for generated sentences.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum GenerationFormat {
    /// One sentence on each line, with spaces between the words.
    #[default]
    Text,
    /// A test suite. Words that a suite would read as marks or comments are escaped.
    Suite,
    /// One line of JSON, in which each sentence is a list of words.
    Json,
}

/// A limit that caused sentences to be omitted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GenerationLimit {
    /// The request had no count, and generation stopped at this default number of sentences.
    DefaultCount(usize),
    /// A cover omits this many rules, which only sentences over the maximum length can use.
    UncoveredRules(usize),
    /// A feature grammar was too large to expand, so only the categories that can cover at most this
    /// many words were used.
    PartialExpansion(usize),
}

/// The totals for one call of [`Workbench::generate`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct GenerationSummary {
    sentence_count: usize,
    limit: Option<GenerationLimit>,
}

impl GenerationSummary {
    /// Returns the number of sentences that were generated.
    pub fn sentence_count(&self) -> usize {
        self.sentence_count
    }

    /// Returns the limit that caused sentences to be omitted, if the user should be told about the
    /// limit.
    pub fn limit(&self) -> Option<GenerationLimit> {
        self.limit
    }
}

impl Workbench {
    /// Generates sentences, and passes the words of each sentence to `receive`. If the grammar takes
    /// tags as input, the sentences consist of tags.
    ///
    /// ```
    /// use parsewright::{GenerateRequest, Grammar, Project};
    ///
    /// let grammar: Grammar = "S -> 'a' S 'b' | 'a' 'b'".parse()?;
    /// let mut request = GenerateRequest::default();
    /// request.max_length = Some(5);
    /// let mut sentences = Vec::new();
    /// Project::default().with_grammar(grammar).generate(&request, |words| {
    ///     sentences.push(words.join(" "));
    ///     Ok(())
    /// })?;
    /// assert_eq!(sentences, ["a b", "a a b b"]);
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// The grammar has no sentence within the maximum length, the budget ran out, the work was
    /// cancelled, or `receive` failed. Some sentences may already have been delivered.
    pub fn generate(
        &self,
        request: &GenerateRequest,
        mut receive: impl FnMut(Vec<String>) -> Result<()>,
    ) -> Result<GenerationSummary> {
        let generation = GenerationPlan {
            order: match request.order {
                GenerationOrder::ShortestFirst => SentenceOrder::ShortestFirst,
                GenerationOrder::Random { seed } => SentenceOrder::Random { seed },
                GenerationOrder::CoverRules => SentenceOrder::Cover,
            },
            count: request.count,
            max_length: request.max_length,
            budget: request.budget,
        };
        let mut sentence_count = 0;
        let omission = self.generate_sentences(&generation, |words| {
            sentence_count += 1;
            receive(words)
        })?;
        let limit = omission.map(|omission| match omission {
            OmissionReason::DefaultCountReached(count) => GenerationLimit::DefaultCount(count),
            OmissionReason::UncoveredRules(rules) => GenerationLimit::UncoveredRules(rules),
            OmissionReason::PartialExpansion(words) => GenerationLimit::PartialExpansion(words),
        });
        Ok(GenerationSummary {
            sentence_count,
            limit,
        })
    }

    /// Generates sentences, and writes the sentences as `parsewright generate` does.
    ///
    /// ```
    /// use parsewright::{GenerateRequest, GenerationFormat, Grammar, Project};
    ///
    /// let workbench = Project::default().with_grammar("S -> 'a' 'b' | 'c'".parse::<Grammar>()?);
    /// let mut text = String::new();
    /// workbench.write_generated(&GenerateRequest::default(), GenerationFormat::Text, &mut text)?;
    /// assert_eq!(text, "c\na b\n");
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Self::generate`] fails, or the output cannot be written.
    pub fn write_generated(
        &self,
        request: &GenerateRequest,
        format: GenerationFormat,
        output: &mut dyn Output,
    ) -> Result<GenerationSummary> {
        if format == GenerationFormat::Json {
            let mut list = JsonList::default();
            output.write(&JsonList::opening(&serde_json::json!({}), "sentences"))?;
            let summary = self.generate(request, |words| output.write(&list.item(&words)))?;
            output.write(JsonList::CLOSING)?;
            return Ok(summary);
        }
        self.generate(request, |words| {
            let line = match format {
                GenerationFormat::Suite => format_suite_line(&words),
                _ => words.join(" "),
            };
            output.write(&(line + "\n"))?;
            // The next sentence may take a long time to find.
            output.flush()
        })
    }
}
