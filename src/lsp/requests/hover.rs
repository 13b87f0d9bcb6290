//! What is shown over a name of a grammar, and over a sentence of a corpus.

use std::time::Duration;

use indexmap::IndexSet;
use lsp_types as lsp;

use super::Scene;
use crate::grammar::{DIRECTIVES, LexemeRole, LexemeSymbol, LexemeUsage, Syntax};
use crate::lsp::unit::Part;
use crate::lsp::workspace::KEYS;
use crate::report::draw::{self, Picture};
use crate::report::formatting::escape::truncate_middle;
use crate::report::{self, Page};
use crate::source::{abbreviated_list, plural};

const WIDTH: usize = 100;
const MAX_LINES: usize = 12;
const MAX_NAMES: usize = 20;

pub(super) fn hover(
    scene: &Scene<'_>,
    params: lsp::TextDocumentPositionParams,
) -> Option<lsp::Hover> {
    let text = &scene.document.text;
    let (page, range) = if scene.part == Part::Corpus {
        let line = text.line_number(params.position);
        (sentence(scene, line)?, text.line_range(line))
    } else {
        let (syntax, symbol, bytes) = scene.symbol_at(params.position)?;
        (name(scene, syntax, &symbol)?, text.range(bytes))
    };
    let (kind, value) = if scene.client.reads_markdown {
        (lsp::MarkupKind::Markdown, page.markdown())
    } else {
        (lsp::MarkupKind::PlainText, page.text(WIDTH))
    };
    Some(lsp::Hover {
        contents: lsp::HoverContents::Markup(lsp::MarkupContent { kind, value }),
        range: Some(range),
    })
}

/// `why` as a terminal shows it, since not every editor can show a table.
fn sentence(scene: &Scene<'_>, line: usize) -> Option<Page> {
    let mut page = Page::default();
    let why = match scene.why(line)? {
        Ok(why) => why,
        Err(error) => {
            let stop = error
                .diagnostics()
                .iter()
                .find(|it| it.code() == "over-budget")?;
            let run = scene
                .unit
                .results(Duration::ZERO, &scene.context.cancellation)
                .run;
            for outcome in run.iter().flat_map(|run| &run.sentences) {
                if outcome.line == line && scene.is_named(&outcome.file) {
                    page.line(outcome.describe_result_with_gold());
                }
            }
            page.line(format!(
                "No explanation: {}",
                stop.with_option_names(KEYS).message()
            ));
            return Some(page);
        }
    };
    let mut whole = report::why::page(&why, false, WIDTH);
    whole.map_text(|text| scene.unit.shorten(text));
    if why.parses > 2.into()
        && !why.starred
        && why.gold.is_none()
        && let Some(tree) = why.trees.first()
    {
        whole.verbatim(draw::side_by_side(
            &[Picture::new(tree, "the first")],
            WIDTH,
            KEYS,
        ));
    }
    page.verbatim(whole.text(WIDTH));
    Some(page)
}

fn name(scene: &Scene<'_>, syntax: &Syntax, symbol: &LexemeSymbol) -> Option<Page> {
    let mut statements = IndexSet::new();
    let (mut owners, mut values) = (IndexSet::new(), IndexSet::new());
    let mut uses = 0;
    syntax.for_each_lexeme(None, |lexeme| {
        if lexeme.role == LexemeRole::Value && lexeme.owner == symbol.name && values.len() < 10_000
        {
            values.insert(lexeme.name.to_owned());
        }
        if !lexeme.refers_to(symbol) {
            return;
        }
        if lexeme.usage == LexemeUsage::Defined || symbol.role == LexemeRole::Word {
            statements.insert((lexeme.file, lexeme.statement.clone()));
        } else {
            uses += 1;
        }
        if !lexeme.owner.is_empty() {
            owners.insert(lexeme.owner.to_owned());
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
            .take(MAX_LINES)
            .map(|line| truncate_middle(line, 2 * WIDTH).to_string())
            .collect();
        if lines.len() > MAX_LINES {
            shown.push(format!(
                "… and {}",
                plural(lines.len() - MAX_LINES, "more line")
            ));
        }
        page.verbatim(shown.join("\n"));
    }
    let list = |title: &str, names: &IndexSet<String>| {
        (!names.is_empty()).then(|| format!("{title}: {}", abbreviated_list(names, MAX_NAMES)))
    };
    let facts = match symbol.role {
        LexemeRole::Category if lines.is_empty() => vec![format!("{} has no rule", symbol.name)],
        LexemeRole::Category => category_facts(scene, &symbol.name),
        LexemeRole::Feature => [list("Values", &values), list("Categories", &owners)]
            .into_iter()
            .flatten()
            .collect(),
        LexemeRole::Value => vec![format!("A value of {}", symbol.feature)],
        LexemeRole::Template => vec![format!("Used {}", plural(uses, "time"))],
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

fn category_facts(scene: &Scene<'_>, name: &str) -> Vec<String> {
    let mut facts = Vec::new();
    let Some(profile) = scene
        .unit
        .analysis
        .grammar()
        .and_then(|grammar| grammar.profile(name))
    else {
        return facts;
    };
    if !profile.left_corners.is_empty() {
        facts.push(format!(
            "Left corners: {}",
            abbreviated_list(&profile.left_corners, MAX_NAMES)
        ));
    }
    facts.push(match profile.shortest {
        Some(words) if words.is_empty() => "Shortest example: ε, since it can be empty".to_owned(),
        Some(words) => format!(
            "Shortest example: {}",
            truncate_middle(&words.join(" "), WIDTH)
        ),
        None => "No short example was found".to_owned(),
    });
    facts
}
