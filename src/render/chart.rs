//! The edges of a chart: as a table, as CKY's triangle, and as a hypergraph.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::numbers::{number, probability};
use super::{Page, Table, escape, place};
use crate::explain::{Edge, Part};
use crate::grammar::spell_word;
use crate::source::{plural, some_of};

/// `np(3,10)`, or a word in quotes.
fn name(part: &Part) -> String {
    part.category
        .as_ref()
        .map_or_else(|| spell_word(&part.text), |category| format!("{category}({},{})", part.start, part.end))
}

/// A grammar with no weights is shown with no probabilities.
pub(crate) fn table(edges: &[Edge], weighted: bool, most: usize) -> Page {
    let columns: &[&str] = if weighted {
        &["Edge", "", "Daughters", "Their probabilities", ">Rule", ">Product", "Rule at"]
    } else {
        &["Edge", "Daughters", "Rule at"]
    };
    let mut table = Table::new(columns);
    for edge in edges.iter().take(most) {
        let title = if edge.used { name(&edge.part) } else { format!("{} -", name(&edge.part)) };
        for (nth, way) in edge.ways.iter().enumerate() {
            let title = if nth == 0 { title.clone() } else { String::new() };
            let names: Vec<String> = way.daughters.iter().map(|daughter| name(&daughter.part)).collect();
            let daughters = if !names.is_empty() {
                names.join(" ")
            } else if way.rule.is_some() {
                "ε".to_owned()
            } else {
                format!("tag of {}", edge.part.text)
            };
            let rule = way.rule.as_ref().map_or(String::new(), |rule| place(&rule.file, rule.line));
            let factors: Vec<String> = way
                .daughters
                .iter()
                .filter(|daughter| daughter.part.category.is_some())
                .map(|daughter| probability(daughter.logprob))
                .collect();
            let star = if way.best { "*" } else { "" }.to_owned();
            table.row(if weighted {
                vec![
                    title,
                    star,
                    daughters,
                    factors.join(" × "),
                    probability(way.rule_logprob),
                    probability(way.logprob),
                    rule,
                ]
            } else {
                vec![title, daughters, rule]
            });
        }
        if edge.more_ways {
            table.row(vec![""; 1 + usize::from(weighted)].into_iter().chain(["… and more"]));
        }
    }
    let mut page = Page::default();
    page.table(table);
    let star = if weighted { " * marks an edge's best way, or each that ties for it." } else { "" };
    let cut = if edges.len() > most || edges.iter().any(|edge| edge.more_ways) {
        format!(" Showing {}; --all shows everything, and --used leaves less.", number(edges.len().min(most)))
    } else {
        String::new()
    };
    page.line(format!("{}. - marks one that is in no complete parse.{star}{cut}", plural(edges.len(), "edge")));
    page
}

/// A row for each start and a column for each end.
pub(crate) fn triangle(edges: &[Edge], words: &[String], most: usize) -> Page {
    let mut cells: BTreeMap<(usize, usize), Vec<&str>> = BTreeMap::new();
    edges.iter().for_each(|edge| {
        cells.entry((edge.part.start, edge.part.end)).or_default().extend(edge.part.category.as_deref())
    });
    let mut table =
        Table::new(std::iter::once(String::new()).chain((1..).zip(words).map(|(end, word)| format!("{end}\n{word}"))));
    for start in 0..words.len() {
        let cell = |end: usize| match cells.get(&(start, end)) {
            _ if end <= start => String::new(),
            Some(cats) => some_of(cats, most).replace(", ", "\n").replace(" and ", "\n+"),
            None => "·".to_owned(),
        };
        table.row(std::iter::once(start.to_string()).chain((1..=words.len()).map(cell)));
    }
    let mut page = Page::default();
    page.table(table);
    page
}

/// Edges are boxes, and each way of building one is a point with a line to each daughter.
pub(crate) fn dot(edges: &[Edge], weighted: bool) -> String {
    let id = |part: &Part| {
        escape::dot(&if part.category.is_some() { name(part) } else { format!("{} {}", part.start, part.text) })
    };
    let mut out =
        "digraph forest {\n  ordering=out;\n  node [shape=box, height=0.3];\n  edge [arrowhead=none];\n".to_owned();
    for (nth, edge) in edges.iter().enumerate() {
        let score = if weighted { format!("\\n{}", probability(edge.logprob)) } else { String::new() };
        _ = writeln!(
            out,
            "  \"{0}\" [label=\"{0}{score}\"{1}];",
            id(&edge.part),
            if edge.used { "" } else { ", style=dashed" }
        );
        for (way_number, way) in edge.ways.iter().enumerate() {
            let bold = if weighted && way.best && edge.ways.len() > 1 { " [penwidth=3]" } else { "" };
            _ = writeln!(
                out,
                "  w{nth}_{way_number} [shape=point, height=0.08];\n  \"{}\" -> w{nth}_{way_number}{bold};",
                id(&edge.part)
            );
            for part in way.daughters.iter().map(|daughter| &daughter.part) {
                if part.category.is_none() {
                    _ = writeln!(out, "  \"{}\" [shape=plaintext, label=\"{}\"];", id(part), escape::dot(&part.text));
                }
                _ = writeln!(out, "  w{nth}_{way_number} -> \"{}\";", id(part));
            }
        }
    }
    out + "}\n"
}
