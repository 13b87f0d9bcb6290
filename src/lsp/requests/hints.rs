//! Each sentence's count, at the end of its line.

use std::time::Duration;

use lsp_types as lsp;

use super::Scene;
use crate::eval::Outcome;
use crate::lsp::unit::Part;

/// How long slow sentences are waited for. The client is then told to ask again, if it can be.
const PATIENCE: Duration = Duration::from_millis(500);
const PATIENCE_IF_ASKED_ONCE: Duration = Duration::from_secs(3);

pub(super) fn counts(
    scene: &Scene<'_>,
    params: lsp::InlayHintParams,
) -> Option<Vec<lsp::InlayHint>> {
    let mut hints = Vec::new();
    if scene.part != Part::Corpus {
        return Some(hints);
    }
    let patience = if scene.client.refreshes_hints {
        PATIENCE
    } else {
        PATIENCE_IF_ASKED_ONCE
    };
    let Some(run) = scene
        .unit
        .results(patience, &scene.context.cancellation)
        .run
    else {
        return Some(hints);
    };
    let text = &scene.document.text;
    let lines = text.line_number(params.range.start)..=text.line_number(params.range.end);
    let is_here = |name: &str| Some(&scene.unit.key(name)) == scene.context.key.as_ref();
    let files = run.sentences.chunk_by(|a, b| a.file == b.file);
    for sentences in files.filter(|sentences| is_here(&sentences[0].file)) {
        // A line with alternatives has several sentences.
        for line in sentences
            .chunk_by(|a, b| a.line == b.line)
            .filter(|line| lines.contains(&line[0].line))
        {
            hints.push(lsp::InlayHint {
                position: text.line_range(line[0].line).end,
                label: line
                    .iter()
                    .map(Outcome::describe_result_with_gold)
                    .collect::<Vec<_>>()
                    .join(" / ")
                    .into(),
                padding_left: Some(true),
                padding_right: None,
                kind: None,
                text_edits: None,
                tooltip: None,
                data: None,
            });
        }
    }
    Some(hints)
}
