//! Figures as people read them.

use crate::eval::Share;
use crate::forest::Count;
use crate::source::thousands;

pub(in crate::report) fn number(count: impl ToString) -> String {
    thousands(&count.to_string())
}

/// One decimal, but never 0 or 100 for a figure that is not.
pub(in crate::report) fn percent(mut value: f64) -> String {
    if value > 0.0 && value < 100.0 {
        value = value.clamp(0.1, 99.9);
    }
    format!("{value:.1}%")
}

/// `71.4% (70/98)`, or a dash where there is nothing to count.
pub(in crate::report) fn share(share: Share) -> String {
    share.percent().map_or("–".to_owned(), |value| {
        format!(
            "{} ({}/{})",
            percent(value),
            number(share.count),
            number(share.of)
        )
    })
}

/// A count short enough for a table.
pub(in crate::report) fn count(count: &Count) -> String {
    match count.log10() {
        log if log.is_finite() && log >= 12.0 => count.scientific(2),
        _ => number(count),
    }
}

fn scientific(log10: f64, decimals: usize) -> String {
    // The mantissa may round up to 10.
    let text = format!("{:.decimals$e}", 10f64.powf(log10 - log10.floor()));
    let (mantissa, carry) = text.split_once('e').unwrap_or((&text, "0"));
    format!(
        "{mantissa}e{}",
        log10.floor() + carry.parse().unwrap_or(0.0)
    )
}

/// A probability from its natural log, to five digits at any size.
pub(in crate::report) fn probability(ln: f64) -> String {
    let log10 = ln / std::f64::consts::LN_10;
    match log10 {
        f64::NEG_INFINITY => "0".to_owned(),
        f64::INFINITY => "infinite".to_owned(),
        _ => {
            // Scores are rounded down a little, which must not turn 2.34375 into 2.3437.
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

fn in_its_unit(seconds: f64) -> (f64, &'static str) {
    match seconds {
        ..0.000_999_5 => (seconds * 1e6, "µs"),
        ..0.999_5 => (seconds * 1e3, "ms"),
        _ => (seconds, "s"),
    }
}

pub(in crate::report) fn duration(seconds: f64) -> String {
    let (value, unit) = in_its_unit(seconds);
    format!("{value:.*} {unit}", usize::from(value < 9.95))
}

pub(in crate::report) fn precise_duration(seconds: f64) -> String {
    let (value, unit) = in_its_unit(seconds);
    format!("{} {unit}", significant(value))
}

/// Three digits, or the whole part if that has more.
pub(in crate::report) fn significant(value: f64) -> String {
    match value {
        ..0.0995 => format!("{value:.3}"),
        ..9.995 => format!("{value:.2}"),
        ..99.95 => format!("{value:.1}"),
        _ => number(value.round()),
    }
}

/// A bar of at most `width` cells, and at least a sliver for anything above zero.
pub(in crate::report) fn bar(value: usize, most: usize, width: usize) -> String {
    let eighths = (value * width * 8).div_ceil(most.max(1));
    "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8]
}
