//! Takes a sample of the first lines of a file. Format detection and the search for a table's
//! header examine only this sample.

use crate::corpus::treebanks::sinica;
use crate::tree::TreeReader;

/// The number of lines that format detection examines.
pub(in crate::corpus) const SAMPLE_LINES: usize = 60;

/// Joins chunks until the text has `SAMPLE_LINES` lines that are neither blank nor comments, or
/// until the file ends.
pub(in crate::corpus) fn read_sample(chunks: impl Iterator<Item = String>) -> String {
    let mut sample = String::new();
    let mut informative_lines = 0;
    for chunk in chunks {
        let is_informative =
            |line: &&str| !TreeReader::is_blank_or_comment(line) || sinica::is_tree_line(line);
        informative_lines += chunk
            .lines()
            .filter(is_informative)
            .take(SAMPLE_LINES)
            .count();
        sample.push_str(&chunk);
        if informative_lines >= SAMPLE_LINES {
            break;
        }
    }
    sample
}

/// Returns whether more than half of the lines pass `test`.
pub(super) fn most_lines_match<'a>(
    lines: impl Iterator<Item = &'a str>,
    test: impl Fn(&str) -> bool,
) -> bool {
    let mut matches_minus_mismatches = 0;
    for line in lines {
        matches_minus_mismatches += if test(line) { 1 } else { -1 };
    }
    matches_minus_mismatches > 0
}

/// Returns whether a line is neither blank nor a `#` comment.
pub(in crate::corpus) fn is_content(line: &str) -> bool {
    !line.trim().is_empty() && !line.trim_start().starts_with('#')
}

/// Returns the first `SAMPLE_LINES` lines that are neither blank nor comments.
pub(super) fn content_lines(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.lines()
        .filter(|line| is_content(line))
        .take(SAMPLE_LINES)
}
