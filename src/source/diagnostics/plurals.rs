//! Formats counts and lists in English, for messages to the user.

/// Formats a count with a noun in the singular or plural: "1 rule", "2,085 rules", "3 categories".
pub fn plural(count: usize, noun: &str) -> String {
    let count_text = thousands(&count.to_string());
    match noun.strip_suffix('y') {
        _ if count == 1 => format!("1 {noun}"),
        Some(stem) if !stem.ends_with(['a', 'e']) => format!("{count_text} {stem}ies"),
        _ if noun.ends_with("sh") => format!("{count_text} {noun}es"),
        _ => format!("{count_text} {noun}s"),
    }
}

/// Inserts thousands separators into a string of digits. Any other text is returned unchanged.
pub(crate) fn thousands(digits: &str) -> String {
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return digits.to_owned();
    }
    let mut out = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            out.push(',');
        }
        out.push(digit);
    }
    out
}

/// Joins the first `max_items` items with commas, and adds the number of remaining items.
pub fn abbreviated_list<T: AsRef<str>>(
    items: impl IntoIterator<Item = T>,
    max_items: usize,
) -> String {
    let mut items = items.into_iter();
    let shown: Vec<String> = items
        .by_ref()
        .take(max_items)
        .map(|item| item.as_ref().to_owned())
        .collect();
    match items.count() {
        0 => shown.join(", "),
        more => format!(
            "{} and {} more",
            shown.join(", "),
            thousands(&more.to_string())
        ),
    }
}
