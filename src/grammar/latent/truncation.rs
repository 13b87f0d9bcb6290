//! Detects that a grammar file with latent subcategories (`%latent` sections) has been truncated.
//!
//! A generated file begins with `%sections N`, the number of its `%latent` sections, and ends with
//! `%end`. Truncation leaves the first line and removes the last line. A file without `%sections`
//! is not checked.

use crate::grammar::read::is_latent_heading;
use crate::source::{Diagnostic, plural};

pub(super) const END_LINE: &str = "%end";

/// Returns the number of `%latent` headings in the text.
pub(super) fn section_count(text: &str) -> usize {
    let starts = memchr::memmem::find_iter(text.as_bytes(), "%latent");
    let line_starts = starts.filter(|&at| at == 0 || text.as_bytes()[at - 1] == b'\n');
    line_starts
        .filter(|&at| text[at..].lines().next().is_some_and(is_latent_heading))
        .count()
}

/// Checks the text of a file against the argument of its `%sections` line.
pub(in crate::grammar) fn check_complete(text: &str, argument: &str) -> Result<(), Diagnostic> {
    let actual_count = section_count(text);
    let mut lines = text.lines().rev().map(str::trim);
    let has_end = lines.find(|line| !line.is_empty() && !line.starts_with('#')) == Some(END_LINE);
    let sections = plural(actual_count, "`%latent` section");
    if !has_end {
        let message = format!(
            "this file was cut short: its last line should be `{END_LINE}`, and it stops after {sections}"
        );
        return Err(Diagnostic::error("bad-latent", message).help(
            "copy or induce the grammar again; if you removed its end on purpose, delete this line",
        ));
    }
    if argument.parse() != Ok(actual_count) {
        let message = format!("this line does not match the file, which has {sections}");
        return Err(Diagnostic::error("bad-latent", message).help(format!(
            "copy or induce the grammar again; if you changed its sections on purpose, write `%sections {actual_count}`"
        )));
    }
    Ok(())
}
