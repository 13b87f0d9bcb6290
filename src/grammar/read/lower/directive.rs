//! Applies the directives of a grammar file, such as `%start` and `%include`, while its syntax tree
//! is lowered to rules. Also reports unknown and malformed directives.

use std::borrow::Cow;

use super::Lowering;
use crate::grammar::latent::check_complete;
use crate::grammar::read::error::GrammarError;
use crate::grammar::read::includes::IncludeOutcome;
use crate::grammar::read::syntax::{Directive, SyntaxKind, SyntaxNode};
use crate::grammar::{Decoding, Span, UnknownModel};
use crate::source::{Diagnostic, did_you_mean, spelling_fix};

/// The name of each directive, with an example of its use.
pub(crate) const DIRECTIVE_EXAMPLES: [(&str, &str); 11] = [
    ("start", "%start S"),
    ("include", "%include \"lexicon.cfg\""),
    ("lexicon", "%lexicon \"words.csv\""),
    ("feature", "%feature CASE nom acc dat"),
    ("template", "%template 3sg [NUM=sg, PER=3]"),
    ("words", "%words bare, or %words quoted"),
    ("input", "%input tags"),
    ("unknown", "%unknown simple, or %unknown shape"),
    ("annotation", "%annotation '^'"),
    ("hidden", "%hidden '_'"),
    ("decode", "%decode max-rule, or %decode viterbi"),
];

impl Lowering<'_> {
    pub(super) fn lower_directive(&mut self, node: SyntaxNode<'_>) {
        let span = node.span();
        if let Some(include) = self.files.includes.get(&span) {
            match include {
                IncludeOutcome::Read(file) => self.lower_file(*file),
                IncludeOutcome::AlreadyRead => {}
                IncludeOutcome::Failed(error) => self.report(span, error.clone()),
            }
            return;
        }
        let directive = Directive::new(node);
        if self.features.is_some() {
            match directive.name {
                // These directives were already processed, before any rule.
                "feature" | "template" => return,
                "start" => return self.lower_start_with_features(&directive, span),
                _ => {}
            }
        }
        if directive.has_invalid_argument {
            self.report(span, bad_directive(directive.name));
            return;
        }
        let arguments = &directive.arguments;
        let texts: Vec<Cow<'_, str>> = arguments.iter().map(|node| node.unquoted()).collect();
        let texts: Vec<&str> = texts.iter().map(|text| &**text).collect();
        let conventions = &mut self.builder.conventions;
        match (directive.name, &texts[..]) {
            ("start", [_, ..]) => {
                let named = |node: &SyntaxNode<'_>| (node.unquoted().into_owned(), node.span());
                self.set_start_categories(span.file, arguments.iter().map(named).collect());
            }
            // `%sections N` records the number of `%latent` sections, so that a truncated file can
            // be detected. The directive appears only in generated grammars, so it is not listed in
            // `DIRECTIVE_EXAMPLES`.
            ("sections", count) => {
                if let Err(problem) = check_complete(&node.tree().source.text, &count.join(" ")) {
                    self.report(span, GrammarError::loses_rules(problem));
                }
            }
            // This directive was already applied, before any rule was lowered.
            ("words", ["bare" | "quoted"]) => {}
            ("input", ["tags"]) => conventions.tags = true,
            ("input", ["words"]) => conventions.tags = false,
            ("unknown", ["none"]) => conventions.unknown = UnknownModel::None,
            ("unknown", ["simple"]) => conventions.unknown = UnknownModel::Simple,
            ("unknown", ["shape"]) => conventions.unknown = UnknownModel::Shape,
            ("decode", ["viterbi"]) => conventions.decode = Decoding::Viterbi,
            ("decode", ["max-rule"]) => conventions.decode = Decoding::MaxRule,
            ("annotation", &[mark]) if !mark.is_empty() => {
                conventions.annotation = Some(mark.to_owned());
            }
            ("hidden", &[mark]) if !mark.is_empty() => conventions.hidden = Some(mark.to_owned()),
            _ => self.report(span, bad_directive(directive.name)),
        }
    }

    /// Lowers a start line such as `TOP ; 1.0`. Several such lines in one file declare several
    /// start categories. The main file, which is file 0, overrides included files.
    pub(super) fn lower_start_line(&mut self, line: SyntaxNode<'_>) {
        let starts = &mut self.builder.starts;
        let file = line.span().file;
        starts.retain(|(_, earlier)| file != 0 || earlier.file == 0);
        if starts.iter().all(|(_, earlier)| earlier.file == file)
            && let Some(category) = line.child(SyntaxKind::Symbol)
        {
            starts.push((category.text().to_owned(), category.span()));
        }
    }

    fn lower_start_with_features(&mut self, directive: &Directive<'_>, span: Span) {
        let labels = self.start_labels(directive.rest.clone());
        let Some(labels) = labels.filter(|labels| !labels.is_empty()) else {
            return self.report(span, bad_directive("start"));
        };
        let (names, terms) = labels
            .into_iter()
            .map(|(name, name_span, term)| ((name, name_span), term))
            .unzip();
        if self.set_start_categories(span.file, names)
            && let Some(features) = &mut self.features
        {
            features.draft.starts = terms;
            features.draft.start_span = span;
        }
    }

    /// Sets the start categories, unless another file's start categories take precedence. Returns
    /// whether they were set.
    fn set_start_categories(&mut self, file: u32, categories: Vec<(String, Span)>) -> bool {
        let starts = &mut self.builder.starts;
        // An included file may also be a complete grammar, so its start categories never override
        // the start categories of another file.
        if let Some((_, earlier)) = starts.first()
            && file != 0
            && file != earlier.file
        {
            return false;
        }
        *starts = categories;
        true
    }
}

/// Returns the error for a known directive with invalid arguments, or for an unknown directive.
pub(super) fn bad_directive(name: &str) -> GrammarError {
    let (message, help) = match DIRECTIVE_EXAMPLES.iter().find(|(known, _)| *known == name) {
        Some((_, example)) => (
            format!("`%{name}` is not written this way"),
            format!("write it as: {example}"),
        ),
        None => {
            let usual = "the usual ones are %start and %include; a comment begins with #";
            let near = did_you_mean(name, DIRECTIVE_EXAMPLES.iter().map(|(known, _)| *known));
            (
                format!("there is no directive `%{name}`"),
                near.unwrap_or_else(|| usual.to_owned()),
            )
        }
    };
    let fix = spelling_fix(name, DIRECTIVE_EXAMPLES.iter().map(|(known, _)| *known));
    GrammarError::local(Diagnostic::error("bad-directive", message).help(help)).fix(fix)
}
