//! Generates random weighted context-free grammars, and lists their trees by brute force. The tree
//! listing is the oracle for the property tests, so this module does not use the code under test.
//!
//! The oracle is a memoized top-down search over spans. Shorthand means the regular-expression
//! operators in a right-hand side: choice, optionality, `*` and `+`.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use fastrand::Rng;

const CATS: [&str; 4] = ["S", "A", "B", "C"];
const WORDS: [&str; 2] = ["x", "y"];
/// A sentence is skipped if any node has more trees than this limit.
const MAX_TREES: usize = 400;

/// One element of a right-hand side. A category is an index into `CATS`.
#[derive(Clone, Debug, PartialEq)]
enum RhsElement {
    Cat(usize),
    Word(&'static str),
    Choice(Vec<RhsElement>, Vec<RhsElement>),
    Optional(Vec<RhsElement>),
    Star(Vec<RhsElement>),
    Plus(Vec<RhsElement>),
}

pub struct RandomGrammar {
    /// The left-hand side, right-hand side and weight of each rule.
    rules: Vec<(usize, Vec<RhsElement>, f64)>,
}

/// The difficult constructs that a random grammar may use.
#[derive(Clone, Copy)]
pub struct RandomGrammarOptions {
    pub has_empty_rules: bool,
    pub has_shorthand: bool,
}

fn random_sequence(
    rng: &mut Rng,
    category_count: usize,
    options: RandomGrammarOptions,
    depth: usize,
) -> Vec<RhsElement> {
    let length = if options.has_empty_rules && depth == 0 && rng.u8(..7) == 0 {
        0
    } else {
        [1, 1, 1, 2, 2, 3][rng.usize(..6 - depth)]
    };
    let part = |_| {
        let kind = rng.u8(..if options.has_shorthand && depth < 2 {
            13
        } else {
            9
        });
        let mut inner = || random_sequence(rng, category_count, options, depth + 1);
        match kind {
            9 => RhsElement::Choice(inner(), inner()),
            10 => RhsElement::Optional(inner()),
            11 => RhsElement::Star(inner()),
            12 => RhsElement::Plus(inner()),
            0..=2 => RhsElement::Word(WORDS[rng.usize(..2)]),
            _ => RhsElement::Cat(rng.usize(..category_count)),
        }
    };
    (0..length).map(part).collect()
}

fn format_rhs(parts: &[RhsElement]) -> String {
    let part = |part: &RhsElement| match part {
        RhsElement::Cat(cat) => CATS[*cat].to_owned(),
        RhsElement::Word(word) => format!("'{word}'"),
        RhsElement::Choice(a, b) => format!("{{{} | {}}}", format_rhs(a), format_rhs(b)),
        RhsElement::Optional(inner) => format!("({})", format_rhs(inner)),
        RhsElement::Star(inner) => format!("{{{}}}*", format_rhs(inner)),
        RhsElement::Plus(inner) => format!("{{{}}}+", format_rhs(inner)),
    };
    parts.iter().map(part).collect::<Vec<_>>().join(" ")
}

/// Trees as Penn text, with their probabilities.
pub type TreeProbabilities = BTreeMap<String, f64>;
/// Partial matches of a right-hand side. The key is the end position and the Penn text of the
/// daughters so far, and the value is the product of the daughters' probabilities.
type PartialMatches = BTreeMap<(usize, String), f64>;

impl RandomGrammar {
    /// Generates a grammar from a seed. A grammar in which a repeated item can be empty is
    /// discarded, because its set of trees would be infinite.
    pub fn new(seed: u64, options: RandomGrammarOptions) -> Self {
        let mut rng = Rng::with_seed(seed);
        loop {
            let category_count = rng.usize(1..=4);
            let mut rules = Vec::new();
            for cat in 0..category_count {
                let alternatives = rng.usize(1..=3);
                let mut weight = || f64::from(rng.u8(1..=8)) / 8.0 / (alternatives + 1) as f64;
                let weights: Vec<f64> = (0..=alternatives).map(|_| weight()).collect();
                rules.extend(weights[1..].iter().map(|&weight| {
                    (
                        cat,
                        random_sequence(&mut rng, category_count, options, 0),
                        weight,
                    )
                }));
                rules.extend((rng.u8(..4) > 0).then(|| {
                    (
                        cat,
                        vec![RhsElement::Word(WORDS[rng.usize(..2)])],
                        weights[0],
                    )
                }));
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

    /// Generates a grammar without shorthand in which every category other than the start category
    /// can be empty.
    pub fn mostly_nullable(seed: u64) -> Self {
        let mut grammar = Self::new(
            seed,
            RandomGrammarOptions {
                has_empty_rules: true,
                has_shorthand: false,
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
            .map(|(lhs, rhs, weight)| format!("{} -> {} [{weight}]\n", CATS[*lhs], format_rhs(rhs)))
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

    /// Whether any of the trees contains a category A such that A ⇒+ A.
    pub fn is_cyclic(&self, trees: &TreeProbabilities) -> bool {
        let nullable = self.nullable();
        let mut derives = BTreeSet::new();
        for (lhs, rhs, _) in &self.rules {
            derives.extend(
                (0..4)
                    .filter(|&cat| can_match_only(rhs, cat, &nullable))
                    .map(|cat| (*lhs, cat)),
            );
        }
        // Warshall's algorithm computes the transitive closure.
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
    pub fn trees(&self, words: &[&str]) -> Option<TreeProbabilities> {
        TreeEnumerator {
            grammar: self,
            words,
            memo: HashMap::new(),
        }
        .trees(0, 0, words.len(), 0)
    }
}

fn is_nullable(parts: &[RhsElement], nullable: &[bool; 4]) -> bool {
    parts.iter().all(|part| match part {
        RhsElement::Cat(cat) => nullable[*cat],
        RhsElement::Word(_) => false,
        RhsElement::Choice(a, b) => is_nullable(a, nullable) || is_nullable(b, nullable),
        RhsElement::Optional(_) | RhsElement::Star(_) => true,
        RhsElement::Plus(inner) => is_nullable(inner, nullable),
    })
}

/// Whether a `*` or `+` can repeat an empty sequence that contains a category. `is_repeated` says
/// whether `parts` is inside such an operator.
fn repeats_nullable(parts: &[RhsElement], nullable: &[bool; 4], is_repeated: bool) -> bool {
    let is_repeated = is_repeated && is_nullable(parts, nullable);
    parts.iter().any(|part| match part {
        RhsElement::Cat(cat) => is_repeated && nullable[*cat],
        RhsElement::Word(_) => false,
        RhsElement::Choice(a, b) => {
            repeats_nullable(a, nullable, is_repeated) || repeats_nullable(b, nullable, is_repeated)
        }
        RhsElement::Optional(inner) => repeats_nullable(inner, nullable, is_repeated),
        RhsElement::Star(inner) | RhsElement::Plus(inner) => {
            repeats_nullable(inner, nullable, true)
        }
    })
}

/// Whether `parts` can match the category `only` with every other element empty.
fn can_match_only(parts: &[RhsElement], only: usize, nullable: &[bool; 4]) -> bool {
    (0..parts.len()).any(|at| {
        let here = match &parts[at] {
            RhsElement::Cat(cat) => *cat == only,
            RhsElement::Word(_) => false,
            RhsElement::Choice(a, b) => {
                can_match_only(a, only, nullable) || can_match_only(b, only, nullable)
            }
            RhsElement::Optional(inner) | RhsElement::Star(inner) | RhsElement::Plus(inner) => {
                can_match_only(inner, only, nullable)
            }
        };
        here && is_nullable(&parts[..at], nullable) && is_nullable(&parts[at + 1..], nullable)
    })
}

/// The state of the search for the trees of one sentence.
struct TreeEnumerator<'a> {
    grammar: &'a RandomGrammar,
    words: &'a [&'a str],
    /// The results of `trees`, indexed by its arguments.
    memo: HashMap<(usize, usize, usize, u8), TreeProbabilities>,
}

/// The start and end of a parent node, and a bit mask of the categories of that node and of its
/// ancestors with the same span.
type MotherContext = (usize, usize, u8);

impl TreeEnumerator<'_> {
    /// Returns the trees of `cat` over a span, or `None` if there are too many trees. `ancestors`
    /// is a bit mask of the categories of the ancestors with the same span, and is used to exclude
    /// cycles.
    fn trees(
        &mut self,
        cat: usize,
        start: usize,
        end: usize,
        ancestors: u8,
    ) -> Option<TreeProbabilities> {
        if ancestors & 1 << cat != 0 {
            return Some(TreeProbabilities::new());
        }
        if let Some(trees) = self.memo.get(&(cat, start, end, ancestors)) {
            return Some(trees.clone());
        }
        let mut trees = TreeProbabilities::new();
        for (_, rhs, weight) in self.grammar.rules.iter().filter(|rule| rule.0 == cat) {
            let matches = self.extend(
                PartialMatches::from([((start, String::new()), 1.0)]),
                rhs,
                (start, end, ancestors | 1 << cat),
            )?;
            for ((_, daughters), probability) in
                matches.into_iter().filter(|((at, _), _)| *at == end)
            {
                *trees
                    .entry(format!("({}{daughters})", CATS[cat]))
                    .or_default() += weight * probability;
            }
        }
        self.memo
            .insert((cat, start, end, ancestors), trees.clone());
        Some(trees)
    }

    /// Extends each partial match with every match of `parts`. The result is a map, so it holds
    /// each sequence of daughters once, even if the rule matches the sequence in several ways.
    fn extend(
        &mut self,
        mut so_far: PartialMatches,
        parts: &[RhsElement],
        mother: MotherContext,
    ) -> Option<PartialMatches> {
        for part in parts {
            let mut next = PartialMatches::new();
            match part {
                RhsElement::Word(word) => {
                    let matching = so_far
                        .iter()
                        .filter(|((at, _), _)| *at < mother.1 && self.words[*at] == *word);
                    next.extend(matching.map(|((at, daughters), &probability)| {
                        ((at + 1, format!("{daughters} {word}")), probability)
                    }));
                }
                RhsElement::Cat(cat) => {
                    for ((at, daughters), probability) in &so_far {
                        for end in *at..=mother.1 {
                            let ancestors = if (*at, end) == (mother.0, mother.1) {
                                mother.2
                            } else {
                                0
                            };
                            let trees = self.trees(*cat, *at, end, ancestors)?;
                            next.extend(trees.into_iter().map(|(tree, tree_probability)| {
                                (
                                    (end, format!("{daughters} {tree}")),
                                    probability * tree_probability,
                                )
                            }));
                        }
                    }
                }
                RhsElement::Choice(a, b) => next.extend(
                    self.extend(so_far.clone(), a, mother)?
                        .into_iter()
                        .chain(self.extend(so_far, b, mother)?),
                ),
                RhsElement::Optional(inner) => next.extend(
                    self.extend(so_far.clone(), inner, mother)?
                        .into_iter()
                        .chain(so_far),
                ),
                RhsElement::Star(inner) | RhsElement::Plus(inner) => {
                    if matches!(part, RhsElement::Star(_)) {
                        next = so_far.clone();
                    }
                    for _ in 0..=self.words.len() {
                        so_far = self.extend(so_far, inner, mother)?;
                        next.extend(so_far.clone());
                    }
                }
            }
            so_far = Some(next).filter(|next| next.len() <= MAX_TREES)?;
        }
        Some(so_far)
    }
}

/// Returns every sentence of up to `max_length` words.
pub fn sentences(max_length: usize) -> Vec<Vec<&'static str>> {
    let of_length = |length: usize| {
        (0..1usize << length).map(move |bits| (0..length).map(|at| WORDS[bits >> at & 1]).collect())
    };
    (0..=max_length).flat_map(of_length).collect()
}

/// Returns random grammars that cycle through each combination of constructs.
pub fn random_grammars(count: u64) -> impl Iterator<Item = RandomGrammar> {
    (0..count).map(|seed| {
        RandomGrammar::new(
            seed,
            RandomGrammarOptions {
                has_empty_rules: seed % 2 == 0,
                has_shorthand: seed % 4 < 2,
            },
        )
    })
}
