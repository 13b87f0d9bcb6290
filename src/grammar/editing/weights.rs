//! Rewrites a grammar's source text with new rule weights, and preserves its comments and layout
//! where possible.
//!
//! The result is a single file, so each included file is inlined at its `%include`. Each candidate
//! text is reloaded to check that it has the same rules. The first candidate preserves every file
//! in the native notation, and the second only the main file. If both fail, the whole grammar is
//! printed from its compiled rules.
//!
//! The *native notation* is Parsewright's main notation: `NP -> Det N [0.5]`.

use std::fmt::Write;
use std::ops::Range;
use std::path::Path;

use rustc_hash::FxHashMap;

use crate::grammar::read::{
    Directive, IncludeOutcome, SyntaxKind, SyntaxNode, SyntaxTree, alternatives_of,
    read_with_includes, run_with_large_stack,
};
use crate::grammar::{Grammar, LoadOptions, Notation, RuleId, Span, Syntax};
use crate::source::{Files, Source};

/// Which files keep their original text. The rules of the other files are printed from the compiled
/// grammar.
#[derive(Clone, Copy, PartialEq, Eq)]
enum PreservedFiles {
    AllFiles,
    MainFile,
}

struct WeightRewriter<'a> {
    syntax: &'a Syntax,
    grammar: &'a Grammar,
    /// The new weight of each alternative, by its file number and start offset. The weight of a
    /// rule that is written several times is divided equally among its copies.
    weights_by_position: &'a FxHashMap<(usize, usize), f64>,
    preserved: PreservedFiles,
}

/// Formats a weight with six significant digits. NLTK cannot read exponents, so an exponent is used
/// only below 1e-30.
fn format_weight(weight: f64) -> String {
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
    /// Returns the grammar's text with new `weights`, which are indexed by rule, and whether every
    /// file of rules kept its original text. `options` must be the options that the grammar was
    /// loaded with.
    pub(crate) fn text_with_weights(
        &self,
        weights: &[f64],
        options: &LoadOptions,
    ) -> (String, bool) {
        let mut copy_counts = vec![1.0; self.rule_count()];
        for &(_, rule) in &self.duplicate_spans {
            copy_counts[rule] += 1.0;
        }
        let spans = self.rule_ids().map(|rule| (self.rules[rule].span, rule));
        let spans = spans.chain(self.duplicate_spans.iter().copied());
        let weights_by_position = spans
            .map(|(span, rule)| (start_of(span), weights[rule] / copy_counts[rule]))
            .collect();
        let syntax = self.reparse_sources(options);
        for (syntax, preserved) in syntax.iter().flat_map(|syntax| {
            [
                (syntax, PreservedFiles::AllFiles),
                (syntax, PreservedFiles::MainFile),
            ]
        }) {
            let rewriter = WeightRewriter {
                syntax,
                grammar: self,
                weights_by_position: &weights_by_position,
                preserved,
            };
            let text = rewriter.rewrite_grammar();
            // Inlining can change the rules, because files may differ in notation and in whether
            // they quote their words.
            if self.has_same_rules_as(&text, &syntax.options) {
                let mut trees = syntax.files.trees.iter().enumerate().skip(1);
                let keeps_original_text = |(file, tree): (usize, &SyntaxTree)| {
                    syntax.is_table(file)
                        || (preserved == PreservedFiles::AllFiles
                            && tree.notation == Notation::Native)
                };
                return (text, trees.all(keeps_original_text));
            }
        }
        let mut text = String::new();
        _ = self.write(&mut text, |rule| Some(format_weight(weights[rule])));
        (text, self.sources.is_empty())
    }

    /// Parses the grammar's stored source text again. Returns `None` if the grammar was not loaded
    /// from text.
    fn reparse_sources(&self, options: &LoadOptions) -> Option<Syntax> {
        let mut options = options.clone();
        let (main, included) = self.sources.split_first()?;
        options.read.encoding = None;
        options.read.files = included.iter().fold(Files::none(), |files, source| {
            files.with(&source.name, source.text.clone())
        });
        let source = Source::new(&main.name, main.text.clone());
        let files = run_with_large_stack(|| {
            read_with_includes(source, Some(Path::new(&main.name)), &options)
        });
        Some(Syntax { files, options })
    }

    /// Returns whether `text` loads as a weighted grammar with the same rules and start categories.
    fn has_same_rules_as(&self, text: &str, options: &LoadOptions) -> bool {
        let keys = |grammar: &Self| {
            let mut keys: Vec<String> = grammar
                .rule_ids()
                .map(|rule| grammar.rule_key(rule))
                .collect();
            keys.sort_unstable();
            // The first directive is always the `%start` line.
            (keys, grammar.directives().swap_remove(0))
        };
        // The weights were computed without any ignored features, so text that still has those
        // features must not match.
        let options = LoadOptions {
            ignore_features: false,
            ..options.clone()
        };
        let source = Source::new(self.file_name(), text);
        Self::from_source(source, None, &options)
            .is_ok_and(|reloaded| reloaded.is_weighted() && keys(&reloaded) == keys(self))
    }
}

impl WeightRewriter<'_> {
    fn rewrite_grammar(&self) -> String {
        let trees = &self.syntax.files.trees;
        let has_start = trees[0]
            .statements()
            .any(|node| is_directive(node, "start"));
        let mut start_directive = self.grammar.directives().swap_remove(0);
        let mut text = String::new();
        // Slash categories alone do not mark the text as a feature grammar unless the file is named
        // `.fcfg`.
        let needs_feature_marker = self
            .grammar
            .features
            .as_ref()
            .is_some_and(|features| !features.has_brackets());
        if needs_feature_marker {
            start_directive += "[]";
        }
        // Without `%start`, the first rule of an inlined file could supply the start category.
        if needs_feature_marker || (trees.len() > 1 && !has_start) {
            _ = writeln!(text, "{start_directive}");
        }
        if self.syntax.options.bare_words && trees[0].notation == Notation::Native {
            text += "%words bare\n";
        }
        text += &self.rewrite_file(0);
        if !text.ends_with('\n') {
            text.push('\n');
        }
        text
    }

    /// Returns one file's text with its weights replaced and its includes inlined.
    fn rewrite_file(&self, file: usize) -> String {
        let tree = &self.syntax.files.trees[file];
        let is_preserved = self.preserved == PreservedFiles::AllFiles
            && tree.notation == Notation::Native
            && !self.syntax.is_table(file);
        if file > 0 && !is_preserved {
            return self.print_rules_of_file(file);
        }
        let mut edits: Vec<(Range<usize>, String)> = Vec::new();
        for statement in tree.statements() {
            let bytes = statement.trimmed_span().bytes();
            if let Some(include) = self.syntax.files.includes.get(&statement.span()) {
                // The directive is commented out, and the included text is inserted below it.
                edits.push((bytes.start..bytes.start, "# ".to_owned()));
                if let IncludeOutcome::Read(included) = include {
                    let end = statement
                        .text_after()
                        .find('\n')
                        .map_or(tree.source.text.len(), |distance| {
                            statement.span().bytes().end + distance
                        });
                    let name = Directive::new(statement).path().unwrap_or_default();
                    edits.push((
                        end..end,
                        format!(
                            "\n{}\n# (end of {name})",
                            self.rewrite_file(*included).trim_end()
                        ),
                    ));
                }
            } else if file > 0 && is_directive(statement, "start") {
                edits.push((bytes.start..bytes.start, "# ".to_owned()));
            } else if statement.kind() == SyntaxKind::Rule {
                for (alternative, span) in alternatives_of(statement) {
                    edits.extend(
                        self.weights_by_position
                            .get(&start_of(span))
                            .map(|&weight| weight_edit(statement, alternative, weight)),
                    );
                }
            }
        }
        let (mut text, mut copied_up_to) = (String::new(), 0);
        for (bytes, new) in edits {
            text += &tree.source.text[copied_up_to..bytes.start];
            text += &new;
            copied_up_to = bytes.end;
        }
        text + &tree.source.text[copied_up_to..]
    }

    /// Prints the rules of a file and of its includes from the compiled grammar, with their feature
    /// declarations.
    fn print_rules_of_file(&self, file: usize) -> String {
        let mut text = String::new();
        let grammar = self.grammar;
        let originals = grammar
            .rule_ids()
            .map(|rule| (grammar.rules[rule].span, rule));
        let all = originals.chain(grammar.duplicate_spans.iter().copied());
        for (span, rule) in all.filter(|(span, _): &(Span, RuleId)| span.file() == file) {
            let weight = self.weights_by_position[&start_of(span)];
            _ = writeln!(
                text,
                "{} [{}]",
                grammar.full_rule_text(rule),
                format_weight(weight)
            );
        }
        for statement in self.syntax.files.trees[file].statements() {
            if let Some(IncludeOutcome::Read(included)) =
                self.syntax.files.includes.get(&statement.span())
            {
                text += &self.print_rules_of_file(*included);
            } else if is_directive(statement, "feature") || is_directive(statement, "template") {
                _ = writeln!(text, "{}", statement.text());
            }
        }
        text
    }
}

/// Returns the file number and the byte offset at which a span begins.
fn start_of(span: Span) -> (usize, usize) {
    (span.file(), span.bytes().start)
}

fn is_directive(node: SyntaxNode<'_>, name: &str) -> bool {
    node.kind() == SyntaxKind::Directive && Directive::new(node).name == name
}

/// Returns the byte range and the text that replace or insert an alternative's weight.
fn weight_edit(
    rule: SyntaxNode<'_>,
    alternative: SyntaxNode<'_>,
    weight: f64,
) -> (Range<usize>, String) {
    let is_native = rule.tree().notation == Notation::Native;
    let weight = if is_native {
        format!("[{}]", format_weight(weight))
    } else {
        format_weight(weight)
    };
    if let Some(old) = alternative
        .child(SyntaxKind::Weight)
        .or(rule.child(SyntaxKind::Weight))
    {
        return (old.span().bytes(), weight);
    }
    if !is_native {
        let start = rule.span().bytes().start;
        return (start..start, weight + " ");
    }
    let end = alternative.trimmed_span().bytes().end;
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
