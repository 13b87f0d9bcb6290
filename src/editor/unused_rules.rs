//! Marks the rules that no sentence of the corpora uses, so that an editor can fade them.

use std::hash::BuildHasher;
use std::ops::Range;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::diagnostics::{Problem, ProblemKind, ProblemsByFile, problems_in};
use super::snapshot::Snapshot;
use crate::grammar::{Grammar, RuleId};
use crate::report::formatting::escape::truncate_middle;
use crate::source::{Diagnostic, plural};

/// If a file has more unused rules than this, then adjacent unused rules share one problem.
const MAX_SEPARATE_PROBLEMS: usize = 500;

/// The rules that no sentence uses. A rule is identified by a hash of its text, so the set can be
/// applied to a newer snapshot, and the rules stay faded while the corpora are parsed again.
#[derive(Default)]
pub struct UnusedRules(FxHashSet<u64>);

impl UnusedRules {
    /// `is_used` has one entry for each rule.
    pub(super) fn new(grammar: &Grammar, is_used: &[bool]) -> Self {
        let unused = grammar.rule_ids().filter(|rule| !is_used[rule.index()]);
        Self(unused.map(|rule| text_hash(grammar, rule)).collect())
    }
}

/// Returns a hash of a rule's text that does not depend on the rule's position in its file.
fn text_hash(grammar: &Grammar, id: RuleId) -> u64 {
    const MAX_PREFIX_BYTES: usize = 200;
    let rule = &grammar.rules[id];
    let text = &grammar.sources[rule.span.file()].text;
    let alternative = rule.span.bytes();
    // A rule's span covers only one alternative of the right-hand side. The start of the line is
    // also hashed, because the start contains the left-hand side with its features.
    let line_start = text[..alternative.start]
        .rfind('\n')
        .map_or(0, |end| end + 1);
    let prefix_end = text.floor_char_boundary(alternative.start.min(line_start + MAX_PREFIX_BYTES));
    let prefix = &text[line_start..prefix_end];
    FxBuildHasher.hash_one((grammar.name(rule.lhs), prefix, &text[alternative]))
}

impl Snapshot {
    /// Returns a problem for each unused rule in the open documents.
    pub fn unused_rule_problems(&self, unused: &UnusedRules) -> ProblemsByFile {
        let mut by_file = ProblemsByFile::new();
        let check = self.check();
        let Some(workbench) = check.workbench.as_ref().filter(|_| !unused.0.is_empty()) else {
            return by_file;
        };
        let grammar = &workbench.grammar;
        let lines_with_warnings: FxHashSet<(&str, usize)> = check
            .problems
            .iter()
            .filter_map(|it| it.file().zip(it.line()))
            .collect();
        // For each file: the range of each rule, and whether the rule is unused.
        let mut rules_by_file: Vec<Vec<(Range<usize>, bool)>> =
            vec![Vec::new(); grammar.sources.len()];
        for rule in grammar.rule_ids() {
            let span = grammar.rules[rule].span;
            // An editor may show only one problem on a line, and a warning is more useful.
            if !lines_with_warnings.contains(&grammar.file_and_line(span)) {
                let is_unused = unused.0.contains(&text_hash(grammar, rule));
                rules_by_file[span.file()].push((span.bytes(), is_unused));
            }
        }
        for (source, rules) in grammar.sources.iter().zip(rules_by_file) {
            let Some((_, document)) = self.open.get(&self.key(&source.name)) else {
                continue;
            };
            let unused_count = rules.iter().filter(|(_, is_unused)| *is_unused).count();
            let groups = rules.chunk_by(|a, b| unused_count > MAX_SEPARATE_PROBLEMS && a.1 == b.1);
            for group in groups.filter(|group| group[0].1) {
                let range = group[0].0.start..group[group.len() - 1].0.end;
                let description = match group.len() {
                    1 => format!("`{}`", truncate_middle(&source.text[range.clone()], 40)),
                    count => format!("these {}", plural(count, "rule")),
                };
                let note = Diagnostic::note(
                    "unused-rule",
                    format!("no sentence of the corpora uses {description}"),
                );
                problems_in(&mut by_file, document).push(Problem {
                    kind: ProblemKind::Unused,
                    ..self.problem(&note, range)
                });
            }
        }
        by_file
    }
}
