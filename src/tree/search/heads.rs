//! Which daughter heads a phrase, by Michael Collins's rules for the Penn Treebank's labels.

use super::labels::basic_category;
use crate::tree::Node;

/// The end of the daughters from which a search begins.
#[derive(Clone, Copy)]
enum End {
    Left,
    Right,
}

const PUNCTUATION: [&str; 7] = ["''", "``", "-LRB-", "-RRB-", ".", ":", ","];

/// The position of the head among a phrase's daughters, from 0.
pub(super) fn head_position(phrase: Node<'_>) -> usize {
    let daughters: Vec<&str> = phrase
        .children()
        .map(|daughter| basic_category(daughter.label()))
        .collect();
    if daughters.len() < 2 {
        return 0;
    }
    let (from, found) = match basic_category(phrase.label()) {
        "NP" | "NML" => (End::Right, head_of_noun_phrase(&daughters)),
        category => {
            let (from, priorities) = rule(category);
            let mut wanted = priorities.split_whitespace();
            (from, wanted.find_map(|one| find(from, &[one], &daughters)))
        }
    };
    match (found, from) {
        (Some(head), _) => conjunct_before(head, &daughters).unwrap_or(head),
        (None, End::Left) => 0,
        (None, End::Right) => daughters.len() - 1,
    }
}

/// Where to search from, and the categories to look for, best first.
fn rule(category: &str) -> (End, &'static str) {
    use End::{Left, Right};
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

/// Here the categories of one search are equally good, and the nearest wins.
fn head_of_noun_phrase(daughters: &[&str]) -> Option<usize> {
    const SEARCHES: [(End, &[&str]); 5] = [
        (
            End::Right,
            &["NN", "NNP", "NNPS", "NNS", "NX", "POS", "JJR"],
        ),
        (End::Left, &["NP"]),
        (End::Right, &["$", "ADJP", "PRN"]),
        (End::Right, &["CD"]),
        (End::Right, &["JJ", "JJS", "RB", "QP"]),
    ];
    SEARCHES
        .iter()
        .find_map(|(from, wanted)| find(*from, wanted, daughters))
}

fn find(from: End, wanted: &[&str], daughters: &[&str]) -> Option<usize> {
    let is_wanted = |daughter: &&str| wanted.contains(daughter);
    match from {
        End::Left => daughters.iter().position(is_wanted),
        End::Right => daughters.iter().rposition(is_wanted),
    }
}

/// In "cats and dogs", the head moves from the last noun to the one before the conjunction.
fn conjunct_before(head: usize, daughters: &[&str]) -> Option<usize> {
    match daughters[..head] {
        [.., conjunct, "CC" | "CONJP"] if !PUNCTUATION.contains(&conjunct) => Some(head - 2),
        _ => None,
    }
}
