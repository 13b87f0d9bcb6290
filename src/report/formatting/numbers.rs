//! Formats counts, percentages, probabilities and durations for human readers.

use crate::eval::Proportion;
use crate::forest::Count;
use crate::source::thousands;

/// Formats an integer with thousands separators.
pub(in crate::report) fn number(count: impl ToString) -> String {
    thousands(&count.to_string())
}

/// Formats a percentage with one decimal. A value strictly between 0 and 100 is never rounded to 0
/// or 100.
pub(in crate::report) fn percent(mut value: f64) -> String {
    if value > 0.0 && value < 100.0 {
        value = value.clamp(0.1, 99.9);
    }
    format!("{value:.1}%")
}

/// Formats a proportion as `71.4% (70/98)`, or as a dash if the denominator is zero.
pub(in crate::report) fn share(share: Proportion) -> String {
    share.percent().map_or("–".to_owned(), |value| {
        format!(
            "{} ({}/{})",
            percent(value),
            number(share.count),
            number(share.of)
        )
    })
}

/// Formats a parse count for a table. Scientific notation is used from 10^12 upward.
pub(in crate::report) fn count(count: &Count) -> String {
    match count.log10() {
        log if log.is_finite() && log >= 12.0 => count.scientific(2),
        _ => number(count),
    }
}

/// Formats a number in scientific notation, given its base-10 logarithm.
fn scientific(log10: f64, decimals: usize) -> String {
    // The mantissa may round up to 10.
    let text = format!("{:.decimals$e}", 10f64.powf(log10 - log10.floor()));
    let (mantissa, carry) = text.split_once('e').unwrap_or((&text, "0"));
    format!(
        "{mantissa}e{}",
        log10.floor() + carry.parse().unwrap_or(0.0)
    )
}

/// Formats a probability to five significant digits. The argument is its natural logarithm, so the
/// probability may be outside the range of `f64`.
pub(in crate::report) fn probability(logprob: f64) -> String {
    let log10 = logprob / std::f64::consts::LN_10;
    match log10 {
        f64::NEG_INFINITY => "0".to_owned(),
        f64::INFINITY => "infinite".to_owned(),
        _ => {
            // Log probabilities are rounded down slightly when they are stored. The small offset
            // keeps 2.34375 from being shown as 2.3437.
            let text = scientific(log10 + 1e-9, 4);
            let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
            match exponent.parse::<i64>().unwrap_or(0) {
                -4..6 => text.parse::<f64>().unwrap_or_default().to_string(),
                exponent => format!(
                    "{}e{exponent:+03}",
                    mantissa.trim_end_matches('0').trim_end_matches('.')
                ),
            }
        }
    }
}

/// Converts a time to microseconds, milliseconds or seconds. A value that would round to 1000 uses
/// the next larger unit.
fn scale_to_unit(seconds: f64) -> (f64, &'static str) {
    match seconds {
        ..0.000_999_5 => (seconds * 1e6, "µs"),
        ..0.999_5 => (seconds * 1e3, "ms"),
        _ => (seconds, "s"),
    }
}

/// Formats a time with one decimal if its value is below 10, as in `3.2 ms`, and otherwise with no
/// decimals.
pub(in crate::report) fn duration(seconds: f64) -> String {
    let (value, unit) = scale_to_unit(seconds);
    format!("{value:.*} {unit}", usize::from(value < 9.95))
}

pub(in crate::report) fn precise_duration(seconds: f64) -> String {
    let (value, unit) = scale_to_unit(seconds);
    format!("{} {unit}", three_significant_digits(value))
}

/// Formats a value with about three significant digits, or as a whole number if it has more than
/// three digits.
pub(in crate::report) fn three_significant_digits(value: f64) -> String {
    match value {
        ..0.0995 => format!("{value:.3}"),
        ..9.995 => format!("{value:.2}"),
        ..99.95 => format!("{value:.1}"),
        _ => number(value.round()),
    }
}

/// Draws a text bar that is `width` cells long when `value` equals `max_value`. Any value above
/// zero gets at least an eighth of a cell.
pub(in crate::report) fn bar(value: usize, max_value: usize, width: usize) -> String {
    let eighths = (value * width * 8).div_ceil(max_value.max(1));
    "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8]
}
