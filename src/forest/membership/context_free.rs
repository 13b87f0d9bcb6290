//! Whether a grammar derives a given tree, decided local tree by local tree, with no chart.
//!
//! From the words up, each node gets the symbols that it can be, given those of its daughters. A
//! node that can be nothing is a missing rule. It is then taken to be what its label says, so that
//! one missing rule does not make all those above it missing too.

use rustc_hash::{FxHashMap, FxHashSet};

use super::features::first_clash;
use crate::grammar::{
    Automaton, CatId, Grammar, Input, StateId, Sym, Token, local_tree_for, spell_category,
    spell_word,
};
use crate::tree::{Node, Tree, is_wrapper};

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
    if !grammar.has_features() {
        return check_backbone(grammar, gold, input, stop_at_first);
    }
    let mut missing = check_backbone(
        grammar,
        &grammar.without_features(gold),
        input,
        stop_at_first,
    );
    if missing.is_empty()
        && let Some((node, is_for_start)) = first_clash(grammar, gold, input)
    {
        let spell = |node: Node<'_>| {
            if node.is_word() {
                spell_word(node.label())
            } else {
                node.label().to_owned()
            }
        };
        let daughters: Vec<String> = node.children().map(spell).collect();
        let rule = if is_for_start {
            format!("%start {}", node.label())
        } else {
            format!("{} -> {}", node.label(), daughters.join(" "))
        };
        let (start, end) = gold.spans()[node.index()];
        missing.push(LocalTree {
            rule: format!("{rule}  # the grammar has this, but its features clash"),
            start,
            end,
        });
    }
    missing
}

fn check_backbone(
    grammar: &Grammar,
    gold: &Tree,
    input: &Input,
    stop_at_first: bool,
) -> Vec<LocalTree> {
    let spans = gold.spans();
    let root = gold.root();
    // The start categories that, like ROOT or TOP, only wrap a sentence.
    let starts = grammar.starts.iter().copied();
    let wrappers: Vec<CatId> = starts
        .filter(|&cat| is_wrapper(grammar.label(cat)))
        .collect();
    let has_wrapper = is_wrapper(root.label());
    let top = match root.only_child() {
        Some(child) if has_wrapper && wrappers.is_empty() && !child.is_word() => child,
        _ => root,
    };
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
        let candidates = if node.index() == 0 && has_wrapper && !wrappers.is_empty() {
            &wrappers
        } else {
            grammar.cats_labelled(node.label())
        };
        let daughters: Vec<&[Sym]> = node
            .children()
            .map(|child| &*can_be[child.index()])
            .collect();
        let token = node.is_preterminal().then(|| &input.tokens[start]);
        let mut found = symbols_over(grammar, candidates, &daughters, token);
        if found.is_empty() {
            // A tag needs no rule; if the grammar lacks it, it is the mother's rule that is
            // missing.
            let is_tag = token.is_some_and(|token| token.tag.is_some());
            if !is_tag || node.index() == top.index() {
                let label = candidates.first().map(|&cat| grammar.label(cat));
                let rule = local_tree_for(grammar, node, label);
                missing.push(LocalTree { rule, start, end });
            }
            if stop_at_first && !missing.is_empty() {
                return missing;
            }
            found.extend(candidates.iter().map(|&cat| Sym::from(cat)));
        }
        can_be[node.index()] = found;
    }
    if let Some(rule) = missing_start(grammar, &wrappers, top, &can_be[top.index()]) {
        missing.push(LocalTree {
            rule,
            start: 0,
            end: input.len(),
        });
    }
    missing.reverse();
    missing
}

/// The candidates that can stand over these daughters. `token` is the word under a preterminal.
fn symbols_over(
    grammar: &Grammar,
    candidates: &[CatId],
    daughters: &[&[Sym]],
    token: Option<&Token>,
) -> Vec<Sym> {
    if let Some(token) = token
        && token.tag.is_some()
    {
        return token.syms.clone();
    }
    let mut found = Vec::new();
    for &cat in candidates {
        let needs_no_rule = token.is_some_and(|token| token.syms.contains(&cat.into()));
        if needs_no_rule || matches(grammar, cat, daughters) {
            found.push(cat.into());
        }
    }
    found
}

/// The line that the grammar lacks, if it cannot start with a tree whose top can be these symbols.
fn missing_start(
    grammar: &Grammar,
    wrappers: &[CatId],
    top: Node<'_>,
    can_be: &[Sym],
) -> Option<String> {
    if grammar
        .starts
        .iter()
        .any(|&cat| can_be.contains(&cat.into()))
    {
        return None;
    }
    let can_wrap = |&wrapper: &CatId| matches(grammar, wrapper, &[can_be]);
    if !is_wrapper(top.label()) && wrappers.iter().any(can_wrap) {
        return None;
    }
    let label = match top.label() {
        "" => spell_category("ROOT"),
        label => spell_category(label),
    };
    Some(match wrappers.first() {
        Some(&wrapper) => format!("{} -> {label}", grammar.spell(wrapper.into())),
        None => format!("%start {label}"),
    })
}

/// An Earley item over the daughters of one local tree.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Item {
    state: StateId,
    /// The daughter at which its hidden category begins, or `MOTHER`.
    origin: usize,
}

/// The origin of the mother's own items.
const MOTHER: usize = usize::MAX;

/// Whether `mother` can have these daughters, directly or through hidden categories. It is Earley's
/// algorithm over the daughters, predicting only hidden categories; without any, that is a walk
/// through the automaton.
fn matches(grammar: &Grammar, mother: CatId, daughters: &[&[Sym]]) -> bool {
    let automaton = &grammar.automaton;
    // By hidden category and origin, the items that finding it will give.
    let mut waiting: FxHashMap<(CatId, usize), Vec<Item>> = FxHashMap::default();
    let mut column = vec![Item {
        state: Automaton::start(mother),
        origin: MOTHER,
    }];
    let mut seen = FxHashSet::default();
    for at in 0..=daughters.len() {
        let symbols = daughters.get(at).copied().unwrap_or_default();
        let mut next_column = Vec::new();
        seen.clear();
        while let Some(item) = column.pop() {
            if !seen.insert(item) {
                continue;
            }
            let here = &automaton.states[item.state];
            if here.is_final && item.origin == MOTHER && at == daughters.len() {
                return true;
            }
            // Scan.
            for &sym in symbols {
                if let Some(state) = automaton.step(item.state, sym) {
                    next_column.push(Item { state, ..item });
                }
            }
            if grammar.conventions.hidden.is_none() {
                continue;
            }
            // Complete.
            if here.is_final
                && let Some(advanced) = waiting.get(&(here.lhs, item.origin))
            {
                column.extend(advanced);
            }
            // Predict.
            for (cat, state) in automaton.cat_arcs(item.state) {
                if !grammar.is_hidden(cat) {
                    continue;
                }
                let advanced = Item { state, ..item };
                waiting.entry((cat, at)).or_default().push(advanced);
                column.push(Item {
                    state: Automaton::start(cat),
                    origin: at,
                });
                // It may have been completed over no daughters before this item came to wait.
                let is_empty_cat = |other: &Item| {
                    let state = &automaton.states[other.state];
                    other.origin == at && state.lhs == cat && state.is_final
                };
                if grammar.empties.nullable[cat] && seen.iter().any(is_empty_cat) {
                    column.push(advanced);
                }
            }
        }
        column = next_column;
    }
    false
}
