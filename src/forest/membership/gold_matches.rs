//! Counts the parses of a sentence that match a gold tree. Under a feature grammar several parses
//! can match one tree, and the gold tree identifies a parse only if exactly one parse matches.
//!
//! The ground grammar of a sentence is a context-free grammar with one category for each feature
//! structure that parsing the sentence built.

use rustc_hash::FxHashMap;

use super::context_free::is_licensed;
use super::features::count_derivations;
use crate::features::UnificationGraph;
use crate::forest::Stop;
use crate::grammar::{Automaton, Grammar, Input, StateId, Sym};
use crate::tree::{Tree, is_wrapper};

/// Returns an upper bound on the number of matching parses, which is 0 only if the grammar does not
/// derive the tree. `build_ground_grammar` builds the sentence's ground grammar, and is called only
/// if needed.
///
/// The result is the lower of two bounds. Counting by the written rules tracks feature values
/// between nodes, but counts a parse twice if two rules give the same parse. Counting in the ground
/// grammar counts each parse once, but tests each label independently of the other labels.
pub(crate) fn count_matching_parses(
    grammar: &Grammar,
    gold: &Tree,
    input: &Input,
    build_ground_grammar: impl FnOnce() -> Result<Grammar, Stop>,
) -> Result<u64, Stop> {
    if !is_licensed(grammar, gold, input) {
        return Ok(0);
    }
    if !grammar.has_features() {
        return Ok(1);
    }
    let count_by_rules = count_derivations(grammar, gold, input);
    if count_by_rules == Some(1) {
        return Ok(1);
    }
    let count_in_ground = count_in_ground_grammar(grammar, &build_ground_grammar()?, gold, input);
    // The grammar derives the tree, so a count of 0 in the ground grammar is not a valid bound and
    // is ignored. With no bound at all, the result is `u64::MAX`.
    let bounds = count_by_rules
        .into_iter()
        .chain(Some(count_in_ground).filter(|&count| count > 0));
    Ok(bounds.min().unwrap_or(u64::MAX))
}

/// Runs the inside algorithm over the nodes of `gold`, in the counting semiring.
fn count_in_ground_grammar(grammar: &Grammar, ground: &Grammar, gold: &Tree, input: &Input) -> u64 {
    let Some(grounding) = &ground.grounding else {
        return 0;
    };
    let (input, spans) = (ground.translate(input), gold.spans());
    let mut top = gold.root();
    // A root such as ROOT or TOP is skipped if the grammar has no such category.
    if is_wrapper(top.label()) && grammar.cats_with_label(top.label()).is_empty() {
        top = top.only_child().unwrap_or(top);
    }
    let mut counts: Vec<Vec<(Sym, u64)>> = vec![Vec::new(); spans.len()];
    for node in top.descendants().rev() {
        let token = || &input.tokens[spans[node.index()].0];
        if node.is_word() || (node.is_preterminal() && token().tag.is_some()) {
            counts[node.index()] = token().syms.iter().map(|&sym| (sym, 1)).collect();
            continue;
        }
        let label = grammar.parse_external_label(node.label());
        let name = label.as_ref().map_or(node.label(), |label| &label.name);
        let term = label.as_ref().map(|label| &label.term);
        for cat in grounding.matching_categories(grammar.cats_with_label(name), term, false) {
            let daughters = node.children().map(|child| &counts[child.index()][..]);
            // An unknown word matches its guessed categories without a rule, which adds one
            // derivation.
            let is_guessed = node.is_preterminal() && token().syms.contains(&cat.into());
            let paths = count_paths(&ground.automaton, Automaton::start(cat), daughters);
            let count = paths.saturating_add(is_guessed.into());
            if count > 0 {
                counts[node.index()].push((cat.into(), count));
            }
        }
    }
    let start_categories = grammar
        .features
        .iter()
        .flat_map(|features| features.prepared_starts());
    let starts: Vec<_> = start_categories
        .flat_map(|(cat, term)| grounding.matching_categories(&[cat], Some(&term), false))
        .collect();
    let roots = counts[top.index()].iter();
    let roots = roots.filter(|(sym, _)| sym.cat().is_some_and(|cat| starts.contains(&cat)));
    roots.fold(0, |sum, &(_, count)| sum.saturating_add(count))
}

/// Returns the weighted number of paths from `start` to a final state. Each daughter is a list of
/// alternative symbols with their counts.
fn count_paths<'a>(
    automaton: &Automaton,
    start: StateId,
    daughters: impl Iterator<Item = &'a [(Sym, u64)]>,
) -> u64 {
    let mut paths = FxHashMap::from_iter([(start, 1u64)]);
    for symbols in daughters {
        for (state, prefix_count) in std::mem::take(&mut paths) {
            for &(sym, count) in symbols {
                for next in automaton.next_states(state, sym) {
                    let sum = paths.entry(next).or_default();
                    *sum = sum.saturating_add(prefix_count.saturating_mul(count));
                }
            }
        }
    }
    paths.retain(|&state, _| automaton.states[state].is_final);
    paths.into_values().fold(0, u64::saturating_add)
}

impl Grammar {
    /// Returns whether each node of `parse` unifies with the label of the same node in `gold`. The
    /// two trees must have the same shape, except that `gold` may have an extra root such as ROOT.
    pub(crate) fn has_labels_of(&self, parse: &Tree, gold: &Tree) -> bool {
        let Some(labels) = parse.features() else {
            return true;
        };
        let mut graph = UnificationGraph::new(&labels.vocabulary);
        let mut nodes = gold.nodes().rev().zip(labels.categories.iter().rev());
        nodes.all(
            |(node, category)| match (self.parse_external_label(node.label()), category) {
                (Some(label), Some(category)) => {
                    // A gap is the missing constituent after a slash, as in `S/NP`. A label without
                    // a slash matches any gap.
                    let required = label.term.with_any_gap(category);
                    graph.unify_terms(&required, category).is_some()
                }
                _ => true,
            },
        )
    }
}
