//! Compiles the regular expressions in a Tregex pattern.
//!
//! Tregex uses Java's regular expression syntax. Constructs that the `regex` crate would interpret
//! differently are translated, and unsupported constructs are rejected with advice.

use regex::Regex;

pub(super) struct RegexError {
    pub message: String,
    pub help: &'static str,
}

/// Pairs of a Java construct and its equivalent in the `regex` crate, which would interpret the
/// Java spelling differently.
const JAVA_TRANSLATIONS: [(&str, &str); 4] = [
    (r"\<", "<"),
    (r"\>", ">"),
    (r"\p{Punct}", "[[:punct:]]"),
    (r"\P{Punct}", "[[:^punct:]]"),
];

const LOOK_AROUND: [&str; 4] = ["(?=", "(?!", "(?<=", "(?<!"];
const POSSESSIVE: [&str; 3] = ["*+", "++", "?+"];

pub(super) fn compile(java_regex: &str) -> Result<Regex, RegexError> {
    Regex::new(&translate_java_syntax(java_regex)?).map_err(|error| {
        // Keep only the last line. The earlier lines display the expression, which the diagnostic
        // already shows.
        let error = error.to_string();
        let last_line = error.lines().last().unwrap_or_default();
        let cause = last_line.trim_start_matches("error: ");
        RegexError {
            message: format!("this regular expression is broken: {cause}"),
            help: "put \\ before a character that should stand for itself",
        }
    })
}

fn translate_java_syntax(java_regex: &str) -> Result<String, RegexError> {
    let mut translated = String::new();
    let mut open_classes = 0_usize;
    let mut rest = java_regex;
    while let Some(next) = rest.chars().next() {
        if let Some((java, replacement)) = JAVA_TRANSLATIONS
            .iter()
            .find(|(java, _)| rest.starts_with(java))
        {
            translated.push_str(replacement);
            rest = &rest[java.len()..];
            continue;
        }
        if open_classes == 0 {
            reject_unsupported(rest)?;
        }
        let mut length = next.len_utf8();
        match next {
            '\\' => length = rest.ceil_char_boundary(2),
            '[' => open_classes += 1,
            ']' => open_classes = open_classes.saturating_sub(1),
            _ => {}
        }
        translated.push_str(&rest[..length]);
        rest = &rest[length..];
    }
    Ok(translated)
}

/// Fails if `rest` starts with look-around or a possessive quantifier.
fn reject_unsupported(rest: &str) -> Result<(), RegexError> {
    if LOOK_AROUND.iter().any(|mark| rest.starts_with(mark)) {
        return Err(RegexError {
            message: "look-ahead and look-behind are not supported".to_owned(),
            help: "test the node twice: /^NP/ !== /TMP/ is an NP whose label lacks TMP",
        });
    }
    if POSSESSIVE.iter().any(|mark| rest.starts_with(mark)) {
        return Err(RegexError {
            message: "possessive repetition, such as *+, is not supported".to_owned(),
            help: "leave out the last +, or write \\+ for a plus sign",
        });
    }
    Ok(())
}
