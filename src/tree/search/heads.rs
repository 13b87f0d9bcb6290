//! Finds the head daughter of a phrase, using the head rules of Collins (1999) for Penn Treebank
//! labels. The Tregex head relations, such as `<#`, use these rules.

use super::labels::basic_category;
use crate::tree::Node;

/// The end of the list of daughters from which a search begins.
#[derive(Clone, Copy)]
enum SearchFrom {
    Left,
    Right,
}

const PUNCTUATION: [&str; 7] = ["''", "``", "-LRB-", "-RRB-", ".", ":", ","];

/// Returns the index of the head among a phrase's daughters, counted from 0.
pub(super) fn head_position(phrase: Node<'_>) -> usize {
    let daughters: Vec<&str> = phrase
        .children()
        .map(|daughter| basic_category(daughter.label()))
        .collect();
    if daughters.len() < 2 {
        return 0;
    }
    let (from, found) = match basic_category(phrase.label()) {
        "NP" | "NML" => (SearchFrom::Right, head_of_noun_phrase(&daughters)),
        category => {
            let (from, priorities) = head_rule(category);
            let mut categories = priorities.split_whitespace();
            (
                from,
                categories.find_map(|candidate| find_daughter(from, &[candidate], &daughters)),
            )
        }
    };
    match (found, from) {
        (Some(head), _) => conjunct_before(head, &daughters).unwrap_or(head),
        (None, SearchFrom::Left) => 0,
        (None, SearchFrom::Right) => daughters.len() - 1,
    }
}

/// Returns the end from which to search, and the categories to look for in order of priority.
fn head_rule(category: &str) -> (SearchFrom, &'static str) {
    use SearchFrom::{Left, Right};
    match category {
        "ADJP" => (
            Left,
            "NNS QP NN $ ADVP JJ VBN VBG ADJP JJR NP JJS DT FW RBR RBS SBAR RB",
        ),
        "ADVP" => (Right, "RB RBR RBS FW ADVP TO CD JJR JJ IN NP JJS NN"),
        "CONJP" => (Right, "CC RB IN"),
        "FRAG" | "UCP" | "X" => (Right, ""),
        "LST" => (Right, "LS :"),
        "NAC" => (
            Left,
            "NN NNS NNP NNPS NP NAC EX $ CD QP PRP VBG JJ JJS JJR ADJP FW",
        ),
        "PP" => (Right, "IN TO VBG VBN RP FW"),
        "PRT" => (Right, "RP"),
        "QP" => (Left, "$ IN NNS NN JJ RB DT CD NCD QP JJR JJS"),
        "RRC" => (Right, "VP NP ADVP ADJP PP"),
        "S" => (Left, "TO IN VP S SBAR ADJP UCP NP"),
        "SBAR" => (Left, "WHNP WHPP WHADVP WHADJP IN DT S SQ SINV SBAR FRAG"),
        "SBARQ" => (Left, "SQ S SINV SBARQ FRAG"),
        "SINV" => (Left, "VBZ VBD VBP VB MD VP S SINV ADJP NP"),
        "SQ" => (Left, "VBZ VBD VBP VB MD VP SQ"),
        "VP" => (
            Left,
            "TO VBD VBN MD VBZ VB VBG VBP AUX AUXG VP ADJP NN NNS NP",
        ),
        "WHADJP" => (Left, "CC WRB JJ ADJP"),
        "WHADVP" => (Right, "CC WRB"),
        "WHNP" => (Left, "WDT WP WP$ WHADJP WHPP WHNP"),
        "WHPP" => (Right, "IN TO FW"),
        // INTJ, NX and PRN, and any label that the Penn Treebank lacks.
        _ => (Left, ""),
    }
}

/// Applies the special rule for noun phrases. Within one search, all categories have equal
/// priority, and the daughter nearest to the starting end is chosen.
fn head_of_noun_phrase(daughters: &[&str]) -> Option<usize> {
    const SEARCHES: [(SearchFrom, &[&str]); 5] = [
        (
            SearchFrom::Right,
            &["NN", "NNP", "NNPS", "NNS", "NX", "POS", "JJR"],
        ),
        (SearchFrom::Left, &["NP"]),
        (SearchFrom::Right, &["$", "ADJP", "PRN"]),
        (SearchFrom::Right, &["CD"]),
        (SearchFrom::Right, &["JJ", "JJS", "RB", "QP"]),
    ];
    SEARCHES
        .iter()
        .find_map(|(from, categories)| find_daughter(*from, categories, daughters))
}

fn find_daughter(from: SearchFrom, categories: &[&str], daughters: &[&str]) -> Option<usize> {
    let is_listed = |daughter: &&str| categories.contains(daughter);
    match from {
        SearchFrom::Left => daughters.iter().position(is_listed),
        SearchFrom::Right => daughters.iter().rposition(is_listed),
    }
}

/// Returns the index of the previous conjunct, if a conjunction precedes the head. In "cats and
/// dogs", the head moves from "dogs" to "cats".
fn conjunct_before(head: usize, daughters: &[&str]) -> Option<usize> {
    match daughters[..head] {
        [.., conjunct, "CC" | "CONJP"] if !PUNCTUATION.contains(&conjunct) => Some(head - 2),
        _ => None,
    }
}
