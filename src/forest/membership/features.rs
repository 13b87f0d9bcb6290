//! Whether the features of a grammar allow a tree that its backbone derives.
//!
//! From the words up, each node gets the categories that it can be. A label with a slash or features
//! keeps only those that unify with it.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::grammar::{CatId, CategoryId, DottedId, Grammar, Input, RuleId, Store, Sym};
use crate::tree::{Edit, Node, Tree, is_wrapper};

/// Each key with its number of derivations.
type Counts<Key> = IndexMap<Key, u64, FxBuildHasher>;
type Categories = Counts<CategoryId>;

fn add<Key: Eq + std::hash::Hash>(counts: &mut Counts<Key>, key: Key, count: u64) {
    let sum = counts.entry(key).or_default();
    *sum = sum.saturating_add(count);
}

enum Daughter<'a> {
    Word(&'a [Sym]),
    Phrase(&'a Categories),
}

impl Grammar {
    /// A gold tree with only the names in its labels.
    pub(crate) fn without_features(&self, gold: &Tree) -> Tree {
        gold.edit(|node| match self.outside_label(node.label()) {
            Some(label) => Edit::Label(label.name.into()),
            None => Edit::Label(node.label().into()),
        })
    }
}

/// The lowest node that the features rule out, and whether it is the start that refuses it.
pub(super) fn first_clash<'t>(
    grammar: &Grammar,
    gold: &'t Tree,
    input: &Input,
) -> Option<(Node<'t>, bool)> {
    derive(grammar, gold, input)?.err()
}

/// How many derivations by the written rules match a tree. `None` if only the backbone is checked.
pub(super) fn count_derivations(grammar: &Grammar, gold: &Tree, input: &Input) -> Option<u64> {
    Some(derive(grammar, gold, input)?.unwrap_or(0))
}

fn derive<'t>(
    grammar: &Grammar,
    gold: &'t Tree,
    input: &Input,
) -> Option<Result<u64, (Node<'t>, bool)>> {
    // Hidden categories have no nodes, so such a grammar is judged by its backbone alone.
    let features = grammar
        .features
        .as_deref()
        .filter(|_| !grammar.is_annotated())?;
    let store = &mut Store::new(features, false);
    let spans = gold.spans();
    let mut can_be = vec![Categories::default(); spans.len()];
    let mut top = gold.root();
    let wrappers = grammar.starts.iter().copied();
    let wrapper = wrappers
        .into_iter()
        .find(|&cat| is_wrapper(grammar.label(cat)));
    if let (true, None, Some(child)) = (is_wrapper(top.label()), wrapper, top.only_child()) {
        top = child;
    }
    for node in top.descendants().rev().filter(|node| !node.is_word()) {
        let label = grammar.outside_label(node.label());
        let name = label.as_ref().map_or(node.label(), |label| &label.name);
        let cat = match wrapper {
            Some(wrapper) if node.index() == 0 && is_wrapper(name) => Some(wrapper),
            _ => grammar.cats_labelled(name).first().copied(),
        };
        // A tag that the grammar has as a word is that word.
        let Some(cat) = cat else {
            continue;
        };
        let token = node
            .is_preterminal()
            .then(|| &input.tokens[spans[node.index()].0]);
        let mut found = Categories::default();
        if token.is_some_and(|token| token.syms.contains(&cat.into())) {
            found.insert(store.bare(cat), 1);
        } else {
            let daughter = |child: Node<'_>| match &can_be[child.index()] {
                none if none.is_empty() => {
                    Daughter::Word(&input.tokens[spans[child.index()].0].syms)
                }
                some => Daughter::Phrase(some),
            };
            found = mothers(
                grammar,
                store,
                cat,
                &node.children().map(daughter).collect::<Vec<_>>(),
            );
        }
        if let Some(label) = &label {
            for (own, count) in std::mem::take(&mut found) {
                if let Some(narrowed) = store.narrowed(&label.term, own) {
                    add(&mut found, narrowed, count);
                }
            }
        }
        if found.is_empty() {
            return Some(Err((node, false)));
        }
        can_be[node.index()] = found;
    }
    let mut roots = can_be[top.index()].clone();
    if let Some(wrapper) = wrapper {
        let daughters = [Daughter::Phrase(&can_be[top.index()])];
        for (root, count) in mothers(grammar, store, wrapper, &daughters) {
            add(&mut roots, root, count);
        }
    }
    let starts = features.wanted_roots();
    roots.retain(|&root, _| {
        starts
            .iter()
            .any(|(_, start)| store.clashes(start, root) == 0)
    });
    Some(match roots.into_values().fold(0, u64::saturating_add) {
        0 => Err((top, true)),
        count => Ok(count),
    })
}

/// What the rules of a category give over some daughters. A rule that runs away gives nothing.
fn mothers(
    grammar: &Grammar,
    store: &mut Store<'_>,
    cat: CatId,
    daughters: &[Daughter<'_>],
) -> Categories {
    let features = store.features;
    let mut rules: Vec<RuleId> = Vec::new();
    if let Some(Daughter::Word(symbols)) = daughters.first() {
        let words = symbols.iter().filter_map(|sym| sym.word());
        rules.extend(words.flat_map(|word| features.by_word.get(word.index())));
        rules.retain(|&rule| features.rules[rule].lhs == cat);
    }
    rules.extend(
        grammar
            .rules_of(cat)
            .iter()
            .filter(|&&rule| features.rules[rule].is_phrasal),
    );
    let mut items: Counts<DottedId> = rules
        .into_iter()
        .filter_map(|rule| Some((store.begin(rule).ok()?, 1)))
        .collect();
    for daughter in daughters {
        for (item, before) in std::mem::take(&mut items) {
            for at in store.wants_of(item) {
                let want = store.wants[at];
                let fitting: Vec<(Option<CategoryId>, u64)> = match daughter {
                    Daughter::Word(symbols)
                        if want.position.sym.word().is_some()
                            && symbols.contains(&want.position.sym) =>
                    {
                        vec![(None, 1)]
                    }
                    Daughter::Word(_) => Vec::new(),
                    Daughter::Phrase(categories) => {
                        let is_named =
                            |&own: &CategoryId| want.position.sym == store.category(own).cat.into();
                        let named = categories.iter().filter(|(own, _)| is_named(own));
                        named.map(|(&own, &count)| (Some(own), count)).collect()
                    }
                };
                for (found, count) in fitting {
                    if let Ok(Some((to, _))) = store.advance(&want, found) {
                        add(&mut items, to, before.saturating_mul(count));
                    }
                }
            }
        }
    }
    let mut found = Categories::default();
    for (item, count) in items {
        if let Some(mother) = store.dotted(item).mother {
            add(&mut found, mother, count);
        }
    }
    found
}
