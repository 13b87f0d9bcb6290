//! Planned edits to text files. The engine only plans edits, and a front end applies them.

use std::ops::Range;
use std::path::PathBuf;

use crate::algorithms::common_affix_lengths;

/// New text for part of a file. The old text is also kept, so that the caller can check that the
/// file is unchanged, and can undo the replacement.
#[derive(Clone, Debug)]
pub(crate) struct Replacement {
    /// The byte offset of `old` in the file's text, after `normalize_text` has normalized line
    /// endings and Unicode.
    pub start: usize,
    pub old: String,
    pub new: String,
}

impl Replacement {
    pub fn new(text: &str, bytes: Range<usize>, new: impl Into<String>) -> Self {
        Self {
            start: bytes.start,
            old: text[bytes].to_owned(),
            new: new.into(),
        }
    }

    /// Returns the replacement that turns `old` into `new`, excluding their common prefix and
    /// suffix.
    pub fn between(old: &str, new: &str) -> Self {
        let (prefix_length, suffix_length) = common_affix_lengths(old, new);
        Self::new(
            old,
            prefix_length..old.len() - suffix_length,
            &new[prefix_length..new.len() - suffix_length],
        )
    }

    /// Inserts whole lines at `offset`, which is the start of a line or the end of the text.
    pub fn insert_lines(text: &str, offset: usize, lines: &str) -> Self {
        let lacks_line_end = offset > 0 && !text[..offset].ends_with('\n');
        let before = if lacks_line_end { "\n" } else { "" };
        Self::new(text, offset..offset, format!("{before}{lines}\n"))
    }

    /// Returns the byte range of the old text.
    pub fn old_range(&self) -> Range<usize> {
        self.start..self.start + self.old.len()
    }
}

/// The replacements in one file, in order and without overlap. A file that does not exist yet is
/// treated as empty.
#[derive(Clone, Debug)]
pub(crate) struct FileChange {
    pub file: PathBuf,
    pub replacements: Vec<Replacement>,
}

impl FileChange {
    pub fn new(file: impl Into<PathBuf>, mut replacements: Vec<Replacement>) -> Self {
        replacements.sort_by_key(|replacement| replacement.start);
        Self {
            file: file.into(),
            replacements,
        }
    }

    /// Returns the edited text, or `None` if `text` does not contain the old text of every
    /// replacement at its offset.
    pub fn apply(&self, text: &str) -> Option<String> {
        let mut edited = String::new();
        let mut copied_to = 0;
        for replacement in &self.replacements {
            if text.get(replacement.old_range())? != replacement.old {
                return None;
            }
            edited += text.get(copied_to..replacement.start)?;
            edited += &replacement.new;
            copied_to = replacement.old_range().end;
        }
        Some(edited + &text[copied_to..])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_applies_only_to_the_text_that_it_was_planned_for() {
        let text = "one\ntwo";
        let replacements = vec![
            Replacement::insert_lines(text, text.len(), "three"),
            Replacement::new(text, 0..3, "1"),
        ];
        let change = FileChange::new("f", replacements);
        assert_eq!(change.apply(text).unwrap(), "1\ntwo\nthree\n");
        assert_eq!(change.apply("eins\ntwo"), None);
        assert_eq!(change.apply("one"), None);
    }
}
