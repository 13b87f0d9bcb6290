//! Turns the fixes that a diagnostic suggests into text edits, which an editor offers as quick
//! fixes. A diagnostic describes a fix abstractly, such as "rename this category". This file uses
//! the syntax trees to find the bytes to change.
//!
//! A *lexeme* is one occurrence of a name, a word or a weight in the text. A *lexicon table* is a
//! CSV or TSV file of words. A `file` argument is a file number, and the main file is 0.

use std::ops::Range;

use super::{LexemeRole, LexemeSymbol, QuickFix, SourceEdit};
use crate::grammar::read::{Directive, SyntaxKind, SyntaxNode};
use crate::grammar::{Notation, Syntax, WARNING_CODES, format_word};
use crate::source::{Diagnostic, Fix, Severity};

impl QuickFix {
    fn from_edit(title: impl Into<String>, edit: SourceEdit) -> Self {
        Self {
            title: title.into(),
            edits: vec![edit],
        }
    }

    /// Creates a quick fix from one edit. `old` is the replaced text, which the title shows if the
    /// edit is a deletion.
    pub fn replacement(edit: SourceEdit, old: &str) -> Self {
        match edit.text.trim() {
            "" => Self::from_edit(format!("Delete `{old}`"), edit),
            new => Self::from_edit(format!("Write `{new}`"), edit),
        }
    }
}

impl Syntax {
    /// Returns the quick fixes for one of the grammar's diagnostics, the most likely first.
    pub(crate) fn quick_fixes(&self, problem: &Diagnostic) -> Vec<QuickFix> {
        let file = problem.file().and_then(|name| self.file_number(name));
        let Some((file, span)) = file.zip(problem.span()) else {
            return Vec::new();
        };
        // The file may have changed on disk since the diagnostic was produced.
        if self.source(file).text.get(span.clone()).is_none() {
            return Vec::new();
        }
        let fixes = problem
            .fixes()
            .iter()
            .filter_map(|suggestion| self.to_quick_fix(suggestion, file, span.clone()));
        fixes.filter(|fix| !fix.edits.is_empty()).collect()
    }

    /// Returns a quick fix that suppresses a warning with an `# allow: CODE` comment, if the
    /// warning can be suppressed.
    pub(crate) fn suppression_fix(&self, problem: &Diagnostic) -> Option<QuickFix> {
        let (file, code) = (self.file_number(problem.file()?)?, problem.code());
        let has_comments = self.files.trees[file].notation != Notation::TabSeparated;
        let may_be_allowed =
            problem.severity() == Severity::Warning && WARNING_CODES.contains(&code);
        if !may_be_allowed || !has_comments || self.is_table(file) {
            return None;
        }
        let source = self.source(file);
        let line = source.line_range(problem.line()?);
        let text = source.text[line.clone()].trim_end();
        let end = line.start + text.len();
        let comment = match text.rsplit_once('#') {
            Some((_, comment)) if comment.trim_start().starts_with("allow") => format!(", {code}"),
            _ => format!("  # allow: {code}"),
        };
        let edit = self.edit(file, end..line.end, comment);
        Some(QuickFix::from_edit(
            format!("Allow {code} on this line"),
            edit,
        ))
    }

    fn to_quick_fix(&self, suggestion: &Fix, file: usize, span: Range<usize>) -> Option<QuickFix> {
        let text = &self.source(file).text;
        let category_at_span = || {
            Some(self.symbol_at(file, span.start)?.0).filter(|it| it.role == LexemeRole::Category)
        };
        let insertion = |at: usize, new: &str| {
            QuickFix::from_edit(
                format!("Add `{}`", new.trim()),
                self.edit(file, at..at, new),
            )
        };
        Some(match suggestion {
            Fix::Respell { from, to } => QuickFix {
                title: format!("Change `{from}` to `{to}`"),
                edits: self.replace_name(file, span, from, to),
            },
            Fix::RenameCategory(name) => QuickFix {
                title: format!("Change `{}` to `{name}`", category_at_span()?.name),
                edits: self.rename(&category_at_span()?, name).ok()?,
            },
            Fix::MergeCategory { from, to } => QuickFix {
                title: format!("Change `{from}` to `{to}`"),
                edits: self.merge_category(from, to).ok()?,
            },
            Fix::AddDirective(line) => {
                QuickFix::from_edit(format!("Add `{line}`"), self.add_directive(line))
            }
            Fix::Delete => QuickFix::from_edit("Delete it", self.delete(file, span)),
            Fix::Rescale => self.normalize_weights(&category_at_span()?.name),
            // A diagnostic in a lexicon table spans the whole row, which is too coarse for the
            // remaining fixes.
            _ if self.is_table(file) => return None,
            Fix::QuoteCategory => self.quote_category(&category_at_span()?),
            Fix::Replace { before, text: new } => {
                let mut bytes = span.start - before..span.end;
                // Deleting a token also deletes the space before it, so that no extra space
                // remains.
                if new.is_empty()
                    && text[..bytes.start].ends_with(' ')
                    && text[bytes.end..].starts_with([' ', '\n'])
                {
                    bytes.start -= 1;
                }
                QuickFix::replacement(self.edit(file, bytes, new), &text[span])
            }
            Fix::InsertSeparator(mark) => insertion(text[..span.start].trim_end().len(), mark),
            Fix::Append(new) => insertion(span.end, new),
            Fix::Close(closer) => {
                insertion(self.end_of_unclosed(file, span.start)?, &closer.to_string())
            }
        })
    }

    /// Replaces the name `from` with `to`. A variable is replaced throughout its rule, and any
    /// other name only within `span`.
    fn replace_name(
        &self,
        file: usize,
        span: Range<usize>,
        from: &str,
        to: &str,
    ) -> Vec<SourceEdit> {
        let text = &self.source(file).text;
        let mut edits = Vec::new();
        self.for_each_lexeme(Some(file), |lexeme| {
            let is_in_scope = match from.starts_with('?') {
                true => lexeme.statement.contains(&span.start),
                false => span.contains(&lexeme.bytes.start),
            };
            if !is_in_scope {
                return;
            }
            let start = lexeme.bytes.start;
            let written = &text[lexeme.bytes.clone()];
            match lexeme.role {
                LexemeRole::Word => {}
                LexemeRole::Path | LexemeRole::Formula => {
                    for (at, _) in written.match_indices(from) {
                        let end = at + from.len();
                        if !written[end..].starts_with(char::is_alphanumeric) {
                            edits.push(self.edit(file, start + at..start + end, to));
                        }
                    }
                }
                _ if lexeme.name == from => edits.push(self.edit(file, lexeme.bytes, to)),
                _ => {}
            }
        });
        edits
    }

    /// Turns every occurrence of a category into a quoted word, in the files whose notation has
    /// quotes.
    fn quote_category(&self, category: &LexemeSymbol) -> QuickFix {
        let word = format_word(&category.name);
        let mut edits = Vec::new();
        self.for_each_lexeme(None, |lexeme| {
            if lexeme.refers_to(category) && self.is_native(lexeme.file) {
                edits.push(self.edit(lexeme.file, lexeme.bytes, &word));
            }
        });
        QuickFix {
            title: format!("Write the word {word}"),
            edits,
        }
    }

    /// Rescales the written weights of a category's rules so that they sum to 1.
    fn normalize_weights(&self, category: &str) -> QuickFix {
        let mut weights = Vec::new();
        self.for_each_lexeme(None, |lexeme| {
            let number = lexeme.name.trim_matches(['[', ']', ' ', '\t']);
            if lexeme.role == LexemeRole::Weight
                && lexeme.owner == category
                && let Ok(weight) = number.replace(',', ".").parse::<f64>()
            {
                let start = lexeme.bytes.start + lexeme.name.find(number).unwrap_or(0);
                weights.push((lexeme.file, start..start + number.len(), weight));
            }
        });
        let sum: f64 = weights.iter().map(|(_, _, weight)| weight).sum();
        let mut edits = Vec::new();
        for (file, bytes, weight) in weights.into_iter().filter(|_| sum > 0.0) {
            // The weight is rounded to four significant digits.
            let normalized: f64 = format!("{:.3e}", weight / sum).parse().unwrap_or(weight);
            edits.push(self.edit(file, bytes, format!("{normalized:?}")));
        }
        QuickFix {
            title: format!("Rescale the weights of `{category}` to sum to 1"),
            edits,
        }
    }

    /// Returns the most likely end of the unclosed bracket, quote or formula that opens at
    /// `offset`.
    fn end_of_unclosed(&self, file: usize, offset: usize) -> Option<usize> {
        let nodes = self.statement_at(file, offset)?.descendants();
        let starts_at_offset = |node: &SyntaxNode<'_>| node.span().bytes().start == offset;
        let unclosed_node = nodes.filter(starts_at_offset).last()?;
        let text = unclosed_node.text();
        let length = match unclosed_node.kind() {
            SyntaxKind::UnclosedWord => text.find(char::is_whitespace).unwrap_or(text.len()),
            SyntaxKind::Formula | SyntaxKind::UnclosedFormula => {
                text.find(']').unwrap_or(text.len())
            }
            _ => {
                // A weight belongs to the whole alternative, so the bracket closes before it.
                let parts = unclosed_node
                    .descendants()
                    .take_while(|node| node.kind() != SyntaxKind::Weight);
                let tokens = parts.filter(|node| node.children().next().is_none());
                let end = tokens.map(|node| node.span().bytes().end).max();
                end.map_or(1, |end| end - offset)
            }
        };
        Some(offset + text[..length].trim_end().len())
    }

    /// Deletes the alternative that contains `span`, with one adjacent `|`. If the statement has no
    /// other alternative, deletes its lines.
    fn delete(&self, file: usize, span: Range<usize>) -> SourceEdit {
        let source = self.source(file);
        let statement = self.statement_at(file, span.start);
        let is_alternative = |node: &SyntaxNode<'_>| node.kind() == SyntaxKind::Alternative;
        let siblings = statement.iter().flat_map(|node| node.children());
        let ranges: Vec<Range<usize>> = siblings
            .filter(is_alternative)
            .map(|node| node.trimmed_span().bytes())
            .collect();
        let bytes = match ranges.iter().position(|range| range.end >= span.end) {
            Some(0) if ranges.len() > 1 => ranges[0].start..ranges[1].start,
            Some(nth @ 1..) => ranges[nth - 1].end..ranges[nth].end,
            _ => {
                let whole = statement.map_or(span, |node| node.trimmed_span().bytes());
                let [first, last] =
                    [whole.start, whole.end].map(|at| source.line_range(source.line_of(at)));
                first.start..(last.end + 1).min(source.text.len())
            }
        };
        self.edit(file, bytes, "")
    }

    /// Adds a directive line. A `%feature` value is appended to the feature's existing line, or
    /// else gets a line below the last `%feature`. Any other directive replaces the last directive
    /// of its kind in the main file. If there is no directive of the kind, the line goes above the
    /// main file's first statement.
    fn add_directive(&self, line: &str) -> SourceEdit {
        let (kind, arguments) = line[1..].split_once(' ').unwrap_or_default();
        let (feature, value) = arguments.split_once(' ').unwrap_or_default();
        let mut last_of_kind = None;
        for (file, tree) in self.files.trees.iter().enumerate() {
            for statement in tree
                .statements()
                .filter(|node| node.kind() == SyntaxKind::Directive)
            {
                let directive = Directive::new(statement);
                if directive.name != kind || (file > 0 && kind != "feature") {
                    continue;
                }
                let bytes = statement.trimmed_span().bytes();
                let name = directive
                    .arguments
                    .first()
                    .map(|name| name.text().trim_end_matches(':'));
                if kind == "feature" && name == Some(feature) {
                    return self.edit(file, bytes.end..bytes.end, format!(" {value}"));
                }
                last_of_kind = Some((file, bytes));
            }
        }
        match last_of_kind {
            Some((file, bytes)) if kind == "feature" => {
                self.insert_line_after(file, bytes.end, line)
            }
            Some((file, bytes)) => self.edit(file, bytes, line),
            None => {
                let (source, first) = (self.source(0), self.files.trees[0].statements().next());
                let first_line = first.map_or(1, |node| source.line_of(node.span().bytes().start));
                let start = source.line_range(first_line).start;
                self.edit(0, start..start, format!("{line}\n"))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::grammar::{LoadOptions, Syntax};
    use crate::source::Files;

    /// Returns the title of the first fix for a diagnostic, and the new text of each of its edits.
    fn first_fix(rules: &str, table: &str, code: &str) -> (String, Vec<String>) {
        let mut options = LoadOptions::default();
        let rules = format!("%lexicon 'words.csv'\n{rules}");
        options.read.files = Files::none().with("g.cfg", rules).with("words.csv", table);
        let syntax = Syntax::load("g.cfg", &options).unwrap();
        let problems = syntax.diagnostics();
        let problem = problems.iter().find(|it| it.code() == code).unwrap();
        let fix = syntax.quick_fixes(problem).swap_remove(0);
        (
            fix.title,
            fix.edits.into_iter().map(|edit| edit.text).collect(),
        )
    }

    #[test]
    fn a_fix_changes_the_rarer_spelling() {
        let table = "word,category\nKim,Namee\n";
        let (title, edits) = first_fix("S -> Name 'saw' Name", table, "undefined-category");
        assert_eq!(title, "Change `Namee` to `Name`");
        assert_eq!(edits, ["Name"]);
        let table = "word,category\nthe,Det\na,Dett\n";
        let (title, edits) = first_fix("S -> Det", table, "unreachable-category");
        assert_eq!(title, "Change `Dett` to `Det`");
        assert_eq!(edits, ["Det"]);
    }

    #[test]
    fn a_fix_marks_a_column_of_notes() {
        let table = "word,category,Notes\nowl,N,a\nowl,N,b\n";
        let (_, edits) = first_fix("S -> N", table, "unused-column");
        assert_eq!(edits, ["# Notes"]);
    }
}
