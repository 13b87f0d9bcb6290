//! Renders the description of a grammar for the `info` command: its size, features, left recursion
//! and left corners.
//!
//! A rule with shorthand has groups, choices, `?`, `*` or `+` on its right-hand side. Latent splits
//! are the learned subcategories of the grammar's categories. A delayed feature cannot affect
//! parsing, and so is computed only for trees.

use crate::grammar::{Decoding, GrammarInfo, LeftRecursionChain, format_word};
use crate::option_names::OptionId;
use crate::report::formatting::number;
use crate::report::parsing::parse::max_rule_caveat;
use crate::report::{Page, Table, rule_location};
use crate::source::{OptionNames, abbreviated_list, plural};

/// Renders the description. `max_items` limits the length of each list and table.
pub(crate) fn page(info: &GrammarInfo, max_items: usize, option_names: OptionNames) -> Page {
    let mut page = Page::default();
    page.section(&info.file, overview(info, max_items));
    if info.decode == Decoding::MaxRule {
        page.line(format!(
            "The best trees are found {}.",
            max_rule_caveat(option_names)
        ));
    }
    page.section("Features", features(info, max_items));
    if info.has_features {
        page.line(
            "Recursion, cycles and left corners are those of the rules without their features.",
        );
    }
    page.section(
        "Left recursion, which only recursive-descent cannot take",
        left_recursion(&info.left_recursive),
    );
    page.section("Left corners", left_corners(info, max_items));
    let is_truncated = info.left_corners.len() < info.phrasal_categories
        || info.left_recursive.len() < info.left_recursive_categories.len();
    if is_truncated {
        page.list([format!(
            "Tables stop at {max_items} rows; {} shows everything.",
            option_names.name_of(OptionId::All)
        )]);
    }
    page
}

fn overview(info: &GrammarInfo, max_items: usize) -> Table {
    let format_names = |format_names: &[String]| {
        if format_names.is_empty() {
            "none".to_owned()
        } else {
            abbreviated_list(format_names, max_items)
        }
    };
    let mut table = Table::new(["", ""]);
    for (name, value) in [
        ("Start", format_names(&info.start)),
        ("Rules", rule_counts(info)),
        ("Longest rule", plural(info.longest_rule, "symbol")),
        ("Categories", category_counts(info)),
        ("Words", number(info.words)),
        ("With no rule", format_names(&info.undefined)),
        ("Nullable", format_names(&info.nullable)),
        ("Directly recursive", format_names(&info.directly_recursive)),
        (
            "Indirectly recursive",
            format_names(&info.indirectly_recursive),
        ),
        (
            "Left-recursive",
            format_names(&info.left_recursive_categories),
        ),
        (
            "In unary or empty cycles",
            format_names(&info.cycles.concat()),
        ),
    ] {
        table.row([name.to_owned(), value]);
    }
    table
}

/// Formats the number of categories, with the number of latent subcategories or the number of
/// categories after features are expanded.
fn category_counts(info: &GrammarInfo) -> String {
    let category_count = number(info.categories);
    match info.spelled_out_categories {
        _ if !info.latent_splits.is_empty() => {
            let sets = plural(info.latent_splits.len(), "set");
            let max_splits = info.latent_splits.iter().max().copied().unwrap_or(0);
            format!(
                "{category_count}, with {sets} of up to {} latent splits",
                number(max_splits)
            )
        }
        _ if !info.has_features => category_count,
        Some(expanded_count) => format!(
            "{category_count}, or {} with their features spelled out",
            number(expanded_count)
        ),
        None => format!("{category_count}, and too many to spell out with their features"),
    }
}

fn features(info: &GrammarInfo, max_items: usize) -> Table {
    let mut table = Table::new(["Feature", "Values", "Categories"]);
    for feature in &info.features {
        let mut values = abbreviated_list(&feature.values, max_items);
        if feature.delayed {
            values += " (never compared, so built only for trees)";
        }
        table.row([
            feature.name.clone(),
            values,
            abbreviated_list(&feature.categories, max_items),
        ]);
    }
    table
}

fn rule_counts(info: &GrammarInfo) -> String {
    let mut kinds = Vec::new();
    for (count, kind) in [
        (info.phrasal_rules, "phrasal"),
        (info.lexical_rules, "lexical"),
        (info.empty_rules, "empty"),
        (info.shorthand_rules, "with shorthand"),
    ] {
        if count > 0 {
            kinds.push(format!("{} {kind}", number(count)));
        }
    }
    let weights = if info.weighted {
        "weighted"
    } else {
        "unweighted"
    };
    format!("{} ({}), {weights}", number(info.rules), kinds.join(", "))
}

fn left_recursion(chains: &[LeftRecursionChain]) -> Table {
    let mut table = Table::new(["Chain", "Rules"]);
    for recursion in chains {
        let mut chain = recursion.chain.join(" → ");
        if !recursion.hidden_behind.is_empty() {
            let nullable = recursion.hidden_behind.join(", ");
            chain += &format!(" (hidden behind nullable {nullable})");
        }
        let rules: Vec<String> = recursion
            .rules
            .iter()
            .map(|rule| format!("{} ({})", rule.rule, rule_location(rule)))
            .collect();
        table.row([chain, rules.join("\n")]);
    }
    table
}

fn left_corners(info: &GrammarInfo, max_items: usize) -> Table {
    let mut table = Table::new(["Category", "Preterminals and words", "Phrases"]);
    for row in &info.left_corners {
        let words = row.words.iter().map(|word| format_word(word));
        let lexical = row.preterminals.iter().cloned().chain(words);
        table.row([
            row.category.clone(),
            abbreviated_list(lexical, max_items),
            abbreviated_list(&row.phrases, max_items),
        ]);
    }
    table
}
