//! Reading what describes one node:
//!
//! ```text
//! description = "=" name | "@"? "~" name naming? | "!"? "@"? label ("|" label)* naming?
//! label       = "/" regex "/" ("#" number "%" name)* | '"' text '"' | "__" | "_ROOT_" | word
//! naming      = "=" name
//! ```

use super::{Reader, Result};
use crate::source::did_you_mean;
use crate::tree::search::labels::{Form, Label};
use crate::tree::search::names::{MOST_NAMES, Slot, Sort};
use crate::tree::search::part::{Group, Part, Test};
use crate::tree::search::regexes;
use crate::tree::search::words::{
    begins_a_condition, begins_with_name, label_at_start_of, name_at_start_of,
};

impl<'a> Reader<'a> {
    pub(super) fn description(&mut self) -> Result<Part> {
        let start = self.at;
        let is_negated = self.take("!");
        let form = if self.take("@") {
            Form::Basic
        } else {
            Form::Whole
        };
        let mut described = if begins_with_name('=', self.rest()) {
            let slot = self.reference()?;
            self.part(Test::SameNode(slot))
        } else if begins_with_name('~', self.rest()) {
            let slot = self.reference()?;
            self.part(Test::SameLabel(form, slot))
        } else {
            self.labels(form, start)?
        };
        if is_negated && described.has_names() {
            return Err(self
                .error_at(
                    start..self.at,
                    "`!` is not supported before a name or a variable",
                )
                .help("negate a relation: (__ !== =n) is any other node than n"));
        }
        if is_negated {
            described = self.negated(described);
        }
        if !begins_with_name('=', self.rest()) {
            return Ok(described);
        }
        let naming = self.naming()?;
        Ok(self.part(Test::All(vec![described, naming])))
    }

    /// Reads a mark and the name after it.
    fn marked_name(&mut self) -> &'a str {
        self.at += 1;
        let name = name_at_start_of(self.rest());
        self.at += name.len();
        name
    }

    fn reference(&mut self) -> Result<Slot> {
        let start = self.at;
        let name = self.marked_name();
        if let Some(slot) = self.names.find(Sort::Node, name)
            && self.declared & (1 << slot) != 0
        {
            return Ok(slot);
        }
        let known = self.names.of_nodes().map(|(_, known)| known);
        let help = did_you_mean(name, known).unwrap_or_else(|| {
            format!("name one first, as in NP={name}; put a label such as \"PRP$\" in quotes")
        });
        let message = format!("no node before this is named `{name}`");
        Err(self.error_at(start..self.at, &message).help(help))
    }

    fn naming(&mut self) -> Result<Part> {
        let start = self.at;
        let name = self.marked_name();
        if self.is_negated {
            return Err(self
                .error_at(start..self.at, "a node that must be absent cannot be named")
                .help("leave out the name; put a label that has = in it in double quotes"));
        }
        let slot = self.slot(Sort::Node, name)?;
        if self.declared & (1 << slot) != 0 {
            return Err(self
                .error_at(start..self.at, &format!("two nodes are named `{name}`"))
                .help(format!(
                    "write ={name} alone for the same node, or ~{name} for the same label"
                )));
        }
        self.declared |= 1 << slot;
        Ok(self.part(Test::Name(slot)))
    }

    fn slot(&mut self, sort: Sort, name: &str) -> Result<Slot> {
        self.names.find_or_add(sort, name).ok_or_else(|| {
            self.error_at(
                self.at - name.len()..self.at,
                &format!("a pattern can have at most {MOST_NAMES} names"),
            )
            .help("name only the nodes that you need")
        })
    }

    /// `start` is where the description began.
    fn labels(&mut self, form: Form, start: usize) -> Result<Part> {
        let rest = self.rest();
        let is_first_of_all = self.source.text[..self.at].trim_start().is_empty();
        let first_word = label_at_start_of(rest, self.in_braces);
        let is_word = !rest.starts_with('/') && !matches!(first_word, "__" | "*" | "_ROOT_");
        let mut labels = vec![self.label(form)?];
        let first_bar = self.at;
        let mut has_spaced_bar = false;
        while let Some(after_bar) = self.rest().strip_prefix('|') {
            // Before a relation, a bar belongs to the relations. After a space and outside all
            // brackets, it parts whole patterns.
            let is_spaced = !self.touches_last();
            if begins_a_condition(after_bar)
                || after_bar.trim_start().starts_with(['(', '!', '@'])
                || (is_spaced && self.depth == 0)
            {
                break;
            }
            has_spaced_bar |= is_spaced;
            self.at += 1;
            labels.push(self.label(form)?);
        }
        let is_whole_pattern = is_first_of_all && self.rest().is_empty();
        if labels.len() > 1 && !is_word && self.depth == 0 && !is_whole_pattern {
            return Err(self
                .error_at(
                    start..self.at,
                    "this bar could part two labels or, as in Tregex, two whole patterns",
                )
                .help("put brackets round a choice of labels, or spaces round the bar"));
        }
        let follows_relation = !self.source.text[..start].trim_end().ends_with('(');
        if has_spaced_bar && follows_relation && self.has_condition() {
            self.at = first_bar;
            self.rest();
            return Err(self.misplaced_bar());
        }
        Ok(self.joined(Test::Either, labels))
    }

    fn label(&mut self, form: Form) -> Result<Part> {
        let rest = self.rest();
        let test = if rest.starts_with('/') {
            self.regex(form)?
        } else if rest.starts_with('"') {
            let text = self.quoted('"')?.replace("\\\\", "\\");
            Test::Label(form, Label::Exactly(text))
        } else {
            self.word(form)?
        };
        if self.rest().starts_with('#') {
            return Err(self.error(
                "only a regular expression has groups",
                "write one such as /^NP-(.*)/#1%x; put a label that has # in it in double quotes",
            ));
        }
        Ok(self.part(test))
    }

    fn word(&mut self, form: Form) -> Result<Test> {
        let word = label_at_start_of(self.rest(), self.in_braces);
        self.at += word.len();
        match word {
            "" => Err(self.error(
                "a node is wanted here",
                "write a label, a /regular expression/, or __ for any node; \
                 put punctuation in double quotes",
            )),
            // The star is tgrep2's spelling.
            "__" | "*" => Ok(Test::Any),
            "_ROOT_" => Ok(Test::Root),
            _ => Ok(Test::Label(form, Label::Exactly(word.to_owned()))),
        }
    }

    fn regex(&mut self, form: Form) -> Result<Test> {
        let start = self.at;
        let regex = regexes::compile(&self.quoted('/')?).map_err(|refusal| {
            self.error_at(start..self.at, &refusal.message)
                .help(refusal.help)
        })?;
        let mut groups = Vec::new();
        while self.take("#") {
            groups.push(self.group(regex.captures_len())?);
        }
        Ok(if groups.is_empty() {
            Test::Label(form, Label::Regex(regex))
        } else {
            Test::Groups(form, regex, groups)
        })
    }

    /// The `1%x` of `#1%x`. The `count` of groups includes group 0, the whole match.
    fn group(&mut self, count: usize) -> Result<Group> {
        const HELP: &str = "in /^NP-(.*)/#1%x, the variable x is what the first brackets match";
        let rest = self.rest();
        let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
        let number = match rest[..digits].parse() {
            Ok(number) if number < count => number,
            _ => return Err(self.error("the regular expression has no such group", HELP)),
        };
        self.at += digits;
        if !begins_with_name('%', self.rest()) {
            return Err(self.error("`%` and a variable are wanted here", HELP));
        }
        let name = self.marked_name();
        let variable = self.slot(Sort::Text, name)?;
        Ok(Group { number, variable })
    }

    /// The text between two `quote`s, in which a backslash lets one stand for itself.
    fn quoted(&mut self, quote: char) -> Result<String> {
        let rest = self.rest();
        debug_assert!(rest.starts_with(quote));
        let mut chars = rest.char_indices().skip(1);
        while let Some((at, c)) = chars.next() {
            if c == '\\' {
                chars.next();
            } else if c == quote {
                self.at += at + 1;
                return Ok(rest[1..at].replace(&format!("\\{quote}"), &quote.to_string()));
            }
        }
        Err(self.error(
            "this is never closed",
            "end it with the character that begins it",
        ))
    }
}
