//! A non-negative float with an extended exponent range, so that counts do not overflow and
//! probabilities do not underflow.

use std::f64::consts::LN_2;
use std::ops::{Add, AddAssign, Mul};

/// The number `mantissa × 2^(256 × scale)`. Scaling uses only powers of two, so integers below 2^53
/// stay exact.
///
/// Empty rules can square a count once for each category, which makes the exponent grow
/// exponentially. The scale is therefore a float too, and it saturates at `MAX_SCALE` instead of
/// wrapping around.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct WideFloat {
    mantissa: f64,
    scale: f64,
}

/// 2^256, the factor for one unit of `scale`. An `f64` stores its exponent with a bias of 1023,
/// above 52 fraction bits.
const SCALE_UP: f64 = f64::from_bits((1023 + 256) << 52);
const SCALE_DOWN: f64 = 1.0 / SCALE_UP;
const MAX_SCALE: f64 = 1e300;

impl WideFloat {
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

    /// Rescales a number so that a finite, nonzero mantissa lies between `SCALE_DOWN` and
    /// `SCALE_UP`.
    #[inline]
    fn normalized(mut mantissa: f64, mut scale: f64) -> Self {
        while mantissa >= SCALE_UP && mantissa.is_finite() {
            mantissa *= SCALE_DOWN;
            scale += 1.0;
        }
        while mantissa < SCALE_DOWN && mantissa > 0.0 {
            mantissa *= SCALE_UP;
            scale -= 1.0;
        }
        Self { mantissa, scale }
    }

    /// Returns `value × 2^exponent`.
    pub fn scaled(value: f64, exponent: i64) -> Self {
        let mantissa = 2f64.powi(exponent.rem_euclid(256) as i32);
        let scale = exponent.div_euclid(256) as f64;
        Self::from(value) * Self::normalized(mantissa, scale)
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

    /// Converts to an `f64`. The result is infinite or zero if the number is out of range.
    pub fn to_f64(self) -> f64 {
        let factor = if self.scale > 0.0 {
            SCALE_UP
        } else {
            SCALE_DOWN
        };
        let mut value = self.mantissa;
        // Eight multiplications take any mantissa out of the range of an `f64`.
        for _ in 0..self.scale.abs().min(8.0) as u8 {
            value *= factor;
        }
        value
    }

    /// Returns the mantissa that represents this number at another scale.
    #[inline]
    fn mantissa_at(self, scale: f64) -> f64 {
        let shifted = Self {
            mantissa: self.mantissa,
            scale: self.scale - scale,
        };
        shifted.to_f64()
    }

    /// Returns `self / other` as an `f64`.
    pub fn ratio(self, other: Self) -> f64 {
        Self::normalized(self.mantissa / other.mantissa, self.scale - other.scale).to_f64()
    }

    /// Returns `self − other`, or zero if `other` is greater.
    pub fn saturating_sub(self, other: Self) -> Self {
        if !self.is_finite() {
            return self;
        }
        let difference = self.mantissa - other.mantissa_at(self.scale);
        Self::normalized(difference.max(0.0), self.scale)
    }
}

impl From<f64> for WideFloat {
    #[inline]
    fn from(value: f64) -> Self {
        Self::normalized(value, 0.0)
    }
}

impl Mul for WideFloat {
    type Output = Self;

    /// Zero times infinity is defined as zero, because a tree that does not exist has no weight.
    #[inline]
    fn mul(self, other: Self) -> Self {
        if self.is_zero() || other.is_zero() {
            Self::ZERO
        } else {
            let scale = (self.scale + other.scale).clamp(-MAX_SCALE, MAX_SCALE);
            Self::normalized(self.mantissa * other.mantissa, scale)
        }
    }
}

impl Add for WideFloat {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self.scale == other.scale {
            return Self::normalized(self.mantissa + other.mantissa, self.scale);
        }
        let (low, high) = if self.scale < other.scale {
            (self, other)
        } else {
            (other, self)
        };
        // Zero can have the higher scale, and converting `low` to that scale could underflow.
        if high.is_zero() {
            return low;
        }
        Self::normalized(high.mantissa + low.mantissa_at(high.scale), high.scale)
    }
}

impl AddAssign for WideFloat {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}
