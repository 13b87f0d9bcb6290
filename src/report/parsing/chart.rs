//! Renders a parse chart as a table of edges, as the triangular CKY table, or as a Graphviz
//! hypergraph.
//!
//! An edge is a constituent, that is, a category over a span. Each of its hyperedges, which
//! `Edge::ways` lists, builds the edge from a rule and a sequence of daughters. A `SentencePart` is
//! a constituent or a word.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::explain::{Edge, EdgeDerivation, SentencePart};
use crate::grammar::format_word;
use crate::option_names::OptionId;
use crate::report::formatting::{escape, number, probability};
use crate::report::{Page, Table, format_location};
use crate::source::{OptionNames, abbreviated_list, plural};

/// Formats a constituent as `np(3,10)`, or a word in quotes.
fn part_name(part: &SentencePart) -> String {
    part.label().map_or_else(
        || format_word(&part.text),
        |category| format!("{category}({},{})", part.start, part.end),
    )
}

/// The maximum number of rows on one page. A table is laid out in memory, so a longer table is
/// split into several pages.
const MAX_ROWS_PER_PAGE: usize = 2000;

/// Builds the table of edges incrementally, with a row for each hyperedge. Probabilities are shown
/// only for a weighted grammar.
pub(crate) struct EdgeTable {
    weighted: bool,
    rows: Vec<Vec<String>>,
    shown_edge_count: usize,
    has_omitted_hyperedges: bool,
}

impl EdgeTable {
    pub fn new(weighted: bool) -> Self {
        Self {
            weighted,
            rows: Vec::new(),
            shown_edge_count: 0,
            has_omitted_hyperedges: false,
        }
    }

    /// Adds the rows of an edge, and passes each full page to `emit_page`. A page that is emitted
    /// here is never the last page.
    pub fn add<E>(
        &mut self,
        edge: &Edge,
        mut emit_page: impl FnMut(Page) -> Result<(), E>,
    ) -> Result<(), E> {
        // A dash marks an edge that is in no complete parse. Only the edge's first row has the
        // title.
        let mut title = if edge.used {
            part_name(&edge.part)
        } else {
            format!("{} -", part_name(&edge.part))
        };
        for hyperedge in &edge.ways {
            if self.rows.len() >= MAX_ROWS_PER_PAGE {
                emit_page(self.take_page())?;
            }
            self.rows
                .push(self.row(std::mem::take(&mut title), edge, hyperedge));
        }
        if edge.more_ways {
            let mut row = vec![String::new(); 1 + usize::from(self.weighted)];
            row.push("… and more".to_owned());
            self.rows.push(row);
            self.has_omitted_hyperedges = true;
        }
        self.shown_edge_count += 1;
        Ok(())
    }

    fn row(&self, title: String, edge: &Edge, hyperedge: &EdgeDerivation) -> Vec<String> {
        let names: Vec<String> = hyperedge
            .daughters
            .iter()
            .map(|daughter| part_name(&daughter.part))
            .collect();
        // A hyperedge with no daughters is an empty rule or, if it has no rule, a part-of-speech
        // tag of the token.
        let daughters = if !names.is_empty() {
            names.join(" ")
        } else if hyperedge.rule.is_some() {
            "ε".to_owned()
        } else {
            format!("tag of {}", edge.part.text)
        };
        let rule_location = hyperedge
            .rule
            .as_ref()
            .map_or(String::new(), |rule| format_location(&rule.file, rule.line));
        if !self.weighted {
            return vec![title, daughters, rule_location];
        }
        let factors: Vec<String> = hyperedge
            .daughters
            .iter()
            .filter(|daughter| daughter.part.category.is_some())
            .map(|daughter| probability(daughter.logprob))
            .collect();
        let star = if hyperedge.best { "*" } else { "" }.to_owned();
        vec![
            title,
            star,
            daughters,
            factors.join(" × "),
            probability(hyperedge.rule_logprob),
            probability(hyperedge.logprob),
            rule_location,
        ]
    }

    fn take_page(&mut self) -> Page {
        let columns: &[&str] = if self.weighted {
            &[
                "Edge",
                "",
                "Daughters",
                "Their probabilities",
                ">Rule",
                ">Product",
                "Rule at",
            ]
        } else {
            &["Edge", "Daughters", "Rule at"]
        };
        let mut page = Page::default();
        page.table(Table::new(columns).rows(self.rows.drain(..)));
        page
    }

    /// Returns the last page, which ends with a legend. `total_edges` includes the edges that were
    /// not shown.
    pub fn finish(mut self, total_edges: usize, option_names: OptionNames) -> Page {
        let mut page = self.take_page();
        let star = if self.weighted {
            " * marks an edge's best way, or each that ties for it."
        } else {
            ""
        };
        let truncation_note = if total_edges > self.shown_edge_count || self.has_omitted_hyperedges
        {
            let all = option_names.name_of(OptionId::All);
            let used = option_names.name_of(OptionId::Used);
            format!(
                " Showing {}; {all} shows everything, and {used} leaves less.",
                number(self.shown_edge_count)
            )
        } else {
            String::new()
        };
        page.line(format!(
            "{}. - marks one that is in no complete parse.{star}{truncation_note}",
            plural(total_edges, "edge")
        ));
        page
    }
}

/// Renders the CKY table, with a row for each start position and a column for each end position.
/// Each cell lists at most `max_categories` categories.
pub(crate) fn cky_table(
    parts: impl Iterator<Item = SentencePart>,
    words: &[String],
    max_categories: usize,
) -> Page {
    let mut cells: BTreeMap<(usize, usize), Vec<String>> = BTreeMap::new();
    for part in parts {
        if let Some(category) = part.label() {
            cells
                .entry((part.start, part.end))
                .or_default()
                .push(category);
        }
    }
    let mut header = vec![String::new()];
    for (end, word) in (1..).zip(words) {
        header.push(format!("{end}\n{word}"));
    }
    let mut table = Table::new(header);
    for start in 0..words.len() {
        let mut row = vec![start.to_string()];
        for end in 1..=words.len() {
            row.push(match cells.get(&(start, end)) {
                _ if end <= start => String::new(),
                Some(cats) => abbreviated_list(cats, max_categories)
                    .replace(", ", "\n")
                    .replace(" and ", "\n+"),
                None => "·".to_owned(),
            });
        }
        table.row(row);
    }
    let mut page = Page::default();
    page.table(table);
    page
}

pub(crate) const DOT_HEADER: &str = "digraph forest {\n  ordering=out;\n  \
    node [shape=box, height=0.3];\n  edge [arrowhead=none];\n";
pub(crate) const DOT_FOOTER: &str = "}\n";

/// Renders an edge in Graphviz DOT as a box. Each hyperedge is a point with a line to each
/// daughter. `edge_index` makes the ids of the points unique.
pub(crate) fn dot(edge_index: usize, edge: &Edge, weighted: bool) -> String {
    let edge_id = dot_id(&edge.part);
    let score = if weighted {
        format!("\\n{}", probability(edge.logprob))
    } else {
        String::new()
    };
    let style = if edge.used { "" } else { ", style=dashed" };
    let mut out = format!("  \"{edge_id}\" [label=\"{edge_id}{score}\"{style}];\n");
    for (hyperedge_index, hyperedge) in edge.ways.iter().enumerate() {
        let bold = if weighted && hyperedge.best && edge.ways.len() > 1 {
            " [penwidth=3]"
        } else {
            ""
        };
        _ = writeln!(
            out,
            "  w{edge_index}_{hyperedge_index} [shape=point, height=0.08];"
        );
        _ = writeln!(
            out,
            "  \"{edge_id}\" -> w{edge_index}_{hyperedge_index}{bold};"
        );
        for part in hyperedge.daughters.iter().map(|daughter| &daughter.part) {
            if part.category.is_none() {
                _ = writeln!(
                    out,
                    "  \"{}\" [shape=plaintext, label=\"{}\"];",
                    dot_id(part),
                    escape::dot(&part.text)
                );
            }
            _ = writeln!(
                out,
                "  w{edge_index}_{hyperedge_index} -> \"{}\";",
                dot_id(part)
            );
        }
    }
    out
}

/// Returns the DOT node id. A word's id includes its position, because the word may occur twice.
fn dot_id(part: &SentencePart) -> String {
    match part.category {
        Some(_) => escape::dot(&part_name(part)),
        None => escape::dot(&format!("{} {}", part.start, part.text)),
    }
}
