//! The result of a search for ambiguity.

use super::draw::{self, Picture};
use super::escape::terminal;
use crate::eval::describe_count;
use crate::generate::Ambiguous;
use crate::source::plural;

pub(crate) fn ambiguous(found: &Ambiguous, width: usize) -> String {
    let Some((words, parses)) = found.sentence.as_ref().zip(found.parses.as_ref()) else {
        let rest = if found.reach.exhaustive {
            "and the grammar has no longer sentences"
        } else {
            "which says nothing of longer sentences"
        };
        return format!("Ambiguous sentences: none up to {}, {rest}.\n", plural(found.reach.searched_up_to, "word"));
    };
    let mut pictures: Vec<Picture<'_>> = found.trees.iter().map(|tree| Picture::new(tree, "")).collect();
    draw::mark_differences(&mut pictures);
    format!("{}\n{}\n\n{}\n", terminal(&words.join(" ")), describe_count(parses), draw::side_by_side(&pictures, width))
}
