//! Random feature grammars, and a brute-force parser for them. This module does not use the code
//! under test.
//!
//! The full text of a parse gives, at each node, the rule with the daughters' bindings applied and
//! the variables numbered. Two parses are equal if their full texts are equal.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

const CATS: [&str; 3] = ["S", "A", "B"];
const WORDS: [&str; 2] = ["x", "y"];
const ATOMS: [&str; 3] = ["a", "b", "c"];
const NO_GAP: u8 = 1 << 7;
/// A sentence is skipped if any span has more parses than this limit, or if a category is too long.
const MOST_PARSES: usize = 150;
const LONGEST_CATEGORY: usize = 120;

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
pub struct Mix {
    pub empties: bool,
    pub shorthand: bool,
    pub nesting: bool,
    pub meanings: bool,
}

impl Mix {
    pub fn of(seed: u64) -> Self {
        Self {
            empties: seed.is_multiple_of(3),
            shorthand: seed % 4 == 1,
            nesting: seed % 5 < 2,
            meanings: seed % 7 < 2,
        }
    }
}

fn value(rng: &mut Rng, mix: Mix, depth: usize) -> Value {
    match rng.u8(..10) {
        0..=3 => Value::Variable(rng.usize(..2)),
        4 => Value::Atoms(rng.u8(1..8)),
        5 | 6 if mix.nesting && depth == 0 => Value::Structure(features(rng, mix, 1)),
        _ => Value::Atoms(1 << rng.u8(..2)),
    }
}

fn features(rng: &mut Rng, mix: Mix, depth: usize) -> Vec<(&'static str, Value)> {
    let names: Vec<_> = ["F", "G"].into_iter().filter(|_| rng.u8(..5) < 2).collect();
    names
        .into_iter()
        .map(|name| (name, value(rng, mix, depth)))
        .collect()
}

fn category(rng: &mut Rng, mix: Mix) -> Category {
    let has_gap = mix.empties && rng.u8(..5) == 0;
    Category {
        name: rng.usize(..CATS.len()),
        features: features(rng, mix, 0),
        gap: has_gap.then(|| {
            if rng.bool() {
                Value::Variable(2)
            } else {
                Value::Atoms(1 << rng.u8(..2))
            }
        }),
    }
}

fn rule(rng: &mut Rng, mix: Mix, is_lexical: bool) -> Rule {
    let mut mother = category(rng, mix);
    let length = if mix.empties && rng.u8(..7) == 0 {
        0
    } else {
        [1, 1, 2, 2, 2, 3][rng.usize(..6)]
    };
    let mut daughters = Vec::new();
    let mut meaning = vec![Value::Atoms(1 << rng.u8(..2))];
    for nth in 0..if is_lexical { 1 } else { length } {
        let mut mark =
            ["", "", "?", "*"][rng.usize(..4) * usize::from(mix.shorthand && !is_lexical)];
        // A repeated empty daughter would give infinitely many parses.
        if mark == "*" && (mix.empties || nth == 0) {
            mark = "?";
        }
        if is_lexical || rng.u8(..6) == 0 {
            daughters.push((Symbol::Word(WORDS[rng.usize(..2)]), mark));
            continue;
        }
        let mut daughter = category(rng, mix);
        if mix.meanings && rng.u8(..5) > 0 {
            daughter.features.push(("M", Value::Variable(3 + nth)));
            meaning.push(Value::Variable(3 + nth));
        }
        daughters.push((Symbol::Category(daughter), mark));
    }
    if mix.meanings {
        mother.features.push(("M", Value::Tuple(meaning)));
    }
    Rule { mother, daughters }
}

fn spell_value(value: &Value) -> String {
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
                .map(|(name, value)| format!("{name}={}", spell_value(value)));
            format!("[{}]", features.collect::<Vec<_>>().join(", "))
        }
        Value::Tuple(parts) => format!(
            "({})",
            parts.iter().map(spell_value).collect::<Vec<_>>().join(", ")
        ),
    }
}

fn spell(category: &Category) -> String {
    let features = spell_value(&Value::Structure(category.features.clone()));
    let gap = category
        .gap
        .as_ref()
        .map_or(String::new(), |gap| format!("/{}", spell_value(gap)));
    format!("{}{features}{gap}", CATS[category.name])
}

#[derive(Clone)]
enum Node {
    Free,
    Same(usize),
    Atoms(u8),
    Structure(BTreeMap<&'static str, usize>),
    Tuple(Vec<usize>),
}

/// Variable `n` of a rule is node `n`.
#[derive(Clone)]
struct Graph(Vec<Node>);

impl Graph {
    fn new() -> Self {
        Self(vec![Node::Free; 6])
    }

    fn add(&mut self, node: Node) -> usize {
        self.0.push(node);
        self.0.len() - 1
    }

    fn value(&mut self, value: &Value) -> usize {
        let node = match value {
            Value::Variable(number) => return *number,
            Value::Atoms(bits) => Node::Atoms(*bits),
            Value::Structure(own) => Node::Structure(
                own.iter()
                    .map(|(name, value)| (*name, self.value(value)))
                    .collect(),
            ),
            Value::Tuple(parts) => Node::Tuple(parts.iter().map(|part| self.value(part)).collect()),
        };
        self.add(node)
    }

    fn category(&mut self, category: &Category) -> usize {
        let mut features = category.features.clone();
        let gap = category
            .gap
            .clone()
            .map(|name| Value::Structure(vec![("name", name)]));
        features.push(("gap", gap.unwrap_or(Value::Atoms(NO_GAP))));
        self.value(&Value::Structure(features))
    }

    /// Copies the structures from node `first` onward, and shares all other nodes. Unifying the
    /// original then binds the copy's variables and narrows the copy's disjunctions, but adds no
    /// feature to the copy.
    fn copy_structures(&mut self, id: usize, first: usize) -> usize {
        match self.0[id].clone() {
            Node::Structure(own) if id >= first => {
                let copied = own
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
        let shift = self.0.len();
        self.0.extend(other.0.iter().map(|node| match node {
            Node::Same(id) => Node::Same(id + shift),
            Node::Structure(own) => {
                Node::Structure(own.iter().map(|(name, id)| (*name, id + shift)).collect())
            }
            Node::Tuple(parts) => Node::Tuple(parts.iter().map(|id| id + shift).collect()),
            other => other.clone(),
        }));
        shift
    }

    fn find(&self, id: usize) -> usize {
        match self.0[id] {
            Node::Same(other) => self.find(other),
            _ => id,
        }
    }

    fn unify(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        if a == b {
            return true;
        }
        let is_equal = self.text(a, &mut Vec::new()) == self.text(b, &mut Vec::new());
        match (self.0[a].clone(), self.0[b].clone()) {
            (Node::Free, _) => self.0[a] = Node::Same(b),
            (_, Node::Free) => self.0[b] = Node::Same(a),
            (Node::Atoms(x), Node::Atoms(y)) if x & y != 0 => {
                (self.0[a], self.0[b]) = (Node::Same(b), Node::Atoms(x & y));
            }
            (Node::Structure(own), Node::Structure(other)) => {
                let merged = own.clone().into_iter().chain(other.clone()).collect();
                (self.0[a], self.0[b]) = (Node::Same(b), Node::Structure(merged));
                return own
                    .iter()
                    .all(|(name, &id)| other.get(name).is_none_or(|&its| self.unify(id, its)));
            }
            (Node::Tuple(_), Node::Tuple(_)) => {
                return is_equal && !self.text(a, &mut Vec::new()).contains('?');
            }
            _ => return false,
        }
        true
    }

    /// `variables` lists the variables seen so far. A shared structure is written only once.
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
            Node::Structure(own) => {
                seen.push(id);
                let own = own
                    .iter()
                    .map(|(name, &id)| format!("{name}={}", self.text_within(id, variables, seen)));
                format!("[{}]", own.collect::<Vec<_>>().join(","))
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
    graph: Graph,
    root: usize,
    /// The tree in Penn brackets, with labels that have no features.
    penn: String,
    /// The category of the root, and the categories of its descendants that cover the same words.
    spine: BTreeSet<String>,
}

/// Parses, indexed by span and then by their full text.
type Table = BTreeMap<(usize, usize), BTreeMap<String, Parse>>;

type Found<'a> = (&'a String, &'a Parse, (usize, usize));

/// A rule whose daughters are matched up to some position.
#[derive(Clone)]
struct Partial<'a> {
    graph: Graph,
    end: usize,
    /// The symbol of each matched daughter. A category also has the node that the rule requires,
    /// and the daughter's parse with its text and span.
    daughters: Vec<(&'a Symbol, Option<(usize, Found<'a>)>)>,
}

impl<'a> Partial<'a> {
    fn with(
        &self,
        symbol: &'a Symbol,
        words: &[&str],
        limit: usize,
        table: &'a Table,
    ) -> Vec<Self> {
        let mut longer = Vec::new();
        let Symbol::Category(wanted) = symbol else {
            if self.end < limit && matches!(symbol, Symbol::Word(word) if *word == words[self.end])
            {
                longer.push(self.clone());
                longer[0].end += 1;
                longer[0].daughters.push((symbol, None));
            }
            return longer;
        };
        for end in self.end..=limit {
            let parses = table.get(&(self.end, end)).into_iter().flatten();
            for (text, parse) in parses.filter(|(_, parse)| parse.name == wanted.name) {
                let mut next = self.clone();
                let (asked, shift) = (next.graph.category(wanted), next.graph.append(&parse.graph));
                let as_asked = next.graph.copy_structures(asked, self.graph.0.len());
                if next.graph.unify(asked, parse.root + shift) {
                    next.daughters
                        .push((symbol, Some((as_asked, (text, parse, (self.end, end))))));
                    next.end = end;
                    longer.push(next);
                }
            }
        }
        longer
    }

    /// Returns the completed parse and its text, unless the parse contains a cycle.
    fn finish(mut self, mother: &Category, span: (usize, usize)) -> Option<(String, Parse)> {
        let root = self.graph.category(mother);
        let variables = &mut Vec::new();
        let category = format!("{}{}", CATS[mother.name], self.graph.text(root, variables));
        let (mut text, mut penn) = (format!("({category}"), format!("({}", CATS[mother.name]));
        let mut spine = BTreeSet::new();
        for (symbol, daughter) in &self.daughters {
            match (symbol, daughter) {
                (Symbol::Category(_), &Some((asked, (its_text, parse, its_span)))) => {
                    text += &format!(" {} {its_text}", self.graph.text(asked, variables));
                    penn += &format!(" {}", parse.penn);
                    spine.extend(parse.spine.iter().filter(|_| its_span == span).cloned());
                }
                (Symbol::Word(word), _) => {
                    text += &format!(" {word}");
                    penn += &format!(" {word}");
                }
                _ => unreachable!(),
            }
        }
        spine.insert(category).then(|| {
            let (name, graph, penn) = (mother.name, self.graph, penn + ")");
            (
                text + ")",
                Parse {
                    name,
                    graph,
                    root,
                    penn,
                    spine,
                },
            )
        })
    }
}

impl RandomGrammar {
    pub fn new(seed: u64) -> Self {
        let (rng, mix) = (&mut Rng::with_seed(seed), Mix::of(seed));
        let mut rules: Vec<Rule> = (0..rng.usize(3..7))
            .map(|_| rule(rng, mix, false))
            .collect();
        rules[0].mother.name = 0;
        // Rules that differ only in their features are the hard case for counting.
        for _ in 0..rng.usize(..3) {
            let model = &rules[rng.usize(..rules.len())];
            let mut twin = Rule {
                mother: model.mother.clone(),
                daughters: model.daughters.clone(),
            };
            for (daughter, _) in &mut twin.daughters {
                if let Symbol::Category(own) = daughter
                    && let Some((name, old)) = own.features.first_mut()
                    && *name != "M"
                {
                    *old = value(rng, mix, 0);
                }
            }
            rules.push(twin);
        }
        rules.extend((0..rng.usize(4..8)).map(|_| rule(rng, mix, true)));
        let start = Category {
            name: 0,
            features: if rng.u8(..4) == 0 {
                features(rng, mix, 0)
            } else {
                Vec::new()
            },
            gap: None,
        };
        Self { start, rules }
    }

    pub fn text(&self) -> String {
        let mut text = format!("%start {}\n", spell(&self.start));
        for rule in &self.rules {
            text += &format!("{} ->", spell(&rule.mother));
            for (symbol, mark) in &rule.daughters {
                text += &match symbol {
                    Symbol::Word(word) => format!(" '{word}'{mark}"),
                    Symbol::Category(own) => format!(" {}{mark}", spell(own)),
                };
            }
            text.push('\n');
        }
        text
    }

    /// Returns the tree of each parse without features, in sorted order. Returns `None` if there
    /// are too many parses or if the categories keep growing.
    pub fn parses(&self, words: &[&str]) -> Option<Vec<String>> {
        let mut table = Table::new();
        for length in 0..=words.len() {
            for start in 0..=words.len() - length {
                let span = (start, start + length);
                loop {
                    let found = self.parses_over(span, words, &table)?;
                    if table
                        .get(&span)
                        .is_some_and(|known| known.len() == found.len())
                    {
                        break;
                    }
                    table.insert(span, found);
                }
            }
        }
        let mut trees = Vec::new();
        for parse in table[&(0, words.len())]
            .values()
            .filter(|parse| parse.name == 0)
        {
            let mut graph = Graph::new();
            let (start, shift) = (graph.category(&self.start), graph.append(&parse.graph));
            trees.extend(
                graph
                    .unify(start, parse.root + shift)
                    .then(|| parse.penn.clone()),
            );
        }
        trees.sort();
        Some(trees)
    }

    fn parses_over(
        &self,
        span: (usize, usize),
        words: &[&str],
        table: &Table,
    ) -> Option<BTreeMap<String, Parse>> {
        let mut found = BTreeMap::new();
        for rule in &self.rules {
            let mut partials = vec![Partial {
                graph: Graph::new(),
                end: span.0,
                daughters: Vec::new(),
            }];
            for (symbol, mark) in &rule.daughters {
                let mut latest = partials.clone();
                partials.retain(|_| !mark.is_empty());
                while !latest.is_empty() {
                    latest = latest
                        .iter()
                        .flat_map(|own| own.with(symbol, words, span.1, table))
                        .collect();
                    partials.extend(latest.iter().cloned());
                    latest.retain(|_| *mark == "*");
                    (partials.len() <= 4 * MOST_PARSES).then_some(())?;
                }
            }
            let finished = partials.into_iter().filter(|own| own.end == span.1);
            found.extend(finished.filter_map(|own| own.finish(&rule.mother, span)));
        }
        let mut categories = found.values().flat_map(|parse: &Parse| &parse.spine);
        let is_small =
            found.len() <= MOST_PARSES && categories.all(|text| text.len() <= LONGEST_CATEGORY);
        is_small.then_some(found)
    }
}

/// Returns every sentence up to the given length.
pub fn sentences(longest: usize) -> Vec<Vec<&'static str>> {
    let mut sentences = Vec::new();
    for length in 0..=longest {
        for bits in 0..1 << length {
            sentences.push((0..length).map(|at| WORDS[bits >> at & 1]).collect());
        }
    }
    sentences
}
