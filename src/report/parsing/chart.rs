//! The edges of a chart: as a table, as CKY's triangle, and as a hypergraph.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::explain::{Edge, EdgeWay, Part};
use crate::grammar::spell_word;
use crate::option_names::Setting;
use crate::report::formatting::{escape, number, probability};
use crate::report::{Page, Table, place};
use crate::source::{Naming, plural, some_of};

/// `np(3,10)`, or a word in quotes.
fn name(part: &Part) -> String {
    part.label().map_or_else(
        || spell_word(&part.text),
        |category| format!("{category}({},{})", part.start, part.end),
    )
}

/// A table is laid out in memory, so a longer one is shown as several.
const MOST_ROWS: usize = 2000;

/// The table of edges, made an edge at a time. A grammar with no weights is shown with no
/// probabilities.
pub(crate) struct EdgeTable {
    weighted: bool,
    rows: Vec<Vec<String>>,
    shown: usize,
    has_cut_ways: bool,
}

impl EdgeTable {
    pub fn new(weighted: bool) -> Self {
        Self {
            weighted,
            rows: Vec::new(),
            shown: 0,
            has_cut_ways: false,
        }
    }

    /// Adds an edge's rows, and hands `show` each page that they fill. More always follows such a
    /// page.
    pub fn add<E>(
        &mut self,
        edge: &Edge,
        mut show: impl FnMut(Page) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut title = if edge.used {
            name(&edge.part)
        } else {
            format!("{} -", name(&edge.part))
        };
        for way in &edge.ways {
            if self.rows.len() >= MOST_ROWS {
                show(self.take_page())?;
            }
            self.rows
                .push(self.row(std::mem::take(&mut title), edge, way));
        }
        if edge.more_ways {
            let mut row = vec![String::new(); 1 + usize::from(self.weighted)];
            row.push("… and more".to_owned());
            self.rows.push(row);
            self.has_cut_ways = true;
        }
        self.shown += 1;
        Ok(())
    }

    fn row(&self, title: String, edge: &Edge, way: &EdgeWay) -> Vec<String> {
        let names: Vec<String> = way
            .daughters
            .iter()
            .map(|daughter| name(&daughter.part))
            .collect();
        let daughters = if !names.is_empty() {
            names.join(" ")
        } else if way.rule.is_some() {
            "ε".to_owned()
        } else {
            format!("tag of {}", edge.part.text)
        };
        let rule = way
            .rule
            .as_ref()
            .map_or(String::new(), |rule| place(&rule.file, rule.line));
        if !self.weighted {
            return vec![title, daughters, rule];
        }
        let factors: Vec<String> = way
            .daughters
            .iter()
            .filter(|daughter| daughter.part.category.is_some())
            .map(|daughter| probability(daughter.logprob))
            .collect();
        let star = if way.best { "*" } else { "" }.to_owned();
        vec![
            title,
            star,
            daughters,
            factors.join(" × "),
            probability(way.rule_logprob),
            probability(way.logprob),
            rule,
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

    /// The last page, for a chart with so many `edges` in all.
    pub fn finish(mut self, edges: usize, naming: Naming) -> Page {
        let mut page = self.take_page();
        let star = if self.weighted {
            " * marks an edge's best way, or each that ties for it."
        } else {
            ""
        };
        let cut = if edges > self.shown || self.has_cut_ways {
            let all = naming.of(Setting::All);
            let used = naming.of(Setting::Used);
            format!(
                " Showing {}; {all} shows everything, and {used} leaves less.",
                number(self.shown)
            )
        } else {
            String::new()
        };
        page.line(format!(
            "{}. - marks one that is in no complete parse.{star}{cut}",
            plural(edges, "edge")
        ));
        page
    }
}

/// A row for each start and a column for each end.
pub(crate) fn triangle(parts: impl Iterator<Item = Part>, words: &[String], most: usize) -> Page {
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
                Some(cats) => some_of(cats, most)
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

/// The `nth` edge as a box. Each way of building it is a point with a line to each daughter.
pub(crate) fn dot(nth: usize, edge: &Edge, weighted: bool) -> String {
    let own_id = dot_id(&edge.part);
    let score = if weighted {
        format!("\\n{}", probability(edge.logprob))
    } else {
        String::new()
    };
    let style = if edge.used { "" } else { ", style=dashed" };
    let mut out = format!("  \"{own_id}\" [label=\"{own_id}{score}\"{style}];\n");
    for (way_number, way) in edge.ways.iter().enumerate() {
        let bold = if weighted && way.best && edge.ways.len() > 1 {
            " [penwidth=3]"
        } else {
            ""
        };
        _ = writeln!(out, "  w{nth}_{way_number} [shape=point, height=0.08];");
        _ = writeln!(out, "  \"{own_id}\" -> w{nth}_{way_number}{bold};");
        for part in way.daughters.iter().map(|daughter| &daughter.part) {
            if part.category.is_none() {
                _ = writeln!(
                    out,
                    "  \"{}\" [shape=plaintext, label=\"{}\"];",
                    dot_id(part),
                    escape::dot(&part.text)
                );
            }
            _ = writeln!(out, "  w{nth}_{way_number} -> \"{}\";", dot_id(part));
        }
    }
    out
}

/// A word is known by its position, since it may come twice.
fn dot_id(part: &Part) -> String {
    match part.category {
        Some(_) => escape::dot(&name(part)),
        None => escape::dot(&format!("{} {}", part.start, part.text)),
    }
}
