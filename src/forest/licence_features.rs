//! Whether the features of a grammar allow a tree that its backbone derives.
//!
//! From the words up, each node gets the categories that it can be. A label with a slash or features
//! keeps only those that unify with it.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::grammar::{CatId, CategoryId, DottedId, Grammar, Input, RuleId, Store, Sym};
use crate::tree::{Edit, Node, Tree, is_wrapper};

type Categories = IndexSet<CategoryId, FxBuildHasher>;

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
            found.insert(store.bare(cat));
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
            found = found
                .iter()
                .filter_map(|&own| store.narrowed(&label.term, own))
                .collect();
        }
        if found.is_empty() {
            return Some((node, false));
        }
        can_be[node.index()] = found;
    }
    let mut roots = can_be[top.index()].clone();
    if let Some(wrapper) = wrapper {
        roots.extend(mothers(
            grammar,
            store,
            wrapper,
            &[Daughter::Phrase(&can_be[top.index()])],
        ));
    }
    let starts = features.wanted_roots();
    let mut pairs = roots
        .iter()
        .flat_map(|&root| starts.iter().map(move |(_, start)| (root, start)));
    let is_accepted = pairs.any(|(root, start)| store.clashes(start, root) == 0);
    (!is_accepted).then_some((top, true))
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
    let mut items: IndexSet<DottedId, FxBuildHasher> = rules
        .into_iter()
        .filter_map(|rule| store.begin(rule).ok())
        .collect();
    for daughter in daughters {
        for item in std::mem::take(&mut items) {
            for at in store.wants_of(item) {
                let want = store.wants[at];
                let fitting: Vec<Option<CategoryId>> = match daughter {
                    Daughter::Word(symbols)
                        if want.position.sym.word().is_some()
                            && symbols.contains(&want.position.sym) =>
                    {
                        vec![None]
                    }
                    Daughter::Word(_) => Vec::new(),
                    Daughter::Phrase(categories) => {
                        let is_named = |own: &&CategoryId| {
                            want.position.sym == store.category(**own).cat.into()
                        };
                        categories
                            .iter()
                            .filter(is_named)
                            .map(|&own| Some(own))
                            .collect()
                    }
                };
                for found in fitting {
                    items.extend(store.advance(&want, found).ok().flatten().map(|(to, _)| to));
                }
            }
        }
    }
    items
        .into_iter()
        .filter_map(|item| store.dotted(item).mother)
        .collect()
}
