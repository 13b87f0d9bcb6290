//! Renders the output of the `why` command, which explains one sentence. The heading gives the
//! parse count, and the body says why the sentence fails or where it is ambiguous. A starred
//! sentence is a sentence that is marked as ungrammatical. A gold tree is the tree that a treebank
//! gives a sentence, and is licensed if the grammar can derive that tree.

mod choices;
mod failure;
mod features;
mod parts;
mod repairs;

pub(super) use failure::failure;
pub(crate) use repairs::instruction;

use super::draw::{self, Picture};
use super::formatting::escape::truncate_middle;
use super::{Page, Table, rule_location};
use crate::eval::describe_count;
use crate::explain::WhyReport;
use crate::forest::MissingLocalTree;

/// The maximum number of items in a list, unless the user requests all of them.
const DEFAULT_MAX_ITEMS: usize = 8;

pub(crate) fn page(why: &WhyReport, shows_all: bool, width: usize) -> Page {
    let mut page = Page::default();
    page.heading(heading(why, width));
    page.append(body(why, shows_all, width));
    page
}

/// Renders the explanation without its heading.
pub(crate) fn body(why: &WhyReport, shows_all: bool, width: usize) -> Page {
    let mut page = Page::default();
    let max_items = if shows_all {
        usize::MAX
    } else {
        DEFAULT_MAX_ITEMS
    };
    if let Some(found) = &why.failure {
        // A failure has a hint if input options, such as case folding, would make the sentence
        // parse.
        if !why.starred
            && let Some(hint) = &found.hint
        {
            page.append(failure::suggested_options(found, hint, why.naming));
            if found.repairs_sought {
                page.append(failure::causes(found, &why.words, "", max_items));
            }
        } else {
            page.append(failure(found, &why.words, why.starred, max_items));
        }
    }
    if let Some(reason) = &why.reason {
        page.line(format!("Note: {reason}."));
    }
    let pictures = pictures(why);
    if !pictures.is_empty() {
        page.verbatim(draw::side_by_side(&pictures, width, why.naming));
    }
    page.append(features::unconstrained_features(
        &why.unconstrained,
        max_items,
        why.naming,
    ));
    if why.starred {
        let mut table = Table::new(["", ""]);
        for rule in &why.rules {
            table.row([rule.rule.clone(), rule_location(rule)]);
        }
        page.section("The rules that let it in", table);
    }
    if let Some(gold) = &why.gold {
        // `reread` is set if the failure was also explained with the options in `flags_for_words`.
        if let Some(found) = &why.failure
            && found.reread.is_some()
            && !gold.licensed
        {
            let options = found.flags_for_words.join(" and ");
            page.line(format!("The gold tree is checked without {options}."));
        }
        page.append(missing_local_trees(&gold.missing, &why.words));
        if gold.licensed {
            page.line("The grammar licenses the gold tree.");
        }
    }
    if let Some(contrast) = &why.contrast {
        page.append(features::contrast(contrast, max_items, why.naming));
        // If there are only two parses, their contrast already describes all of the ambiguity.
        if why.parses == 2.into() && !shows_all {
            return page;
        }
    }
    page.append(choices::page(&why.choices, width, why.naming));
    page
}

fn heading(why: &WhyReport, width: usize) -> String {
    let mut heading = format!(
        "{}: {}",
        truncate_middle(&why.words.join(" "), width.saturating_sub(24).max(40)),
        describe_count(&why.parses)
    );
    // The parses are narrowed if the user gave constraints that the parses must meet.
    if why.narrowed {
        let verb = if why.parses > 1.into() {
            "meet"
        } else {
            "meets"
        };
        heading += &format!(" that {verb} {}", why.narrowed_by);
    }
    if why.cyclic {
        heading += ", not counting trips round a cycle";
    }
    if why.starred && why.parses.is_zero() {
        heading += ", as its star says";
    } else if why.starred {
        heading += ", though it is starred";
    }
    heading
}

/// Lists the local trees (a mother with its daughters) of the gold tree for which the grammar has
/// no rule.
pub(super) fn missing_local_trees(local_trees: &[MissingLocalTree], words: &[String]) -> Page {
    let row = |local_tree: &MissingLocalTree| {
        [
            local_tree.rule.clone(),
            format!(
                "over {}–{}: {}",
                local_tree.start,
                local_tree.end,
                truncate_middle(&words[local_tree.start..local_tree.end].join(" "), 50)
            ),
        ]
    };
    let mut page = Page::default();
    page.section(
        "The grammar lacks these local trees of the gold tree",
        Table::new(["", ""]).rows(local_trees.iter().map(row)),
    );
    page
}

/// Chooses the trees to draw. With a gold tree, they are the gold tree and the first parse.
/// Otherwise they are all the parses if there are at most two, or the first parse of a starred
/// sentence.
fn pictures(why: &WhyReport) -> Vec<Picture<'_>> {
    let mut pictures = match (&why.gold, &why.trees[..]) {
        (Some(gold), [first, ..]) => vec![
            Picture::new(&gold.tree, "gold"),
            Picture::new(first, "parsed"),
        ],
        (None, [first, second]) if why.parses == 2.into() => {
            vec![Picture::new(first, ""), Picture::new(second, "")]
        }
        (None, [first, ..]) if why.starred || why.parses == 1.into() => {
            vec![Picture::new(first, "")]
        }
        _ => Vec::new(),
    };
    draw::highlight_differences(&mut pictures);
    pictures
}
