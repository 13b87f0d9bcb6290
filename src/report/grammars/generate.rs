//! Renders the result of a search for an ambiguous sentence: the sentence with its trees side by
//! side, or the length up to which no ambiguous sentence was found.

use crate::eval::describe_count;
use crate::generate::{AmbiguitySearchResult, SearchExtent};
use crate::option_names::OptionId;
use crate::report::draw::{self, Picture};
use crate::report::formatting::escape::terminal;
use crate::source::{OptionNames, plural};

fn none_found_message(reach: &SearchExtent) -> String {
    let rest = if let Some(stopped) = &reach.stopped {
        format!("and then {stopped}")
    } else if reach.exhaustive {
        "and the grammar has no longer sentences".to_owned()
    } else {
        "which says nothing of longer sentences".to_owned()
    };
    let length = plural(reach.searched_up_to, "word");
    format!("Ambiguous sentences: none up to {length}, {rest}.\n")
}

pub(crate) fn ambiguous_sentence(
    found: &AmbiguitySearchResult,
    width: usize,
    naming: OptionNames,
) -> String {
    let (Some(words), Some(parses)) = (&found.sentence, &found.parses) else {
        return none_found_message(&found.reach);
    };
    let mut pictures: Vec<Picture<'_>> = found
        .trees
        .iter()
        .map(|tree| Picture::new(tree, ""))
        .collect();
    draw::highlight_differences(&mut pictures);
    let trees = match &found.reach.stopped {
        _ if !pictures.is_empty() => draw::side_by_side(&pictures, width, naming),
        Some(stopped) => format!("Before its trees were built, {stopped}."),
        None => format!(
            "Its trees are too large to build within {}.",
            naming.name_of(OptionId::MaxChartMb)
        ),
    };
    format!(
        "{}\n{}\n\n{trees}\n",
        terminal(&words.join(" ")),
        describe_count(parses)
    )
}
