//! Completes the name at the cursor. The current line is incomplete, so its text, rather than its
//! syntax tree, determines what kind of name is expected. The candidates come from the *lexemes* of
//! the grammar, which are the occurrences of names and words in the grammar's files.
//!
//! A *template* is a named feature structure, which a rule uses as `@name`. The *native notation*
//! is Parsewright's own grammar syntax, which has quoted words and features in square brackets.

use std::ops::Range;

use indexmap::IndexMap;

use crate::editor::analysis::Analysis;
use crate::editor::document::FileRole;
use crate::grammar::{
    DIRECTIVES, Lexeme, LexemeRole, LexemeUsage, Syntax, TableColumn, format_category,
};

/// If there are more candidates than this, only those that start with the typed text are returned.
const MAX_COMPLETIONS: usize = 1000;

/// The kind of name that a completion inserts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    /// The name of a directive.
    Directive,
    /// The name of a category.
    Category,
    /// A word of the grammar.
    Word,
    /// The name of a feature.
    Feature,
    /// The name of a template.
    Template,
    /// An atomic value of a feature.
    Value,
    /// A variable of the current rule.
    Variable,
}

/// One name that could be typed at the cursor.
pub struct Completion {
    /// The text for the menu.
    pub label: String,
    /// The kind of name.
    pub kind: CompletionKind,
    /// The text to insert, with any brackets that the name needs.
    pub new_text: String,
    /// A summary of the syntax, for a directive.
    pub detail: Option<&'static str>,
}

/// The completions at a cursor.
pub struct Completions {
    /// The partly typed name, which each completion replaces.
    pub range: Range<usize>,
    /// The completions, with the most likely first.
    pub items: Vec<Completion>,
    /// Whether candidates were left out, so that the editor must ask again after more typing.
    pub is_incomplete: bool,
}

/// The kind of name that may be typed at the cursor.
enum ExpectedName {
    Directives,
    Categories,
    Words,
    /// Features, preferably those of this category.
    Features(String),
    Templates,
    /// The values of this feature.
    Values(String),
}

/// The kind and the rank of each candidate, by its label. Candidates with a lower rank are listed
/// first. `ExpectedName::completion_from` explains the ranks.
type Candidates = IndexMap<String, (CompletionKind, u8)>;

fn is_name_char(c: char) -> bool {
    c.is_alphanumeric() || "_-^".contains(c) || unicode_normalization::char::is_combining_mark(c)
}

/// Returns the name at the end of `text`, which is empty if `text` does not end in a name.
fn trailing_name(text: &str) -> &str {
    &text[text.trim_end_matches(is_name_char).len()..]
}

/// Returns the kind of name that may follow `before`, which is the start of a rule or of a table
/// cell. `outside_brackets` is the result if no square bracket is open. Returns `None` inside a
/// comment, a quoted word or angle brackets. Angle brackets enclose a logical formula or a category
/// name with special characters.
fn expected_after(before: &str, outside_brackets: ExpectedName) -> Option<ExpectedName> {
    // The name before each square bracket that is still open, such as the `NP` of `NP[NUM=`.
    let mut open_brackets = Vec::new();
    let (mut closing_quote, mut previous) = (None, ' ');
    for (at, c) in before.char_indices() {
        match (closing_quote, c) {
            // A formula may contain the implication `->`, whose `>` does not close the angle
            // brackets.
            (Some(closing), _) if closing == c && !(c == '>' && previous == '-') => {
                closing_quote = None
            }
            (Some(_), _) => {}
            (_, '#') => return None,
            // An apostrophe after a name is a prime, as in `N'`, and does not open a quotation.
            (_, '\'') if is_name_char(previous) || previous == '\'' => {}
            (_, '\'' | '"' | '`') => closing_quote = Some(c),
            // A `<` that does not follow a name, as in `SEM=<\x.dog(x)>`, is treated as an opening
            // quote.
            (_, '<') if !is_name_char(previous) => closing_quote = Some('>'),
            (_, '[') => open_brackets.push(trailing_name(before[..at].trim_end_matches('\''))),
            (_, ']') => _ = open_brackets.pop(),
            _ => {}
        }
        previous = c;
    }
    if closing_quote.is_some() {
        return None;
    }
    if before.ends_with('@') {
        return Some(ExpectedName::Templates);
    }
    let Some(category) = open_brackets.last() else {
        return Some(outside_brackets);
    };
    // Only the text after the last comma or opening bracket matters. The name of a feature precedes
    // the `=`, and a value follows the `=`.
    let feature_text = before.rsplit([',', '[']).next().unwrap_or_default();
    Some(match feature_text.split_once('=') {
        Some((feature, _)) => ExpectedName::Values(feature.trim().to_owned()),
        None => ExpectedName::Features((*category).to_owned()),
    })
}

/// Returns the kind of name that may be typed in a grammar file or a lexicon table. `before` is the
/// text of the line up to the name that is being typed, and `line_start` is the line's offset in
/// the file.
fn expected_in_grammar(
    syntax: &Syntax,
    file: usize,
    before: &str,
    line_start: usize,
) -> Option<ExpectedName> {
    if syntax.is_table(file) {
        let (column, cell_start) = syntax.column_at(file, line_start + before.len())?;
        let cell = before
            .get(cell_start.checked_sub(line_start)?..)?
            .trim_start_matches('"');
        return match column {
            TableColumn::Heading => Some(ExpectedName::Features(String::new())),
            TableColumn::Category => expected_after(cell, ExpectedName::Categories),
            TableColumn::Feature(name) => expected_after(cell, ExpectedName::Values(name)),
            TableColumn::Other => None,
        };
    }
    match before.trim_start().strip_prefix('%').map(str::trim_start) {
        Some("") => Some(ExpectedName::Directives),
        Some(rest) if rest.starts_with("start ") || rest.contains('[') => {
            expected_after(rest, ExpectedName::Categories)
        }
        Some(_) => None,
        None if syntax.is_native(file) => expected_after(before, ExpectedName::Categories),
        None => (!before.contains('#')).then_some(ExpectedName::Categories),
    }
}

impl ExpectedName {
    /// Returns the label, kind and rank of the completion that a lexeme provides, or `None` if the
    /// lexeme is not of the expected kind. Lower ranks are listed first:
    ///
    /// - A category or a value has rank 0 where it is defined or declared, rank 1 where the
    ///   left-hand side of a rule, a template or a lexicon table supplies it, and rank 2 where it
    ///   is only used.
    /// - A feature has rank 0 if it occurs on the current category, and rank 1 otherwise.
    /// - A variable has rank 3, and a template that is offered among features or values has rank 4.
    ///
    /// `lexeme.owner` is the name that the lexeme belongs to. The owner of a feature is a category,
    /// and the owner of a value is a feature.
    fn completion_from(
        &self,
        lexeme: &Lexeme<'_>,
        is_in_current_rule: bool,
    ) -> Option<(String, CompletionKind, u8)> {
        let name = lexeme.name;
        let usage_rank = lexeme.usage as u8;
        Some(match (self, lexeme.role) {
            (Self::Categories, LexemeRole::Category) => {
                (name.to_owned(), CompletionKind::Category, usage_rank)
            }
            (Self::Words, LexemeRole::Word) => (name.to_owned(), CompletionKind::Word, 0),
            (Self::Features(category), LexemeRole::Feature) => (
                name.to_owned(),
                CompletionKind::Feature,
                u8::from(lexeme.owner != category),
            ),
            (Self::Features(_) | Self::Values(_), LexemeRole::Template)
                if lexeme.usage == LexemeUsage::Defined =>
            {
                (format!("@{name}"), CompletionKind::Template, 4)
            }
            (Self::Templates, LexemeRole::Template) if lexeme.usage == LexemeUsage::Defined => {
                (name.to_owned(), CompletionKind::Template, 0)
            }
            (Self::Values(feature), LexemeRole::Value) if lexeme.owner == feature => {
                (name.to_owned(), CompletionKind::Value, usage_rank)
            }
            (Self::Values(_), LexemeRole::Variable) if is_in_current_rule => {
                (name.to_owned(), CompletionKind::Variable, 3)
            }
            _ => return None,
        })
    }
}

/// Collects the candidates from the whole grammar. A name that occurs several times gets its lowest
/// rank. `file` is the number of the file that contains the cursor, or `None` if the cursor is in a
/// corpus.
fn collect_candidates(
    syntax: &Syntax,
    expected: &ExpectedName,
    file: Option<usize>,
    cursor: usize,
) -> Candidates {
    let mut candidates = Candidates::new();
    if matches!(expected, ExpectedName::Directives) {
        candidates
            .extend(DIRECTIVES.map(|(name, _)| (name.to_owned(), (CompletionKind::Directive, 0))));
    }
    syntax.for_each_lexeme(None, |lexeme| {
        let touches_cursor = |range: &Range<usize>| {
            Some(lexeme.file) == file && (range.start..=range.end).contains(&cursor)
        };
        // The name that is being typed is not a candidate.
        if !touches_cursor(&lexeme.bytes)
            && let Some((label, kind, rank)) =
                expected.completion_from(&lexeme, touches_cursor(&lexeme.statement))
        {
            let best_rank = &mut candidates.entry(label).or_insert((kind, rank)).1;
            *best_rank = rank.min(*best_rank);
        }
    });
    // A template is a feature structure, so it cannot be the value of a feature with atomic values.
    if candidates
        .values()
        .any(|(kind, _)| *kind == CompletionKind::Value)
    {
        candidates.retain(|_, (kind, _)| *kind != CompletionKind::Template);
    }
    // Declared values have rank 0. If a feature has declared values, any other value is a mistake.
    if candidates
        .values()
        .any(|&it| it == (CompletionKind::Value, 0))
    {
        candidates.retain(|_, (kind, rank)| *kind != CompletionKind::Value || *rank == 0);
    }
    candidates
}

impl Analysis<'_> {
    /// Returns the names that could be typed at an offset in a grammar file, or the words that could be
    /// typed in a corpus.
    pub fn completions(&self, offset: usize) -> Option<Completions> {
        let (line, line_start) = self.document.text.line_before(offset);
        let syntax = self.snapshot.syntax()?;
        let file = self.grammar_file().map(|(_, file)| file);
        // In `-DEF`, which sets the Boolean feature `DEF` to false, the minus sign is not part of
        // the name.
        let mut typed = trailing_name(&line).trim_start_matches('-');
        let before = &line[..line.len() - typed.len()];
        let expected = match file {
            Some(file) => expected_in_grammar(syntax, file, before, line_start)?,
            // In a corpus, `#` begins a comment and `[` begins a heading.
            None if self.role == FileRole::Corpus && !line.trim_start().starts_with(['#', '[']) => {
                ExpectedName::Words
            }
            None => return None,
        };
        // The label of a variable such as `?n` includes the question mark, so the completion must
        // replace a question mark that has already been typed.
        if matches!(expected, ExpectedName::Values(_)) && before.ends_with('?') {
            typed = &line[before.len() - 1..];
        }
        let cursor = line_start + line.len();

        let mut candidates = collect_candidates(syntax, &expected, file, cursor);
        let is_incomplete = candidates.len() > MAX_COMPLETIONS;
        if is_incomplete {
            let typed = typed.to_lowercase();
            candidates.retain(|label, _| label.to_lowercase().starts_with(&typed));
        }
        candidates.sort_by(|_, a, _, b| a.1.cmp(&b.1));

        let is_native = file.is_some_and(|file| syntax.is_native(file));
        let items = candidates
            .into_iter()
            .take(MAX_COMPLETIONS)
            .map(|(label, (kind, _))| Completion {
                new_text: match kind {
                    CompletionKind::Category if is_native => format_category(&label).into_owned(),
                    _ => label.clone(),
                },
                detail: (DIRECTIVES.iter())
                    .find(|(name, _)| kind == CompletionKind::Directive && *name == label)
                    .map(|(_, summary)| *summary),
                label,
                kind,
            });
        Some(Completions {
            range: cursor - typed.len()..cursor,
            items: items.collect(),
            is_incomplete,
        })
    }
}
