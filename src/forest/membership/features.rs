//! Decides whether the features of a grammar allow a tree that the grammar's context-free backbone
//! (its rules without their features) derives, and counts the derivations of that tree.
//!
//! From the words up, each node is assigned the categories (feature structures) that it can have.
//! If the node's label has features or a slash, as in `S/NP`, only the categories that unify with
//! the label are kept. A clash is a failure to unify.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::grammar::{CatId, CategoryId, DottedId, Grammar, Input, RuleId, Sym, UnificationStore};
use crate::tree::{Node, NodeEdit, Tree, is_wrapper};

/// A map from each key to its number of derivations.
type DerivationCounts<Key> = IndexMap<Key, u64, FxBuildHasher>;
type CategoryCounts = DerivationCounts<CategoryId>;

fn add_count<Key: Eq + std::hash::Hash>(counts: &mut DerivationCounts<Key>, key: Key, count: u64) {
    let sum = counts.entry(key).or_default();
    *sum = sum.saturating_add(count);
}

enum GoldDaughter<'a> {
    Word(&'a [Sym]),
    Phrase(&'a CategoryCounts),
}

impl Grammar {
    /// Returns a copy of a gold tree with the features removed from its labels.
    pub(crate) fn without_features(&self, gold: &Tree) -> Tree {
        gold.edit(|node| match self.parse_external_label(node.label()) {
            Some(label) => NodeEdit::Label(label.name.into()),
            None => NodeEdit::Label(node.label().into()),
        })
    }
}

/// Returns the lowest node that the features rule out, and whether the clash is with the start
/// category.
pub(super) fn first_clash<'t>(
    grammar: &Grammar,
    gold: &'t Tree,
    input: &Input,
) -> Option<(Node<'t>, bool)> {
    derive_with_features(grammar, gold, input)?.err()
}

/// Returns the number of derivations by the written rules that match a tree. Returns `None` if only
/// the backbone can be checked.
pub(super) fn count_derivations(grammar: &Grammar, gold: &Tree, input: &Input) -> Option<u64> {
    Some(derive_with_features(grammar, gold, input)?.unwrap_or(0))
}

/// Returns the number of derivations, or the error that `first_clash` describes. Returns `None` if
/// the grammar has no features or is annotated.
fn derive_with_features<'t>(
    grammar: &Grammar,
    gold: &'t Tree,
    input: &Input,
) -> Option<Result<u64, (Node<'t>, bool)>> {
    // The printed trees of an annotated grammar omit annotations and hidden categories, such as the
    // categories added by binarisation. Such a grammar is therefore checked by its backbone alone.
    let features = grammar
        .features
        .as_deref()
        .filter(|_| !grammar.is_annotated())?;
    let store = &mut UnificationStore::new(features, false);
    let spans = gold.spans();
    let mut possible_categories = vec![CategoryCounts::default(); spans.len()];
    let mut top = gold.root();
    // A wrapper is a root such as ROOT or TOP, which only encloses the real tree. If the tree has a
    // wrapper and the grammar has none, the check starts below the wrapper.
    let wrappers = grammar.starts.iter().copied();
    let wrapper = wrappers
        .into_iter()
        .find(|&cat| is_wrapper(grammar.label(cat)));
    if let (true, None, Some(child)) = (is_wrapper(top.label()), wrapper, top.only_child()) {
        top = child;
    }
    for node in top.descendants().rev().filter(|node| !node.is_word()) {
        let label = grammar.parse_external_label(node.label());
        let name = label.as_ref().map_or(node.label(), |label| &label.name);
        let cat = match wrapper {
            Some(wrapper) if node.index() == 0 && is_wrapper(name) => Some(wrapper),
            _ => grammar.cats_with_label(name).first().copied(),
        };
        // The backbone derives the tree, so a label that names no category is a part-of-speech tag
        // that the grammar uses as a word. Such a node is skipped, and its mother treats it as that
        // word.
        let Some(cat) = cat else {
            continue;
        };
        let token = node
            .is_preterminal()
            .then(|| &input.tokens[spans[node.index()].0]);
        let mut found = CategoryCounts::default();
        if token.is_some_and(|token| token.syms.contains(&cat.into())) {
            found.insert(store.featureless_category(cat), 1);
        } else {
            // A child without categories is a word, or a tag that is used as a word.
            let daughter = |child: Node<'_>| match &possible_categories[child.index()] {
                no_categories if no_categories.is_empty() => {
                    GoldDaughter::Word(&input.tokens[spans[child.index()].0].syms)
                }
                categories => GoldDaughter::Phrase(categories),
            };
            found = possible_mothers(
                grammar,
                store,
                cat,
                &node.children().map(daughter).collect::<Vec<_>>(),
            );
        }
        if let Some(label) = &label {
            for (category, count) in std::mem::take(&mut found) {
                if let Some(narrowed) = store.unify_with_label(&label.term, category) {
                    add_count(&mut found, narrowed, count);
                }
            }
        }
        if found.is_empty() {
            return Some(Err((node, false)));
        }
        possible_categories[node.index()] = found;
    }
    let mut roots = possible_categories[top.index()].clone();
    // The tree may also lack the grammar's wrapper, so the wrapper's rules are tried above the top
    // node.
    if let Some(wrapper) = wrapper {
        let daughters = [GoldDaughter::Phrase(&possible_categories[top.index()])];
        for (root, count) in possible_mothers(grammar, store, wrapper, &daughters) {
            add_count(&mut roots, root, count);
        }
    }
    let starts = features.prepared_starts();
    roots.retain(|&root, _| {
        starts
            .iter()
            .any(|(_, start)| store.count_clashes(start, root) == 0)
    });
    Some(match roots.into_values().fold(0, u64::saturating_add) {
        0 => Err((top, true)),
        count => Ok(count),
    })
}

/// Returns the categories that the rules of `cat` build from these daughters. A rule that exceeds
/// the limits on feature growth builds nothing.
fn possible_mothers(
    grammar: &Grammar,
    store: &mut UnificationStore<'_>,
    cat: CatId,
    daughters: &[GoldDaughter<'_>],
) -> CategoryCounts {
    let features = store.features;
    let mut rules: Vec<RuleId> = Vec::new();
    if let Some(GoldDaughter::Word(symbols)) = daughters.first() {
        let words = symbols.iter().filter_map(|sym| sym.word());
        rules.extend(words.flat_map(|word| features.lexical_rules_by_word.get(word.index())));
        rules.retain(|&rule| features.rules[rule].lhs == cat);
    }
    rules.extend(
        grammar
            .rules_of(cat)
            .iter()
            .filter(|&&rule| features.rules[rule].is_phrasal),
    );
    let mut items: DerivationCounts<DottedId> = rules
        .into_iter()
        .filter_map(|rule| Some((store.initial_item(rule).ok()?, 1)))
        .collect();
    for daughter in daughters {
        for (item, prefix_count) in std::mem::take(&mut items) {
            for at in store.expected_daughter_range(item) {
                let expected = store.expected_daughters[at];
                let matching: Vec<(Option<CategoryId>, u64)> = match daughter {
                    GoldDaughter::Word(symbols)
                        if expected.symbol.sym.word().is_some()
                            && symbols.contains(&expected.symbol.sym) =>
                    {
                        vec![(None, 1)]
                    }
                    GoldDaughter::Word(_) => Vec::new(),
                    GoldDaughter::Phrase(categories) => {
                        let has_expected_name = |&category: &CategoryId| {
                            expected.symbol.sym == store.category(category).cat.into()
                        };
                        let named = categories
                            .iter()
                            .filter(|(category, _)| has_expected_name(category));
                        named
                            .map(|(&category, &count)| (Some(category), count))
                            .collect()
                    }
                };
                for (category, count) in matching {
                    if let Ok(Some((to, _))) = store.advance(&expected, category) {
                        add_count(&mut items, to, prefix_count.saturating_mul(count));
                    }
                }
            }
        }
    }
    let mut found = CategoryCounts::default();
    for (item, count) in items {
        if let Some(mother) = store.dotted(item).mother {
            add_count(&mut found, mother, count);
        }
    }
    found
}
