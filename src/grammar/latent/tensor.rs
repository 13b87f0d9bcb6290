//! The arithmetic of split rules, which training and parsing share.
//!
//! A vector has a value for each split of a category, in blocks that are padded with zeros. A rule's
//! factors F(x, y, z), for the splits of its mother and its two daughters, are a vector over z for
//! each x and y. A unary rule has a left daughter that is not split and is worth 1.
//!
//! ```text
//! outer(y, z)   =  inside(y) × inside(z)
//! inside(x)     =  Σ over y and z of  F(x, y, z) × outer(y, z)
//! around(y, z)  =  Σ over x of        outside(x) × F(x, y, z)
//! outside(y)    =  Σ over z of        around(y, z) × inside(z),  and likewise for z
//! ```
//!
//! The order of every sum is fixed, so all processors compute the same bits.

use std::array::from_fn;

pub(crate) const LANES: usize = 8;
pub(crate) const MOST_SPLITS: usize = 64;

pub(crate) type Lanes = [f32; LANES];
/// Room for any vector.
pub(crate) type Vector = [Lanes; MOST_SPLITS / LANES];

pub(crate) const ZEROS: Lanes = [0.0; LANES];
/// Less than this, beside values near 1, counts as nothing. That spares work, and keeps products from
/// becoming subnormal numbers, which are slow.
pub(crate) const NEGLIGIBLE: f32 = 1e-9;

#[inline(always)]
pub(crate) fn blocks_for(splits: usize) -> usize {
    splits.div_ceil(LANES)
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Shape {
    pub mothers: usize,
    pub lefts: usize,
    pub rights: usize,
}

impl Shape {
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

    /// The blocks for one split of the mother.
    #[inline(always)]
    pub fn slab(self) -> usize {
        self.lefts * blocks_for(self.rights)
    }

    pub fn blocks(self) -> usize {
        self.mothers * self.slab()
    }

    /// Where a factor is, once the blocks are flattened.
    #[inline(always)]
    pub fn at(self, x: usize, y: usize, z: usize) -> usize {
        (x * self.lefts + y) * blocks_for(self.rights) * LANES + z
    }

    /// The factors in order, without their padding.
    pub fn values(self, blocks: &[Lanes]) -> impl Iterator<Item = f32> {
        let rows = blocks[..self.blocks()].chunks(blocks_for(self.rights));
        rows.flat_map(move |row| row.as_flattened()[..self.rights].iter().copied())
    }
}

/// `sum += factor × vector`
#[inline(always)]
pub(crate) fn add_scaled(sum: &mut [Lanes], factor: f32, vector: &[Lanes]) {
    for (sum, block) in sum.iter_mut().zip(vector) {
        *sum = from_fn(|lane| sum[lane] + factor * block[lane]);
    }
}

#[inline(always)]
pub(crate) fn dot(first: &[Lanes], second: &[Lanes]) -> f32 {
    let add = |sum: Lanes, a: &Lanes, b: &Lanes| from_fn(|lane| sum[lane] + a[lane] * b[lane]);
    // Two sums, so that an addition need not wait for the last.
    let (mut even, mut odd) = (ZEROS, ZEROS);
    let (pairs, last) = first.as_chunks::<2>();
    for (pair, others) in pairs.iter().zip(second.as_chunks::<2>().0) {
        even = add(even, &pair[0], &others[0]);
        odd = add(odd, &pair[1], &others[1]);
    }
    if let [last] = last {
        even = add(even, last, &second[first.len() - 1]);
    }
    let sum: Lanes = from_fn(|lane| even[lane] + odd[lane]);
    let halves: [f32; 4] = from_fn(|lane| sum[lane] + sum[lane + 4]);
    (halves[0] + halves[2]) + (halves[1] + halves[3])
}

/// `outer += factor × left × right`. `left` has no padding.
#[inline(always)]
pub(crate) fn add_outer(outer: &mut [Lanes], factor: f32, left: &[f32], right: &[Lanes]) {
    for (row, &value) in outer.chunks_exact_mut(right.len()).zip(left) {
        add_scaled(row, factor * value, right);
    }
}

/// `inside` has no padding.
#[inline(always)]
pub(crate) fn add_inside(inside: &mut [f32], factors: &[Lanes], outer: &[Lanes]) {
    for (sum, slab) in inside.iter_mut().zip(factors.chunks_exact(outer.len())) {
        *sum += dot(slab, outer);
    }
}

/// `outside` has no padding.
#[inline(always)]
pub(crate) fn find_around(around: &mut [Lanes], outside: &[f32], factors: &[Lanes]) {
    around.fill(ZEROS);
    for (&value, slab) in outside.iter().zip(factors.chunks_exact(around.len())) {
        if value > 0.0 {
            add_scaled(around, value, slab);
        }
    }
}

/// The outside values of both daughters, given their inside values. `left` has no padding.
#[inline(always)]
pub(crate) fn pass_down(around: &[Lanes], left: &[f32], right: &[Lanes]) -> (Vector, Vector) {
    let (mut to_left, mut to_right) = (Vector::default(), Vector::default());
    let rows = around.chunks_exact(right.len()).zip(left);
    for ((row, &value), outside) in rows.zip(to_left.as_flattened_mut()) {
        if value > 0.0 {
            *outside = dot(row, right);
            add_scaled(&mut to_right, value, row);
        }
    }
    (to_left, to_right)
}

/// Scales an inside vector so that its largest value is 1, and gives what that was.
#[inline(always)]
pub(crate) fn normalize(inside: &mut [Lanes]) -> f32 {
    let larger = |a: f32, b: f32| if a > b { a } else { b };
    let mut largest = ZEROS;
    for block in &*inside {
        largest = from_fn(|lane| larger(largest[lane], block[lane]));
    }
    let largest = largest.into_iter().fold(0.0, larger);
    let factor = if largest > 1e-30 { 1.0 / largest } else { 0.0 };
    for block in inside {
        *block = from_fn(|lane| unless_negligible(block[lane] * factor));
    }
    if factor > 0.0 { largest } else { 0.0 }
}

/// Leaves out the splits that next to no tree has.
#[inline(always)]
pub(crate) fn drop_unlikely(outside: &mut [Lanes], inside: &[Lanes], least: f32) {
    for (outside, inside) in outside.iter_mut().zip(inside) {
        *outside = from_fn(|lane| {
            if outside[lane] * inside[lane] > least {
                outside[lane]
            } else {
                0.0
            }
        });
    }
}

#[inline(always)]
pub(crate) fn unless_negligible(value: f32) -> f32 {
    if value > NEGLIGIBLE { value } else { 0.0 }
}
