//! From a diagnostic's mends to edits.

use std::ops::Range;

use super::{Edit, Fix, Role, Symbol};
use crate::grammar::read::{Directive, Kind, Node};
use crate::grammar::{Notation, Syntax, WARNING_CODES, spell_word};
use crate::source::{Diagnostic, Mend, Severity};

impl Fix {
    fn of(title: impl Into<String>, edit: Edit) -> Self {
        Self {
            title: title.into(),
            edits: vec![edit],
        }
    }

    /// Puts some text in place of other.
    pub fn writing(edit: Edit, old: &str) -> Self {
        match edit.text.trim() {
            "" => Self::of(format!("Delete `{old}`"), edit),
            new => Self::of(format!("Write `{new}`"), edit),
        }
    }
}

impl Syntax {
    /// The ways to mend one of the grammar's diagnostics, the likeliest first.
    pub(crate) fn fixes(&self, problem: &Diagnostic) -> Vec<Fix> {
        let file = problem.file().and_then(|name| self.number_of(name));
        let Some((file, span)) = file.zip(problem.span()) else {
            return Vec::new();
        };
        // A file on the disk may have changed since it was checked.
        if self.source(file).text.get(span.clone()).is_none() {
            return Vec::new();
        }
        let fixes = problem
            .mends()
            .iter()
            .filter_map(|mend| self.fix(mend, file, span.clone()));
        fixes.filter(|fix| !fix.edits.is_empty()).collect()
    }

    /// The comment that excuses a warning.
    pub(crate) fn excuse(&self, problem: &Diagnostic) -> Option<Fix> {
        let (file, code) = (self.number_of(problem.file()?)?, problem.code());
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
        Some(Fix::of(format!("Allow {code} on this line"), edit))
    }

    fn fix(&self, mend: &Mend, file: usize, span: Range<usize>) -> Option<Fix> {
        let text = &self.source(file).text;
        let category =
            || Some(self.symbol_at(file, span.start)?.0).filter(|it| it.role == Role::Category);
        let insertion = |at: usize, new: &str| {
            Fix::of(
                format!("Add `{}`", new.trim()),
                self.edit(file, at..at, new),
            )
        };
        Some(match mend {
            Mend::Respell { from, to } => Fix {
                title: format!("Change `{from}` to `{to}`"),
                edits: self.respell(file, span, from, to),
            },
            Mend::RenameCategory(name) => Fix {
                title: format!("Change `{}` to `{name}`", category()?.name),
                edits: self.rename(&category()?, name).ok()?,
            },
            Mend::MergeCategory { from, to } => Fix {
                title: format!("Change `{from}` to `{to}`"),
                edits: self.merge_category(from, to).ok()?,
            },
            Mend::Direct(line) => Fix::of(format!("Add `{line}`"), self.direct(line)),
            Mend::Delete => Fix::of("Delete it", self.delete(file, span)),
            Mend::Rescale => self.rescale(&category()?.name),
            // The place of a mistake in a table is its whole row.
            _ if self.is_table(file) => return None,
            Mend::QuoteCategory => self.quote(&category()?),
            Mend::Write { before, text: new } => {
                let mut bytes = span.start - before..span.end;
                if new.is_empty()
                    && text[..bytes.start].ends_with(' ')
                    && text[bytes.end..].starts_with([' ', '\n'])
                {
                    bytes.start -= 1;
                }
                Fix::writing(self.edit(file, bytes, new), &text[span])
            }
            Mend::Separate(mark) => insertion(text[..span.start].trim_end().len(), mark),
            Mend::Append(new) => insertion(span.end, new),
            Mend::Close(closer) => {
                insertion(self.end_of_open(file, span.start)?, &closer.to_string())
            }
        })
    }

    /// A variable is respelled in all its rule, and any other name only within the span.
    fn respell(&self, file: usize, span: Range<usize>, from: &str, to: &str) -> Vec<Edit> {
        let text = &self.source(file).text;
        let mut edits = Vec::new();
        self.lexemes(Some(file), |lexeme| {
            let is_near = match from.starts_with('?') {
                true => lexeme.statement.contains(&span.start),
                false => span.contains(&lexeme.bytes.start),
            };
            if !is_near {
                return;
            }
            let start = lexeme.bytes.start;
            let written = &text[lexeme.bytes.clone()];
            match lexeme.role {
                Role::Word => {}
                Role::Path | Role::Formula => {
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

    fn quote(&self, category: &Symbol) -> Fix {
        let word = spell_word(&category.name);
        let mut edits = Vec::new();
        self.lexemes(None, |lexeme| {
            if lexeme.is(category) && self.is_native(lexeme.file) {
                edits.push(self.edit(lexeme.file, lexeme.bytes, &word));
            }
        });
        Fix {
            title: format!("Write the word {word}"),
            edits,
        }
    }

    fn rescale(&self, category: &str) -> Fix {
        let mut weights = Vec::new();
        self.lexemes(None, |lexeme| {
            let number = lexeme.name.trim_matches(['[', ']', ' ', '\t']);
            if lexeme.role == Role::Weight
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
            // Four significant digits.
            let share: f64 = format!("{:.3e}", weight / sum).parse().unwrap_or(weight);
            edits.push(self.edit(file, bytes, format!("{share:?}")));
        }
        Fix {
            title: format!("Rescale the weights of `{category}` to sum to 1"),
            edits,
        }
    }

    /// Where the bracket, quote or formula that opens at an offset most likely ends.
    fn end_of_open(&self, file: usize, offset: usize) -> Option<usize> {
        let nodes = self.statement_at(file, offset)?.descendants();
        let is_it = |node: &Node<'_>| node.place().bytes().start == offset;
        let open = nodes.filter(is_it).last()?;
        let text = open.text();
        let length = match open.kind() {
            Kind::UnclosedWord => text.find(char::is_whitespace).unwrap_or(text.len()),
            Kind::Formula | Kind::UnclosedFormula => text.find(']').unwrap_or(text.len()),
            _ => {
                // A weight belongs to the whole alternative.
                let parts = open
                    .descendants()
                    .take_while(|node| node.kind() != Kind::Weight);
                let tokens = parts.filter(|node| node.children().next().is_none());
                let end = tokens.map(|node| node.place().bytes().end).max();
                end.map_or(1, |end| end - offset)
            }
        };
        Some(offset + text[..length].trim_end().len())
    }

    /// Deletes the alternative that a span is in, with one of its bars; or else its lines.
    fn delete(&self, file: usize, span: Range<usize>) -> Edit {
        let source = self.source(file);
        let statement = self.statement_at(file, span.start);
        let is_alternative = |node: &Node<'_>| node.kind() == Kind::Alternative;
        let siblings = statement.iter().flat_map(|node| node.children());
        let places: Vec<Range<usize>> = siblings
            .filter(is_alternative)
            .map(|node| node.trimmed_place().bytes())
            .collect();
        let bytes = match places.iter().position(|place| place.end >= span.end) {
            Some(0) if places.len() > 1 => places[0].start..places[1].start,
            Some(nth @ 1..) => places[nth - 1].end..places[nth].end,
            _ => {
                let whole = statement.map_or(span, |node| node.trimmed_place().bytes());
                let [first, last] =
                    [whole.start, whole.end].map(|at| source.line_range(source.line_of(at)));
                first.start..(last.end + 1).min(source.text.len())
            }
        };
        self.edit(file, bytes, "")
    }

    /// A `%start` takes the place of the last one, and a value joins its feature's line. Anything
    /// else goes below its like, or at the top of the main file.
    fn direct(&self, line: &str) -> Edit {
        let (kind, arguments) = line[1..].split_once(' ').unwrap_or_default();
        let (feature, value) = arguments.split_once(' ').unwrap_or_default();
        let mut alike = None;
        for (file, tree) in self.files.trees.iter().enumerate() {
            for statement in tree
                .statements()
                .filter(|node| node.kind() == Kind::Directive)
            {
                let directive = Directive::new(statement);
                if directive.name != kind || (file > 0 && kind != "feature") {
                    continue;
                }
                let bytes = statement.trimmed_place().bytes();
                let name = directive
                    .arguments
                    .first()
                    .map(|name| name.text().trim_end_matches(':'));
                if kind == "feature" && name == Some(feature) {
                    return self.edit(file, bytes.end..bytes.end, format!(" {value}"));
                }
                alike = Some((file, bytes));
            }
        }
        match alike {
            Some((file, bytes)) if kind == "feature" => self.line_after(file, bytes.end, line),
            Some((file, bytes)) => self.edit(file, bytes, line),
            None => {
                let (source, first) = (self.source(0), self.files.trees[0].statements().next());
                let first_line = first.map_or(1, |node| source.line_of(node.place().bytes().start));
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

    /// The title of the first fix for a diagnostic, and the new text of each of its edits.
    fn first_fix(rules: &str, table: &str, code: &str) -> (String, Vec<String>) {
        let mut options = LoadOptions::default();
        let rules = format!("%lexicon 'words.csv'\n{rules}");
        options.read.files = Files::none().with("g.cfg", rules).with("words.csv", table);
        let syntax = Syntax::load("g.cfg", &options).unwrap();
        let problems = syntax.diagnostics();
        let problem = problems.iter().find(|it| it.code() == code).unwrap();
        let fix = syntax.fixes(problem).swap_remove(0);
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
