//! A grammar's text with other weights, and all else as it was.
//!
//! The result is one file, so what the grammar includes is written in the place of its `%include`.

use std::fmt::Write;
use std::ops::Range;
use std::path::Path;

use rustc_hash::FxHashMap;

use crate::grammar::read::{
    Directive, Include, Kind, Node, SyntaxTree, alternatives_of, on_deep_stack, read_with_includes,
};
use crate::grammar::{Grammar, LoadOptions, Notation, Place, RuleId, Syntax};
use crate::source::{Files, Source};

/// Which files keep their own text. The rules of the others are written afresh.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kept {
    AllFiles,
    MainFile,
}

struct Reweighing<'a> {
    syntax: &'a Syntax,
    grammar: &'a Grammar,
    /// By the file and start of each alternative. A rule that is written several times has its
    /// weight shared among them.
    by_place: &'a FxHashMap<(usize, usize), f64>,
    kept: Kept,
}

/// Six digits, with no exponent, which NLTK would not read.
fn number(weight: f64) -> String {
    let rounded: f64 = format!("{weight:.5e}").parse().unwrap_or(weight);
    let text = if rounded < 1e-30 {
        format!("{rounded:?}")
    } else {
        rounded.to_string()
    };
    if text.contains(['.', 'e']) {
        text
    } else {
        text + ".0"
    }
}

impl Grammar {
    /// `weights` are by rule, and `options` are those that it was loaded with. Also tells whether every
    /// file of rules has kept its text.
    pub(crate) fn reweighed(&self, weights: &[f64], options: &LoadOptions) -> (String, bool) {
        let mut copies = vec![1.0; self.rule_count()];
        for &(_, rule) in &self.repeats {
            copies[rule] += 1.0;
        }
        let places = self.rule_ids().map(|rule| (self.rules[rule].place, rule));
        let places = places.chain(self.repeats.iter().copied());
        let by_place = places
            .map(|(place, rule)| (start_of(place), weights[rule] / copies[rule]))
            .collect();
        let syntax = self.syntax(options);
        for (syntax, kept) in syntax
            .iter()
            .flat_map(|syntax| [(syntax, Kept::AllFiles), (syntax, Kept::MainFile)])
        {
            let reweighing = Reweighing {
                syntax,
                grammar: self,
                by_place: &by_place,
                kept,
            };
            let text = reweighing.whole();
            // Files may differ in their notations, and in whether they quote their words.
            if self.is_written_by(&text, &syntax.options) {
                let mut trees = syntax.files.trees.iter().enumerate().skip(1);
                let is_own = |(file, tree): (usize, &SyntaxTree)| {
                    syntax.is_table(file)
                        || (kept == Kept::AllFiles && tree.notation == Notation::Native)
                };
                return (text, trees.all(is_own));
            }
        }
        let mut text = String::new();
        _ = self.write(&mut text, |rule| Some(number(weights[rule])));
        (text, self.sources.is_empty())
    }

    /// Of its files as they were read, if it has any.
    fn syntax(&self, options: &LoadOptions) -> Option<Syntax> {
        let mut options = options.clone();
        let (main, included) = self.sources.split_first()?;
        options.read.encoding = None;
        options.read.files = included.iter().fold(Files::none(), |files, source| {
            files.with(&source.name, source.text.clone())
        });
        let source = Source::new(&main.name, main.text.clone());
        let files =
            on_deep_stack(|| read_with_includes(source, Some(Path::new(&main.name)), &options));
        Some(Syntax { files, options })
    }

    fn is_written_by(&self, text: &str, options: &LoadOptions) -> bool {
        let keys = |grammar: &Self| {
            let mut keys: Vec<String> = grammar
                .rule_ids()
                .map(|rule| grammar.rule_key(rule))
                .collect();
            keys.sort_unstable();
            (keys, grammar.directives().swap_remove(0))
        };
        // Features that were ignored have no place beside these weights.
        let options = LoadOptions {
            ignore_features: false,
            ..options.clone()
        };
        let source = Source::new(self.file_name(), text);
        Self::from_source(source, None, &options)
            .is_ok_and(|own| own.is_weighted() && keys(&own) == keys(self))
    }
}

impl Reweighing<'_> {
    fn whole(&self) -> String {
        let trees = &self.syntax.files.trees;
        let has_start = trees[0]
            .statements()
            .any(|node| is_directive(node, "start"));
        let mut start = self.grammar.directives().swap_remove(0);
        let mut text = String::new();
        // Slashes alone would not show that it has features, under another name than `.fcfg`.
        let hides_features = self
            .grammar
            .features
            .as_ref()
            .is_some_and(|own| !own.has_brackets());
        if hides_features {
            start += "[]";
        }
        // The first rule of an included file might otherwise become the start.
        if hides_features || (trees.len() > 1 && !has_start) {
            _ = writeln!(text, "{start}");
        }
        if self.syntax.options.bare_words && trees[0].notation == Notation::Native {
            text += "%words bare\n";
        }
        text += &self.file(0);
        if !text.ends_with('\n') {
            text.push('\n');
        }
        text
    }

    fn file(&self, file: usize) -> String {
        let tree = &self.syntax.files.trees[file];
        let is_kept = self.kept == Kept::AllFiles
            && tree.notation == Notation::Native
            && !self.syntax.is_table(file);
        if file > 0 && !is_kept {
            return self.afresh(file);
        }
        let mut edits: Vec<(Range<usize>, String)> = Vec::new();
        for statement in tree.statements() {
            let bytes = statement.trimmed_place().bytes();
            if let Some(include) = self.syntax.files.includes.get(&statement.place()) {
                edits.push((bytes.start..bytes.start, "# ".to_owned()));
                if let Include::Read(included) = include {
                    let end = statement
                        .text_after()
                        .find('\n')
                        .map_or(tree.source.text.len(), |more| {
                            statement.place().bytes().end + more
                        });
                    let name = Directive::new(statement).path().unwrap_or_default();
                    edits.push((
                        end..end,
                        format!("\n{}\n# (end of {name})", self.file(*included).trim_end()),
                    ));
                }
            } else if file > 0 && is_directive(statement, "start") {
                edits.push((bytes.start..bytes.start, "# ".to_owned()));
            } else if statement.kind() == Kind::Rule {
                for (alternative, place) in alternatives_of(statement) {
                    edits.extend(
                        self.by_place
                            .get(&start_of(place))
                            .map(|&weight| edit(statement, alternative, weight)),
                    );
                }
            }
        }
        let (mut text, mut copied) = (String::new(), 0);
        for (bytes, new) in edits {
            text += &tree.source.text[copied..bytes.start];
            text += &new;
            copied = bytes.end;
        }
        text + &tree.source.text[copied..]
    }

    fn afresh(&self, file: usize) -> String {
        let mut text = String::new();
        let grammar = self.grammar;
        let firsts = grammar
            .rule_ids()
            .map(|rule| (grammar.rules[rule].place, rule));
        let all = firsts.chain(grammar.repeats.iter().copied());
        for (place, rule) in all.filter(|(place, _): &(Place, RuleId)| place.file() == file) {
            let weight = self.by_place[&start_of(place)];
            _ = writeln!(
                text,
                "{} [{}]",
                grammar.whole_rule_text(rule),
                number(weight)
            );
        }
        for statement in self.syntax.files.trees[file].statements() {
            if let Some(Include::Read(included)) =
                self.syntax.files.includes.get(&statement.place())
            {
                text += &self.afresh(*included);
            } else if is_directive(statement, "feature") || is_directive(statement, "template") {
                _ = writeln!(text, "{}", statement.text());
            }
        }
        text
    }
}

fn start_of(place: Place) -> (usize, usize) {
    (place.file(), place.bytes().start)
}

fn is_directive(node: Node<'_>, name: &str) -> bool {
    node.kind() == Kind::Directive && Directive::new(node).name == name
}

/// The bytes to replace, and what to put there.
fn edit(rule: Node<'_>, alternative: Node<'_>, weight: f64) -> (Range<usize>, String) {
    let is_native = rule.tree().notation == Notation::Native;
    let weight = if is_native {
        format!("[{}]", number(weight))
    } else {
        number(weight)
    };
    if let Some(old) = alternative.child(Kind::Weight).or(rule.child(Kind::Weight)) {
        return (old.place().bytes(), weight);
    }
    if !is_native {
        let start = rule.place().bytes().start;
        return (start..start, weight + " ");
    }
    let end = alternative.trimmed_place().bytes().end;
    let is_spaced = rule.tree().source.text[..end].ends_with(char::is_whitespace);
    (
        end..end,
        if is_spaced {
            weight + " "
        } else {
            format!(" {weight}")
        },
    )
}
