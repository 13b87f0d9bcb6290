//! The `chart` operation for a reader: writes the chart of a sentence in the formats of `parsewright
//! chart`. Each edge is expanded only when the edge is written, because the derivations of all the
//! edges may not fit in memory.

use super::chart::ChartRequest;
use crate::api::RenderOptions;
use crate::explain::{Edge, Edges};
use crate::grammar::Input;
use crate::project::{Workbench, over_budget_error};
use crate::report::parsing::chart::{self, EdgeTable};
use crate::report::{JsonList, Page};
use crate::source::{Output, Result, WorkSize};

// The option `all` removes these limits.
const MAX_TABLE_EDGES: usize = 200;
const MAX_TABLE_DERIVATIONS: usize = 8;
const MAX_CELL_CATEGORIES: usize = 6;
/// The limit for each edge in JSON and in DOT.
const MAX_EXPORTED_DERIVATIONS: usize = 100;

/// A format for a [`ChartListing`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChartFormat {
    /// A table with a row for each derivation.
    #[default]
    Text,
    /// The same table in Markdown.
    Markdown,
    /// One line of JSON.
    Json,
    /// The CKY table, with a row for each start position and a column for each end position.
    Triangle,
    /// The hypergraph of the forest, for Graphviz.
    Dot,
}

/// A sentence whose chart is ready to be written.
#[must_use = "the sentence is not parsed until `write` is called"]
pub struct ChartListing<'a> {
    workbench: &'a Workbench,
    input: Input,
    used_only: bool,
    max_derivations: Option<usize>,
}

impl Workbench {
    /// Reads a sentence in order to write its chart. To walk the chart in a program, use
    /// [`Self::chart`] instead.
    ///
    /// ```
    /// use parsewright::{ChartFormat, ChartRequest, Grammar, Project};
    ///
    /// let grammar: Grammar = "S -> N V\nN -> 'Kim'\nV -> 'sleeps'".parse()?;
    /// let workbench = Project::default().with_grammar(grammar);
    /// let mut table = String::new();
    /// let listing = workbench.chart_listing(&ChartRequest::new("Kim sleeps"))?;
    /// listing.write(ChartFormat::Text, &Default::default(), &mut table)?;
    /// assert!(table.contains("N(0,1) V(1,2)"));
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// The sentence cannot be read.
    pub fn chart_listing(&self, request: &ChartRequest) -> Result<ChartListing<'_>> {
        Ok(ChartListing {
            workbench: self,
            input: self.input(&request.sentence)?,
            used_only: request.used_only,
            max_derivations: request.max_derivations,
        })
    }
}

impl ChartListing<'_> {
    /// Returns the words that the grammar lacks, without duplicates.
    pub fn unknown_words(&self) -> Vec<String> {
        self.input.unknown_words()
    }

    /// Parses the sentence and writes its chart. Long lists are abbreviated unless the project's
    /// option `all` is set.
    ///
    /// # Errors
    /// The sentence is too long, the budget ran out, the work was cancelled, or the output cannot be
    /// written.
    pub fn write(
        &self,
        format: ChartFormat,
        options: &RenderOptions,
        output: &mut dyn Output,
    ) -> Result<()> {
        let progress = &self.workbench.project.host.progress;
        progress.begin("parsing", WorkSize::Unknown);
        self.workbench
            .with_chart_edges(&self.input, self.used_only, |edges| {
                progress.begin("writing", WorkSize::Edges(edges.count() as u64));
                match format {
                    ChartFormat::Text => {
                        self.write_table(edges, |page| page.text(options.width), output)
                    }
                    ChartFormat::Markdown => {
                        self.write_table(edges, |page| page.markdown(), output)
                    }
                    ChartFormat::Json => self.write_json(edges, output),
                    ChartFormat::Triangle => self.write_triangle(edges, output),
                    ChartFormat::Dot => self.write_dot(edges, output),
                }
            })
    }

    fn write_table(
        &self,
        edges: &mut Edges<'_>,
        render: impl Fn(Page) -> String,
        output: &mut dyn Output,
    ) -> Result<()> {
        let mut table = EdgeTable::new(self.workbench.grammar.is_weighted());
        for index in 0..edges.count().min(self.limit(MAX_TABLE_EDGES)) {
            let edge = self.expand(edges, index, MAX_TABLE_DERIVATIONS)?;
            table.add(&edge, |page| output.write(&(render(page) + "\n")))?;
        }
        let names = self.workbench.project.host.option_names;
        output.write(&render(table.finish(edges.count(), names)))
    }

    fn write_json(&self, edges: &mut Edges<'_>, output: &mut dyn Output) -> Result<()> {
        let head = serde_json::json!({"words": self.input.words()});
        output.write(&JsonList::opening(&head, "edges"))?;
        let mut list = JsonList::default();
        for index in 0..edges.count() {
            output.write(&list.item(&self.expand(edges, index, MAX_EXPORTED_DERIVATIONS)?))?;
        }
        output.write(JsonList::CLOSING)
    }

    fn write_triangle(&self, edges: &Edges<'_>, output: &mut dyn Output) -> Result<()> {
        let page = chart::cky_table(
            edges.parts(),
            &self.input.words(),
            self.limit(MAX_CELL_CATEGORIES),
        );
        // The width is unlimited, because wrapped columns would make the triangle unreadable.
        output.write(&page.text(usize::MAX))
    }

    fn write_dot(&self, edges: &mut Edges<'_>, output: &mut dyn Output) -> Result<()> {
        output.write(chart::DOT_HEADER)?;
        for index in 0..edges.count() {
            let edge = self.expand(edges, index, MAX_EXPORTED_DERIVATIONS)?;
            output.write(&chart::dot(
                index,
                &edge,
                self.workbench.grammar.is_weighted(),
            ))?;
        }
        output.write(chart::DOT_FOOTER)
    }

    /// Returns an edge with its derivations, and reports the progress.
    fn expand(
        &self,
        edges: &mut Edges<'_>,
        index: usize,
        default_max_derivations: usize,
    ) -> Result<Edge> {
        self.workbench.project.host.progress.advance(1);
        let max_derivations = self
            .max_derivations
            .unwrap_or(self.limit(default_max_derivations));
        edges
            .edge(index, max_derivations)
            .map_err(over_budget_error)
    }

    fn limit(&self, default: usize) -> usize {
        if self.workbench.options().all {
            usize::MAX
        } else {
            default
        }
    }
}
