//! The text that an editor shows on hover, for a name in a grammar or a sentence in a corpus.

use std::ops::Range;
use std::time::Duration;

use indexmap::IndexSet;

use crate::editor::analysis::Analysis;
use crate::editor::document::FileRole;
use crate::editor::messages::PROJECT_FILE_KEYS;
use crate::grammar::{DIRECTIVES, LexemeRole, LexemeSymbol, LexemeUsage, Syntax};
use crate::report::draw::{self, Picture};
use crate::report::formatting::escape::truncate_middle;
use crate::report::{self, Page};
use crate::source::{abbreviated_list, plural};

/// The width of the text, in columns.
const WIDTH: usize = 100;
/// The maximum number of lines that are quoted from a symbol's definitions.
const MAX_QUOTED_LINES: usize = 12;
/// The maximum number of names that a list shows.
const MAX_NAMES: usize = 20;
/// The maximum number of a feature's values that are collected.
const MAX_VALUES: usize = 10_000;

/// The markup language of a hover text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HoverFormat {
    /// Text without markup.
    PlainText,
    /// Markdown.
    Markdown,
}

/// A description of part of a document.
pub struct Hover {
    /// The range of the name or sentence that is described.
    pub range: Range<usize>,
    /// The description.
    pub text: String,
}

impl Analysis<'_> {
    /// Describes the name or the sentence at an offset.
    pub fn hover(&self, offset: usize, format: HoverFormat) -> Option<Hover> {
        let (page, range) = if self.role == FileRole::Corpus {
            let text = &self.document.text;
            let line = text.line_number(offset);
            (
                describe_sentence(self, line)?,
                text.trimmed_line_range(line),
            )
        } else {
            let cursor = self.symbol_at(offset)?;
            (
                describe_symbol(self, cursor.syntax, &cursor.symbol)?,
                cursor.range,
            )
        };
        let text = match format {
            HoverFormat::PlainText => page.text(WIDTH),
            HoverFormat::Markdown => page.markdown(),
        };
        Some(Hover { range, text })
    }
}

/// Returns the explanation that the `why` command gives for the sentence on a line. The explanation
/// is preformatted text, because not every editor can show a table. If explaining exceeds the
/// parser's budget, returns the sentence's result from the last run of the corpora instead.
fn describe_sentence(analysis: &Analysis<'_>, line: usize) -> Option<Page> {
    let mut page = Page::default();
    let why = match analysis.explain_line(line)? {
        Ok(why) => why,
        Err(error) => {
            let budget_error = error
                .diagnostics()
                .iter()
                .find(|it| it.code() == "over-budget")?;
            let run = analysis
                .snapshot
                .wait_for_run(Duration::ZERO, analysis.cancellation)
                .run;
            for outcome in run.iter().flat_map(|run| &run.sentences) {
                if outcome.line == line && analysis.is_document(&outcome.file) {
                    page.line(outcome.describe_result_with_gold());
                }
            }
            page.line(format!(
                "No explanation: {}",
                budget_error.with_option_names(PROJECT_FILE_KEYS).message()
            ));
            return Some(page);
        }
    };
    let mut explanation = report::why::page(&why, false, WIDTH);
    explanation.map_text(|text| analysis.snapshot.shorten_paths(text));
    if why.parses > 2.into()
        && !why.starred
        && why.gold.is_none()
        && let Some(tree) = why.trees.first()
    {
        explanation.verbatim(draw::side_by_side(
            &[Picture::new(tree, "the first")],
            WIDTH,
            PROJECT_FILE_KEYS,
        ));
    }
    page.verbatim(explanation.text(WIDTH));
    Some(page)
}

/// Returns a symbol's definitions, followed by some facts about the symbol.
fn describe_symbol(
    analysis: &Analysis<'_>,
    syntax: &Syntax,
    symbol: &LexemeSymbol,
) -> Option<Page> {
    let mut statements = IndexSet::new();
    // If the symbol is a feature, these sets collect the categories that have the feature, and the
    // values that the feature takes. The `owner` of a feature is a category, and the `owner` of a
    // value is a feature.
    let (mut categories, mut values) = (IndexSet::new(), IndexSet::new());
    let mut use_count = 0;
    syntax.for_each_lexeme(None, |lexeme| {
        if lexeme.role == LexemeRole::Value
            && lexeme.owner == symbol.name
            && values.len() < MAX_VALUES
        {
            values.insert(lexeme.name.to_owned());
        }
        if !lexeme.refers_to(symbol) {
            return;
        }
        if lexeme.usage == LexemeUsage::Defined || symbol.role == LexemeRole::Word {
            statements.insert((lexeme.file, lexeme.statement.clone()));
        } else {
            use_count += 1;
        }
        if !lexeme.owner.is_empty() {
            categories.insert(lexeme.owner.to_owned());
        }
    });
    let mut page = Page::default();
    let mut lines = Vec::new();
    for (file, bytes) in &statements {
        lines.extend(syntax.source(*file).text[bytes.clone()].trim_end().lines());
    }
    if !lines.is_empty() {
        let mut shown: Vec<_> = lines
            .iter()
            .take(MAX_QUOTED_LINES)
            .map(|line| truncate_middle(line, 2 * WIDTH).to_string())
            .collect();
        if lines.len() > MAX_QUOTED_LINES {
            shown.push(format!(
                "… and {}",
                plural(lines.len() - MAX_QUOTED_LINES, "more line")
            ));
        }
        page.verbatim(shown.join("\n"));
    }
    let list = |title: &str, names: &IndexSet<String>| {
        (!names.is_empty()).then(|| format!("{title}: {}", abbreviated_list(names, MAX_NAMES)))
    };
    let facts = match symbol.role {
        LexemeRole::Category if lines.is_empty() => vec![format!("{} has no rule", symbol.name)],
        LexemeRole::Category => category_facts(analysis, &symbol.name),
        LexemeRole::Feature => [list("Values", &values), list("Categories", &categories)]
            .into_iter()
            .flatten()
            .collect(),
        LexemeRole::Value => vec![format!("A value of {}", symbol.feature)],
        LexemeRole::Template => vec![format!("Used {}", plural(use_count, "time"))],
        LexemeRole::Word => Vec::new(),
        LexemeRole::Directive => vec![
            DIRECTIVES
                .iter()
                .find(|(name, _)| *name == symbol.name)?
                .1
                .to_owned(),
        ],
        _ => return None,
    };
    page.list(facts);
    Some(page)
}

/// Returns the left corners of a category, and the shortest string of words that the category
/// derives.
fn category_facts(analysis: &Analysis<'_>, name: &str) -> Vec<String> {
    let mut facts = Vec::new();
    let Some(summary) = analysis
        .snapshot
        .grammar()
        .and_then(|grammar| grammar.category_summary(name))
    else {
        return facts;
    };
    if !summary.left_corners.is_empty() {
        facts.push(format!(
            "Left corners: {}",
            abbreviated_list(&summary.left_corners, MAX_NAMES)
        ));
    }
    facts.push(match summary.shortest {
        Some(words) if words.is_empty() => "Shortest example: ε, since it can be empty".to_owned(),
        Some(words) => format!(
            "Shortest example: {}",
            truncate_middle(&words.join(" "), WIDTH)
        ),
        None => "No short example was found".to_owned(),
    });
    facts
}
