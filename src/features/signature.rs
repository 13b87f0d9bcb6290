//! The quick check of Kiefer et al. (1999). Most unifications fail, and the quick check detects
//! most failures in a few instructions.
//!
//! Each of the feature paths that occur most often in the daughters of rules is assigned a bit
//! field in a 128-bit word. A category's *signature* is its quick-check vector: for each such path
//! where the category has an atom, the field holds the number of that atom. Two categories cannot
//! unify if their signatures differ in a field that both signatures fill.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::{Atom, Feature, Term, Variable};

const MAX_PATH_LENGTH: usize = 3;
/// A feature with more values than this gets no field, because the field would take too many bits.
const MAX_VALUES: usize = 256;
/// The one-bit field that records whether the category has a gap, as `VP/NP` does.
const GAP_BIT: u128 = 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Signature {
    /// A mask of the fields whose value is known.
    filled: u128,
    /// The number of the atom in each filled field.
    values: u128,
}

impl Signature {
    #[inline]
    fn differences(self, other: Self) -> u128 {
        (self.values ^ other.values) & self.filled & other.filled
    }

    /// Returns whether the categories pass the quick check. If not, they cannot unify.
    #[inline]
    pub fn is_compatible_with(self, other: Self) -> bool {
        self.differences(other) == 0
    }
}

/// A node in the trie of feature paths.
#[derive(Default)]
struct PathTrieNode {
    /// The bits of this path's field, or 0 if the path has no field.
    mask: u128,
    /// The index of the child node for each feature index, or 0 if there is no such child.
    children: Vec<u32>,
}

/// The assignment of feature paths to the bit fields of a signature.
pub(crate) struct SignatureLayout {
    /// The trie of the paths that have fields. The root is at index 0.
    trie: Vec<PathTrieNode>,
    /// The atomic values of each feature. An atom's index in the set is its number in a signature.
    values: Vec<IndexSet<Atom, FxBuildHasher>>,
    /// For each bit, the mask of the field that contains the bit.
    field_masks: [u128; 128],
}

impl SignatureLayout {
    pub fn new<'a>(
        feature_count: usize,
        mothers: impl Iterator<Item = &'a Term>,
        daughters: impl Iterator<Item = &'a Term>,
    ) -> Self {
        let mut values = vec![IndexSet::default(); feature_count];
        let mut record_value = |path: &[Feature], term: &Term| {
            if let Term::Atom(atom) = term
                && let Some(known) = path.last().and_then(|last| values.get_mut(last.index()))
                && known.len() <= MAX_VALUES
                && path != [Feature::TYPE]
            {
                known.insert(atom.canonical());
            }
        };
        for mother in mothers {
            mother.walk(&mut record_value);
        }
        let mut path_counts: IndexMap<Vec<Feature>, usize, FxBuildHasher> = IndexMap::default();
        for daughter in daughters {
            daughter.walk(&mut |path, term| {
                record_value(path, term);
                let is_leaf = matches!(term, Term::Atom(_) | Term::Variable(_));
                if is_leaf && path.len() <= MAX_PATH_LENGTH && path != [Feature::TYPE] {
                    match path_counts.get_mut(path) {
                        Some(count) => *count += 1,
                        None => _ = path_counts.insert(path.to_vec(), 1),
                    }
                }
            });
        }
        path_counts.sort_by(|_, a, _, b| b.cmp(a));

        let mut layout = Self {
            trie: vec![PathTrieNode::default()],
            values,
            field_masks: [GAP_BIT; 128],
        };
        // Bit 0 is `GAP_BIT`.
        let mut used_bits = 1;
        for path in path_counts.keys() {
            let is_in_list = path.iter().any(|feature| feature.index() >= feature_count);
            let Some(last) = path.last().filter(|_| !is_in_list) else {
                continue;
            };
            let value_count = layout.values[last.index()].len();
            let width = value_count.next_power_of_two().trailing_zeros() as usize;
            if (2..=MAX_VALUES).contains(&value_count) && used_bits + width <= 128 {
                let mask = ((1 << width) - 1) << used_bits;
                layout.field_masks[used_bits..used_bits + width].fill(mask);
                layout.insert_path(path).mask = mask;
                used_bits += width;
            }
        }
        layout
    }

    /// Returns the trie node of a path, and inserts any missing nodes.
    fn insert_path(&mut self, path: &[Feature]) -> &mut PathTrieNode {
        let mut at = 0;
        for feature in path {
            let new_index = self.trie.len();
            let next = &mut self.trie[at].children;
            if next.len() <= feature.index() {
                next.resize(feature.index() + 1, 0);
            }
            if next[feature.index()] == 0 {
                next[feature.index()] = new_index as u32;
            }
            at = next[feature.index()] as usize;
            if at == new_index {
                self.trie.push(PathTrieNode::default());
            }
        }
        &mut self.trie[at]
    }

    /// Computes a category's signature. `bindings` holds the values of the category's variables, or
    /// is empty if no variable is bound.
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
        self.fill(&mut signature, &self.trie[0], category, bindings);
        signature
    }

    fn fill(&self, signature: &mut Signature, node: &PathTrieNode, term: &Term, bindings: &[Term]) {
        for (feature, value) in term.features() {
            let Some(&next @ 1..) = node.children.get(feature.index()) else {
                continue;
            };
            let next = &self.trie[next as usize];
            // The variables inside a bound value are numbered separately, so `bindings` does not
            // apply to them.
            let (value, bindings) = match value {
                Term::Variable(Variable::Named(number)) if !bindings.is_empty() => {
                    (&bindings[*number as usize], &[][..])
                }
                _ => (value, bindings),
            };
            if let Term::Atom(atom) = value.value() {
                if next.mask != 0
                    && let Some(number) =
                        self.values[feature.index()].get_index_of(&atom.canonical())
                {
                    signature.filled |= next.mask;
                    signature.values |= (number as u128) << next.mask.trailing_zeros();
                }
            } else {
                self.fill(signature, next, value, bindings);
            }
        }
    }

    /// Returns whether two signatures differ in at most `max_clashes` fields.
    #[inline]
    pub fn differ_in_at_most(&self, a: Signature, b: Signature, max_clashes: u8) -> bool {
        let mut differences = a.differences(b);
        for _ in 0..max_clashes {
            if differences == 0 {
                break;
            }
            differences &= !self.field_masks[differences.trailing_zeros() as usize];
        }
        differences == 0
    }
}
