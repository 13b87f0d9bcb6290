//! Generates random feature grammars, and parses with them by brute force. The parser is the oracle
//! for the property tests, so this module does not use the code under test.
//!
//! The oracle fills a chart bottom-up. For each span, it applies every rule repeatedly until no new
//! parse appears. Feature structures are graphs, and unification merges their nodes with
//! union-find.
//!
//! The full text of a parse gives, at each node, the rule with the daughters' bindings applied and
//! the variables numbered. Two parses are equal if their full texts are equal.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

const CATS: [&str; 3] = ["S", "A", "B"];
const WORDS: [&str; 2] = ["x", "y"];
const ATOMS: [&str; 3] = ["a", "b", "c"];
/// The atom that is the value of the `gap` feature in a category without a gap.
const NO_GAP: u8 = 1 << 7;
/// A sentence is skipped if any span has more parses than this limit.
const MAX_PARSES: usize = 150;
/// A sentence is skipped if the text of any category has more bytes than this limit.
const MAX_CATEGORY_LENGTH: usize = 120;

#[derive(Clone)]
enum Value {
    /// A set of atoms, stored as a bit mask.
    Atoms(u8),
    Variable(usize),
    Structure(Vec<(&'static str, Value)>),
    Tuple(Vec<Value>),
}

#[derive(Clone)]
struct Category {
    /// The index of the name in `CATS`.
    name: usize,
    features: Vec<(&'static str, Value)>,
    /// The name of the gap, as an atom or a variable.
    gap: Option<Value>,
}

#[derive(Clone)]
enum Symbol {
    Word(&'static str),
    Category(Category),
}

struct Rule {
    mother: Category,
    /// Each symbol is followed by `?`, `*` or no operator.
    daughters: Vec<(Symbol, &'static str)>,
}

pub struct RandomGrammar {
    start: Category,
    rules: Vec<Rule>,
}

/// The difficult constructs that a random grammar may use.
#[derive(Clone, Copy, Debug)]
pub struct FeatureGrammarOptions {
    /// Whether the grammar may have empty rules and gaps.
    pub has_empty_rules: bool,
    /// Whether a daughter may have the operator `?` or `*`.
    pub has_shorthand: bool,
    /// Whether a feature may have a feature structure as its value.
    pub has_nesting: bool,
    /// Whether each rule builds a tuple from its daughters in the feature `M`.
    pub has_semantics: bool,
}

impl FeatureGrammarOptions {
    pub fn from_seed(seed: u64) -> Self {
        Self {
            has_empty_rules: seed.is_multiple_of(3),
            has_shorthand: seed % 4 == 1,
            has_nesting: seed % 5 < 2,
            has_semantics: seed % 7 < 2,
        }
    }
}

fn random_value(rng: &mut Rng, options: FeatureGrammarOptions, depth: usize) -> Value {
    match rng.u8(..10) {
        0..=3 => Value::Variable(rng.usize(..2)),
        4 => Value::Atoms(rng.u8(1..8)),
        5 | 6 if options.has_nesting && depth == 0 => {
            Value::Structure(random_features(rng, options, 1))
        }
        _ => Value::Atoms(1 << rng.u8(..2)),
    }
}

fn random_features(
    rng: &mut Rng,
    options: FeatureGrammarOptions,
    depth: usize,
) -> Vec<(&'static str, Value)> {
    let names: Vec<_> = ["F", "G"].into_iter().filter(|_| rng.u8(..5) < 2).collect();
    names
        .into_iter()
        .map(|name| (name, random_value(rng, options, depth)))
        .collect()
}

fn random_category(rng: &mut Rng, options: FeatureGrammarOptions) -> Category {
    let has_gap = options.has_empty_rules && rng.u8(..5) == 0;
    Category {
        name: rng.usize(..CATS.len()),
        features: random_features(rng, options, 0),
        gap: has_gap.then(|| {
            if rng.bool() {
                Value::Variable(2)
            } else {
                Value::Atoms(1 << rng.u8(..2))
            }
        }),
    }
}

fn random_rule(rng: &mut Rng, options: FeatureGrammarOptions, is_lexical: bool) -> Rule {
    let mut mother = random_category(rng, options);
    let length = if options.has_empty_rules && rng.u8(..7) == 0 {
        0
    } else {
        [1, 1, 2, 2, 2, 3][rng.usize(..6)]
    };
    let mut daughters = Vec::new();
    let mut semantics = vec![Value::Atoms(1 << rng.u8(..2))];
    for nth in 0..if is_lexical { 1 } else { length } {
        let mut operator =
            ["", "", "?", "*"][rng.usize(..4) * usize::from(options.has_shorthand && !is_lexical)];
        // A repeated empty daughter would give infinitely many parses.
        if operator == "*" && (options.has_empty_rules || nth == 0) {
            operator = "?";
        }
        if is_lexical || rng.u8(..6) == 0 {
            daughters.push((Symbol::Word(WORDS[rng.usize(..2)]), operator));
            continue;
        }
        let mut daughter = random_category(rng, options);
        if options.has_semantics && rng.u8(..5) > 0 {
            daughter.features.push(("M", Value::Variable(3 + nth)));
            semantics.push(Value::Variable(3 + nth));
        }
        daughters.push((Symbol::Category(daughter), operator));
    }
    if options.has_semantics {
        mother.features.push(("M", Value::Tuple(semantics)));
    }
    Rule { mother, daughters }
}

fn format_value(value: &Value) -> String {
    match value {
        Value::Atoms(bits) => {
            let atoms = (0..3)
                .filter(|bit| bits >> bit & 1 == 1)
                .map(|bit| ATOMS[bit]);
            atoms.collect::<Vec<_>>().join("|")
        }
        Value::Variable(number) => format!("?v{number}"),
        Value::Structure(features) => {
            let features = features
                .iter()
                .map(|(name, value)| format!("{name}={}", format_value(value)));
            format!("[{}]", features.collect::<Vec<_>>().join(", "))
        }
        Value::Tuple(parts) => format!(
            "({})",
            parts
                .iter()
                .map(format_value)
                .collect::<Vec<_>>()
                .join(", ")
        ),
    }
}

fn format_category(category: &Category) -> String {
    let features = format_value(&Value::Structure(category.features.clone()));
    let gap = category
        .gap
        .as_ref()
        .map_or(String::new(), |gap| format!("/{}", format_value(gap)));
    format!("{}{features}{gap}", CATS[category.name])
}

/// A node of a feature graph.
#[derive(Clone)]
enum Node {
    Unbound,
    /// A pointer to the node with which this node was unified.
    Forward(usize),
    Atoms(u8),
    Structure(BTreeMap<&'static str, usize>),
    Tuple(Vec<usize>),
}

/// The nodes of one or more feature structures. Variable `n` of a rule is node `n`.
#[derive(Clone)]
struct FeatureGraph(Vec<Node>);

impl FeatureGraph {
    fn new() -> Self {
        Self(vec![Node::Unbound; 6])
    }

    fn add(&mut self, node: Node) -> usize {
        self.0.push(node);
        self.0.len() - 1
    }

    fn add_value(&mut self, add_value: &Value) -> usize {
        let node = match add_value {
            Value::Variable(number) => return *number,
            Value::Atoms(bits) => Node::Atoms(*bits),
            Value::Structure(features) => Node::Structure(
                features
                    .iter()
                    .map(|(name, value)| (*name, self.add_value(value)))
                    .collect(),
            ),
            Value::Tuple(parts) => {
                Node::Tuple(parts.iter().map(|part| self.add_value(part)).collect())
            }
        };
        self.add(node)
    }

    fn add_category(&mut self, add_category: &Category) -> usize {
        let mut features = add_category.features.clone();
        let gap = add_category
            .gap
            .clone()
            .map(|name| Value::Structure(vec![("name", name)]));
        features.push(("gap", gap.unwrap_or(Value::Atoms(NO_GAP))));
        self.add_value(&Value::Structure(features))
    }

    /// Copies the structures from node `first` onward, and shares all other nodes. Unifying the
    /// original then binds the copy's variables and narrows the copy's disjunctions, but adds no
    /// feature to the copy.
    fn copy_structures(&mut self, id: usize, first: usize) -> usize {
        match self.0[id].clone() {
            Node::Structure(features) if id >= first => {
                let copied = features
                    .into_iter()
                    .map(|(name, id)| (name, self.copy_structures(id, first)));
                let copy = Node::Structure(copied.collect());
                self.add(copy)
            }
            _ => id,
        }
    }

    /// Appends another graph, and returns the offset that is added to its node numbers.
    fn append(&mut self, other: &Self) -> usize {
        let offset = self.0.len();
        self.0.extend(other.0.iter().map(|node| {
            match node {
                Node::Forward(id) => Node::Forward(id + offset),
                Node::Structure(features) => Node::Structure(
                    features
                        .iter()
                        .map(|(name, id)| (*name, id + offset))
                        .collect(),
                ),
                Node::Tuple(parts) => Node::Tuple(parts.iter().map(|id| id + offset).collect()),
                other => other.clone(),
            }
        }));
        offset
    }

    /// Follows forwarding pointers to the representative of a node.
    fn find(&self, id: usize) -> usize {
        match self.0[id] {
            Node::Forward(other) => self.find(other),
            _ => id,
        }
    }

    /// Unifies two nodes destructively, and returns whether unification succeeded.
    fn unify(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        if a == b {
            return true;
        }
        let is_equal = self.text(a, &mut Vec::new()) == self.text(b, &mut Vec::new());
        match (self.0[a].clone(), self.0[b].clone()) {
            (Node::Unbound, _) => self.0[a] = Node::Forward(b),
            (_, Node::Unbound) => self.0[b] = Node::Forward(a),
            (Node::Atoms(x), Node::Atoms(y)) if x & y != 0 => {
                (self.0[a], self.0[b]) = (Node::Forward(b), Node::Atoms(x & y));
            }
            (Node::Structure(features), Node::Structure(other)) => {
                let merged = features.clone().into_iter().chain(other.clone()).collect();
                (self.0[a], self.0[b]) = (Node::Forward(b), Node::Structure(merged));
                return features.iter().all(|(name, &id)| {
                    other
                        .get(name)
                        .is_none_or(|&other_id| self.unify(id, other_id))
                });
            }
            (Node::Tuple(_), Node::Tuple(_)) => {
                return is_equal && !self.text(a, &mut Vec::new()).contains('?');
            }
            _ => return false,
        }
        true
    }

    /// Returns the canonical text of a node. Variables are numbered by their position in
    /// `variables`, which lists the variables seen so far. A shared structure is written only once.
    fn text(&self, id: usize, variables: &mut Vec<usize>) -> String {
        self.text_within(id, variables, &mut Vec::new())
    }

    fn text_within(&self, id: usize, variables: &mut Vec<usize>, seen: &mut Vec<usize>) -> String {
        let id = self.find(id);
        if let Some(at) = seen.iter().position(|&other| other == id) {
            return format!("#{at}");
        }
        match &self.0[id] {
            Node::Atoms(bits) => {
                seen.extend((bits.count_ones() > 1).then_some(id));
                bits.to_string()
            }
            Node::Structure(features) => {
                seen.push(id);
                let entries = features
                    .iter()
                    .map(|(name, &id)| format!("{name}={}", self.text_within(id, variables, seen)));
                format!("[{}]", entries.collect::<Vec<_>>().join(","))
            }
            Node::Tuple(parts) => {
                let parts = parts
                    .iter()
                    .map(|&id| self.text_within(id, variables, seen));
                format!("({})", parts.collect::<Vec<_>>().join(","))
            }
            _ => {
                variables.extend((!variables.contains(&id)).then_some(id));
                format!(
                    "?{}",
                    variables.iter().position(|&other| other == id).unwrap()
                )
            }
        }
    }
}

#[derive(Clone)]
struct Parse {
    name: usize,
    graph: FeatureGraph,
    root: usize,
    /// The tree in Penn brackets, with labels that have no features.
    penn: String,
    /// The category of the root, and the categories of its descendants that cover the same words.
    same_span_categories: BTreeSet<String>,
}

/// Parses, indexed by span and then by their full text.
type Chart = BTreeMap<(usize, usize), BTreeMap<String, Parse>>;

/// The full text, the parse and the span of a matched daughter.
type MatchedDaughter<'a> = (&'a String, &'a Parse, (usize, usize));

/// A rule whose daughters are matched up to some position.
#[derive(Clone)]
struct ActiveEdge<'a> {
    graph: FeatureGraph,
    end: usize,
    /// The symbol of each matched daughter. A category also has the node that the rule requires,
    /// and the daughter's parse with its text and span.
    daughters: Vec<(&'a Symbol, Option<(usize, MatchedDaughter<'a>)>)>,
}

impl<'a> ActiveEdge<'a> {
    /// Returns every extension of this rule by one match of `symbol` that ends at or before
    /// `limit`.
    fn extend(
        &self,
        symbol: &'a Symbol,
        words: &[&str],
        limit: usize,
        chart: &'a Chart,
    ) -> Vec<Self> {
        let mut extended = Vec::new();
        let Symbol::Category(required_category) = symbol else {
            if self.end < limit && matches!(symbol, Symbol::Word(word) if *word == words[self.end])
            {
                extended.push(self.clone());
                extended[0].end += 1;
                extended[0].daughters.push((symbol, None));
            }
            return extended;
        };
        for end in self.end..=limit {
            let parses = chart.get(&(self.end, end)).into_iter().flatten();
            for (text, parse) in parses.filter(|(_, parse)| parse.name == required_category.name) {
                let mut next = self.clone();
                let (required_node, offset) = (
                    next.graph.add_category(required_category),
                    next.graph.append(&parse.graph),
                );
                let required_copy = next
                    .graph
                    .copy_structures(required_node, self.graph.0.len());
                if next.graph.unify(required_node, parse.root + offset) {
                    next.daughters.push((
                        symbol,
                        Some((required_copy, (text, parse, (self.end, end)))),
                    ));
                    next.end = end;
                    extended.push(next);
                }
            }
        }
        extended
    }

    /// Returns the completed parse and its text, unless the parse contains a cycle.
    fn finish(mut self, mother: &Category, span: (usize, usize)) -> Option<(String, Parse)> {
        let root = self.graph.add_category(mother);
        let variables = &mut Vec::new();
        let category = format!("{}{}", CATS[mother.name], self.graph.text(root, variables));
        let (mut text, mut penn) = (format!("({category}"), format!("({}", CATS[mother.name]));
        let mut same_span_categories = BTreeSet::new();
        for (symbol, daughter) in &self.daughters {
            match (symbol, daughter) {
                (
                    Symbol::Category(_),
                    &Some((required_node, (daughter_text, parse, daughter_span))),
                ) => {
                    text += &format!(
                        " {} {daughter_text}",
                        self.graph.text(required_node, variables)
                    );
                    penn += &format!(" {}", parse.penn);
                    same_span_categories.extend(
                        parse
                            .same_span_categories
                            .iter()
                            .filter(|_| daughter_span == span)
                            .cloned(),
                    );
                }
                (Symbol::Word(word), _) => {
                    text += &format!(" {word}");
                    penn += &format!(" {word}");
                }
                _ => unreachable!(),
            }
        }
        same_span_categories.insert(category).then(|| {
            let (name, graph, penn) = (mother.name, self.graph, penn + ")");
            (
                text + ")",
                Parse {
                    name,
                    graph,
                    root,
                    penn,
                    same_span_categories,
                },
            )
        })
    }
}

impl RandomGrammar {
    pub fn new(seed: u64) -> Self {
        let (rng, options) = (
            &mut Rng::with_seed(seed),
            FeatureGrammarOptions::from_seed(seed),
        );
        let mut rules: Vec<Rule> = (0..rng.usize(3..7))
            .map(|_| random_rule(rng, options, false))
            .collect();
        rules[0].mother.name = 0;
        // Rules that differ only in their features are the hard case for counting.
        for _ in 0..rng.usize(..3) {
            let original = &rules[rng.usize(..rules.len())];
            let mut variant = Rule {
                mother: original.mother.clone(),
                daughters: original.daughters.clone(),
            };
            for (daughter, _) in &mut variant.daughters {
                if let Symbol::Category(daughter_category) = daughter
                    && let Some((name, old)) = daughter_category.features.first_mut()
                    && *name != "M"
                {
                    *old = random_value(rng, options, 0);
                }
            }
            rules.push(variant);
        }
        rules.extend((0..rng.usize(4..8)).map(|_| random_rule(rng, options, true)));
        let start = Category {
            name: 0,
            features: if rng.u8(..4) == 0 {
                random_features(rng, options, 0)
            } else {
                Vec::new()
            },
            gap: None,
        };
        Self { start, rules }
    }

    pub fn text(&self) -> String {
        let mut text = format!("%start {}\n", format_category(&self.start));
        for rule in &self.rules {
            text += &format!("{} ->", format_category(&rule.mother));
            for (symbol, operator) in &rule.daughters {
                text += &match symbol {
                    Symbol::Word(word) => format!(" '{word}'{operator}"),
                    Symbol::Category(daughter) => {
                        format!(" {}{operator}", format_category(daughter))
                    }
                };
            }
            text.push('\n');
        }
        text
    }

    /// Returns the tree of each parse without features, in sorted order. Returns `None` if there
    /// are too many parses or if the categories keep growing.
    pub fn parses(&self, words: &[&str]) -> Option<Vec<String>> {
        let mut chart = Chart::new();
        for length in 0..=words.len() {
            for start in 0..=words.len() - length {
                let span = (start, start + length);
                loop {
                    let found = self.parses_over(span, words, &chart)?;
                    if chart
                        .get(&span)
                        .is_some_and(|known| known.len() == found.len())
                    {
                        break;
                    }
                    chart.insert(span, found);
                }
            }
        }
        let mut trees = Vec::new();
        for parse in chart[&(0, words.len())]
            .values()
            .filter(|parse| parse.name == 0)
        {
            let mut graph = FeatureGraph::new();
            let (start, offset) = (graph.add_category(&self.start), graph.append(&parse.graph));
            trees.extend(
                graph
                    .unify(start, parse.root + offset)
                    .then(|| parse.penn.clone()),
            );
        }
        trees.sort();
        Some(trees)
    }

    /// Returns the parses of a span that one rule application can build from the chart. Returns
    /// `None` if a size limit is exceeded.
    fn parses_over(
        &self,
        span: (usize, usize),
        words: &[&str],
        chart: &Chart,
    ) -> Option<BTreeMap<String, Parse>> {
        let mut found = BTreeMap::new();
        for rule in &self.rules {
            let mut partials = vec![ActiveEdge {
                graph: FeatureGraph::new(),
                end: span.0,
                daughters: Vec::new(),
            }];
            for (symbol, operator) in &rule.daughters {
                let mut latest = partials.clone();
                partials.retain(|_| !operator.is_empty());
                while !latest.is_empty() {
                    latest = latest
                        .iter()
                        .flat_map(|partial| partial.extend(symbol, words, span.1, chart))
                        .collect();
                    partials.extend(latest.iter().cloned());
                    latest.retain(|_| *operator == "*");
                    (partials.len() <= 4 * MAX_PARSES).then_some(())?;
                }
            }
            let finished = partials.into_iter().filter(|partial| partial.end == span.1);
            found.extend(finished.filter_map(|partial| partial.finish(&rule.mother, span)));
        }
        let mut categories = found
            .values()
            .flat_map(|parse: &Parse| &parse.same_span_categories);
        let is_small =
            found.len() <= MAX_PARSES && categories.all(|text| text.len() <= MAX_CATEGORY_LENGTH);
        is_small.then_some(found)
    }
}

/// Returns every sentence up to the given length.
pub fn sentences(max_length: usize) -> Vec<Vec<&'static str>> {
    let mut sentences = Vec::new();
    for length in 0..=max_length {
        for bits in 0..1 << length {
            sentences.push((0..length).map(|at| WORDS[bits >> at & 1]).collect());
        }
    }
    sentences
}
