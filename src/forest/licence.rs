//! Whether a grammar derives a given tree, decided local tree by local tree, with no chart.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::grammar::{
    Automaton, CatId, Grammar, Input, StateId, Sym, local_tree_for, spell_category,
};
use crate::tree::{Tree, is_wrapper};

/// A mother and its daughters that no rule matches.
#[derive(Clone, Debug, serde::Serialize)]
pub(crate) struct LocalTree {
    /// As a rule that could be pasted into the grammar, or a `%start` line.
    pub rule: String,
    pub start: usize,
    pub end: usize,
}

/// `input` holds the tree's words, or their tags.
pub(crate) fn is_licensed(grammar: &Grammar, gold: &Tree, input: &Input) -> bool {
    check(grammar, gold, input, true).is_empty()
}

/// The local trees that the grammar lacks, from the top down.
pub(crate) fn missing_local_trees(grammar: &Grammar, gold: &Tree, input: &Input) -> Vec<LocalTree> {
    check(grammar, gold, input, false)
}

fn check(grammar: &Grammar, gold: &Tree, input: &Input, stop_at_first: bool) -> Vec<LocalTree> {
    let spans = gold.spans();
    let root = gold.root();
    let starts_labelled = |test: &dyn Fn(&str) -> bool| -> Vec<CatId> {
        grammar
            .starts
            .iter()
            .copied()
            .filter(|&cat| test(grammar.label(cat)))
            .collect()
    };
    let wrappers = starts_labelled(&is_wrapper);
    let top = root
        .only_child()
        .filter(|child| is_wrapper(root.label()) && wrappers.is_empty() && !child.is_word())
        .unwrap_or(root);
    // The symbols that each node can be. There are several under an annotated grammar, or for a
    // guessed word.
    let mut can_be: Vec<Vec<Sym>> = vec![Vec::new(); spans.len()];
    let mut missing = Vec::new();
    for node in top.descendants().rev() {
        let (start, end) = spans[node.index()];
        if node.is_word() {
            can_be[node.index()] = input.tokens[start].words().collect();
            continue;
        }
        let is_wrapper = node.index() == 0 && is_wrapper(node.label()) && !wrappers.is_empty();
        let candidates = if is_wrapper {
            &wrappers
        } else {
            grammar.cats_labelled(node.label())
        };
        let daughters: Vec<&[Sym]> = node
            .children()
            .map(|child| &*can_be[child.index()])
            .collect();
        let token = node.is_preterminal().then(|| &input.tokens[start]);
        let mut found: Vec<Sym> = match token {
            Some(token) if token.tag.is_some() => token.syms.clone(),
            _ => {
                let is_tag =
                    |cat: CatId| token.is_some_and(|token| token.syms.contains(&cat.into()));
                candidates
                    .iter()
                    .filter(|&&cat| is_tag(cat) || matches(grammar, cat, &daughters))
                    .map(|&cat| cat.into())
                    .collect()
            }
        };
        if found.is_empty() {
            // A tag needs no rule; if the grammar lacks it, it is the mother's rule that is
            // missing.
            if token.is_none_or(|token| token.tag.is_none()) || node.index() == top.index() {
                missing.push(LocalTree {
                    rule: local_tree_for(
                        grammar,
                        node,
                        candidates.first().map(|&cat| grammar.label(cat)),
                    ),
                    start,
                    end,
                });
            }
            if stop_at_first && !missing.is_empty() {
                return missing;
            }
            found.extend(candidates.iter().map(|&cat| Sym::from(cat)));
        }
        can_be[node.index()] = found;
    }
    let tops = &can_be[top.index()];
    let is_start = grammar.starts.iter().any(|&cat| tops.contains(&cat.into()));
    if !is_start
        && !wrappers
            .iter()
            .any(|&wrapper| !is_wrapper(top.label()) && matches(grammar, wrapper, &[tops]))
    {
        let label = spell_category(if top.label().is_empty() {
            "ROOT"
        } else {
            top.label()
        });
        let rule = match wrappers.first() {
            Some(&wrapper) => format!("{} -> {label}", grammar.spell(wrapper.into())),
            None => format!("%start {label}"),
        };
        missing.push(LocalTree {
            rule,
            start: 0,
            end: input.len(),
        });
    }
    missing.reverse();
    missing
}

/// Whether `mother` can have these daughters, directly or through hidden categories. It is Earley's
/// algorithm over the daughters, predicting only hidden categories; without any, that is a walk
/// through the automaton.
fn matches(grammar: &Grammar, mother: CatId, daughters: &[&[Sym]]) -> bool {
    const TOP: usize = usize::MAX;
    let automaton = &grammar.automaton;
    let mut waiting: FxHashMap<(CatId, usize), Vec<(StateId, usize)>> = FxHashMap::default();
    let mut column = vec![(Automaton::start(mother), TOP)];
    let mut seen = FxHashSet::default();
    for at in 0..=daughters.len() {
        let mut next = Vec::new();
        seen.clear();
        while let Some((state, origin)) = column.pop() {
            if !seen.insert((state, origin)) {
                continue;
            }
            let here = &automaton.states[state];
            if here.is_final && origin == TOP && at == daughters.len() {
                return true;
            }
            let symbols = daughters.get(at).copied().unwrap_or_default();
            next.extend(
                symbols
                    .iter()
                    .filter_map(|&sym| automaton.step(state, sym))
                    .map(|to| (to, origin)),
            );
            if grammar.conventions.hidden.is_some() {
                column.extend(
                    waiting
                        .get(&(here.lhs, origin))
                        .filter(|_| here.is_final)
                        .into_iter()
                        .flatten(),
                );
                for (cat, to) in automaton
                    .cat_arcs(state)
                    .filter(|&(cat, _)| grammar.is_hidden(cat))
                {
                    waiting.entry((cat, at)).or_default().push((to, origin));
                    column.push((Automaton::start(cat), at));
                    let finished_empty = |&(state, from): &(StateId, usize)| {
                        from == at
                            && automaton.states[state].lhs == cat
                            && automaton.states[state].is_final
                    };
                    column.extend(
                        (grammar.empties.nullable[cat] && seen.iter().any(finished_empty))
                            .then_some((to, origin)),
                    );
                }
            }
        }
        column = next;
    }
    false
}
