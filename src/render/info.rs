//! The description of a grammar.

use super::numbers::number;
use super::{Page, Table, place};
use crate::grammar::{Chain, Info};
use crate::source::{Naming, Setting, some_of};

/// `most` bounds each list and table.
pub(crate) fn page(info: &Info, most: usize, naming: Naming) -> Page {
    let names = |names: &[String]| {
        if names.is_empty() {
            "none".to_owned()
        } else {
            some_of(names, most)
        }
    };
    let mut page = Page::default();
    let mut sizes = Table::new(["", ""]);
    sizes.row(["Start".to_owned(), names(&info.start)]);
    let kinds = [
        (info.phrasal_rules, "phrasal"),
        (info.lexical_rules, "lexical"),
        (info.empty_rules, "empty"),
        (info.shorthand_rules, "with shorthand"),
    ];
    let kinds: Vec<String> = kinds
        .iter()
        .filter(|kind| kind.0 > 0)
        .map(|(count, kind)| format!("{} {kind}", number(count)))
        .collect();
    sizes.row([
        "Rules".to_owned(),
        format!(
            "{} ({}), {}",
            number(info.rules),
            kinds.join(", "),
            if info.weighted {
                "weighted"
            } else {
                "unweighted"
            }
        ),
    ]);
    sizes.row([
        "Longest rule".to_owned(),
        crate::source::plural(info.longest_rule, "symbol"),
    ]);
    sizes.row(["Categories".to_owned(), number(info.categories)]);
    sizes.row(["Words".to_owned(), number(info.words)]);
    sizes.row(["With no rule".to_owned(), names(&info.undefined)]);
    sizes.row(["Nullable".to_owned(), names(&info.nullable)]);
    sizes.row([
        "Directly recursive".to_owned(),
        names(&info.directly_recursive),
    ]);
    sizes.row([
        "Indirectly recursive".to_owned(),
        names(&info.indirectly_recursive),
    ]);
    sizes.row([
        "Left-recursive".to_owned(),
        names(&info.left_recursive_categories),
    ]);
    sizes.row([
        "In unary or empty cycles".to_owned(),
        names(&info.cycles.concat()),
    ]);
    page.section(&info.file, sizes);

    let chain = |found: &Chain| {
        let hidden = if found.hidden_behind.is_empty() {
            String::new()
        } else {
            format!(
                " (hidden behind nullable {})",
                found.hidden_behind.join(", ")
            )
        };
        let rules = found
            .rules
            .iter()
            .map(|rule| format!("{} ({})", rule.rule, place(&rule.file, rule.line)));
        [
            found.chain.join(" → ") + &hidden,
            rules.collect::<Vec<_>>().join("\n"),
        ]
    };
    page.section(
        "Left recursion, which only recursive-descent cannot take",
        Table::new(["Chain", "Rules"]).rows(info.left_recursive.iter().map(chain)),
    );

    let rows = info.left_corners.iter().map(|row| {
        let first = row.preterminals.iter().cloned().chain(
            row.words
                .iter()
                .map(|word| crate::grammar::spell_word(word)),
        );
        [
            row.category.clone(),
            some_of(first, most),
            some_of(&row.phrases, most),
        ]
    });
    page.section(
        "Left corners",
        Table::new(["Category", "Preterminals and words", "Phrases"]).rows(rows),
    );
    let is_cut = info.left_corners.len() < info.phrasal_categories
        || info.left_recursive.len() < info.left_recursive_categories.len();
    page.list(is_cut.then(|| {
        format!(
            "Tables stop at {most} rows; {} shows everything.",
            naming.of(Setting::All)
        )
    }));
    page
}
