//! Keeping users' text as text, in each place that it is shown.

use std::borrow::Cow;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

fn replace<'a>(text: &'a str, special: impl Fn(char) -> Option<Cow<'static, str>>) -> Cow<'a, str> {
    if !text.chars().any(|c| special(c).is_some()) {
        return text.into();
    }
    let mut out = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        match special(c) {
            Some(escaped) => out.push_str(&escaped),
            None => out.push(c),
        }
    }
    out.into()
}

/// Control characters, and those that reorder a line, spelled out.
fn control(c: char) -> Option<Cow<'static, str>> {
    let hidden = (c.is_control() && c != '\n' && c != '\t')
        || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}');
    hidden.then(|| c.escape_unicode().to_string().into())
}

pub fn terminal(text: &str) -> Cow<'_, str> {
    replace(text, control)
}

pub(crate) fn markdown(text: &str) -> Cow<'_, str> {
    replace(text, |c| match c {
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '~' | '#' | '$' => Some(format!("\\{c}").into()),
        '<' => Some("&lt;".into()),
        '>' => Some("&gt;".into()),
        '&' => Some("&amp;".into()),
        // A word joiner keeps a pull request from notifying whoever has that name.
        '@' => Some("@&#8288;".into()),
        '\n' => Some(" ".into()),
        _ => control(c),
    })
}

pub(crate) fn xml(text: &str) -> Cow<'_, str> {
    replace(text, |c| match c {
        '<' => Some("&lt;".into()),
        '>' => Some("&gt;".into()),
        '&' => Some("&amp;".into()),
        '"' => Some("&quot;".into()),
        '\'' => Some("&#39;".into()),
        _ => control(c),
    })
}

/// For the inside of a quoted DOT string.
pub(crate) fn dot(text: &str) -> String {
    terminal(text)
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
        .replace('\n', "\\n")
}

/// A cell that a spreadsheet will not take for a formula.
pub(crate) fn spreadsheet(text: &str) -> String {
    let guard =
        if text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']) {
            "'"
        } else {
            ""
        };
    format!("{guard}{}", terminal(text))
}

/// Cuts text to `most` columns, ending in `…`.
pub(crate) fn clip(text: &str, most: usize) -> Cow<'_, str> {
    if text.width() <= most {
        return text.into();
    }
    let mut kept = String::new();
    let mut used = "…".width();
    for c in text.chars() {
        used += c.width().unwrap_or(0);
        if used > most {
            break;
        }
        kept.push(c);
    }
    format!("{}…", kept.trim_end()).into()
}

/// Like [`clip`], but keeps both ends.
pub(crate) fn clip_middle(text: &str, most: usize) -> Cow<'_, str> {
    if text.width() <= most {
        return text.into();
    }
    let backwards: String = text.chars().rev().collect();
    let tail: String = clip(&backwards, most / 2).chars().rev().skip(1).collect();
    format!("{}{tail}", clip(text, most - most / 2 + 1)).into()
}
