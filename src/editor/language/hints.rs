//! Inlay hints that show each sentence's result at the end of its line.

use std::ops::Range;
use std::time::Duration;

use crate::editor::analysis::Analysis;
use crate::editor::document::FileRole;
use crate::eval::Outcome;

/// A label that an editor shows inside the text.
pub struct InlayHint {
    /// The offset at which the label is shown.
    pub offset: usize,
    /// The label.
    pub label: String,
}

impl Analysis<'_> {
    /// Returns the result of each sentence on the lines that `range` touches. Sentences that are still
    /// being parsed after `max_wait` get no result yet.
    pub fn inlay_hints(&self, range: Range<usize>, max_wait: Duration) -> Vec<InlayHint> {
        let mut hints = Vec::new();
        if self.role != FileRole::Corpus {
            return hints;
        }
        let Some(run) = self.snapshot.wait_for_run(max_wait, self.cancellation).run else {
            return hints;
        };
        let text = &self.document.text;
        let line_numbers = text.line_number(range.start)..=text.line_number(range.end);
        let outcomes_by_file = run.sentences.chunk_by(|a, b| a.file == b.file);
        for file_outcomes in outcomes_by_file
            .filter(|file_outcomes| self.snapshot.key(&*file_outcomes[0].file) == self.key)
        {
            // A line with alternatives, such as `{den/*dem}`, expands to several sentences.
            let outcomes_by_line = file_outcomes.chunk_by(|a, b| a.line == b.line);
            for line in outcomes_by_line.filter(|line| line_numbers.contains(&line[0].line)) {
                let results: Vec<_> = line
                    .iter()
                    .map(Outcome::describe_result_with_gold)
                    .collect();
                hints.push(InlayHint {
                    offset: text.trimmed_line_range(line[0].line).end,
                    label: results.join(" / "),
                });
            }
        }
        hints
    }
}
