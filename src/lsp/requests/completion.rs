//! What could be typed next. The line is half written, so its text says what is wanted, and the rest
//! of the grammar what there is.

use indexmap::IndexMap;
use lsp_types as lsp;
use lsp_types::CompletionItemKind as ItemKind;

use super::Scene;
use crate::grammar::{
    DIRECTIVES, Lexeme, LexemeRole, LexemeUsage, Syntax, TableColumn, format_category,
};
use crate::lsp::unit::Part;

/// With more, only those that begin as typed are sent.
const MOST: usize = 1000;

enum Wanted {
    Directives,
    Categories,
    Words,
    /// With the category that they would be of.
    Features(String),
    Templates,
    /// With their feature.
    Values(String),
}

fn is_name_part(c: char) -> bool {
    c.is_alphanumeric() || "_-^".contains(c) || unicode_normalization::char::is_combining_mark(c)
}

fn last_name(text: &str) -> &str {
    &text[text.trim_end_matches(is_name_part).len()..]
}

/// What is wanted after some text of a rule, or of a table's cell.
fn wanted_after(before: &str, outside_brackets: Wanted) -> Option<Wanted> {
    // The name before each bracket that is still open.
    let mut open = Vec::new();
    let (mut closer, mut previous) = (None, ' ');
    for (at, c) in before.char_indices() {
        match (closer, c) {
            (Some(own), _) if own == c && !(c == '>' && previous == '-') => closer = None,
            (Some(_), _) => {}
            (_, '#') => return None,
            // After a name, it is a prime.
            (_, '\'') if is_name_part(previous) || previous == '\'' => {}
            (_, '\'' | '"' | '`') => closer = Some(c),
            (_, '<') if !is_name_part(previous) => closer = Some('>'),
            (_, '[') => open.push(last_name(before[..at].trim_end_matches('\''))),
            (_, ']') => _ = open.pop(),
            _ => {}
        }
        previous = c;
    }
    if closer.is_some() {
        return None;
    }
    if before.ends_with('@') {
        return Some(Wanted::Templates);
    }
    let Some(category) = open.last() else {
        return Some(outside_brackets);
    };
    let element = before.rsplit([',', '[']).next().unwrap_or_default();
    Some(match element.split_once('=') {
        Some((feature, _)) => Wanted::Values(feature.trim().to_owned()),
        None => Wanted::Features((*category).to_owned()),
    })
}

fn wanted_in_grammar(
    syntax: &Syntax,
    file: usize,
    before: &str,
    line_start: usize,
) -> Option<Wanted> {
    if syntax.is_table(file) {
        let (column, cell_start) = syntax.column_at(file, line_start + before.len())?;
        let cell = before
            .get(cell_start.checked_sub(line_start)?..)?
            .trim_start_matches('"');
        return match column {
            TableColumn::Heading => Some(Wanted::Features(String::new())),
            TableColumn::Category => wanted_after(cell, Wanted::Categories),
            TableColumn::Feature(name) => wanted_after(cell, Wanted::Values(name)),
            TableColumn::Other => None,
        };
    }
    match before.trim_start().strip_prefix('%').map(str::trim_start) {
        Some("") => Some(Wanted::Directives),
        Some(rest) if rest.starts_with("start ") || rest.contains('[') => {
            wanted_after(rest, Wanted::Categories)
        }
        Some(_) => None,
        None if syntax.is_native(file) => wanted_after(before, Wanted::Categories),
        None => (!before.contains('#')).then_some(Wanted::Categories),
    }
}

impl Wanted {
    /// The text that a lexeme offers, its kind, and its rank. `is_near` if it is in the cursor's rule.
    fn take(&self, lexeme: &Lexeme<'_>, is_near: bool) -> Option<(String, ItemKind, u8)> {
        let name = lexeme.name;
        let by_standing = lexeme.usage as u8;
        Some(match (self, lexeme.role) {
            (Self::Categories, LexemeRole::Category) => {
                (name.to_owned(), ItemKind::CLASS, by_standing)
            }
            (Self::Words, LexemeRole::Word) => (name.to_owned(), ItemKind::TEXT, 0),
            (Self::Features(category), LexemeRole::Feature) => (
                name.to_owned(),
                ItemKind::PROPERTY,
                u8::from(lexeme.owner != category),
            ),
            (Self::Features(_) | Self::Values(_), LexemeRole::Template)
                if lexeme.usage == LexemeUsage::Defined =>
            {
                (format!("@{name}"), ItemKind::SNIPPET, 4)
            }
            (Self::Templates, LexemeRole::Template) if lexeme.usage == LexemeUsage::Defined => {
                (name.to_owned(), ItemKind::SNIPPET, 0)
            }
            (Self::Values(feature), LexemeRole::Value) if lexeme.owner == feature => {
                (name.to_owned(), ItemKind::ENUM_MEMBER, by_standing)
            }
            (Self::Values(_), LexemeRole::Variable) if is_near => {
                (name.to_owned(), ItemKind::VARIABLE, 3)
            }
            _ => return None,
        })
    }
}

pub(super) fn complete(
    scene: &Scene<'_>,
    params: lsp::TextDocumentPositionParams,
) -> Option<lsp::CompletionList> {
    let (line, line_start) = scene.line_before(params.position);
    let syntax = scene.unit.analysis.syntax()?;
    let file = scene.grammar_file().map(|(_, file)| file);
    // The sign of `-DEF` is not part of the name.
    let mut typed = last_name(&line).trim_start_matches('-');
    let before = &line[..line.len() - typed.len()];
    let wanted = match file {
        Some(file) => wanted_in_grammar(syntax, file, before, line_start)?,
        None if scene.part == Part::Corpus && !line.trim_start().starts_with(['#', '[']) => {
            Wanted::Words
        }
        None => return None,
    };
    if matches!(wanted, Wanted::Values(_)) && before.ends_with('?') {
        typed = &line[before.len() - 1..];
    }
    let cursor = line_start + line.len();

    let mut offers: IndexMap<String, (ItemKind, u8)> = IndexMap::new();
    if matches!(wanted, Wanted::Directives) {
        offers.extend(DIRECTIVES.map(|(name, _)| (name.to_owned(), (ItemKind::KEYWORD, 0))));
    }
    syntax.for_each_lexeme(None, |lexeme| {
        let touches = |bytes: &std::ops::Range<usize>| {
            Some(lexeme.file) == file && (bytes.start..=bytes.end).contains(&cursor)
        };
        // What is being typed is no offer.
        if !touches(&lexeme.bytes)
            && let Some((text, kind, rank)) = wanted.take(&lexeme, touches(&lexeme.statement))
        {
            let best = &mut offers.entry(text).or_insert((kind, rank)).1;
            *best = rank.min(*best);
        }
    });
    // A template is the value only of a feature that holds others.
    if offers
        .values()
        .any(|(kind, _)| *kind == ItemKind::ENUM_MEMBER)
    {
        offers.retain(|_, (kind, _)| *kind != ItemKind::SNIPPET);
    }
    // Where there are declarations, any other value is a mistake.
    if offers
        .values()
        .any(|&offer| offer == (ItemKind::ENUM_MEMBER, 0))
    {
        offers.retain(|_, (kind, rank)| *kind != ItemKind::ENUM_MEMBER || *rank == 0);
    }
    let is_incomplete = offers.len() > MOST;
    if is_incomplete {
        let typed = typed.to_lowercase();
        offers.retain(|text, _| text.to_lowercase().starts_with(&typed));
    }
    offers.sort_by(|_, a, _, b| a.1.cmp(&b.1));

    let range = scene.document.text.range(cursor - typed.len()..cursor);
    let is_native = file.is_some_and(|file| syntax.is_native(file));
    let mut items = Vec::new();
    for (nth, (label, (kind, _))) in offers.into_iter().take(MOST).enumerate() {
        let text = match kind {
            ItemKind::CLASS if is_native => format_category(&label).into_owned(),
            _ => label.clone(),
        };
        let form = DIRECTIVES
            .iter()
            .find(|(name, _)| kind == ItemKind::KEYWORD && *name == label);
        items.push(lsp::CompletionItem {
            kind: Some(match kind {
                ItemKind::ENUM_MEMBER if !scene.client.knows_newer_completion_kinds => {
                    ItemKind::VALUE
                }
                kind => kind,
            }),
            detail: form.map(|(_, form)| (*form).to_owned()),
            sort_text: Some(format!("{nth:04}")),
            text_edit: Some(lsp::TextEdit::new(range, text).into()),
            label,
            ..Default::default()
        });
    }
    Some(lsp::CompletionList {
        is_incomplete,
        items,
    })
}
