//! Random grammars, and a brute-force parser for them. This module does not use the code under
//! test.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use fastrand::Rng;

const CATS: [&str; 4] = ["S", "A", "B", "C"];
const WORDS: [&str; 2] = ["x", "y"];
/// A sentence is skipped if any node has more trees than this limit.
const MOST_TREES: usize = 400;

#[derive(Clone, Debug, PartialEq)]
enum Part {
    Cat(usize),
    Word(&'static str),
    Choice(Vec<Part>, Vec<Part>),
    Optional(Vec<Part>),
    Star(Vec<Part>),
    Plus(Vec<Part>),
}

pub struct RandomGrammar {
    rules: Vec<(usize, Vec<Part>, f64)>,
}

/// The difficult constructs that a random grammar may use.
#[derive(Clone, Copy)]
pub struct Features {
    pub empties: bool,
    pub shorthand: bool,
}

fn sequence(rng: &mut Rng, cats: usize, features: Features, depth: usize) -> Vec<Part> {
    let length = if features.empties && depth == 0 && rng.u8(..7) == 0 {
        0
    } else {
        [1, 1, 1, 2, 2, 3][rng.usize(..6 - depth)]
    };
    let part = |_| {
        let kind = rng.u8(..if features.shorthand && depth < 2 {
            13
        } else {
            9
        });
        let mut inner = || sequence(rng, cats, features, depth + 1);
        match kind {
            9 => Part::Choice(inner(), inner()),
            10 => Part::Optional(inner()),
            11 => Part::Star(inner()),
            12 => Part::Plus(inner()),
            0..=2 => Part::Word(WORDS[rng.usize(..2)]),
            _ => Part::Cat(rng.usize(..cats)),
        }
    };
    (0..length).map(part).collect()
}

fn spell(parts: &[Part]) -> String {
    let part = |part: &Part| match part {
        Part::Cat(cat) => CATS[*cat].to_owned(),
        Part::Word(word) => format!("'{word}'"),
        Part::Choice(a, b) => format!("{{{} | {}}}", spell(a), spell(b)),
        Part::Optional(inner) => format!("({})", spell(inner)),
        Part::Star(inner) => format!("{{{}}}*", spell(inner)),
        Part::Plus(inner) => format!("{{{}}}+", spell(inner)),
    };
    parts.iter().map(part).collect::<Vec<_>>().join(" ")
}

/// Trees as Penn text, with their probabilities.
pub type Trees = BTreeMap<String, f64>;
/// Sequences of daughters, each with its end position.
type Matches = BTreeMap<(usize, String), f64>;

impl RandomGrammar {
    /// No repeated item can be empty, because the set of trees would then be infinite.
    pub fn new(seed: u64, features: Features) -> Self {
        let mut rng = Rng::with_seed(seed);
        loop {
            let cats = rng.usize(1..=4);
            let mut rules = Vec::new();
            for cat in 0..cats {
                let alternatives = rng.usize(1..=3);
                let mut weight = || f64::from(rng.u8(1..=8)) / 8.0 / (alternatives + 1) as f64;
                let weights: Vec<f64> = (0..=alternatives).map(|_| weight()).collect();
                rules.extend(
                    weights[1..]
                        .iter()
                        .map(|&weight| (cat, sequence(&mut rng, cats, features, 0), weight)),
                );
                rules.extend(
                    (rng.u8(..4) > 0)
                        .then(|| (cat, vec![Part::Word(WORDS[rng.usize(..2)])], weights[0])),
                );
            }
            let grammar = Self { rules };
            let nullable = grammar.nullable();
            if grammar
                .rules
                .iter()
                .all(|(_, rhs, _)| !repeats_nullable(rhs, &nullable, false))
            {
                return grammar;
            }
        }
    }

    /// A grammar with no shorthand in which every category but the start can be empty.
    pub fn mostly_nullable(seed: u64) -> Self {
        let mut grammar = Self::new(
            seed,
            Features {
                empties: true,
                shorthand: false,
            },
        );
        let last = grammar.rules.iter().map(|rule| rule.0).max().unwrap_or(0);
        for cat in 1..=last {
            grammar.rules.push((cat, Vec::new(), 0.01));
        }
        grammar
    }

    pub fn text(&self) -> String {
        self.rules
            .iter()
            .map(|(lhs, rhs, weight)| format!("{} -> {} [{weight}]\n", CATS[*lhs], spell(rhs)))
            .collect()
    }

    fn nullable(&self) -> [bool; 4] {
        let mut nullable = [false; 4];
        for _ in 0..4 {
            for (lhs, rhs, _) in &self.rules {
                nullable[*lhs] |= is_nullable(rhs, &nullable);
            }
        }
        nullable
    }

    /// Whether a tree has a category that can derive itself and nothing more.
    pub fn is_cyclic(&self, trees: &Trees) -> bool {
        let nullable = self.nullable();
        let mut derives = BTreeSet::new();
        for (lhs, rhs, _) in &self.rules {
            derives.extend(
                (0..4)
                    .filter(|&cat| can_be_only(rhs, cat, &nullable))
                    .map(|cat| (*lhs, cat)),
            );
        }
        for via in 0..4 {
            let pairs = (0..4).flat_map(|a| (0..4).map(move |b| (a, b)));
            derives.extend(
                pairs
                    .filter(|&(a, b)| derives.contains(&(a, via)) && derives.contains(&(via, b)))
                    .collect::<Vec<_>>(),
            );
        }
        (0..4).any(|cat| {
            derives.contains(&(cat, cat)) && trees.keys().any(|tree| tree.contains(CATS[cat]))
        })
    }

    /// Returns the trees in which no node dominates another node with the same category and span.
    /// Returns `None` if there are too many trees.
    pub fn trees(&self, words: &[&str]) -> Option<Trees> {
        Search {
            grammar: self,
            words,
            known: HashMap::new(),
        }
        .trees(0, 0, words.len(), 0)
    }
}

fn is_nullable(parts: &[Part], nullable: &[bool; 4]) -> bool {
    parts.iter().all(|part| match part {
        Part::Cat(cat) => nullable[*cat],
        Part::Word(_) => false,
        Part::Choice(a, b) => is_nullable(a, nullable) || is_nullable(b, nullable),
        Part::Optional(_) | Part::Star(_) => true,
        Part::Plus(inner) => is_nullable(inner, nullable),
    })
}

fn repeats_nullable(parts: &[Part], nullable: &[bool; 4], repeated: bool) -> bool {
    let repeated = repeated && is_nullable(parts, nullable);
    parts.iter().any(|part| match part {
        Part::Cat(cat) => repeated && nullable[*cat],
        Part::Word(_) => false,
        Part::Choice(a, b) => {
            repeats_nullable(a, nullable, repeated) || repeats_nullable(b, nullable, repeated)
        }
        Part::Optional(inner) => repeats_nullable(inner, nullable, repeated),
        Part::Star(inner) | Part::Plus(inner) => repeats_nullable(inner, nullable, true),
    })
}

fn can_be_only(parts: &[Part], only: usize, nullable: &[bool; 4]) -> bool {
    (0..parts.len()).any(|at| {
        let here = match &parts[at] {
            Part::Cat(cat) => *cat == only,
            Part::Word(_) => false,
            Part::Choice(a, b) => can_be_only(a, only, nullable) || can_be_only(b, only, nullable),
            Part::Optional(inner) | Part::Star(inner) | Part::Plus(inner) => {
                can_be_only(inner, only, nullable)
            }
        };
        here && is_nullable(&parts[..at], nullable) && is_nullable(&parts[at + 1..], nullable)
    })
}

struct Search<'a> {
    grammar: &'a RandomGrammar,
    words: &'a [&'a str],
    known: HashMap<(usize, usize, usize, u8), Trees>,
}

/// The span of a parent node, and the categories of that node and of its ancestors with the same
/// span.
type Mother = (usize, usize, u8);

impl Search<'_> {
    fn trees(&mut self, cat: usize, start: usize, end: usize, above: u8) -> Option<Trees> {
        if above & 1 << cat != 0 {
            return Some(Trees::new());
        }
        if let Some(trees) = self.known.get(&(cat, start, end, above)) {
            return Some(trees.clone());
        }
        let mut trees = Trees::new();
        for (_, rhs, weight) in self.grammar.rules.iter().filter(|rule| rule.0 == cat) {
            let matches = self.extend(
                Matches::from([((start, String::new()), 1.0)]),
                rhs,
                (start, end, above | 1 << cat),
            )?;
            for ((_, daughters), probability) in
                matches.into_iter().filter(|((at, _), _)| *at == end)
            {
                *trees
                    .entry(format!("({}{daughters})", CATS[cat]))
                    .or_default() += weight * probability;
            }
        }
        self.known.insert((cat, start, end, above), trees.clone());
        Some(trees)
    }

    /// The result is a map, so it holds each sequence of daughters once, even if the rule matches
    /// the sequence in several ways.
    fn extend(&mut self, mut so_far: Matches, parts: &[Part], mother: Mother) -> Option<Matches> {
        for part in parts {
            let mut next = Matches::new();
            match part {
                Part::Word(word) => {
                    let fitting = so_far
                        .iter()
                        .filter(|((at, _), _)| *at < mother.1 && self.words[*at] == *word);
                    next.extend(fitting.map(|((at, daughters), &probability)| {
                        ((at + 1, format!("{daughters} {word}")), probability)
                    }));
                }
                Part::Cat(cat) => {
                    for ((at, daughters), probability) in &so_far {
                        for end in *at..=mother.1 {
                            let above = if (*at, end) == (mother.0, mother.1) {
                                mother.2
                            } else {
                                0
                            };
                            let trees = self.trees(*cat, *at, end, above)?;
                            next.extend(trees.into_iter().map(|(tree, own)| {
                                ((end, format!("{daughters} {tree}")), probability * own)
                            }));
                        }
                    }
                }
                Part::Choice(a, b) => next.extend(
                    self.extend(so_far.clone(), a, mother)?
                        .into_iter()
                        .chain(self.extend(so_far, b, mother)?),
                ),
                Part::Optional(inner) => next.extend(
                    self.extend(so_far.clone(), inner, mother)?
                        .into_iter()
                        .chain(so_far),
                ),
                Part::Star(inner) | Part::Plus(inner) => {
                    if matches!(part, Part::Star(_)) {
                        next = so_far.clone();
                    }
                    for _ in 0..=self.words.len() {
                        so_far = self.extend(so_far, inner, mother)?;
                        next.extend(so_far.clone());
                    }
                }
            }
            so_far = Some(next).filter(|next| next.len() <= MOST_TREES)?;
        }
        Some(so_far)
    }
}

/// Every sentence of up to `longest` words.
pub fn sentences(longest: usize) -> Vec<Vec<&'static str>> {
    let of_length = |length: usize| {
        (0..1usize << length).map(move |bits| (0..length).map(|at| WORDS[bits >> at & 1]).collect())
    };
    (0..=longest).flat_map(of_length).collect()
}

/// Returns random grammars that cycle through each combination of constructs.
pub fn grammars(count: u64) -> impl Iterator<Item = RandomGrammar> {
    (0..count).map(|seed| {
        RandomGrammar::new(
            seed,
            Features {
                empties: seed % 2 == 0,
                shorthand: seed % 4 < 2,
            },
        )
    })
}
