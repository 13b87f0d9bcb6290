//! A non-negative float with a wide exponent, so that counts do not overflow nor probabilities
//! underflow.

use std::f64::consts::LN_2;
use std::ops::{Add, AddAssign, Mul};

/// `mantissa × 2^(256 × scale)`. Scaling is by powers of two, so whole numbers below 2^53 stay
/// exact.
///
/// Empty rules can square a count once for each category, so the scale is a float too, and it stops
/// at [`LARGEST_SCALE`] instead of wrapping round.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Wide {
    mantissa: f64,
    scale: f64,
}

/// 2^256, which is one step of the scale.
const UP: f64 = f64::from_bits((1023 + 256) << 52);
const DOWN: f64 = 1.0 / UP;
const LARGEST_SCALE: f64 = 1e300;

impl Wide {
    pub const ZERO: Self = Self {
        mantissa: 0.0,
        scale: 0.0,
    };
    pub const ONE: Self = Self {
        mantissa: 1.0,
        scale: 0.0,
    };
    pub const INFINITY: Self = Self {
        mantissa: f64::INFINITY,
        scale: 0.0,
    };

    /// Brings the mantissa between `DOWN` and `UP`.
    #[inline]
    fn normal(mut mantissa: f64, mut scale: f64) -> Self {
        while mantissa >= UP && mantissa.is_finite() {
            mantissa *= DOWN;
            scale += 1.0;
        }
        while mantissa < DOWN && mantissa > 0.0 {
            mantissa *= UP;
            scale -= 1.0;
        }
        Self { mantissa, scale }
    }

    /// `value × 2^exponent`
    pub fn scaled(value: f64, exponent: i64) -> Self {
        let mantissa = 2f64.powi(exponent.rem_euclid(256) as i32);
        let scale = exponent.div_euclid(256) as f64;
        Self::from(value) * Self::normal(mantissa, scale)
    }

    #[inline]
    pub fn is_zero(self) -> bool {
        self.mantissa == 0.0
    }

    pub fn is_finite(self) -> bool {
        self.mantissa.is_finite()
    }

    pub fn ln(self) -> f64 {
        self.mantissa.ln() + self.scale * 256.0 * LN_2
    }

    /// Infinite or zero where it is out of range.
    pub fn to_f64(self) -> f64 {
        let factor = if self.scale > 0.0 { UP } else { DOWN };
        let mut value = self.mantissa;
        // Eight steps take any mantissa out of range.
        for _ in 0..self.scale.abs().min(8.0) as u8 {
            value *= factor;
        }
        value
    }

    /// The mantissa that it would have at another scale.
    #[inline]
    fn mantissa_at(self, scale: f64) -> f64 {
        let shifted = Self {
            mantissa: self.mantissa,
            scale: self.scale - scale,
        };
        shifted.to_f64()
    }

    pub fn ratio(self, other: Self) -> f64 {
        Self::normal(self.mantissa / other.mantissa, self.scale - other.scale).to_f64()
    }

    /// Zero if `other` is the greater.
    pub fn minus(self, other: Self) -> Self {
        if !self.is_finite() {
            return self;
        }
        let difference = self.mantissa - other.mantissa_at(self.scale);
        Self::normal(difference.max(0.0), self.scale)
    }
}

impl From<f64> for Wide {
    #[inline]
    fn from(value: f64) -> Self {
        Self::normal(value, 0.0)
    }
}

impl Mul for Wide {
    type Output = Self;

    /// Zero times infinity is zero: a tree that does not exist has no weight.
    #[inline]
    fn mul(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            Self::ZERO
        } else {
            let scale = (self.scale + other.scale).clamp(-LARGEST_SCALE, LARGEST_SCALE);
            Self::normal(self.mantissa * other.mantissa, scale)
        }
    }
}

impl Add for Wide {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self.scale == other.scale {
            return Self::normal(self.mantissa + other.mantissa, self.scale);
        }
        let (low, high) = if self.scale < other.scale {
            (self, other)
        } else {
            (other, self)
        };
        if high.is_zero() {
            return low;
        }
        Self::normal(high.mantissa + low.mantissa_at(high.scale), high.scale)
    }
}

impl AddAssign for Wide {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}
