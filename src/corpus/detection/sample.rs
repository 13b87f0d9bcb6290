//! The first lines of a file, by which its format and a table's header are found.

use crate::corpus::treebanks::sinica;
use crate::tree::TreeReader;

/// How many lines are looked at.
pub(in crate::corpus) const SAMPLE: usize = 60;

/// The beginning of a text, with all the lines that its format is told by.
pub(in crate::corpus) fn head(pieces: impl Iterator<Item = String>) -> String {
    let mut head = String::new();
    let mut telling = 0;
    for piece in pieces {
        let tells = |line: &&str| !TreeReader::is_remark(line) || sinica::is_line(line);
        telling += piece.lines().filter(tells).take(SAMPLE).count();
        head.push_str(&piece);
        if telling >= SAMPLE {
            break;
        }
    }
    head
}

/// Whether more than half of the lines pass a test.
pub(super) fn mostly<'a>(
    lines: impl Iterator<Item = &'a str>,
    test: impl Fn(&str) -> bool,
) -> bool {
    let mut lead = 0;
    for line in lines {
        lead += if test(line) { 1 } else { -1 };
    }
    lead > 0
}

pub(in crate::corpus) fn is_content(line: &str) -> bool {
    !line.trim().is_empty() && !line.trim_start().starts_with('#')
}

pub(super) fn content_lines(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.lines().filter(|line| is_content(line)).take(SAMPLE)
}
