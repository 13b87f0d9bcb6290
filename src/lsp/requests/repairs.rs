//! The repairs that `why` finds, as edits of the grammar, the project file or the sentence.

use super::Scene;
use crate::eval::describe_count;
use crate::explain::{Failure, Repair, SuggestedOption, WhyReport};
use crate::grammar::{QuickFix, SourceEdit, format_category, format_word};
use crate::lsp::unit::{Document, Unit};
use crate::project::repair_line;
use crate::report::why::instruction;
use crate::source::{FileChange, InterfaceTerm};

/// How many categories are offered for each of several unknown words.
const MAX_CATEGORIES: usize = 3;

pub(super) fn of_line(scene: &Scene<'_>, line: usize) -> Vec<QuickFix> {
    let Some(Ok(why)) = scene.why(line) else {
        return Vec::new();
    };
    let mut fixes = repairs(scene.unit, scene.document, line, &why);
    if why.failure.is_none() != why.starred {
        let (project, grammar) = (&scene.unit.project, scene.unit.analysis.grammar());
        let change = project.remove_todo_mark(grammar, &scene.document.path, line);
        fixes.extend(change.map(|change| QuickFix {
            title: "Remove the TODO mark".to_owned(),
            edits: edits_of(change),
        }));
    }
    fixes
}

/// For the sentence on a line of a corpus, in the order of `why`.
pub(crate) fn repairs(
    unit: &Unit,
    corpus: &Document,
    line: usize,
    why: &WhyReport,
) -> Vec<QuickFix> {
    let Some(failure) = why.failure.as_ref().filter(|_| !why.starred) else {
        return Vec::new();
    };
    let mut fixes = Vec::from_iter(set_options(unit, failure.remedies));
    let mut contradicting = Vec::new();
    for repair in &failure.repairs {
        let mut title = unit.shorten(&instruction(repair, &why.words));
        if !failure.repairs_assume_words {
            title += &format!(": {}", describe_count(&repair.parses));
        }
        if repair.rule.as_ref().is_some_and(|rule| !rule.contains('['))
            && unit
                .analysis
                .grammar()
                .is_some_and(|grammar| grammar.has_features())
        {
            title += "; then fill in its features";
        }
        let edit = match &repair.rule {
            Some(rule) => unit
                .analysis
                .syntax()
                .and_then(|syntax| syntax.add_rule(rule, repair.weight)),
            // The words of a tree are not to be changed.
            None if why.gold.is_some() => None,
            None => retype(corpus, line, &why.words, repair),
        };
        let list = if repair.contradicts_lexicon {
            &mut contradicting
        } else {
            &mut fixes
        };
        list.extend(edit.map(|edit| QuickFix {
            title,
            edits: vec![edit],
        }));
    }
    if failure.repairs_sought && (failure.repairs_assume_words || failure.repairs.is_empty()) {
        fixes.extend(add_words(unit, failure));
    }
    fixes.append(&mut contradicting);
    fixes
}

/// With several unknown words no single repair is enough, but each can be added.
fn add_words(unit: &Unit, failure: &Failure) -> Vec<QuickFix> {
    let mut fixes: Vec<QuickFix> = Vec::new();
    let Some((syntax, grammar)) = unit.analysis.syntax().zip(unit.analysis.grammar()) else {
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

fn edits_of(change: FileChange) -> Vec<SourceEdit> {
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

fn retype(corpus: &Document, line: usize, words: &[String], repair: &Repair) -> Option<SourceEdit> {
    let (text, start) = corpus.text.line(line);
    let mut replacement = repair_line(&text, words, repair)?;
    replacement.start += start;
    edits_of(FileChange::new(&corpus.path, vec![replacement])).pop()
}

/// Turns on the options that would make the sentence parse.
fn set_options(unit: &Unit, remedies: &[SuggestedOption]) -> Option<QuickFix> {
    if remedies.is_empty() {
        return None;
    }
    let options: Vec<InterfaceTerm> = remedies.iter().map(|&remedy| remedy.into()).collect();
    let (change, settings) = unit.project.set_options(&options).ok()?;
    Some(QuickFix {
        title: format!("Set {} for the project", settings.join(" and ")),
        edits: edits_of(change),
    })
}
