//! Escapes user-supplied text for each output format, so that the text is never interpreted as
//! markup, a formula or a control sequence. This module also truncates text to a display width.

use std::borrow::Cow;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// Replaces each character for which `escape_char` returns an escape. The text is borrowed if
/// nothing is replaced.
fn replace_chars<'a>(
    text: &'a str,
    escape_char: impl Fn(char) -> Option<Cow<'static, str>>,
) -> Cow<'a, str> {
    if !text.chars().any(|c| escape_char(c).is_some()) {
        return text.into();
    }
    let mut out = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        match escape_char(c) {
            Some(escaped) => out.push_str(&escaped),
            None => out.push(c),
        }
    }
    out.into()
}

/// Returns a `\u{…}` escape for a control character other than newline and tab, for a bidirectional
/// override or isolate, and for U+FFFE and U+FFFF.
fn escape_control(c: char) -> Option<Cow<'static, str>> {
    let needs_escape = (c.is_control() && c != '\n' && c != '\t')
        || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}');
    needs_escape.then(|| c.escape_unicode().to_string().into())
}

/// Replaces the control characters that could disturb a terminal with visible escapes.
pub fn terminal(text: &str) -> Cow<'_, str> {
    replace_chars(text, escape_control)
}

pub(crate) fn markdown(text: &str) -> Cow<'_, str> {
    replace_chars(text, |c| match c {
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '#' | '$' => Some(format!("\\{c}").into()),
        '<' => Some("&lt;".into()),
        '>' => Some("&gt;".into()),
        '&' => Some("&amp;".into()),
        // A word joiner after `@` stops a pull request comment from notifying the user with that
        // name.
        '@' => Some("@&#8288;".into()),
        '\n' => Some(" ".into()),
        _ => escape_control(c),
    })
}

pub(crate) fn xml(text: &str) -> Cow<'_, str> {
    replace_chars(text, |c| match c {
        '<' => Some("&lt;".into()),
        '>' => Some("&gt;".into()),
        '&' => Some("&amp;".into()),
        '"' => Some("&quot;".into()),
        '\'' => Some("&#39;".into()),
        _ => escape_control(c),
    })
}

/// Escapes text for use inside a quoted Graphviz DOT string.
pub(crate) fn dot(text: &str) -> String {
    terminal(text)
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
        .replace('\n', "\\n")
}

/// Escapes a CSV cell so that a spreadsheet does not interpret the cell as a formula.
pub(crate) fn spreadsheet(text: &str) -> String {
    let prefix =
        if text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']) {
            "'"
        } else {
            ""
        };
    format!("{prefix}{}", terminal(text))
}

/// Truncates text to `max_width` display columns, and ends truncated text with `…`.
pub(crate) fn truncate(text: &str, max_width: usize) -> Cow<'_, str> {
    if text.width() <= max_width {
        return text.into();
    }
    let mut kept = String::new();
    let mut used_width = "…".width();
    for c in text.chars() {
        used_width += c.width().unwrap_or(0);
        if used_width > max_width {
            break;
        }
        kept.push(c);
    }
    format!("{}…", kept.trim_end()).into()
}

/// Truncates text to about `max_width` display columns by replacing its middle with `…`.
pub(crate) fn truncate_middle(text: &str, max_width: usize) -> Cow<'_, str> {
    if text.width() <= max_width {
        return text.into();
    }
    // The tail is found by truncating the reversed text and then dropping its ellipsis.
    let backwards: String = text.chars().rev().collect();
    let tail: String = truncate(&backwards, max_width / 2)
        .chars()
        .rev()
        .skip(1)
        .collect();
    format!("{}{tail}", truncate(text, max_width - max_width / 2 + 1)).into()
}
