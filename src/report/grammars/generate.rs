//! Renders the result of a search for an ambiguous sentence: the sentence with its trees side by
//! side, or the length up to which no ambiguous sentence was found.

use crate::eval::describe_count;
use crate::generate::{AmbiguitySearchResult, SearchExtent};
use crate::option_names::OptionId;
use crate::report::draw::{self, Picture};
use crate::report::formatting::escape::terminal;
use crate::source::{OptionNames, plural};

fn none_found_message(extent: &SearchExtent) -> String {
    let qualification = if let Some(stopped) = &extent.stopped {
        format!("and then {stopped}")
    } else if extent.exhaustive {
        "and the grammar has no longer sentences".to_owned()
    } else {
        "which says nothing of longer sentences".to_owned()
    };
    let length = plural(extent.searched_up_to, "word");
    format!("Ambiguous sentences: none up to {length}, {qualification}.\n")
}

pub(crate) fn ambiguous_sentence(
    search_result: &AmbiguitySearchResult,
    width: usize,
    option_names: OptionNames,
) -> String {
    let (Some(words), Some(parses)) = (&search_result.sentence, &search_result.parses) else {
        return none_found_message(&search_result.reach);
    };
    let mut pictures: Vec<Picture<'_>> = search_result
        .trees
        .iter()
        .map(|tree| Picture::new(tree, ""))
        .collect();
    draw::highlight_differences(&mut pictures);
    let trees_text = match &search_result.reach.stopped {
        _ if !pictures.is_empty() => draw::side_by_side(&pictures, width, option_names),
        Some(stopped) => format!("Before its trees were built, {stopped}."),
        None => format!(
            "Its trees are too large to build within {}.",
            option_names.name_of(OptionId::MaxChartMb)
        ),
    };
    format!(
        "{}\n{}\n\n{trees_text}\n",
        terminal(&words.join(" ")),
        describe_count(parses)
    )
}
