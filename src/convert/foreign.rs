//! Writing grammars for other programs: NLTK's text, and tab-separated rules.

use std::fmt::Write;

use indexmap::IndexSet;
use regex::Regex;

use super::draft::Draft;
use crate::grammar::{Sym, UnknownModel, is_token, spell_word};
use crate::source::{Result, plural, some_of};

/// Names for the characters that treebank labels are made of.
fn character_name(c: char) -> String {
    let known = [
        (',', "COMMA"),
        ('.', "PERIOD"),
        (':', "COLON"),
        ('$', "DOLLAR"),
        ('#', "HASH"),
        ('`', "LQ"),
        ('\'', "PRIME"),
        ('+', "PLUS"),
        ('-', ""),
        (' ', "_"),
    ];
    known.iter().find(|known| known.0 == c).map_or_else(
        || format!("U{:04X}", u32::from(c)),
        |known| known.1.to_owned(),
    )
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
        let rename = |old: &String| {
            let mut name = respell(old);
            if name != *old {
                while !taken.insert(name.clone()) {
                    name.push('_');
                }
                changes.push(format!("{old} as {name}"));
            }
            name
        };
        self.names = self.names.iter().map(rename).collect();
        self.notes.extend(
            (!changes.is_empty()).then(|| format!("categories respelled: {}", some_of(changes, 8))),
        );
    }

    /// Neither format has directives. Tags become words, and the rest can only be reported.
    fn drop_conventions(&mut self) {
        let conventions = std::mem::take(&mut self.conventions);
        if conventions.unknown != UnknownModel::None {
            self.notes
                .push("%unknown is lost: replace unknown words by the grammar's <unk> words before parsing".to_owned());
        }
        if conventions.annotation.is_some() || conventions.hidden.is_some() {
            self.notes.push(
                "%annotation and %hidden are lost: trees will show the grammar's own categories"
                    .to_owned(),
            );
        }
        self.notes.extend(conventions.tags.then(|| {
            "%input tags is lost: a tag with no rule now has its own name as its one word"
                .to_owned()
        }));
        self.spell_tags(|rules| rules.is_empty());
    }

    pub(super) fn nltk(&mut self) -> String {
        self.drop_conventions();
        self.join_starts();
        if self.source.flat().cat_count() > self.source.cat_count() {
            self.notes
                .push("repetition is spelled out with categories ending in _rest, which will show in trees".to_owned());
        }
        // What Python's \w takes, with NLTK's few extra characters.
        let foreign = Regex::new(r"^[\^<>-]|[^\p{L}\p{N}_/^<>-]").expect("the pattern is valid");
        self.respell(|name| {
            let spelled = foreign.replace_all(name, |found: &regex::Captures<'_>| {
                found[0].chars().map(character_name).collect::<String>()
            });
            let spelled = spelled.replace("->", "_");
            if spelled.starts_with(['-', '^', '<', '>']) || ["", "ε", "ϵ"].contains(&&*spelled) {
                format!("X{spelled}")
            } else {
                spelled
            }
        });
        let (mut text, mut rescaled, mut requoted) = (
            format!("%start {}\n", self.name(self.starts[0])),
            0,
            IndexSet::new(),
        );
        for cat in self.cats_in_order() {
            let sum: f64 = self.rules[cat].values().sum();
            let proper =
                (sum - 1.0).abs() < 0.009 && self.rules[cat].values().all(|&weight| weight <= 1.0);
            rescaled += usize::from(!proper && !self.rules[cat].is_empty());
            for (rhs, &weight) in &self.rules[cat] {
                _ = write!(text, "{} ->", self.name(cat));
                for &sym in rhs {
                    let spelled = sym.cat().map_or_else(
                        || spell_word(self.word(sym)),
                        |cat| self.name(cat).to_owned(),
                    );
                    let spelled = if spelled.starts_with('`') {
                        spell_word(&self.word(sym).replace('"', "”"))
                    } else {
                        spelled
                    };
                    requoted.extend(
                        (sym.word().is_some() && spelled != spell_word(self.word(sym)))
                            .then(|| self.word(sym).to_owned()),
                    );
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
                _ = if self.weighted {
                    writeln!(text, " [{weight}]")
                } else {
                    writeln!(text)
                };
            }
        }
        if rescaled > 0 && self.weighted {
            self.notes.push(format!(
                "NLTK needs weights that sum to 1, so those of {} are rescaled and probabilities change",
                plural(rescaled, "category")
            ));
        }
        self.notes.extend((!requoted.is_empty()).then(|| {
            format!(
                "NLTK cannot quote a word with both ' and \", so \" becomes ” in: {}",
                some_of(requoted, 5)
            )
        }));
        text
    }

    /// The format has no way to write a unary rule, an empty one, or a word beside other symbols.
    pub(super) fn tsv(&mut self) -> Result<String> {
        self.drop_conventions();
        self.join_starts();
        if !self.weighted {
            self.weighted = true;
            self.notes
                .push("the format needs probabilities, so the rules of each category are given equal ones".to_owned());
        }
        self.make_normal()?;
        let start = self.starts[0];
        if self.rules[start].shift_remove(&Vec::new()).is_some() {
            self.notes
                .push("the format has no empty rule, so the empty sentence is lost".to_owned());
        }
        let is_unwritable = |sym: &Sym| sym.word().is_some() && !is_token(self.word(*sym));
        let kept: Vec<_> = self
            .rules
            .iter()
            .map(|rules| {
                rules
                    .iter()
                    .filter(|(rhs, _)| !rhs.iter().any(is_unwritable))
                    .map(|(rhs, &weight)| (rhs.clone(), weight))
                    .collect()
            })
            .collect();
        self.notes.extend((kept != self.rules).then(|| {
            "words that are empty or hold a space are left out; no token could match them"
                .to_owned()
        }));
        self.rules = kept;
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
}
