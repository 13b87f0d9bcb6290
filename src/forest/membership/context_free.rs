//! Decides whether a grammar licenses (derives) a given tree. Each local tree, which is a mother
//! with its daughters, is checked in turn, so no chart is needed.
//!
//! From the words up, each node is assigned the symbols that it can have, given the symbols of its
//! daughters. If a node can have no symbol, its rule is reported as missing. The node is then
//! assumed to have the categories that its label names, so that one missing rule does not make
//! every ancestor fail too.
//!
//! A hidden category is a category that printed trees omit, such as a category added by
//! binarisation. A wrapper is a root such as ROOT or TOP, which only encloses the real tree. A tag
//! is a part-of-speech tag that is given with a token. The backbone of a feature grammar is the
//! context-free grammar that remains when the features are removed.

use rustc_hash::{FxHashMap, FxHashSet};

use super::features::first_clash;
use crate::grammar::{
    Automaton, CatId, Grammar, Input, StateId, Sym, Token, format_category, format_word,
    local_tree_text_for,
};
use crate::tree::{Node, Tree, is_wrapper};

/// A mother and its daughters that no rule of the grammar matches.
#[derive(Clone, Debug, serde::Serialize)]
pub(crate) struct MissingLocalTree {
    /// The missing rule or `%start` line, in a form that could be pasted into the grammar.
    pub rule: String,
    pub start: usize,
    pub end: usize,
}

/// Returns whether the grammar derives `gold`. `input` holds the tree's words or their tags.
pub(crate) fn is_licensed(grammar: &Grammar, gold: &Tree, input: &Input) -> bool {
    find_missing_local_trees(grammar, gold, input, true).is_empty()
}

/// Returns the local trees of `gold` that the grammar lacks, from the top down.
pub(crate) fn missing_local_trees(
    grammar: &Grammar,
    gold: &Tree,
    input: &Input,
) -> Vec<MissingLocalTree> {
    find_missing_local_trees(grammar, gold, input, false)
}

/// Checks the context-free backbone first, and checks the features only if the backbone derives the
/// tree.
fn find_missing_local_trees(
    grammar: &Grammar,
    gold: &Tree,
    input: &Input,
    stop_at_first: bool,
) -> Vec<MissingLocalTree> {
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
        && let Some((node, is_start_clash)) = first_clash(grammar, gold, input)
    {
        let node_text = |node: Node<'_>| {
            if node.is_word() {
                format_word(node.label())
            } else {
                node.label().to_owned()
            }
        };
        let daughters: Vec<String> = node.children().map(node_text).collect();
        let rule = if is_start_clash {
            format!("%start {}", node.label())
        } else {
            format!("{} -> {}", node.label(), daughters.join(" "))
        };
        let (start, end) = gold.spans()[node.index()];
        missing.push(MissingLocalTree {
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
) -> Vec<MissingLocalTree> {
    let spans = gold.spans();
    let root = gold.root();
    // These start categories, like ROOT or TOP, only wrap a sentence.
    let starts = grammar.starts.iter().copied();
    let wrappers: Vec<CatId> = starts
        .filter(|&cat| is_wrapper(grammar.label(cat)))
        .collect();
    let has_wrapper = is_wrapper(root.label());
    // If the tree has a wrapper and the grammar has none, the check starts below the wrapper.
    let top = match root.only_child() {
        Some(child) if has_wrapper && wrappers.is_empty() && !child.is_word() => child,
        _ => root,
    };
    // A node can have several symbols under an annotated grammar, or if it is an unknown word whose
    // category is guessed.
    let mut possible_symbols: Vec<Vec<Sym>> = vec![Vec::new(); spans.len()];
    let mut missing = Vec::new();
    for node in top.descendants().rev() {
        let (start, end) = spans[node.index()];
        if node.is_word() {
            possible_symbols[node.index()] = input.tokens[start].words().collect();
            continue;
        }
        let candidates = if node.index() == 0 && has_wrapper && !wrappers.is_empty() {
            &wrappers
        } else {
            grammar.cats_with_label(node.label())
        };
        let daughters: Vec<&[Sym]> = node
            .children()
            .map(|child| &*possible_symbols[child.index()])
            .collect();
        let token = node.is_preterminal().then(|| &input.tokens[start]);
        let mut mothers = possible_mothers(grammar, candidates, &daughters, token);
        if mothers.is_empty() {
            // A tag needs no rule. If the grammar lacks the tag, the mother's rule is reported as
            // missing.
            let is_tag = token.is_some_and(|token| token.tag.is_some());
            if !is_tag || node.index() == top.index() {
                let label = candidates.first().map(|&cat| grammar.label(cat));
                let rule = local_tree_text_for(grammar, node, label);
                missing.push(MissingLocalTree { rule, start, end });
            }
            if stop_at_first && !missing.is_empty() {
                return missing;
            }
            mothers.extend(candidates.iter().map(|&cat| Sym::from(cat)));
        }
        possible_symbols[node.index()] = mothers;
    }
    if let Some(rule) = missing_start(grammar, &wrappers, top, &possible_symbols[top.index()]) {
        missing.push(MissingLocalTree {
            rule,
            start: 0,
            end: input.len(),
        });
    }
    missing.reverse();
    missing
}

/// Returns the candidates that can be the mother of these daughters. `token` is the word under a
/// preterminal.
fn possible_mothers(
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
    let mut mothers = Vec::new();
    for &cat in candidates {
        let needs_no_rule = token.is_some_and(|token| token.syms.contains(&cat.into()));
        if needs_no_rule || derives_daughters(grammar, cat, daughters) {
            mothers.push(cat.into());
        }
    }
    mothers
}

/// Returns the rule or `%start` line that the grammar lacks, if none of the possible symbols of the
/// top node can start a sentence.
fn missing_start(
    grammar: &Grammar,
    wrappers: &[CatId],
    top: Node<'_>,
    possible_symbols: &[Sym],
) -> Option<String> {
    if grammar
        .starts
        .iter()
        .any(|&cat| possible_symbols.contains(&cat.into()))
    {
        return None;
    }
    let can_wrap = |&wrapper: &CatId| derives_daughters(grammar, wrapper, &[possible_symbols]);
    if !is_wrapper(top.label()) && wrappers.iter().any(can_wrap) {
        return None;
    }
    let label = match top.label() {
        "" => format_category("ROOT"),
        label => format_category(label),
    };
    Some(match wrappers.first() {
        Some(&wrapper) => format!("{} -> {label}", grammar.format_symbol(wrapper.into())),
        None => format!("%start {label}"),
    })
}

/// An Earley item over the daughters of one local tree.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct LocalTreeItem {
    state: StateId,
    /// The index of the daughter at which the item's hidden category begins, or `MOTHER_ORIGIN`.
    origin: usize,
}

/// The origin of the items that belong to the mother's rules.
const MOTHER_ORIGIN: usize = usize::MAX;

/// Returns whether `mother` can have these daughters, directly or through hidden categories.
///
/// This is Earley's (1970) algorithm over the daughters, in which only hidden categories are
/// predicted. Without hidden categories, it reduces to a walk through the automaton.
fn derives_daughters(grammar: &Grammar, mother: CatId, daughters: &[&[Sym]]) -> bool {
    let automaton = &grammar.automaton;
    // For each hidden category and origin, the advanced items to add when that category is
    // completed.
    let mut waiting_items: FxHashMap<(CatId, usize), Vec<LocalTreeItem>> = FxHashMap::default();
    let mut column = vec![LocalTreeItem {
        state: Automaton::start(mother),
        origin: MOTHER_ORIGIN,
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
            let current_state = &automaton.states[item.state];
            if current_state.is_final && item.origin == MOTHER_ORIGIN && at == daughters.len() {
                return true;
            }
            // Scan.
            for &sym in symbols {
                if let Some(state) = automaton.next_state(item.state, sym) {
                    next_column.push(LocalTreeItem { state, ..item });
                }
            }
            if grammar.conventions.hidden.is_none() {
                continue;
            }
            // Complete.
            if current_state.is_final
                && let Some(advanced) = waiting_items.get(&(current_state.lhs, item.origin))
            {
                column.extend(advanced);
            }
            // Predict.
            for (cat, state) in automaton.cat_arcs(item.state) {
                if !grammar.is_hidden(cat) {
                    continue;
                }
                let advanced = LocalTreeItem { state, ..item };
                waiting_items.entry((cat, at)).or_default().push(advanced);
                column.push(LocalTreeItem {
                    state: Automaton::start(cat),
                    origin: at,
                });
                // The category may have been completed over no daughters before this item began to
                // wait.
                let is_empty_cat = |other: &LocalTreeItem| {
                    let state = &automaton.states[other.state];
                    other.origin == at && state.lhs == cat && state.is_final
                };
                if grammar.nullability.nullable[cat] && seen.iter().any(is_empty_cat) {
                    column.push(advanced);
                }
            }
        }
        column = next_column;
    }
    false
}
