//! Writing grammars for other programs: NLTK's text, and tab-separated rules.
//!
//! Each format can say less than ours. What it cannot say is rewritten or left out, with a note.

use std::fmt::Write;

use indexmap::IndexSet;
use regex::Regex;

use super::draft::Draft;
use crate::grammar::{Sym, UnknownModel, is_token, spell_word};
use crate::source::{Result, plural, some_of};

/// Names for the characters that treebank labels are made of.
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

/// A category's name with the `foreign` characters spelled out.
fn nltk_name(name: &str, foreign: &Regex) -> String {
    let spelled = foreign.replace_all(name, |found: &regex::Captures<'_>| {
        found[0].chars().map(character_name).collect::<String>()
    });
    let spelled = spelled.replace("->", "_");
    if spelled.starts_with(['-', '^', '<', '>']) || ["", "ε", "ϵ"].contains(&&*spelled) {
        format!("X{spelled}")
    } else {
        spelled
    }
}

/// A word in quotes. One that has to be changed for that is added to `requoted`.
pub(super) fn nltk_word(word: &str, requoted: &mut IndexSet<String>) -> String {
    let spelled = spell_word(word);
    if !spelled.starts_with('`') {
        return spelled;
    }
    let respelled = spell_word(&word.replace('"', "”"));
    if respelled != spelled {
        requoted.insert(word.to_owned());
    }
    respelled
}

impl Draft<'_> {
    /// Renames each category that `respell` changes, keeping names distinct.
    fn respell(&mut self, respell: impl Fn(&str) -> String) {
        let mut taken: IndexSet<String> = self
            .names
            .iter()
            .filter(|name| respell(name) == **name)
            .cloned()
            .collect();
        let mut changes = Vec::new();
        let mut names = IndexSet::new();
        for old in &self.names {
            let mut name = respell(old);
            if name != *old {
                while !taken.insert(name.clone()) {
                    name.push('_');
                }
                changes.push(format!("{old} as {name}"));
            }
            names.insert(name);
        }
        self.names = names;
        if !changes.is_empty() {
            self.note(format!("categories respelled: {}", some_of(changes, 8)));
        }
    }

    /// Neither format has directives. Tags become words, and the rest can only be reported.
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
        self.spell_tags(|rules| rules.is_empty());
    }

    pub(super) fn nltk(&mut self) -> String {
        self.drop_conventions();
        self.join_starts();
        if self.source.flat().cat_count() > self.source.cat_count() {
            self.note(
                "repetition is spelled out with categories ending in _rest, which will show in \
                 trees",
            );
        }
        // What Python's \w takes, with NLTK's few extra characters.
        let foreign = Regex::new(r"^[\^<>-]|[^\p{L}\p{N}_/^<>-]").expect("the pattern is valid");
        self.respell(|name| nltk_name(name, &foreign));
        let mut text = format!("%start {}\n", self.name(self.starts[0]));
        let mut rescaled = 0;
        let mut requoted = IndexSet::new();
        for cat in self.cats_in_order() {
            let sum: f64 = self.rules[cat].values().sum();
            let proper =
                (sum - 1.0).abs() < 0.009 && self.rules[cat].values().all(|&weight| weight <= 1.0);
            if !proper && !self.rules[cat].is_empty() {
                rescaled += 1;
            }
            for (rhs, &weight) in &self.rules[cat] {
                _ = write!(text, "{} ->", self.name(cat));
                for &sym in rhs {
                    let spelled = match sym.cat() {
                        Some(cat) => self.name(cat).to_owned(),
                        None => nltk_word(self.word(sym), &mut requoted),
                    };
                    _ = write!(text, " {spelled}");
                }
                let weight = if proper {
                    weight
                } else if sum > 0.0 {
                    weight / sum
                } else {
                    1.0 / self.rules[cat].len() as f64
                };
                // Display never writes an exponent, which NLTK cannot read.
                if self.weighted {
                    _ = write!(text, " [{weight}]");
                }
                text.push('\n');
            }
        }
        if rescaled > 0 && self.weighted {
            self.note(format!(
                "NLTK needs weights that sum to 1, so those of {} are rescaled and probabilities \
                 change",
                plural(rescaled, "category")
            ));
        }
        if !requoted.is_empty() {
            self.note(format!(
                "NLTK cannot quote a word with both ' and \", so \" becomes ” in: {}",
                some_of(requoted, 5)
            ));
        }
        text
    }

    /// The format has no way to write a unary rule, an empty one, or a word beside other symbols.
    pub(super) fn tsv(&mut self) -> Result<String> {
        self.drop_conventions();
        self.join_starts();
        if !self.weighted {
            self.weighted = true;
            self.note(
                "the format needs probabilities, so the rules of each category are given equal \
                 ones",
            );
        }
        self.make_normal()?;
        let start = self.starts[0];
        if self.rules[start].shift_remove(&Vec::new()).is_some() {
            self.note("the format has no empty rule, so the empty sentence is lost");
        }
        self.drop_unwritable_words();
        self.trim()?;
        // A category called S would be taken for the start.
        let start_is_s = self.name(start) == "S";
        self.respell(|name| {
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
