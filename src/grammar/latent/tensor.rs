//! The vector arithmetic of the inside–outside algorithm for grammars with latent subcategories
//! (*splits*). Training and parsing share this code.
//!
//! A vector has one value for each split of a category. It is stored in blocks of `LANES` floats,
//! padded with zeros, so that the compiler can use SIMD instructions. A rule has a factor F(x, y,
//! z) for each split x of its mother and splits y and z of its daughters. The factors are stored as
//! a vector over z for each x and y. A unary rule is treated as having a left daughter with one
//! split, whose inside value is 1.
//!
//! ```text
//! outer(y, z)   =  inside(y) × inside(z)
//! inside(x)     =  Σ over y and z of  F(x, y, z) × outer(y, z)
//! around(y, z)  =  Σ over x of        outside(x) × F(x, y, z)
//! outside(y)    =  Σ over z of        around(y, z) × inside(z),  and likewise for z
//! ```
//!
//! The order of every sum is fixed, so all processors compute bit-identical results.

use std::array::from_fn;

/// The number of floats in one SIMD block.
pub(crate) const LANES: usize = 8;
/// The maximum number of splits of one category.
pub(crate) const MAX_SPLITS: usize = 64;

pub(crate) type SimdBlock = [f32; LANES];
/// A vector that is large enough for any category.
pub(crate) type SplitVector = [SimdBlock; MAX_SPLITS / LANES];

pub(crate) const ZEROS: SimdBlock = [0.0; LANES];
/// Values up to this threshold are flushed to zero, in vectors whose largest values are near 1.
/// This saves work, and keeps products from becoming subnormal numbers, which are slow.
pub(crate) const NEGLIGIBLE: f32 = 1e-9;

/// Returns the number of blocks in a vector over this many splits.
#[inline(always)]
pub(crate) fn blocks_for(splits: usize) -> usize {
    splits.div_ceil(LANES)
}

/// The dimensions of a rule's factors: the numbers of splits of its mother, left daughter and right
/// daughter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct TensorShape {
    pub mothers: usize,
    pub lefts: usize,
    pub rights: usize,
}

impl TensorShape {
    #[inline(always)]
    pub fn new(mothers: usize, lefts: usize, rights: usize) -> Self {
        Self {
            mothers,
            lefts,
            rights,
        }
    }

    pub fn vector(splits: usize) -> Self {
        Self::new(1, 1, splits)
    }

    /// Returns the number of blocks for one split of the mother.
    #[inline(always)]
    pub fn blocks_per_mother(self) -> usize {
        self.lefts * blocks_for(self.rights)
    }

    pub fn blocks(self) -> usize {
        self.mothers * self.blocks_per_mother()
    }

    /// Returns the index of F(x, y, z) in the flattened blocks.
    #[inline(always)]
    pub fn flat_index(self, x: usize, y: usize, z: usize) -> usize {
        (x * self.lefts + y) * blocks_for(self.rights) * LANES + z
    }

    /// Returns the factors in order, without padding.
    pub fn values(self, blocks: &[SimdBlock]) -> impl Iterator<Item = f32> {
        let rows = blocks[..self.blocks()].chunks(blocks_for(self.rights));
        rows.flat_map(move |row| row.as_flattened()[..self.rights].iter().copied())
    }
}

/// Computes `sum += factor × vector`.
#[inline(always)]
pub(crate) fn add_scaled(sum: &mut [SimdBlock], factor: f32, vector: &[SimdBlock]) {
    for (sum, block) in sum.iter_mut().zip(vector) {
        *sum = from_fn(|lane| sum[lane] + factor * block[lane]);
    }
}

/// Returns the dot product of two vectors.
#[inline(always)]
pub(crate) fn dot(first: &[SimdBlock], second: &[SimdBlock]) -> f32 {
    let add = |sum: SimdBlock, a: &SimdBlock, b: &SimdBlock| {
        from_fn(|lane| sum[lane] + a[lane] * b[lane])
    };
    // Two accumulators let consecutive additions run in parallel.
    let (mut even, mut odd) = (ZEROS, ZEROS);
    let (pairs, last) = first.as_chunks::<2>();
    for (pair, others) in pairs.iter().zip(second.as_chunks::<2>().0) {
        even = add(even, &pair[0], &others[0]);
        odd = add(odd, &pair[1], &others[1]);
    }
    if let [last] = last {
        even = add(even, last, &second[first.len() - 1]);
    }
    let sum: SimdBlock = from_fn(|lane| even[lane] + odd[lane]);
    let halves: [f32; 4] = from_fn(|lane| sum[lane] + sum[lane + 4]);
    (halves[0] + halves[2]) + (halves[1] + halves[3])
}

/// Adds `factor` times the outer product of `left` and `right` to `outer`. `left` has no padding.
#[inline(always)]
pub(crate) fn add_outer(outer: &mut [SimdBlock], factor: f32, left: &[f32], right: &[SimdBlock]) {
    for (row, &value) in outer.chunks_exact_mut(right.len()).zip(left) {
        add_scaled(row, factor * value, right);
    }
}

/// Adds Σ F(x, y, z) × outer(y, z) to each `inside[x]`. `inside` has no padding.
#[inline(always)]
pub(crate) fn add_inside(inside: &mut [f32], factors: &[SimdBlock], outer: &[SimdBlock]) {
    for (sum, mother_factors) in inside.iter_mut().zip(factors.chunks_exact(outer.len())) {
        *sum += dot(mother_factors, outer);
    }
}

/// Sets `around(y, z)`, the outside value of the pair of daughters, from the mother's `outside`
/// vector, which has no padding.
#[inline(always)]
pub(crate) fn compute_pair_outside(
    around: &mut [SimdBlock],
    outside: &[f32],
    factors: &[SimdBlock],
) {
    around.fill(ZEROS);
    for (&value, mother_factors) in outside.iter().zip(factors.chunks_exact(around.len())) {
        if value > 0.0 {
            add_scaled(around, value, mother_factors);
        }
    }
}

/// Returns the outside vectors of the left and right daughters, given their inside vectors. `left`
/// has no padding.
#[inline(always)]
pub(crate) fn daughter_outsides(
    around: &[SimdBlock],
    left: &[f32],
    right: &[SimdBlock],
) -> (SplitVector, SplitVector) {
    let (mut to_left, mut to_right) = (SplitVector::default(), SplitVector::default());
    let rows = around.chunks_exact(right.len()).zip(left);
    for ((row, &value), outside) in rows.zip(to_left.as_flattened_mut()) {
        if value > 0.0 {
            *outside = dot(row, right);
            add_scaled(&mut to_right, value, row);
        }
    }
    (to_left, to_right)
}

/// Scales an inside vector so that its largest value is 1, and returns the previous largest value.
/// If that value is too small to invert, zeroes the vector and returns 0.
#[inline(always)]
pub(crate) fn normalize(inside: &mut [SimdBlock]) -> f32 {
    let larger = |a: f32, b: f32| if a > b { a } else { b };
    let mut largest = ZEROS;
    for block in &*inside {
        largest = from_fn(|lane| larger(largest[lane], block[lane]));
    }
    let largest = largest.into_iter().fold(0.0, larger);
    let factor = if largest > 1e-30 { 1.0 / largest } else { 0.0 };
    for block in inside {
        *block = from_fn(|lane| zero_if_negligible(block[lane] * factor));
    }
    if factor > 0.0 { largest } else { 0.0 }
}

/// Zeroes the outside value of each split whose inside × outside is at most `threshold`.
#[inline(always)]
pub(crate) fn prune_unlikely_splits(
    outside: &mut [SimdBlock],
    inside: &[SimdBlock],
    threshold: f32,
) {
    for (outside, inside) in outside.iter_mut().zip(inside) {
        *outside = from_fn(|lane| {
            if outside[lane] * inside[lane] > threshold {
                outside[lane]
            } else {
                0.0
            }
        });
    }
}

#[inline(always)]
pub(crate) fn zero_if_negligible(value: f32) -> f32 {
    if value > NEGLIGIBLE { value } else { 0.0 }
}
