//! A number of parses, of any size, that shows only the digits that are known.

use std::cmp::Ordering;
use std::f64::consts::LN_10;
use std::fmt;
use std::str::FromStr;

use num_bigint::BigUint;
use num_traits::ToPrimitive;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::forest::Wide;
use crate::source::Diagnostic;

/// A float holds every whole number below this.
const EXACT_BELOW: f64 = (1u64 << 53) as f64;
/// A float holds about 16 digits, which a count's exponent and its mantissa must share. This leaves
/// a margin for the rounding on the way.
const SURE_DIGITS: i32 = 13;
/// The base-10 logarithm past which not even the first digit of a count is sure.
const LARGEST_LOG: f64 = 1e13;
const OVER_THE_LIMIT: &str = "over 1e10000000000000";

/// A number of parses. It displays as `2085`, `1.23456789e57` or `infinite`.
///
/// Past 1e10000 fewer digits are known and shown, down to none in `over 1e10000000000000`.
#[derive(Clone, Debug)]
pub struct Count(Amount);

#[derive(Clone, Debug)]
enum Amount {
    Small(u64),
    Large(BigUint),
    /// The base-10 logarithm of a count of 2^53 or more.
    About(f64),
    Infinite,
}

impl Count {
    pub(crate) const INFINITE: Self = Self(Amount::Infinite);
    /// A multiplication cannot be interrupted, nor can writing a number out, so both are kept to a
    /// fraction of a second.
    pub(crate) const MOST_EXACT_DIGITS: usize = 500_000;

    /// All counts over the limit are the same count.
    fn about(log: f64) -> Self {
        Self(Amount::About(log.min(LARGEST_LOG + 1.0)))
    }

    pub(crate) fn from_big(count: BigUint) -> Self {
        match count.to_u64() {
            Some(small) => Self(Amount::Small(small)),
            None => Self(Amount::Large(count)),
        }
    }

    pub(crate) fn from_wide(count: Wide) -> Self {
        if !count.is_finite() {
            return Self::INFINITE;
        }
        let float = count.to_f64();
        if float < EXACT_BELOW {
            Self(Amount::Small(float as u64))
        } else {
            Self::about(count.ln() / LN_10)
        }
    }

    /// The count, if it is known exactly and fits.
    pub fn to_u64(&self) -> Option<u64> {
        if let Amount::Small(count) = self.0 {
            Some(count)
        } else {
            None
        }
    }

    /// Its base-10 logarithm, which exists at any size.
    pub fn log10(&self) -> f64 {
        match &self.0 {
            Amount::Small(count) => (*count as f64).log10(),
            Amount::Large(count) => {
                let dropped = count.bits() - 64;
                let leading = (count >> dropped).to_f64().unwrap_or(0.0);
                Wide::scaled(leading, dropped as i64).ln() / LN_10
            }
            Amount::About(log) => *log,
            Amount::Infinite => f64::INFINITY,
        }
    }

    /// Whether every digit is known.
    pub fn is_exact(&self) -> bool {
        matches!(self.0, Amount::Small(_) | Amount::Large(_))
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.to_u64() == Some(0)
    }

    pub(crate) fn is_infinite(&self) -> bool {
        matches!(self.0, Amount::Infinite)
    }

    /// Whether it is finite, but too large to be given exactly.
    pub(crate) fn has_too_many_digits(&self) -> bool {
        matches!(self.0, Amount::About(log) if log >= Self::MOST_EXACT_DIGITS as f64)
    }

    /// As `1.23e57`, with at most this many decimals, and only those that are sure. The count is
    /// finite and not 0.
    pub(crate) fn scientific(&self, most_decimals: usize) -> String {
        let log = self.log10();
        if log > LARGEST_LOG {
            return OVER_THE_LIMIT.to_owned();
        }
        let decimals = sure_decimals(log).min(most_decimals);
        let mut mantissa = format!("{:.decimals$}", 10f64.powf(log.fract()));
        let mut exponent = log.floor();
        // Rounding can carry.
        if mantissa.starts_with("10") {
            mantissa = format!("{:.decimals$}", 1.0);
            exponent += 1.0;
        }
        format!("{mantissa}e{exponent}")
    }

    /// Compares two counts, taking approximate ones to be equal when their digits allow it.
    pub(crate) fn compare(&self, other: &Self) -> Ordering {
        if self.is_exact() && other.is_exact() {
            return self.cmp(other);
        }
        let log = self.log10();
        let last_digit = 0.1f64.powi(sure_decimals(log) as i32);
        let tolerance = (0.3 * last_digit).max(1e-8);
        if (log - other.log10()).abs() < tolerance {
            Ordering::Equal
        } else {
            self.cmp(other)
        }
    }
}

/// How many decimals of the mantissa are sure in a count with this base-10 logarithm.
fn sure_decimals(log: f64) -> usize {
    let exponent_digits = log.clamp(1.0, LARGEST_LOG).log10().ceil() as i32;
    (SURE_DIGITS - exponent_digits).clamp(0, 9) as usize
}

impl Ord for Count {
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Amount::Small(a), Amount::Small(b)) => a.cmp(b),
            (Amount::Large(a), Amount::Large(b)) => a.cmp(b),
            _ => {
                // Counts of different kinds are never equal.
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
        Self(Amount::Small(count))
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Amount::Small(count) => count.fmt(f),
            Amount::Large(count) => count.fmt(f),
            Amount::About(_) => f.write_str(&self.scientific(9)),
            Amount::Infinite => f.write_str("infinite"),
        }
    }
}

impl FromStr for Count {
    type Err = crate::Error;

    fn from_str(text: &str) -> crate::Result<Self> {
        let count = match text {
            "infinite" => Some(Self::INFINITE),
            OVER_THE_LIMIT => Some(Self::about(f64::MAX)),
            _ if text.bytes().all(|byte| byte.is_ascii_digit()) => {
                text.parse().ok().map(Self::from_big)
            }
            _ => log_of_scientific(text).map(Self::about),
        };
        count.ok_or_else(|| Diagnostic::usage(not_a_count(text)).into())
    }
}

/// The base-10 logarithm of text such as `1.23e57`, if it is large enough to be approximate.
fn log_of_scientific(text: &str) -> Option<f64> {
    let (mantissa, exponent) = text.split_once('e')?;
    let mantissa: f64 = mantissa.parse().ok()?;
    let exponent: u64 = exponent.parse().ok()?;
    let log = mantissa.log10() + exponent as f64;
    (log > 15.9 && log.is_finite()).then_some(log)
}

fn not_a_count(text: &str) -> String {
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
            .map_err(|_| serde::de::Error::custom(not_a_count(&text)))
    }
}
