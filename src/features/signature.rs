//! The quick check, after Kiefer and others (1999): most unifications fail, and most of those can be
//! seen to fail in a few instructions.
//!
//! The paths that rules ask about most each get a field of a 128-bit word. A category's signature
//! has the number of its value in each field where it has an atom. Two categories whose signatures
//! differ in a field that both fill cannot unify.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::{Atom, Feature, Term, Variable};

const DEEPEST_PATH: usize = 3;
/// A feature with more values would take too much of the word.
const MOST_VALUES: usize = 256;
/// The field that says whether there is a gap.
const GAP_BIT: u128 = 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Signature {
    filled: u128,
    values: u128,
}

impl Signature {
    #[inline]
    fn differences(self, other: Self) -> u128 {
        (self.values ^ other.values) & self.filled & other.filled
    }

    /// False only if the two cannot unify.
    #[inline]
    pub fn fits(self, other: Self) -> bool {
        self.differences(other) == 0
    }
}

/// A path, with its field if it has one.
#[derive(Default)]
struct Branch {
    mask: u128,
    /// The longer paths, by their last feature. 0 is none.
    next: Vec<u32>,
}

/// Which field each path has.
pub(crate) struct Layout {
    /// The empty path is first.
    branches: Vec<Branch>,
    /// By feature: its values, in the order of their numbers.
    values: Vec<IndexSet<Atom, FxBuildHasher>>,
    /// For each bit, the whole of its field.
    fields: [u128; 128],
}

impl Layout {
    pub fn new<'a>(
        features: usize,
        mothers: impl Iterator<Item = &'a Term>,
        daughters: impl Iterator<Item = &'a Term>,
    ) -> Self {
        let mut values = vec![IndexSet::default(); features];
        let mut note_value = |path: &[Feature], term: &Term| {
            if let Term::Atom(atom) = term
                && let Some(known) = path.last().and_then(|last| values.get_mut(last.index()))
                && known.len() <= MOST_VALUES
                && path != [Feature::TYPE]
            {
                known.insert(atom.value());
            }
        };
        for mother in mothers {
            mother.walk(&mut note_value);
        }
        let mut asked: IndexMap<Vec<Feature>, usize, FxBuildHasher> = IndexMap::default();
        for daughter in daughters {
            daughter.walk(&mut |path, term| {
                note_value(path, term);
                let is_leaf = matches!(term, Term::Atom(_) | Term::Variable(_));
                if is_leaf && path.len() <= DEEPEST_PATH && path != [Feature::TYPE] {
                    match asked.get_mut(path) {
                        Some(times) => *times += 1,
                        None => _ = asked.insert(path.to_vec(), 1),
                    }
                }
            });
        }
        asked.sort_by(|_, a, _, b| b.cmp(a));

        let mut layout = Self {
            branches: vec![Branch::default()],
            values,
            fields: [GAP_BIT; 128],
        };
        let mut used = 1;
        for path in asked.keys() {
            let is_in_list = path.iter().any(|feature| feature.index() >= features);
            let Some(last) = path.last().filter(|_| !is_in_list) else {
                continue;
            };
            let values = layout.values[last.index()].len();
            let width = values.next_power_of_two().trailing_zeros() as usize;
            if (2..=MOST_VALUES).contains(&values) && used + width <= 128 {
                let mask = ((1 << width) - 1) << used;
                layout.fields[used..used + width].fill(mask);
                layout.branch(path).mask = mask;
                used += width;
            }
        }
        layout
    }

    fn branch(&mut self, path: &[Feature]) -> &mut Branch {
        let mut at = 0;
        for feature in path {
            let fresh = self.branches.len();
            let next = &mut self.branches[at].next;
            if next.len() <= feature.index() {
                next.resize(feature.index() + 1, 0);
            }
            if next[feature.index()] == 0 {
                next[feature.index()] = fresh as u32;
            }
            at = next[feature.index()] as usize;
            if at == fresh {
                self.branches.push(Branch::default());
            }
        }
        &mut self.branches[at]
    }

    /// `bindings` are the values of the category's variables, if it has any yet.
    pub fn signature(&self, category: &Term, bindings: &[Term]) -> Signature {
        let mut signature = match category.get(Feature::GAP) {
            None => Signature {
                filled: GAP_BIT,
                values: 0,
            },
            Some(Term::Structure(_)) => Signature {
                filled: GAP_BIT,
                values: GAP_BIT,
            },
            Some(_) => Signature::default(),
        };
        self.fill(&mut signature, &self.branches[0], category, bindings);
        signature
    }

    fn fill(&self, signature: &mut Signature, branch: &Branch, term: &Term, bindings: &[Term]) {
        for (feature, value) in term.features() {
            let Some(&next @ 1..) = branch.next.get(feature.index()) else {
                continue;
            };
            let next = &self.branches[next as usize];
            let (value, bindings) = match value {
                Term::Variable(Variable::Named(number)) if !bindings.is_empty() => {
                    (&bindings[*number as usize], &[][..])
                }
                _ => (value, bindings),
            };
            if let Term::Atom(atom) = value.value() {
                if next.mask != 0
                    && let Some(number) = self.values[feature.index()].get_index_of(&atom.value())
                {
                    signature.filled |= next.mask;
                    signature.values |= (number as u128) << next.mask.trailing_zeros();
                }
            } else {
                self.fill(signature, next, value, bindings);
            }
        }
    }

    /// Whether two signatures differ in at most so many fields.
    #[inline]
    pub fn fits_but_for(&self, a: Signature, b: Signature, clashes: u8) -> bool {
        let mut differences = a.differences(b);
        for _ in 0..clashes {
            if differences == 0 {
                break;
            }
            differences &= !self.fields[differences.trailing_zeros() as usize];
        }
        differences == 0
    }
}
