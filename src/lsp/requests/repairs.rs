//! The repairs that `why` finds, as edits of the grammar, the project file or the sentence.

use std::ops::Range;

use super::Scene;
use crate::eval::describe_count;
use crate::explain::{Failure, Remedy, Repair, RepairKind, Why};
use crate::grammar::{Edit, Fix, spell_category, spell_word};
use crate::lsp::unit::{Document, Unit};
use crate::render::why::instruction;
use crate::source::{Named, Term};

/// How many categories are offered for each of several unknown words.
const MOST_CATEGORIES: usize = 3;

pub(super) fn of_line(scene: &Scene<'_>, line: usize) -> Vec<Fix> {
    let Some(Ok(why)) = scene.why(line) else {
        return Vec::new();
    };
    let mut fixes = repairs(scene.unit, scene.document, line, &why);
    let (text, start) = scene.document.text.line(line);
    if let Some(rest) = text.trim_start().strip_prefix("TODO:")
        && why.failure.is_none() != why.starred
    {
        let mark = start + text.len() - text.trim_start().len()
            ..start + text.len() - rest.trim_start().len();
        fixes.push(Fix {
            title: "Remove the TODO mark".to_owned(),
            edits: vec![edit_of(scene.document, mark, "")],
        });
    }
    fixes
}

/// For the sentence on a line of a corpus, in the order of `why`.
pub(crate) fn repairs(unit: &Unit, corpus: &Document, line: usize, why: &Why) -> Vec<Fix> {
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
        list.extend(edit.map(|edit| Fix {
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
fn add_words(unit: &Unit, failure: &Failure) -> Vec<Fix> {
    let mut fixes: Vec<Fix> = Vec::new();
    let Some((syntax, grammar)) = unit.analysis.syntax().zip(unit.analysis.grammar()) else {
        return fixes;
    };
    for unknown in &failure.unknown_words {
        for category in unknown.categories.iter().take(MOST_CATEGORIES) {
            let Some(cat) = grammar.cat_named(category) else {
                continue;
            };
            let rule = format!(
                "{} -> {}",
                spell_category(category),
                spell_word(&unknown.word)
            );
            let title = format!("Add {rule}");
            if !fixes.iter().any(|fix| fix.title == title) {
                let edit = syntax.add_rule(&rule, grammar.weight_for_new_rule(cat));
                fixes.extend(edit.map(|edit| Fix {
                    title,
                    edits: vec![edit],
                }));
            }
        }
    }
    fixes
}

fn edit_of(document: &Document, bytes: Range<usize>, text: impl Into<String>) -> Edit {
    Edit {
        file: document.path.display().to_string(),
        bytes,
        text: text.into(),
    }
}

/// `None` unless the words stand on the line one after another, as they do without alternatives.
fn retype(corpus: &Document, line: usize, words: &[String], repair: &Repair) -> Option<Edit> {
    let (text, start) = corpus.text.line(line);
    let place_from = |first: usize| {
        let mut places = Vec::new();
        let mut at = first;
        for word in words {
            // Punctuation may have been left out.
            let rest = &text[at..];
            // So has the tag of the word before.
            let tag = rest
                .strip_prefix('/')
                .and_then(|tag| tag.find(' '))
                .map_or(0, |end| end + 1);
            let rest = &rest[tag..];
            at += tag;
            at += rest
                .find(&**word)
                .filter(|&skipped| !rest[..skipped].contains(char::is_alphanumeric))?;
            places.push(start + at..start + at + word.len());
            at += word.len();
        }
        Some(places)
    };
    let mut starts = text
        .match_indices(words.first()?.as_str())
        .map(|(at, _)| at);
    let places = starts
        .find_map(|at| place_from(at).filter(|_| !text[..at].ends_with(char::is_alphanumeric)))?;
    // A word that has a tag can only be given another.
    if text[places[0].end - start..].starts_with('/') && repair.kind != RepairKind::Categorise {
        return None;
    }
    let (word, own) = (repair.word.as_deref(), places.get(repair.start).cloned());
    let before = repair.start.checked_sub(1).map(|at| places[at].end);
    Some(match (repair.kind, own) {
        (RepairKind::ReplaceWord, Some(own)) => edit_of(corpus, own, word?),
        (RepairKind::DeleteWord, Some(own)) => match before {
            Some(end) => edit_of(corpus, end..own.end, ""),
            None => edit_of(corpus, own.start..places.get(1)?.start, ""),
        },
        (RepairKind::InsertWord, Some(own)) => {
            edit_of(corpus, own.start..own.start, format!("{} ", word?))
        }
        (RepairKind::InsertWord, None) => edit_of(corpus, before?..before?, format!(" {}", word?)),
        (RepairKind::Categorise, Some(own)) => {
            let tag = text[own.end - start..]
                .strip_prefix('/')?
                .split(' ')
                .next()?;
            edit_of(
                corpus,
                own.end + 1..own.end + 1 + tag.len(),
                repair.category.as_deref()?,
            )
        }
        _ => return None,
    })
}

/// Turns on the options that would mend the sentence.
fn set_options(unit: &Unit, remedies: &[Remedy]) -> Option<Fix> {
    let file = unit.document(
        unit.project
            .file
            .as_ref()
            .filter(|_| !remedies.is_empty())?,
    )?;
    let lines: Vec<(String, usize)> = (1..=file.text.line_count())
        .map(|number| file.text.line(number))
        .collect();
    let key_of = |line: &str| {
        line.split('=')
            .next()
            .unwrap_or_default()
            .trim()
            .replace('_', "-")
    };
    let (mut settings, mut edits, mut missing) = (Vec::new(), Vec::new(), String::new());
    for &remedy in remedies {
        let (key, setting) = match Term::from(remedy) {
            Term::Given(key, value) => (key.name(), format!("{} = \"{value}\"", key.name())),
            Term::Setting(key) => (key.name(), format!("{} = true", key.name())),
            _ => return None,
        };
        match lines.iter().find(|(line, _)| key_of(line) == key) {
            Some((line, start)) => edits.push(edit_of(&file, *start..start + line.len(), &setting)),
            None => missing += &format!("\n{setting}"),
        }
        settings.push(setting);
    }
    let heading = lines
        .iter()
        .find(|(line, _)| line.trim_start().starts_with("[options]"));
    let dotted = lines
        .iter()
        .find(|(line, _)| key_of(line).starts_with("options"));
    if let Some((line, start)) = dotted.filter(|_| heading.is_none() && !missing.is_empty()) {
        // A table on one line is left to its author.
        line.trim_start().strip_prefix("options.")?;
        let text = std::mem::take(&mut missing).replace('\n', "\noptions.");
        edits.push(edit_of(&file, start + line.len()..start + line.len(), text));
    }
    if !missing.is_empty() {
        let (line, start) = heading.or(lines.iter().rfind(|(line, _)| !line.trim().is_empty()))?;
        let text = if heading.is_some() {
            missing
        } else {
            format!("\n\n[options]{missing}")
        };
        edits.push(edit_of(&file, start + line.len()..start + line.len(), text));
    }
    Some(Fix {
        title: format!("Set {} for the project", settings.join(" and ")),
        edits,
    })
}
