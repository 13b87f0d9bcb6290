//! The semirings in which the dense kernel computes: max-plus for best scores, ordinary sums for
//! probabilities and counts, and integers modulo a prime for exact counts. All of them represent
//! values as `f64`, so one implementation of the kernel serves them all.

/// A semiring over `f64`. No operation is fused or reordered, so every processor computes identical
/// results.
pub(super) trait FloatSemiring: Copy {
    const ZERO: f64;
    const ONE: f64;
    /// Whether values grow or shrink exponentially with the sentence length, and so must be
    /// rescaled.
    const NEEDS_RESCALING: bool = false;

    fn add(self, a: f64, b: f64) -> f64;
    fn mul(self, a: f64, b: f64) -> f64;
}

/// The max-plus (Viterbi) semiring over log probabilities.
#[derive(Clone, Copy)]
pub(super) struct MaxPlus;

impl FloatSemiring for MaxPlus {
    const ZERO: f64 = f64::NEG_INFINITY;
    const ONE: f64 = 0.0;

    #[inline(always)]
    fn add(self, a: f64, b: f64) -> f64 {
        if a > b { a } else { b }
    }

    #[inline(always)]
    fn mul(self, a: f64, b: f64) -> f64 {
        a + b
    }
}

/// Ordinary addition and multiplication, for probabilities or counts.
#[derive(Clone, Copy)]
pub(super) struct SumProduct;

impl FloatSemiring for SumProduct {
    const ZERO: f64 = 0.0;
    const ONE: f64 = 1.0;
    const NEEDS_RESCALING: bool = true;

    #[inline(always)]
    fn add(self, a: f64, b: f64) -> f64 {
        a + b
    }

    #[inline(always)]
    fn mul(self, a: f64, b: f64) -> f64 {
        a * b
    }
}

/// The integers modulo a prime. The prime is below 2^26, so every product is exact in an `f64`.
#[derive(Clone, Copy)]
pub(super) struct Modulo {
    prime: f64,
    reciprocal: f64,
}

impl Modulo {
    pub fn new(prime: u64) -> Self {
        Self {
            prime: prime as f64,
            reciprocal: 1.0 / prime as f64,
        }
    }
}

impl FloatSemiring for Modulo {
    const ZERO: f64 = 0.0;
    const ONE: f64 = 1.0;

    #[inline(always)]
    fn add(self, a: f64, b: f64) -> f64 {
        let sum = a + b;
        sum - if sum >= self.prime { self.prime } else { 0.0 }
    }

    #[inline(always)]
    fn mul(self, a: f64, b: f64) -> f64 {
        // Adding and then subtracting 2^52 rounds to the nearest integer.
        const ROUND: f64 = (1u64 << 52) as f64;
        let product = a * b;
        let quotient = product * self.reciprocal + ROUND - ROUND;
        let remainder = product - quotient * self.prime;
        remainder + if remainder < 0.0 { self.prime } else { 0.0 }
    }
}

/// Returns the primes that `Modulo` supports, largest first.
pub(super) fn primes() -> impl Iterator<Item = u64> {
    (3..1u64 << 26)
        .rev()
        .filter(|number| (2..=number.isqrt()).all(|divisor| number % divisor != 0))
}
