//! Arithmetic on vectors of `f64`, for the dense kernel. A vector is a slice of fixed-size blocks,
//! whose operations the compiler turns into SIMD instructions. The order of every sum is fixed, so
//! all processors compute identical results.

use std::array::from_fn;
use std::f64::consts::{LN_2, SQRT_2};

use super::semirings::FloatSemiring;

/// The number of values in a block.
pub(super) const LANES: usize = 8;
/// Vectors of up to this many blocks use loops of a fixed length, which avoids branch
/// mispredictions. The vectors of constituents are padded with zeros to this length.
pub(super) const MAX_UNROLLED_BLOCKS: usize = 4;

/// The values at `LANES` consecutive positions. A block fills one cache line and the widest vector
/// register.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Block(pub [f64; LANES]);

impl Block {
    #[inline(always)]
    pub fn zero<R: FloatSemiring>() -> Self {
        Self([R::ZERO; LANES])
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self(from_fn(|lane| self.0[lane] + other.0[lane]))
    }

    #[inline(always)]
    pub fn minus(self, other: Self) -> Self {
        Self(from_fn(|lane| self.0[lane] - other.0[lane]))
    }

    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        Self(from_fn(|lane| self.0[lane] * other.0[lane]))
    }

    #[inline(always)]
    pub fn total(&self) -> f64 {
        let halves: [f64; 4] = from_fn(|lane| self.0[lane] + self.0[lane + 4]);
        (halves[0] + halves[2]) + (halves[1] + halves[3])
    }

    /// Returns the natural log of each value. The log of 0 is finite here, so that `0 × ln 0` is 0.
    #[inline(always)]
    pub fn ln(mut self) -> Self {
        for value in &mut self.0 {
            *value = ln(*value);
        }
        self
    }
}

pub(super) const ZEROS: Block = Block([0.0; LANES]);

/// Computes a natural log without the calls and branches that would prevent `f64::ln` from being
/// vectorised.
#[inline(always)]
fn ln(value: f64) -> f64 {
    const FRACTION_MASK: u64 = (1 << 52) - 1;
    const TWO_TO_52: f64 = (1u64 << 52) as f64;
    let bits = value.to_bits();
    // Placing the exponent bits in the fraction of 2^52 converts them to a float. The exponent's
    // bias is 1023.
    let exponent = f64::from_bits(TWO_TO_52.to_bits() | bits >> 52) - (TWO_TO_52 + 1023.0);
    let mantissa = f64::from_bits(1f64.to_bits() | bits & FRACTION_MASK);
    // A mantissa between 1/√2 and √2 keeps `s` small, so ten terms of the series are enough.
    let (mantissa, exponent) = if mantissa > SQRT_2 {
        (mantissa * 0.5, exponent + 1.0)
    } else {
        (mantissa, exponent)
    };
    // The log of (1 + s) / (1 − s) is 2 (s + s³/3 + s⁵/5 + …).
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let mut series = 0.0;
    for odd in [19.0, 17.0, 15.0, 13.0, 11.0, 9.0, 7.0, 5.0, 3.0, 1.0] {
        series = series * (s * s) + 1.0 / odd;
    }
    exponent * LN_2 + 2.0 * s * series
}

/// Returns the value at `position` in the vector that begins at block index `first`.
#[inline(always)]
pub(super) fn value_at(blocks: &[Block], first: usize, position: usize) -> f64 {
    blocks[first + position / LANES].0[position % LANES]
}

/// Computes `sum += factor × vector` in the given semiring.
#[inline(always)]
pub(super) fn add_scaled<R: FloatSemiring>(
    semiring: R,
    sum: &mut [Block],
    factor: f64,
    vector: &[Block],
) {
    for (sum, block) in sum.iter_mut().zip(vector) {
        let old = sum.0;
        let values = block.0;
        sum.0 = from_fn(|lane| semiring.add(old[lane], semiring.mul(factor, values[lane])));
    }
}

/// Accumulates the elementwise products of two vectors in `terms`, so the total of `terms` grows by
/// their dot product.
#[inline(always)]
pub(super) fn add_product(terms: &mut Block, first: &[Block], second: &[Block]) {
    for (first, second) in first.iter().zip(second) {
        *terms = terms.plus(first.times(*second));
    }
}

#[inline(always)]
pub(super) fn dot(first: &[Block], second: &[Block]) -> f64 {
    let mut terms = ZEROS;
    add_product(&mut terms, first, second);
    terms.total()
}
