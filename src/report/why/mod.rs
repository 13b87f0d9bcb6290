//! The explanation of one sentence: its count, and then why it fails or where it is ambiguous.

mod choices;
mod failure;
mod features;
mod parts;
mod repairs;

pub(super) use failure::failure;
pub(crate) use repairs::instruction;

use super::draw::{self, Picture};
use super::formatting::escape::clip_middle;
use super::{Page, Table, place};
use crate::eval::describe_count;
use crate::explain::Why;
use crate::forest::LocalTree;

/// How many items a list has, unless all are wanted.
const USUAL_ITEMS: usize = 8;

pub(crate) fn page(why: &Why, all: bool, width: usize) -> Page {
    let mut page = Page::default();
    page.heading(heading(why, width));
    page.append(body(why, all, width));
    page
}

/// All but the heading.
pub(crate) fn body(why: &Why, all: bool, width: usize) -> Page {
    let mut page = Page::default();
    let most = if all { usize::MAX } else { USUAL_ITEMS };
    if let Some(found) = &why.failure {
        if !why.starred
            && let Some(hint) = &found.hint
        {
            page.append(failure::remedies(found, hint, why.naming));
            if found.repairs_sought {
                page.append(failure::causes(found, &why.words, "", most));
            }
        } else {
            page.append(failure(found, &why.words, why.starred, most));
        }
    }
    if let Some(reason) = &why.reason {
        page.line(format!("Note: {reason}."));
    }
    let pictures = pictures(why);
    if !pictures.is_empty() {
        page.verbatim(draw::side_by_side(&pictures, width, why.naming));
    }
    page.append(features::slack(&why.unconstrained, most, why.naming));
    if why.starred {
        let mut table = Table::new(["", ""]);
        for rule in &why.rules {
            table.row([rule.rule.clone(), place(&rule.file, rule.line)]);
        }
        page.section("The rules that let it in", table);
    }
    if let Some(gold) = &why.gold {
        if let Some(found) = &why.failure
            && found.reread.is_some()
            && !gold.licensed
        {
            let options = found.flags_for_words.join(" and ");
            page.line(format!("The gold tree is checked without {options}."));
        }
        page.append(missing(&gold.missing, &why.words));
        if gold.licensed {
            page.line("The grammar licenses the gold tree.");
        }
    }
    if let Some(contrast) = &why.contrast {
        page.append(features::contrast(contrast, most, why.naming));
        // With no third parse, that is the whole of the ambiguity.
        if why.parses == 2.into() && !all {
            return page;
        }
    }
    page.append(choices::page(&why.choices, width, why.naming));
    page
}

fn heading(why: &Why, width: usize) -> String {
    let mut heading = format!(
        "{}: {}",
        clip_middle(&why.words.join(" "), width.saturating_sub(24).max(40)),
        describe_count(&why.parses)
    );
    if why.narrowed {
        let meet = if why.parses > 1.into() {
            "meet"
        } else {
            "meets"
        };
        heading += &format!(" that {meet} {}", why.narrowed_by);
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

pub(super) fn missing(locals: &[LocalTree], words: &[String]) -> Page {
    let row = |local: &LocalTree| {
        [
            local.rule.clone(),
            format!(
                "over {}–{}: {}",
                local.start,
                local.end,
                clip_middle(&words[local.start..local.end].join(" "), 50)
            ),
        ]
    };
    let mut page = Page::default();
    page.section(
        "The grammar lacks these local trees of the gold tree",
        Table::new(["", ""]).rows(locals.iter().map(row)),
    );
    page
}

/// Gold against best, or the only one or two trees, or the tree that let a starred sentence in.
fn pictures(why: &Why) -> Vec<Picture<'_>> {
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
    draw::mark_differences(&mut pictures);
    pictures
}
