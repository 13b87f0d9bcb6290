//! The description of a grammar.

use crate::grammar::{Chain, Decoding, Info, spell_word};
use crate::option_names::Setting;
use crate::report::formatting::number;
use crate::report::parsing::parse::approximation;
use crate::report::{Page, Table, place};
use crate::source::{Naming, plural, some_of};

/// `most` bounds each list and table.
pub(crate) fn page(info: &Info, most: usize, naming: Naming) -> Page {
    let mut page = Page::default();
    page.section(&info.file, overview(info, most));
    if info.decode == Decoding::MaxRule {
        page.line(format!(
            "The best trees are found {}.",
            approximation(naming)
        ));
    }
    page.section("Features", features(info, most));
    if info.has_features {
        page.line(
            "Recursion, cycles and left corners are those of the rules without their features.",
        );
    }
    page.section(
        "Left recursion, which only recursive-descent cannot take",
        left_recursion(&info.left_recursive),
    );
    page.section("Left corners", left_corners(info, most));
    let is_cut = info.left_corners.len() < info.phrasal_categories
        || info.left_recursive.len() < info.left_recursive_categories.len();
    if is_cut {
        page.list([format!(
            "Tables stop at {most} rows; {} shows everything.",
            naming.of(Setting::All)
        )]);
    }
    page
}

fn overview(info: &Info, most: usize) -> Table {
    let names = |names: &[String]| {
        if names.is_empty() {
            "none".to_owned()
        } else {
            some_of(names, most)
        }
    };
    let mut table = Table::new(["", ""]);
    for (name, value) in [
        ("Start", names(&info.start)),
        ("Rules", rule_counts(info)),
        ("Longest rule", plural(info.longest_rule, "symbol")),
        ("Categories", category_counts(info)),
        ("Words", number(info.words)),
        ("With no rule", names(&info.undefined)),
        ("Nullable", names(&info.nullable)),
        ("Directly recursive", names(&info.directly_recursive)),
        ("Indirectly recursive", names(&info.indirectly_recursive)),
        ("Left-recursive", names(&info.left_recursive_categories)),
        ("In unary or empty cycles", names(&info.cycles.concat())),
    ] {
        table.row([name.to_owned(), value]);
    }
    table
}

fn category_counts(info: &Info) -> String {
    let names = number(info.categories);
    match info.spelled_out_categories {
        _ if !info.latent_splits.is_empty() => {
            let sets = plural(info.latent_splits.len(), "set");
            let most = info.latent_splits.iter().max().copied().unwrap_or(0);
            format!(
                "{names}, with {sets} of up to {} latent splits",
                number(most)
            )
        }
        _ if !info.has_features => names,
        Some(all) => format!(
            "{names}, or {} with their features spelled out",
            number(all)
        ),
        None => format!("{names}, and too many to spell out with their features"),
    }
}

fn features(info: &Info, most: usize) -> Table {
    let mut table = Table::new(["Feature", "Values", "Categories"]);
    for feature in &info.features {
        let mut values = some_of(&feature.values, most);
        if feature.delayed {
            values += " (never compared, so built only for trees)";
        }
        table.row([
            feature.name.clone(),
            values,
            some_of(&feature.categories, most),
        ]);
    }
    table
}

fn rule_counts(info: &Info) -> String {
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

fn left_recursion(chains: &[Chain]) -> Table {
    let mut table = Table::new(["Chain", "Rules"]);
    for found in chains {
        let mut chain = found.chain.join(" → ");
        if !found.hidden_behind.is_empty() {
            let nullable = found.hidden_behind.join(", ");
            chain += &format!(" (hidden behind nullable {nullable})");
        }
        let rules: Vec<String> = found
            .rules
            .iter()
            .map(|rule| format!("{} ({})", rule.rule, place(&rule.file, rule.line)))
            .collect();
        table.row([chain, rules.join("\n")]);
    }
    table
}

fn left_corners(info: &Info, most: usize) -> Table {
    let mut table = Table::new(["Category", "Preterminals and words", "Phrases"]);
    for row in &info.left_corners {
        let words = row.words.iter().map(|word| spell_word(word));
        let lexical = row.preterminals.iter().cloned().chain(words);
        table.row([
            row.category.clone(),
            some_of(lexical, most),
            some_of(&row.phrases, most),
        ]);
    }
    table
}
