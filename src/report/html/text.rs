//! Converts the text of a report to HTML. The text is escaped, right-to-left runs are isolated, and
//! each `file:line` becomes a link to that line in the report's listings.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt::Write;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::files::ReportFile;
use crate::eval::{Outcome, ParseStatus};
use crate::report::formatting::bidi;
use crate::report::formatting::escape::xml;
use crate::source::OptionNames;

/// Converts text to HTML with links, and records the lines that are linked. Locations are
/// recognized by the names of the run's files, so a location is linked in any message.
pub(super) struct Linker<'a> {
    files: &'a [ReportFile<'a>],
    /// The index in `files` of each file name.
    file_index_by_name: FxHashMap<&'a str, usize>,
    /// The distinct lengths of the file names, in bytes.
    name_lengths: BTreeSet<usize>,
    /// The sentences with several unknown words, keyed by file and line.
    with_unknown_words: FxHashMap<(&'a str, usize), &'a Outcome>,
    /// The file index and line number of each link that has been made. The report must list these
    /// lines.
    pub linked_lines: BTreeSet<(usize, usize)>,
    pub naming: OptionNames,
}

/// A `file:line` in some text.
struct LocationMatch {
    byte_range: Range<usize>,
    /// The file's index among the run's files.
    file: usize,
    line: usize,
}

/// Returns the HTML id of a line in the listings.
pub(super) fn anchor(file: usize, line: usize) -> String {
    format!("file{}-line{line}", file + 1)
}

impl<'a> Linker<'a> {
    pub fn new(
        files: &'a [ReportFile<'a>],
        sentences: &'a [Outcome],
        option_names: OptionNames,
    ) -> Self {
        let mut with_unknown_words = FxHashMap::default();
        for outcome in sentences {
            if outcome.status == ParseStatus::UnknownWords && outcome.unknown_words.len() > 1 {
                with_unknown_words.insert((&*outcome.file, outcome.line), outcome);
            }
        }
        Self {
            files,
            with_unknown_words,
            file_index_by_name: files
                .iter()
                .enumerate()
                .map(|(index, file)| (file.name, index))
                .collect(),
            name_lengths: files.iter().map(|file| file.name.len()).collect(),
            linked_lines: BTreeSet::new(),
            naming: option_names,
        }
    }

    /// Escapes `text`, and turns each `file:line` of a known file into a link.
    pub fn html(&mut self, text: &str) -> String {
        let text = &*self.with_every_unknown_word(text);
        let mut out = String::new();
        let mut copied_up_to = 0;
        for (colon, _) in text.match_indices(':') {
            let Some(LocationMatch {
                byte_range,
                file,
                line,
            }) = self.location_at(text, colon)
            else {
                continue;
            };
            if byte_range.start < copied_up_to {
                continue;
            }
            self.linked_lines.insert((file, line));
            out += &escape_and_isolate(&text[copied_up_to..byte_range.start]);
            copied_up_to = byte_range.end;
            _ = write!(
                out,
                "<a href=\"#{}\">{}</a>",
                anchor(file, line),
                escape_with_path_breaks(&text[byte_range])
            );
        }
        out + &escape_and_isolate(&text[copied_up_to..])
    }

    /// Replaces a sentence's abbreviated list of unknown words with the full list. The sentence is
    /// identified by the first `file:line` in `text`.
    fn with_every_unknown_word<'t>(&self, text: &'t str) -> Cow<'t, str> {
        let location = text
            .match_indices(':')
            .find_map(|(colon, _)| self.location_at(text, colon));
        if let Some(LocationMatch { file, line, .. }) = location
            && let Some(outcome) = self.with_unknown_words.get(&(self.files[file].name, line))
        {
            let in_full = format!("unknown words: {}", outcome.unknown_words.join(", "));
            return text.replace(&outcome.describe_result(), &in_full).into();
        }
        text.into()
    }

    /// Returns the location whose colon is at byte offset `colon`, if the text there names a known
    /// file and line.
    fn location_at(&self, text: &str, colon: usize) -> Option<LocationMatch> {
        let digits = text[colon + 1..].bytes().take_while(u8::is_ascii_digit);
        let end = colon + 1 + digits.count();
        let line: usize = text[colon + 1..end].parse().ok()?;
        // Try the longest file names first, because one name can be a suffix of another name.
        for length in self.name_lengths.range(..=colon).rev() {
            let start = colon - length;
            let Some(&file) = text
                .get(start..colon)
                .and_then(|name| self.file_index_by_name.get(name))
            else {
                continue;
            };
            let is_whole_name =
                !text[..start].ends_with(|c: char| c.is_alphanumeric() || "/\\._-".contains(c));
            if is_whole_name && self.files[file].line(line).is_some() {
                return Some(LocationMatch {
                    byte_range: start..end,
                    file,
                    line,
                });
            }
        }
        None
    }
}

/// Escapes text with `escape_and_isolate`, and allows a line break after each path separator, so
/// that a path need not wrap inside a name.
pub(super) fn escape_with_path_breaks(text: &str) -> String {
    let parts: Vec<String> = text
        .split_inclusive(['/', '\\'])
        .map(escape_and_isolate)
        .collect();
    parts.join("<wbr>")
}

/// Escapes text for HTML, and wraps each right-to-left run in `<bdi>` so that it is not reordered
/// with adjacent numbers and punctuation.
pub(super) fn escape_and_isolate(text: &str) -> String {
    let mut out = String::new();
    let mut copied_up_to = 0;
    for run in bidi::right_to_left_runs(text) {
        out += &xml(&text[copied_up_to..run.start]);
        copied_up_to = run.end;
        _ = write!(out, "<bdi>{}</bdi>", xml(&text[run]));
    }
    out + &xml(&text[copied_up_to..])
}
