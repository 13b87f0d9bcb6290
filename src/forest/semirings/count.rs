//! `Count`, a number of parses of any size. A count is exact, approximate or infinite, and it
//! displays only the digits that are known to be correct.

use std::cmp::Ordering;
use std::f64::consts::LN_10;
use std::fmt;
use std::str::FromStr;

use num_bigint::BigUint;
use num_traits::ToPrimitive;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::forest::WideFloat;
use crate::source::Diagnostic;

/// An `f64` represents every integer below this value exactly.
const EXACT_FLOAT_LIMIT: f64 = (1u64 << 53) as f64;
/// The number of reliable digits in an approximate count. An `f64` holds about 16 digits, which the
/// count's exponent and mantissa must share, and 3 digits are a margin for rounding errors.
const RELIABLE_DIGITS: i32 = 13;
/// The base-10 logarithm above which not even the first digit of a count is reliable.
const MAX_LOG10: f64 = 1e13;
const OVER_LIMIT_TEXT: &str = "over 1e10000000000000";

/// A number of parses. It displays as `2085`, `1.23456789e57` or `infinite`.
///
/// Above 1e10000, fewer digits are known and shown. The largest counts display as `over
/// 1e10000000000000`.
#[derive(Clone, Debug)]
pub struct Count(CountRepresentation);

#[derive(Clone, Debug)]
enum CountRepresentation {
    Small(u64),
    Large(BigUint),
    /// The base-10 logarithm of a count of 2^53 or more.
    Approximate(f64),
    Infinite,
}

impl Count {
    pub(crate) const INFINITE: Self = Self(CountRepresentation::Infinite);
    /// The maximum length of an exact count. Multiplying and printing big integers cannot be
    /// interrupted, so this limit keeps both to a fraction of a second.
    pub(crate) const MAX_EXACT_DIGITS: usize = 500_000;

    /// Creates an approximate count from its base-10 logarithm. All counts above `MAX_LOG10` are
    /// equal.
    fn approximate(log: f64) -> Self {
        Self(CountRepresentation::Approximate(log.min(MAX_LOG10 + 1.0)))
    }

    pub(crate) fn from_big(count: BigUint) -> Self {
        match count.to_u64() {
            Some(small) => Self(CountRepresentation::Small(small)),
            None => Self(CountRepresentation::Large(count)),
        }
    }

    pub(crate) fn from_wide(count: WideFloat) -> Self {
        if !count.is_finite() {
            return Self::INFINITE;
        }
        let float = count.to_f64();
        if float < EXACT_FLOAT_LIMIT {
            Self(CountRepresentation::Small(float as u64))
        } else {
            Self::approximate(count.ln() / LN_10)
        }
    }

    /// Returns the count if it is known exactly and fits in a `u64`.
    pub fn to_u64(&self) -> Option<u64> {
        if let CountRepresentation::Small(count) = self.0 {
            Some(count)
        } else {
            None
        }
    }

    /// Returns the base-10 logarithm of the count, which is available for counts of any size.
    pub fn log10(&self) -> f64 {
        match &self.0 {
            CountRepresentation::Small(count) => (*count as f64).log10(),
            CountRepresentation::Large(count) => {
                let dropped_bits = count.bits() - 64;
                let leading = (count >> dropped_bits).to_f64().unwrap_or(0.0);
                WideFloat::scaled(leading, dropped_bits as i64).ln() / LN_10
            }
            CountRepresentation::Approximate(log) => *log,
            CountRepresentation::Infinite => f64::INFINITY,
        }
    }

    /// Returns whether every digit is known.
    pub fn is_exact(&self) -> bool {
        matches!(
            self.0,
            CountRepresentation::Small(_) | CountRepresentation::Large(_)
        )
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.to_u64() == Some(0)
    }

    pub(crate) fn is_infinite(&self) -> bool {
        matches!(self.0, CountRepresentation::Infinite)
    }

    /// Returns whether the count is finite but too large to compute exactly.
    pub(crate) fn has_too_many_digits(&self) -> bool {
        matches!(self.0, CountRepresentation::Approximate(log) if log >= Self::MAX_EXACT_DIGITS as f64)
    }

    /// Formats the count like `1.23e57`, with only reliable decimals and at most `max_decimals` of
    /// them. The count must be finite and nonzero.
    pub(crate) fn scientific(&self, max_decimals: usize) -> String {
        let log = self.log10();
        if log > MAX_LOG10 {
            return OVER_LIMIT_TEXT.to_owned();
        }
        let decimals = reliable_decimals(log).min(max_decimals);
        let mut mantissa = format!("{:.decimals$}", 10f64.powf(log.fract()));
        let mut exponent = log.floor();
        // Rounding can carry into a second digit, as in 9.99 to 10.0.
        if mantissa.starts_with("10") {
            mantissa = format!("{:.decimals$}", 1.0);
            exponent += 1.0;
        }
        format!("{mantissa}e{exponent}")
    }

    /// Compares two counts. Approximate counts are equal if they agree in their reliable digits.
    pub(crate) fn compare(&self, other: &Self) -> Ordering {
        if self.is_exact() && other.is_exact() {
            return self.cmp(other);
        }
        let log = self.log10();
        let last_digit = 0.1f64.powi(reliable_decimals(log) as i32);
        // The tolerance is a difference of base-10 logarithms. Rounding a mantissa changes its
        // logarithm by less than 0.3 times the value of its last digit.
        let tolerance = (0.3 * last_digit).max(1e-8);
        if (log - other.log10()).abs() < tolerance {
            Ordering::Equal
        } else {
            self.cmp(other)
        }
    }
}

/// Returns the number of reliable decimals in the mantissa of a count with this base-10 logarithm,
/// up to the 9 decimals that are displayed.
fn reliable_decimals(log: f64) -> usize {
    let exponent_digits = log.clamp(1.0, MAX_LOG10).log10().ceil() as i32;
    (RELIABLE_DIGITS - exponent_digits).clamp(0, 9) as usize
}

impl Ord for Count {
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (CountRepresentation::Small(a), CountRepresentation::Small(b)) => a.cmp(b),
            (CountRepresentation::Large(a), CountRepresentation::Large(b)) => a.cmp(b),
            // Logarithms are too imprecise to order exact counts that are close to 2^64.
            (CountRepresentation::Small(_), CountRepresentation::Large(_)) => Ordering::Less,
            (CountRepresentation::Large(_), CountRepresentation::Small(_)) => Ordering::Greater,
            _ => {
                // Counts with different representations are never equal, so the representation
                // breaks a tie between equal logarithms.
                let rank = |count: &Self| (count.is_exact(), count.to_u64().is_none());
                self.log10()
                    .total_cmp(&other.log10())
                    .then(rank(self).cmp(&rank(other)))
            }
        }
    }
}

impl PartialOrd for Count {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Count {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Count {}

impl From<u64> for Count {
    fn from(count: u64) -> Self {
        Self(CountRepresentation::Small(count))
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            CountRepresentation::Small(count) => count.fmt(f),
            CountRepresentation::Large(count) => count.fmt(f),
            CountRepresentation::Approximate(_) => f.write_str(&self.scientific(9)),
            CountRepresentation::Infinite => f.write_str("infinite"),
        }
    }
}

impl FromStr for Count {
    type Err = crate::source::Error;

    fn from_str(text: &str) -> crate::source::Result<Self> {
        let count = match text {
            "infinite" => Some(Self::INFINITE),
            OVER_LIMIT_TEXT => Some(Self::approximate(f64::MAX)),
            _ if text.bytes().all(|byte| byte.is_ascii_digit()) => {
                text.parse().ok().map(Self::from_big)
            }
            _ => log_of_scientific(text).map(Self::approximate),
        };
        count.ok_or_else(|| Diagnostic::usage(invalid_count_message(text)).into())
    }
}

/// Returns the base-10 logarithm of text such as `1.23e57`, if the number is large enough to be an
/// approximate count.
fn log_of_scientific(text: &str) -> Option<f64> {
    let (mantissa, exponent) = text.split_once('e')?;
    let mantissa: f64 = mantissa.parse().ok()?;
    let exponent: u64 = exponent.parse().ok()?;
    let log = mantissa.log10() + exponent as f64;
    // Approximate counts begin at 2^53, whose base-10 logarithm is about 15.95.
    (log > 15.9 && log.is_finite()).then_some(log)
}

fn invalid_count_message(text: &str) -> String {
    format!("`{text}` is not a number of parses")
}

impl Serialize for Count {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Count {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        text.parse()
            .map_err(|_| serde::de::Error::custom(invalid_count_message(&text)))
    }
}
