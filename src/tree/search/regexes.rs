//! Regular expressions as Tregex's users write them, which is in Java's dialect.

use regex::Regex;

pub(super) struct Refusal {
    pub message: String,
    pub help: &'static str,
}

/// What the regex crate would read in another sense, and its spelling of Java's.
const RESPELLINGS: [(&str, &str); 4] = [
    (r"\<", "<"),
    (r"\>", ">"),
    (r"\p{Punct}", "[[:punct:]]"),
    (r"\P{Punct}", "[[:^punct:]]"),
];

const LOOK_AROUND: [&str; 4] = ["(?=", "(?!", "(?<=", "(?<!"];
const POSSESSIVE: [&str; 3] = ["*+", "++", "?+"];

pub(super) fn compile(written: &str) -> Result<Regex, Refusal> {
    Regex::new(&respell(written)?).map_err(|error| {
        // The lines before the last draw the expression, which the diagnostic does itself.
        let error = error.to_string();
        let last_line = error.lines().last().unwrap_or_default();
        let cause = last_line.trim_start_matches("error: ");
        Refusal {
            message: format!("this regular expression is broken: {cause}"),
            help: "put \\ before a character that should stand for itself",
        }
    })
}

fn respell(written: &str) -> Result<String, Refusal> {
    let mut respelled = String::new();
    let mut open_classes = 0_usize;
    let mut rest = written;
    while let Some(next) = rest.chars().next() {
        if let Some((java, ours)) = RESPELLINGS.iter().find(|(java, _)| rest.starts_with(java)) {
            respelled.push_str(ours);
            rest = &rest[java.len()..];
            continue;
        }
        if open_classes == 0 {
            refuse_unsupported(rest)?;
        }
        let mut length = next.len_utf8();
        match next {
            '\\' => length = rest.ceil_char_boundary(2),
            '[' => open_classes += 1,
            ']' => open_classes = open_classes.saturating_sub(1),
            _ => {}
        }
        respelled.push_str(&rest[..length]);
        rest = &rest[length..];
    }
    Ok(respelled)
}

fn refuse_unsupported(rest: &str) -> Result<(), Refusal> {
    if LOOK_AROUND.iter().any(|mark| rest.starts_with(mark)) {
        return Err(Refusal {
            message: "look-ahead and look-behind are not supported".to_owned(),
            help: "test the node twice: /^NP/ !== /TMP/ is an NP whose label lacks TMP",
        });
    }
    if POSSESSIVE.iter().any(|mark| rest.starts_with(mark)) {
        return Err(Refusal {
            message: "possessive repetition, such as *+, is not supported".to_owned(),
            help: "leave out the last +, or write \\+ for a plus sign",
        });
    }
    Ok(())
}
