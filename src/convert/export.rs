//! Writes a context-free grammar in formats for other programs: NLTK's CFG and PCFG text, and
//! tab-separated rules.
//!
//! Both formats are less expressive than the native notation, which is Parsewright's own grammar
//! format. Whatever a format cannot express is rewritten or omitted, and a note tells the user.

use std::fmt::Write;

use indexmap::IndexSet;
use regex::Regex;

use super::draft::DraftGrammar;
use crate::grammar::{Sym, UnknownModel, format_word, is_token};
use crate::source::{Result, abbreviated_list, plural};

/// Returns an ASCII replacement for a character that NLTK does not allow in a category's name.
fn character_name(c: char) -> String {
    let name = match c {
        ',' => "COMMA",
        '.' => "PERIOD",
        ':' => "COLON",
        '$' => "DOLLAR",
        '#' => "HASH",
        '`' => "LQ",
        '\'' => "PRIME",
        '+' => "PLUS",
        '-' => "",
        ' ' => "_",
        _ => return format!("U{:04X}", u32::from(c)),
    };
    name.to_owned()
}

/// Returns a category's name with the characters that match `disallowed` replaced, so that NLTK can
/// read it.
fn nltk_cfg_name(name: &str, disallowed: &Regex) -> String {
    let replaced = disallowed.replace_all(name, |found: &regex::Captures<'_>| {
        found[0].chars().map(character_name).collect::<String>()
    });
    let replaced = replaced.replace("->", "_");
    if replaced.starts_with(['-', '^', '<', '>']) || ["", "ε", "ϵ"].contains(&&*replaced) {
        format!("X{replaced}")
    } else {
        replaced
    }
}

/// Quotes a word for NLTK. A word with both `'` and `"` cannot be quoted, so its `"` becomes `”`
/// and the word is added to `altered_words`.
pub(super) fn nltk_word(word: &str, altered_words: &mut IndexSet<String>) -> String {
    let quoted = format_word(word);
    if !quoted.starts_with('`') {
        return quoted;
    }
    let altered = format_word(&word.replace('"', "”"));
    if altered != quoted {
        altered_words.insert(word.to_owned());
    }
    altered
}

/// Returns the note that lists the words that `nltk_word` altered, if there are any.
pub(super) fn altered_words_note(altered_words: &IndexSet<String>) -> Option<String> {
    (!altered_words.is_empty()).then(|| {
        format!(
            "NLTK cannot quote a word with both ' and \", so \" becomes ” in: {}",
            abbreviated_list(altered_words, 5)
        )
    })
}

/// Appends `_` to `name` until it is not in `taken`, and then adds it to `taken` and returns it.
pub(super) fn reserve_name(mut name: String, taken: &mut IndexSet<String>) -> String {
    while !taken.insert(name.clone()) {
        name.push('_');
    }
    name
}

impl DraftGrammar<'_> {
    /// Renames each category that `rename` changes, and appends `_` where necessary to keep names
    /// distinct.
    fn rename(&mut self, rename: impl Fn(&str) -> String) {
        let mut taken: IndexSet<String> = self
            .names
            .iter()
            .filter(|name| rename(name) == **name)
            .cloned()
            .collect();
        let mut changes = Vec::new();
        let mut names = IndexSet::new();
        for old in &self.names {
            let mut name = rename(old);
            if name != *old {
                name = reserve_name(name, &mut taken);
                changes.push(format!("{old} as {name}"));
            }
            names.insert(name);
        }
        self.names = names;
        if !changes.is_empty() {
            self.note(format!(
                "categories respelled: {}",
                abbreviated_list(changes, 8)
            ));
        }
    }

    /// Removes the directives, such as `%unknown`, which neither format supports. If the input is
    /// part-of-speech tags, each tag without rules gets a lexical rule. The other losses are
    /// reported in notes.
    fn drop_conventions(&mut self) {
        let conventions = std::mem::take(&mut self.conventions);
        if conventions.unknown != UnknownModel::None {
            self.note(
                "%unknown is lost: replace unknown words by the grammar's <unk> words before \
                 parsing",
            );
        }
        if conventions.annotation.is_some() || conventions.hidden.is_some() {
            self.note(
                "%annotation and %hidden are lost: trees will show the grammar's own categories",
            );
        }
        if conventions.tags {
            self.note(
                "%input tags is lost: a tag with no rule now has its own name as its one word",
            );
        }
        self.add_words_for_tags(|rules| rules.is_empty());
    }

    pub(super) fn write_nltk(&mut self) -> String {
        self.drop_conventions();
        self.merge_starts();
        if self.source.flat().cat_count() > self.source.cat_count() {
            self.note(
                "repetition is spelled out with categories ending in _rest, which will show in \
                 trees",
            );
        }
        // This matches characters outside Python's \w and the few extra characters that NLTK
        // allows.
        let disallowed = Regex::new(r"^[\^<>-]|[^\p{L}\p{N}_/^<>-]").expect("the pattern is valid");
        self.rename(|name| nltk_cfg_name(name, &disallowed));
        let mut text = format!("%start {}\n", self.name(self.starts[0]));
        let mut rescaled_count = 0;
        let mut altered_words = IndexSet::new();
        for cat in self.cats_in_order() {
            let sum: f64 = self.rules[cat].values().sum();
            // NLTK accepts the weights of a category if their sum is within 0.01 of 1.
            let is_normalized =
                (sum - 1.0).abs() < 0.009 && self.rules[cat].values().all(|&weight| weight <= 1.0);
            if !is_normalized && !self.rules[cat].is_empty() {
                rescaled_count += 1;
            }
            for (rhs, &weight) in &self.rules[cat] {
                _ = write!(text, "{} ->", self.name(cat));
                for &sym in rhs {
                    let symbol_text = match sym.cat() {
                        Some(cat) => self.name(cat).to_owned(),
                        None => nltk_word(self.word(sym), &mut altered_words),
                    };
                    _ = write!(text, " {symbol_text}");
                }
                let weight = if is_normalized {
                    weight
                } else if sum > 0.0 {
                    weight / sum
                } else {
                    1.0 / self.rules[cat].len() as f64
                };
                // NLTK cannot read exponents, and `Display` never writes one.
                if self.weighted {
                    _ = write!(text, " [{weight}]");
                }
                text.push('\n');
            }
        }
        if rescaled_count > 0 && self.weighted {
            self.note(format!(
                "NLTK needs weights that sum to 1, so those of {} are rescaled and probabilities \
                 change",
                plural(rescaled_count, "category")
            ));
        }
        self.notes.extend(altered_words_note(&altered_words));
        text
    }

    /// Writes tab-separated rules in Chomsky normal form. The format cannot express a unary rule
    /// over a category, an empty rule, or a word next to other symbols.
    pub(super) fn write_tsv(&mut self) -> Result<String> {
        self.drop_conventions();
        self.merge_starts();
        if !self.weighted {
            self.weighted = true;
            self.note(
                "the format needs probabilities, so the rules of each category are given equal \
                 ones",
            );
        }
        self.convert_to_cnf()?;
        let start = self.starts[0];
        if self.rules[start].shift_remove(&Vec::new()).is_some() {
            self.note("the format has no empty rule, so the empty sentence is lost");
        }
        self.drop_unwritable_words();
        self.remove_useless_rules()?;
        // The reader of this format takes a category named S as the start, so any other S is
        // renamed.
        let start_is_s = self.name(start) == "S";
        self.rename(|name| {
            if name == "S" && !start_is_s {
                "S_".to_owned()
            } else {
                name.replace(char::is_whitespace, "_")
            }
        });
        let mut text = String::new();
        for cat in self.cats_in_order() {
            for (rhs, weight) in &self.rules[cat] {
                let rhs: Vec<&str> = rhs
                    .iter()
                    .map(|&sym| {
                        sym.cat()
                            .map_or_else(|| self.word(sym), |cat| self.name(cat))
                    })
                    .collect();
                _ = writeln!(text, "{}\t{}\t{weight:?}", self.name(cat), rhs.join(" "));
            }
        }
        Ok(text)
    }

    fn drop_unwritable_words(&mut self) {
        let is_writable = |sym: &Sym| {
            sym.word()
                .is_none_or(|word| is_token(&self.words[word.index()]))
        };
        let mut has_dropped = false;
        for rules in &mut self.rules {
            let before = rules.len();
            rules.retain(|rhs, _| rhs.iter().all(is_writable));
            has_dropped |= rules.len() < before;
        }
        if has_dropped {
            self.note(
                "words that are empty or hold a space are left out; no token could match them",
            );
        }
    }
}
