//! The arithmetics that the kernel runs in: the semirings of best scores and of sums, and whole
//! numbers modulo a prime. All keep their values in floats, so one kernel serves them.

/// No operation is fused or reordered, so every processor computes the same bits.
pub(super) trait Ring: Copy {
    const ZERO: f64;
    const ONE: f64;
    /// Whether values grow or shrink with the sentence, and must be rescaled.
    const SCALED: bool = false;

    fn add(self, a: f64, b: f64) -> f64;
    fn mul(self, a: f64, b: f64) -> f64;
}

/// Log probabilities, of which the best is kept.
#[derive(Clone, Copy)]
pub(super) struct Max;

impl Ring for Max {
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

/// Probabilities or counts, which are added up.
#[derive(Clone, Copy)]
pub(super) struct Sum;

impl Ring for Sum {
    const ZERO: f64 = 0.0;
    const ONE: f64 = 1.0;
    const SCALED: bool = true;

    #[inline(always)]
    fn add(self, a: f64, b: f64) -> f64 {
        a + b
    }

    #[inline(always)]
    fn mul(self, a: f64, b: f64) -> f64 {
        a * b
    }
}

/// Whole numbers modulo a prime below 2^26, so that a product is exact in a float.
#[derive(Clone, Copy)]
pub(super) struct Modulo {
    prime: f64,
    inverse: f64,
}

impl Modulo {
    pub fn new(prime: u64) -> Self {
        Self {
            prime: prime as f64,
            inverse: 1.0 / prime as f64,
        }
    }
}

impl Ring for Modulo {
    const ZERO: f64 = 0.0;
    const ONE: f64 = 1.0;

    #[inline(always)]
    fn add(self, a: f64, b: f64) -> f64 {
        let sum = a + b;
        sum - if sum >= self.prime { self.prime } else { 0.0 }
    }

    #[inline(always)]
    fn mul(self, a: f64, b: f64) -> f64 {
        // Adding 2^52 and taking it away rounds to a whole number.
        const ROUND: f64 = (1u64 << 52) as f64;
        let product = a * b;
        let quotient = product * self.inverse + ROUND - ROUND;
        let rest = product - quotient * self.prime;
        rest + if rest < 0.0 { self.prime } else { 0.0 }
    }
}

/// The primes that [`Modulo`] can take, the largest first.
pub(super) fn primes() -> impl Iterator<Item = u64> {
    (3..1u64 << 26)
        .rev()
        .filter(|number| (2..=number.isqrt()).all(|divisor| number % divisor != 0))
}
