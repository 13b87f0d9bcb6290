//! Recognises common attempts to write a negated feature, such as `CASE!=acc`. The grammar notation
//! has no negation, so each attempt is reported as an error that says what to write instead.

use std::sync::LazyLock;

use regex::Regex;

/// A negated feature, such as `CASE!=acc` or, with no value, `!WH`.
pub(super) struct Negation<'t> {
    pub feature: &'t str,
    pub value: Option<&'t str>,
}

/// Matches forms such as `CASE!=acc` and `CASE=not acc`. Group 1 is the feature, and group 2 is the
/// value.
static OPERATOR_AFTER_NAME: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"^([\w-]+)\s*(?:[!~^/¬]=|≠|<>|=/=|=\s*(?:[!~¬]|not\s))\s*(.*)$")
        .expect("the pattern is valid")
});
/// Matches forms such as `!WH` and `not CASE=acc`. Group 1 is the feature, and group 2 is the
/// optional value.
static OPERATOR_BEFORE_NAME: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"^(?:[!~¬]|not\s)\s*(\w[\w-]*)(?:\s*=\s*(.*))?$").expect("the pattern is valid")
});

/// Returns whether a feature that parsed successfully may be a negation, such as `CASE!=acc`, where
/// the name absorbed the `!`, or the `CASE=not` of `CASE=not acc`. This test runs on every feature
/// of a grammar, so it avoids the regular expressions.
pub(super) fn may_be_negation(feature: &str) -> bool {
    let mut rest = feature.as_bytes();
    while let [
        b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'+' | b'-',
        tail @ ..,
    ] = rest
    {
        rest = tail;
    }
    match rest {
        [] => false,
        [b'=', value @ ..] => matches!(value, [.., b'n', b'o', b't']),
        _ => feature.contains(['!', '~', '^', '/', '¬']) || feature.ends_with("not"),
    }
}

impl<'t> Negation<'t> {
    /// Returns the negation in the comma-separated element of `brackets` that contains the byte
    /// `offset`.
    pub fn at(brackets: &'t str, offset: usize) -> Option<Self> {
        let start = brackets[..offset].rfind([',', '[']).map_or(0, |at| at + 1);
        let element = brackets[start..].split([',', ']', '\n']).next()?.trim();
        let parts = OPERATOR_AFTER_NAME
            .captures(element)
            .or_else(|| OPERATOR_BEFORE_NAME.captures(element))?;
        Some(Self {
            feature: parts.get(1)?.as_str(),
            value: parts.get(2).map(|value| value.as_str()),
        })
    }
}

/// Returns the value that a table cell such as `!acc` or `≠acc` negates.
pub(super) fn negated_by_cell(cell: &str) -> Option<&str> {
    let mut operators = ["!=", "~=", "<>", "≠", "¬", "!", "~"].into_iter();
    let value = operators.find_map(|operator| cell.strip_prefix(operator))?;
    let value = value.trim_start();
    // `~5` is an approximate number.
    let is_approximation = cell.starts_with('~') && value.parse::<f64>().is_ok();
    let is_value = value.starts_with(char::is_alphanumeric)
        && value
            .chars()
            .all(|c| c.is_alphanumeric() || "_-|".contains(c));
    (is_value && !is_approximation).then_some(value)
}
