//! A report's text as HTML, in which each `file:line` is a link to that line.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt::Write;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::files::File;
use crate::eval::{Outcome, Status};
use crate::report::formatting::bidi;
use crate::report::formatting::escape::xml;
use crate::source::Naming;

/// Finds places by the names of the run's own files, so that one is linked whichever message it is
/// in.
pub(super) struct Links<'a> {
    files: &'a [File<'a>],
    by_name: FxHashMap<&'a str, usize>,
    name_lengths: BTreeSet<usize>,
    /// The sentences with several unknown words, by file and line.
    unknown: FxHashMap<(&'a str, usize), &'a Outcome>,
    /// The file and line of each link made. The page must list these.
    pub cited: BTreeSet<(usize, usize)>,
    pub naming: Naming,
}

/// A `file:line` in some text.
struct Place {
    bytes: Range<usize>,
    /// Its index among the run's files.
    file: usize,
    line: usize,
}

/// The id of a line in the listings.
pub(super) fn anchor(file: usize, line: usize) -> String {
    format!("file{}-line{line}", file + 1)
}

impl<'a> Links<'a> {
    pub fn new(files: &'a [File<'a>], sentences: &'a [Outcome], naming: Naming) -> Self {
        let mut unknown = FxHashMap::default();
        for outcome in sentences {
            if outcome.status == Status::UnknownWords && outcome.unknown_words.len() > 1 {
                unknown.insert((&*outcome.file, outcome.line), outcome);
            }
        }
        Self {
            files,
            unknown,
            by_name: files
                .iter()
                .enumerate()
                .map(|(index, file)| (file.name, index))
                .collect(),
            name_lengths: files.iter().map(|file| file.name.len()).collect(),
            cited: BTreeSet::new(),
            naming,
        }
    }

    pub fn html(&mut self, text: &str) -> String {
        let text = &*self.with_every_unknown_word(text);
        let mut out = String::new();
        let mut done = 0;
        for (colon, _) in text.match_indices(':') {
            let Some(Place { bytes, file, line }) = self.place_at(text, colon) else {
                continue;
            };
            if bytes.start < done {
                continue;
            }
            self.cited.insert((file, line));
            out += &isolated(&text[done..bytes.start]);
            done = bytes.end;
            _ = write!(
                out,
                "<a href=\"#{}\">{}</a>",
                anchor(file, line),
                with_paths(&text[bytes])
            );
        }
        out + &isolated(&text[done..])
    }

    /// A sentence's result names only its first unknown words. Where it follows the sentence's
    /// place, this names all.
    fn with_every_unknown_word<'t>(&self, text: &'t str) -> Cow<'t, str> {
        let place = text
            .match_indices(':')
            .find_map(|(colon, _)| self.place_at(text, colon));
        if let Some(Place { file, line, .. }) = place
            && let Some(outcome) = self.unknown.get(&(self.files[file].name, line))
        {
            let in_full = format!("unknown words: {}", outcome.unknown_words.join(", "));
            return text.replace(&outcome.result(), &in_full).into();
        }
        text.into()
    }

    /// The place whose colon this is.
    fn place_at(&self, text: &str, colon: usize) -> Option<Place> {
        let digits = text[colon + 1..].bytes().take_while(u8::is_ascii_digit);
        let end = colon + 1 + digits.count();
        let line: usize = text[colon + 1..end].parse().ok()?;
        for length in self.name_lengths.range(..=colon).rev() {
            let start = colon - length;
            let Some(&file) = text
                .get(start..colon)
                .and_then(|name| self.by_name.get(name))
            else {
                continue;
            };
            let is_whole_name =
                !text[..start].ends_with(|c: char| c.is_alphanumeric() || "/\\._-".contains(c));
            if is_whole_name && self.files[file].line(line).is_some() {
                return Some(Place {
                    bytes: start..end,
                    file,
                    line,
                });
            }
        }
        None
    }
}

/// Like [`isolated`], but a line may end after a folder's name, so that it need not end inside one.
pub(super) fn with_paths(text: &str) -> String {
    let parts: Vec<String> = text.split_inclusive(['/', '\\']).map(isolated).collect();
    parts.join("<wbr>")
}

/// Escaped, with right-to-left words kept from changing places with the figures and punctuation
/// beside them.
pub(super) fn isolated(text: &str) -> String {
    let mut out = String::new();
    let mut done = 0;
    for run in bidi::right_to_left_runs(text) {
        out += &xml(&text[done..run.start]);
        done = run.end;
        _ = write!(out, "<bdi>{}</bdi>", xml(&text[run]));
    }
    out + &xml(&text[done..])
}
