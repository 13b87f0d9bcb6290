//! Loads a project's grammar into a `Workbench`, and implements the operations that need only the
//! grammar: checking, describing and converting.

use std::path::Path;

use super::{InputKind, Options, Project};
use crate::convert::{ConversionTarget, Converted, convert};
use crate::corpus::is_corpus;
use crate::grammar::{Grammar, GrammarInfo, InputOptions, LoadOptions};
use crate::option_names::OptionId;
use crate::parse::SharedGrammar;
use crate::source::{Cancellation, Diagnostic, Error, Result, Source, normalize_text};

/// A project with its grammar loaded. Clones share the grammar and its tables, and can be sent to
/// other threads.
#[derive(Clone)]
pub struct Workbench {
    pub(crate) project: Project,
    pub(crate) grammar: SharedGrammar,
}

/// The result of checking a grammar for errors and warnings.
pub(crate) struct GrammarCheckResult {
    /// The errors, and the warnings that the option `allow` does not suppress.
    pub problems: Vec<Diagnostic>,
    /// The assumptions that were made while reading the grammar.
    pub notes: Vec<Diagnostic>,
    /// The loaded grammar, or `None` if the grammar has errors.
    pub workbench: Option<Workbench>,
}

impl Project {
    /// Loads the project's grammar with the project's options.
    ///
    /// # Errors
    /// The project has no grammar, or the grammar has errors.
    pub fn load(&self) -> Result<Workbench> {
        self.load_file(self.grammar_path()?)
    }

    /// Loads a grammar other than the project's own grammar, with the project's options.
    ///
    /// # Errors
    /// The grammar cannot be read, or has errors.
    pub fn load_file(&self, path: &Path) -> Result<Workbench> {
        let options = &self.options;
        let source = Source::read(path, &self.read_options())?;
        if options.grammar_format.is_none() && is_corpus(&source.text, path) {
            let message = "this looks like sentences or trees, where a grammar is wanted";
            let help = "check the order of the arguments: the grammar comes first, with rules \
                        such as S -> NP VP";
            let help = if self.file.is_some() {
                format!("{help}; to use the project's grammar and corpora, name neither")
            } else {
                help.to_owned()
            };
            return Err(Diagnostic::error("not-a-grammar", message)
                .in_file(source.name)
                .help(help)
                .into());
        }
        let load_options = LoadOptions {
            cancellation: self.host.cancellation.clone(),
            ..self.load_options()
        };
        let mut grammar = Grammar::from_source(source, Some(path), &load_options)?;
        if options.input == Some(InputKind::Words) {
            grammar.conventions.tags = false;
        }
        if let Some(model) = options.unknown {
            grammar.conventions.unknown = model;
        }
        if grammar.has_features() {
            let names = options.unknown_as.iter();
            let cats = names
                .flat_map(|name| grammar.cats_for_name(&normalize_text(name.trim().to_owned())));
            grammar.unknown_word_cats = cats.collect();
        }
        Ok(self.with_grammar(grammar))
    }

    pub(crate) fn load_options(&self) -> LoadOptions {
        let options = &self.options;
        LoadOptions {
            starts: options.start.clone(),
            normalize: options.normalize,
            ignore_case: options.ignore_case,
            tags: options.input == Some(InputKind::Tags),
            bare_words: options.bare_words,
            ignore_features: options.ignore_features,
            decode: options.decode,
            shown_features: options.features.clone(),
            notation: options.grammar_format,
            cancellation: Cancellation::default(),
            read: self.read_options(),
        }
    }

    /// Returns a workbench for an existing grammar, such as an induced grammar. The grammar is used
    /// unchanged, so the options that control how a grammar is read have no effect: those in
    /// [`OptionGroup::Grammar`](super::OptionGroup::Grammar), such as `start`, `ignore_case`, `input` and
    /// `unknown`. [`Project::with_rules`] does apply them.
    pub fn with_grammar(&self, grammar: impl Into<SharedGrammar>) -> Workbench {
        Workbench {
            project: self.clone(),
            grammar: grammar.into(),
        }
    }

    /// Loads the grammar and collects its diagnostics. Fails only if the project names no grammar.
    /// The check ignores cancellation, because the language server keeps the result after the
    /// request that started the check has been cancelled.
    pub(crate) fn check_grammar(&self) -> Result<GrammarCheckResult> {
        let uncancellable = self.clone().cancellation(Cancellation::default());
        Ok(match uncancellable.load_file(self.grammar_path()?) {
            Ok(workbench) => GrammarCheckResult {
                problems: workbench.warnings(),
                notes: workbench.grammar.notes().cloned().collect(),
                workbench: Some(self.with_grammar(workbench.grammar)),
            },
            Err(Error(problems)) => GrammarCheckResult {
                problems: self.without_allowed_warnings(problems),
                notes: Vec::new(),
                workbench: None,
            },
        })
    }

    /// Removes the warnings whose codes are listed in the option `allow`.
    fn without_allowed_warnings(&self, mut problems: Vec<Diagnostic>) -> Vec<Diagnostic> {
        problems.retain(|problem| {
            problem.is_error() || !self.options.allow.iter().any(|code| code == problem.code())
        });
        problems
    }
}

impl Workbench {
    /// Returns the grammar.
    pub fn grammar(&self) -> &SharedGrammar {
        &self.grammar
    }

    /// Sets the token with which another thread can cancel the operations of this workbench.
    /// Existing clones of the workbench keep their tokens.
    #[must_use]
    pub fn cancellation(self, cancellation: Cancellation) -> Self {
        Self {
            project: self.project.cancellation(cancellation),
            ..self
        }
    }

    /// Returns the warnings about probable mistakes in the grammar, except the warnings that the
    /// option `allow` suppresses. The list is empty if the work is cancelled.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let cancellation = &self.project.host.cancellation;
        self.project
            .without_allowed_warnings(self.grammar.warnings_unless_cancelled(cancellation))
    }

    /// Returns the warnings that are worth showing beside the result of another operation. Finding a
    /// suggestion is slow, so only the first `with_suggestions` warnings have one.
    pub fn brief_warnings(&self, with_suggestions: usize) -> Vec<Diagnostic> {
        let mut warnings = self.project.without_allowed_warnings(
            self.grammar
                .warnings_with_suggestion_limit(with_suggestions),
        );
        // The results already report cycles, and every treebank grammar has cycles.
        warnings.retain(|warning| warning.code() != "cycle");
        warnings
    }

    /// Describes the grammar. `max_items` limits the lists whose length can be quadratic in the
    /// size of the grammar.
    pub(crate) fn grammar_info(&self, max_items: usize) -> GrammarInfo {
        self.grammar.info(max_items)
    }

    pub(crate) fn convert_grammar(&self, target: ConversionTarget) -> Result<Converted> {
        let limits = &self.project.read_options().limits;
        convert(
            &self.grammar,
            target,
            limits,
            &self.project.host.cancellation,
        )
    }

    /// Returns the project that the grammar was loaded for.
    pub fn project(&self) -> &Project {
        &self.project
    }

    /// Returns the project's options.
    pub fn options(&self) -> &Options {
        &self.project.options
    }

    pub(super) fn input_options(&self) -> Result<InputOptions> {
        let mut unknown_as = Vec::new();
        for name in &self.options().unknown_as {
            unknown_as.extend(self.grammar.resolve_cat_option(
                &normalize_text(name.trim().to_owned()),
                OptionId::UnknownAs,
            )?);
        }
        unknown_as.sort_unstable();
        unknown_as.dedup();
        Ok(InputOptions {
            unknown_as,
            punctuation: self.options().punctuation(),
        })
    }
}
