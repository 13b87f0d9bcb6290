//! Converts the repairs that the `why` command finds into edits of the grammar, the project file or
//! the sentence. A *repair* is one change that would give a failing sentence a parse. A *starred*
//! sentence is marked as ungrammatical, and so needs no repair.

use std::path::Path;

use crate::editor::snapshot::Snapshot;
use crate::editor::text::Text;
use crate::eval::describe_count;
use crate::explain::{Failure, Repair, SuggestedOption, WhyReport};
use crate::grammar::{QuickFix, SourceEdit, format_category, format_word};
use crate::project::repair_line;
use crate::report::why::instruction;
use crate::source::{FileChange, InterfaceTerm};

/// The maximum number of categories that are offered for an unknown word.
const MAX_CATEGORIES: usize = 3;

/// Returns the fixes for the sentence on a line of a corpus, in the order in which `why` lists its
/// repairs. Repairs that contradict the lexicon come last.
pub(in crate::editor) fn repair_fixes(
    snapshot: &Snapshot,
    corpus_path: &Path,
    corpus_text: &Text,
    line: usize,
    why: &WhyReport,
) -> Vec<QuickFix> {
    let Some(failure) = why.failure.as_ref().filter(|_| !why.starred) else {
        return Vec::new();
    };
    let mut fixes = Vec::from_iter(set_options(snapshot, failure.remedies));
    let mut contradicting_fixes = Vec::new();
    for repair in &failure.repairs {
        let mut title = snapshot.shorten_paths(&instruction(repair, &why.words));
        if !failure.repairs_assume_words {
            title += &format!(": {}", describe_count(&repair.parses));
        }
        // In a feature grammar, a new rule without square brackets still lacks its features.
        if repair.rule.as_ref().is_some_and(|rule| !rule.contains('['))
            && snapshot
                .grammar()
                .is_some_and(|grammar| grammar.has_features())
        {
            title += "; then fill in its features";
        }
        let edit = match &repair.rule {
            Some(rule) => snapshot
                .syntax()
                .and_then(|syntax| syntax.add_rule(rule, repair.weight)),
            // The words of a gold tree must not be changed.
            None if why.gold.is_some() => None,
            None => edit_sentence(corpus_path, corpus_text, line, &why.words, repair),
        };
        let list = if repair.contradicts_lexicon {
            &mut contradicting_fixes
        } else {
            &mut fixes
        };
        list.extend(edit.map(|edit| QuickFix {
            title,
            edits: vec![edit],
        }));
    }
    if failure.repairs_sought && (failure.repairs_assume_words || failure.repairs.is_empty()) {
        fixes.extend(add_words(snapshot, failure));
    }
    fixes.append(&mut contradicting_fixes);
    fixes
}

/// Returns fixes that add each unknown word to the grammar. If a sentence has several unknown words,
/// then no single repair makes the sentence parse.
fn add_words(snapshot: &Snapshot, failure: &Failure) -> Vec<QuickFix> {
    let mut fixes: Vec<QuickFix> = Vec::new();
    let Some((syntax, grammar)) = snapshot.syntax().zip(snapshot.grammar()) else {
        return fixes;
    };
    for unknown in &failure.unknown_words {
        for category in unknown.categories.iter().take(MAX_CATEGORIES) {
            let Some(cat) = grammar.cat_named(category) else {
                continue;
            };
            let rule = format!(
                "{} -> {}",
                format_category(category),
                format_word(&unknown.word)
            );
            let title = format!("Add {rule}");
            if !fixes.iter().any(|fix| fix.title == title) {
                let edit = syntax.add_rule(&rule, grammar.weight_for_new_rule(cat));
                fixes.extend(edit.map(|edit| QuickFix {
                    title,
                    edits: vec![edit],
                }));
            }
        }
    }
    fixes
}

pub(super) fn source_edits(change: FileChange) -> Vec<SourceEdit> {
    let edits = change
        .replacements
        .into_iter()
        .map(|replacement| SourceEdit {
            file: change.file.display().to_string(),
            bytes: replacement.old_range(),
            text: replacement.new,
        });
    edits.collect()
}

/// Returns the edit that applies a repair to the sentence on a line of a corpus.
fn edit_sentence(
    path: &Path,
    text: &Text,
    line: usize,
    words: &[String],
    repair: &Repair,
) -> Option<SourceEdit> {
    let (line_text, start) = text.line(line);
    let mut replacement = repair_line(&line_text, words, repair)?;
    replacement.start += start;
    source_edits(FileChange::new(path, vec![replacement])).pop()
}

/// Returns a fix that sets the options that would make the sentence parse.
fn set_options(snapshot: &Snapshot, suggested_options: &[SuggestedOption]) -> Option<QuickFix> {
    if suggested_options.is_empty() {
        return None;
    }
    let options: Vec<InterfaceTerm> = suggested_options
        .iter()
        .map(|&suggestion| suggestion.into())
        .collect();
    let (change, settings) = snapshot.project.set_options(&options).ok()?;
    Some(QuickFix {
        title: format!("Set {} for the project", settings.join(" and ")),
        edits: source_edits(change),
    })
}
