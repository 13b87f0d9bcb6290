//! Loading a project's grammar, and the operations that need the grammar alone.

use std::path::Path;

use super::{InputKind, Options, Project};
use crate::convert::{ConversionTarget, Converted, convert};
use crate::corpus::is_corpus;
use crate::grammar::{Grammar, GrammarInfo, InputOptions, LoadOptions};
use crate::option_names::OptionId;
use crate::parse::SharedGrammar;
use crate::source::{Cancellation, Diagnostic, Error, Result, Source, normalize_text};

/// A project with its grammar loaded. Clones share the grammar and its tables, and may go to other
/// threads.
#[derive(Clone)]
pub struct Workbench {
    pub(crate) project: Project,
    pub(crate) grammar: SharedGrammar,
}

/// What is wrong with a grammar.
pub(crate) struct Check {
    /// The errors, and the warnings that are not allowed.
    pub problems: Vec<Diagnostic>,
    /// What was assumed in reading it.
    pub notes: Vec<Diagnostic>,
    /// `None` if it has errors.
    pub workbench: Option<Workbench>,
}

impl Project {
    /// Reads the grammar as the options say.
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
            let guessed = names
                .flat_map(|name| grammar.cats_for_name(&normalize_text(name.trim().to_owned())));
            grammar.unknown_word_cats = guessed.collect();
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

    /// A workbench for a grammar that is already made, such as an induced one. It is taken as it
    /// is, so the options that change how a grammar is read have no effect.
    pub fn with_grammar(&self, grammar: impl Into<SharedGrammar>) -> Workbench {
        Workbench {
            project: self.clone(),
            grammar: grammar.into(),
        }
    }

    /// Fails only if there is no grammar to check. It ignores cancellation, because the language
    /// server keeps the result after the work that asked for it has been cancelled.
    pub(crate) fn check_grammar(&self) -> Result<Check> {
        let uncancellable = self.clone().cancellation(Cancellation::default());
        Ok(match uncancellable.load_file(self.grammar_path()?) {
            Ok(workbench) => Check {
                problems: workbench.warnings(),
                notes: workbench.grammar.notes().cloned().collect(),
                workbench: Some(self.with_grammar(workbench.grammar)),
            },
            Err(Error(problems)) => Check {
                problems: self.unless_allowed(problems),
                notes: Vec::new(),
                workbench: None,
            },
        })
    }

    fn unless_allowed(&self, mut problems: Vec<Diagnostic>) -> Vec<Diagnostic> {
        problems.retain(|problem| {
            problem.is_error() || !self.options.allow.iter().any(|code| code == problem.code())
        });
        problems
    }
}

impl Workbench {
    /// The grammar.
    pub fn grammar(&self) -> &SharedGrammar {
        &self.grammar
    }

    /// Lets another thread stop the work that is asked of this workbench. Its clones keep their own
    /// tokens.
    #[must_use]
    pub fn cancellation(self, cancellation: Cancellation) -> Self {
        Self {
            project: self.project.cancellation(cancellation),
            ..self
        }
    }

    /// What is probably a mistake in the grammar, less what the options allow. The list is empty if
    /// the work is cancelled.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let cancellation = &self.project.host.cancellation;
        self.project
            .unless_allowed(self.grammar.warnings_unless_cancelled(cancellation))
    }

    /// Returns the warnings that are worth showing beside the result of another operation. Finding a
    /// suggestion is slow, so only the first `with_suggestions` warnings have one.
    pub fn passing_warnings(&self, with_suggestions: usize) -> Vec<Diagnostic> {
        let mut warnings = self.project.unless_allowed(
            self.grammar
                .warnings_with_suggestion_limit(with_suggestions),
        );
        // Cycles are told by the results, and every treebank grammar has them.
        warnings.retain(|warning| warning.code() != "cycle");
        warnings
    }

    /// `most` bounds the lists that can grow with the square of the grammar.
    pub(crate) fn grammar_info(&self, most: usize) -> GrammarInfo {
        self.grammar.info(most)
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
