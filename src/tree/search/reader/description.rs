//! Parses a *node description*, the part of a Tregex pattern that tests a single node. The grammar
//! is:
//!
//! ```text
//! description = "=" name | "@"? "~" name naming? | "!"? "@"? label ("|" label)* naming?
//! label       = "/" regex "/" ("#" number "%" name)* | '"' text '"' | "__" | "_ROOT_" | word
//! naming      = "=" name
//! ```

use super::{PatternParser, Result};
use crate::source::did_you_mean;
use crate::tree::search::labels::{LabelForm, LabelTest};
use crate::tree::search::names::{MAX_NAMES, NameId, NameKind};
use crate::tree::search::regexes;
use crate::tree::search::subpattern::{CaptureGroup, NodeTest, Subpattern};
use crate::tree::search::words::{
    begins_with_condition, begins_with_name, label_at_start_of, name_at_start_of,
};

impl<'a> PatternParser<'a> {
    pub(super) fn description(&mut self) -> Result<Subpattern> {
        let start = self.at;
        let is_negated = self.consume("!");
        let form = if self.consume("@") {
            LabelForm::Basic
        } else {
            LabelForm::Whole
        };
        let mut described = if begins_with_name('=', self.rest()) {
            let name_id = self.reference()?;
            self.new_subpattern(NodeTest::SameNode(name_id))
        } else if begins_with_name('~', self.rest()) {
            let name_id = self.reference()?;
            self.new_subpattern(NodeTest::SameLabel(form, name_id))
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
        Ok(self.new_subpattern(NodeTest::And(vec![described, naming])))
    }

    /// Consumes a one-character prefix such as `=`, and returns the name after the prefix.
    fn prefixed_name(&mut self) -> &'a str {
        self.at += 1;
        let name = name_at_start_of(self.rest());
        self.at += name.len();
        name
    }

    /// Parses `=n` or `~n`, where `n` must be a node name that has already been declared.
    fn reference(&mut self) -> Result<NameId> {
        let start = self.at;
        let name = self.prefixed_name();
        if let Some(name_id) = self.names.find(NameKind::Node, name)
            && self.declared_names & (1 << name_id) != 0
        {
            return Ok(name_id);
        }
        let known = self.names.node_names().map(|(_, known)| known);
        let help = did_you_mean(name, known).unwrap_or_else(|| {
            format!("name one first, as in NP={name}; put a label such as \"PRP$\" in quotes")
        });
        let message = format!("no node before this is named `{name}`");
        Err(self.error_at(start..self.at, &message).help(help))
    }

    /// Parses the `=n` that declares a name for a node.
    fn naming(&mut self) -> Result<Subpattern> {
        let start = self.at;
        let name = self.prefixed_name();
        if self.is_negated {
            return Err(self
                .error_at(start..self.at, "a node that must be absent cannot be named")
                .help("leave out the name; put a label that has = in it in double quotes"));
        }
        let name_id = self.intern_name(NameKind::Node, name)?;
        if self.declared_names & (1 << name_id) != 0 {
            return Err(self
                .error_at(start..self.at, &format!("two nodes are named `{name}`"))
                .help(format!(
                    "write ={name} alone for the same node, or ~{name} for the same label"
                )));
        }
        self.declared_names |= 1 << name_id;
        Ok(self.new_subpattern(NodeTest::BindName(name_id)))
    }

    fn intern_name(&mut self, kind: NameKind, name: &str) -> Result<NameId> {
        self.names.find_or_add(kind, name).ok_or_else(|| {
            self.error_at(
                self.at - name.len()..self.at,
                &format!("a pattern can have at most {MAX_NAMES} names"),
            )
            .help("name only the nodes that you need")
        })
    }

    /// Parses one or more labels that are separated by `|`. `start` is the byte offset at which the
    /// description began.
    fn labels(&mut self, form: LabelForm, start: usize) -> Result<Subpattern> {
        let rest = self.rest();
        let is_at_pattern_start = self.source.text[..self.at].trim_start().is_empty();
        let first_word = label_at_start_of(rest, self.in_braces);
        let is_word = !rest.starts_with('/') && !matches!(first_word, "__" | "*" | "_ROOT_");
        let mut labels = vec![self.label(form)?];
        let first_bar = self.at;
        let mut has_spaced_bar = false;
        while let Some(after_bar) = self.rest().strip_prefix('|') {
            // A `|` before a relation separates relations. A `|` after a space and outside all
            // brackets separates whole patterns.
            let is_spaced = !self.is_adjacent_to_previous();
            if begins_with_condition(after_bar)
                || after_bar.trim_start().starts_with(['(', '!', '@'])
                || (is_spaced && self.depth == 0)
            {
                break;
            }
            has_spaced_bar |= is_spaced;
            self.at += 1;
            labels.push(self.label(form)?);
        }
        let is_whole_pattern = is_at_pattern_start && self.rest().is_empty();
        // Outside brackets, a `|` after a regular expression or a wildcard could separate labels or
        // whole patterns, so it is rejected as ambiguous.
        if labels.len() > 1 && !is_word && self.depth == 0 && !is_whole_pattern {
            return Err(self
                .error_at(
                    start..self.at,
                    "this bar could part two labels or, as in Tregex, two whole patterns",
                )
                .help("put brackets round a choice of labels, or spaces round the bar"));
        }
        let follows_relation = !self.source.text[..start].trim_end().ends_with('(');
        if has_spaced_bar && follows_relation && self.is_at_condition() {
            self.at = first_bar;
            self.rest();
            return Err(self.misplaced_bar_error());
        }
        Ok(self.joined(NodeTest::Or, labels))
    }

    fn label(&mut self, form: LabelForm) -> Result<Subpattern> {
        let rest = self.rest();
        let test = if rest.starts_with('/') {
            self.regex(form)?
        } else if rest.starts_with('"') {
            let text = self.quoted('"')?.replace("\\\\", "\\");
            NodeTest::Label(form, LabelTest::Exactly(text))
        } else {
            self.word(form)?
        };
        if self.rest().starts_with('#') {
            return Err(self.error(
                "only a regular expression has groups",
                "write one such as /^NP-(.*)/#1%x; put a label that has # in it in double quotes",
            ));
        }
        Ok(self.new_subpattern(test))
    }

    fn word(&mut self, form: LabelForm) -> Result<NodeTest> {
        let word = label_at_start_of(self.rest(), self.in_braces);
        self.at += word.len();
        match word {
            "" => Err(self.error(
                "a node is wanted here",
                "write a label, a /regular expression/, or __ for any node; \
                 put punctuation in double quotes",
            )),
            // `*` is the tgrep2 spelling of `__`.
            "__" | "*" => Ok(NodeTest::Any),
            "_ROOT_" => Ok(NodeTest::Root),
            _ => Ok(NodeTest::Label(form, LabelTest::Exactly(word.to_owned()))),
        }
    }

    fn regex(&mut self, form: LabelForm) -> Result<NodeTest> {
        let start = self.at;
        let regex = regexes::compile(&self.quoted('/')?).map_err(|error| {
            self.error_at(start..self.at, &error.message)
                .help(error.help)
        })?;
        let mut groups = Vec::new();
        while self.consume("#") {
            groups.push(self.group(regex.captures_len())?);
        }
        Ok(if groups.is_empty() {
            NodeTest::Label(form, LabelTest::Regex(regex))
        } else {
            NodeTest::Captures(form, regex, groups)
        })
    }

    /// Parses the `1%x` of `#1%x`. `group_count` includes group 0, which is the whole match.
    fn group(&mut self, group_count: usize) -> Result<CaptureGroup> {
        const HELP: &str = "in /^NP-(.*)/#1%x, the variable x is what the first brackets match";
        let rest = self.rest();
        let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
        let number = match rest[..digits].parse() {
            Ok(number) if number < group_count => number,
            _ => return Err(self.error("the regular expression has no such group", HELP)),
        };
        self.at += digits;
        if !begins_with_name('%', self.rest()) {
            return Err(self.error("`%` and a variable are wanted here", HELP));
        }
        let name = self.prefixed_name();
        let variable = self.intern_name(NameKind::Text, name)?;
        Ok(CaptureGroup { number, variable })
    }

    /// Parses the text between two `quote` characters. A backslash escapes a quote inside the text.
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
