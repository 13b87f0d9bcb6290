//! Lowers the features of a grammar from syntax trees to `Term`s: its categories, `%feature`
//! declarations, templates and lexicon tables. This file also applies the options that concern
//! features, and parses category labels that come from outside the grammar, such as from an option
//! or a gold tree.
//!
//! A *template* is a named set of features, and a *lexicon table* is a CSV or TSV file of words. A
//! *gap* is the category after a slash, as in `VP/NP`. A *fragment* is text that is parsed
//! separately from any file, such as a table cell.

mod ambiguous_cells;
mod atoms;
mod declarations;
mod merge;
mod messages;
mod negation;
mod table;
mod terms;

use rustc_hash::FxHashSet;

use self::declarations::Declarations;
pub(super) use self::messages::variable_as_category;
pub(super) use self::terms::RuleVariables;
use self::terms::{LocatedError, TermError, TermReader};
use super::Lowering;
use crate::features::{Feature, FeatureSelection, Term, Vocabulary};
use crate::grammar::features::FeatureDraft;
use crate::grammar::read::error::GrammarError;
use crate::grammar::read::includes::GrammarFiles;
use crate::grammar::read::syntax::{
    Directive, FeatureLabel, Fragment, Siblings, SyntaxKind, SyntaxNode, SyntaxTree,
    is_feature_bracket, parse_fragment,
};
use crate::grammar::{Grammar, Span};
use crate::option_names::OptionId;
use crate::source::{
    Diagnostic, Limits, Result, abbreviated_list, did_you_mean, message, normalize_text,
};

/// The state that is kept while a feature grammar is lowered.
#[derive(Default)]
pub(super) struct FeatureState<'a> {
    pub draft: FeatureDraft,
    pub declarations: Declarations<'a>,
    /// The spans of the errors already reported. An error in a template is found again at each use,
    /// but is reported once.
    reported: FxHashSet<Span>,
}

/// Returns whether the files form a feature grammar. In a feature grammar, a slash separates a
/// category from its gap, and is not part of a name.
pub(in crate::grammar) fn has_features(files: &GrammarFiles) -> bool {
    let main = &files.trees[0].source.name;
    let tables = files.lexicons.values().flatten();
    main.to_lowercase().ends_with(".fcfg")
        || files.trees.iter().any(uses_feature_syntax)
        || tables.into_iter().any(|table| {
            let mut rows = table.rows.iter().filter_map(|(_, row)| row.as_ref().ok());
            !table.feature_columns.is_empty()
                || rows.any(|row| {
                    row.get(table.category_column)
                        .is_some_and(|cell| cell.contains('['))
                })
        })
}

fn uses_feature_syntax(tree: &SyntaxTree) -> bool {
    let is_bracket =
        |node: SyntaxNode<'_>| node.kind() == SyntaxKind::Features && is_feature_bracket(node);
    (tree.contains_kind(SyntaxKind::Features) || tree.contains_kind(SyntaxKind::FeatureName))
        && tree.statements().any(|statement| {
            statement.child(SyntaxKind::FeatureName).is_some()
                || statement.descendants().any(is_bracket)
        })
}

impl<'a> Lowering<'a> {
    /// Runs `read` with a `TermReader`. If it fails, reports the error and returns `None`. `span`
    /// locates an error in a fragment, such as a table cell.
    fn read_terms<T>(
        &mut self,
        variables: &mut RuleVariables,
        span: Option<Span>,
        read: impl FnOnce(&mut TermReader<'_, 'a>) -> Result<T, TermError>,
    ) -> Option<T> {
        let state = self.features.as_mut()?;
        let mut reader = TermReader::new(
            &mut state.draft.vocabulary,
            &state.declarations,
            variables,
            self.options.read.limits.max_nesting(),
        );
        let LocatedError {
            span: error_span,
            error,
        } = match read(&mut reader) {
            Ok(found) => return Some(found),
            Err(problem) => *problem,
        };
        state.draft.has_unreadable_features = true;
        // A fragment has the file number `u32::MAX`, which belongs to no file, so its spans cannot
        // be reported.
        let span = span
            .filter(|_| error_span.file == u32::MAX)
            .unwrap_or(error_span);
        if state.reported.insert(span) {
            self.report(span, error);
        }
        None
    }

    /// Lowers a category to a term. Reports the error and returns `None` if the category is
    /// invalid.
    pub(super) fn lower_category(
        &mut self,
        label: &FeatureLabel<'_>,
        variables: &mut RuleVariables,
    ) -> Option<Term> {
        self.read_terms(variables, None, |reader| reader.category(label))
    }

    /// Returns a category with no features, as a substitute for a category whose features cannot be
    /// read.
    pub(super) fn featureless_category(&mut self, name: &str) -> Term {
        let state = self.features.as_mut().expect("the grammar has features");
        Term::bare(state.draft.vocabulary.add_text(name))
    }

    /// Reads all `%feature` and `%template` directives. They apply to the whole grammar wherever
    /// they appear, so they are read before the rules.
    pub(super) fn read_declarations(&mut self) {
        let mut templates = Vec::new();
        for statement in self.files.trees.iter().flat_map(SyntaxTree::statements) {
            let (SyntaxKind::Directive, Some(state)) = (statement.kind(), &mut self.features)
            else {
                continue;
            };
            let directive = Directive::new(statement);
            let outcome = match directive.name {
                "feature" => state
                    .declarations
                    .declare_feature(&directive, &mut state.draft.vocabulary),
                "template" => state
                    .declarations
                    .define_template(&directive)
                    .map(|name| templates.push(name)),
                _ => Ok(()),
            };
            if let Err(error) = outcome {
                self.report(statement.span(), error);
            }
        }
        // A template that is never used is still checked.
        for name in templates {
            self.read_terms(&mut RuleVariables::default(), None, |reader| {
                reader.template(name)
            });
        }
    }

    /// Lowers the categories of a `%start` line to (name, span, term). Returns `None` if the line
    /// contains anything else.
    pub(super) fn start_labels(
        &mut self,
        mut nodes: Siblings<'_>,
    ) -> Option<Vec<(String, Span, Term)>> {
        let mut starts = Vec::new();
        while let Some(node) = nodes.next() {
            if !matches!(node.kind(), SyntaxKind::Category | SyntaxKind::Word) {
                return None;
            }
            let label = FeatureLabel::read(node, &mut nodes);
            let term = self.lower_category(&label, &mut RuleVariables::default());
            let term = term.unwrap_or_else(|| self.featureless_category(label.name()));
            starts.push((label.name().to_owned(), label.span, term));
        }
        Some(starts)
    }

    /// Applies the options that concern features, and passes the features to the builder.
    pub(super) fn finish_features(&mut self) -> Result<()> {
        if self.features.is_none() {
            return Ok(());
        }
        let mut option_starts = Vec::new();
        for text in &self.options.starts {
            let tree = parse_fragment(Fragment::Label, text.trim());
            let mut nodes = tree.iter().map(SyntaxTree::statements).next();
            let label = nodes
                .as_mut()
                .and_then(|nodes| Some(FeatureLabel::read(nodes.next()?, nodes)));
            let Some(label) = label else {
                option_starts.push((
                    normalize_text(text.clone()),
                    self.featureless_category(text),
                ));
                continue;
            };
            let state = self.features.as_mut().expect("the grammar has features");
            let variables = &mut RuleVariables::default();
            let nesting = self.options.read.limits.max_nesting();
            let term = TermReader::new(
                &mut state.draft.vocabulary,
                &state.declarations,
                variables,
                nesting,
            )
            .category(&label)
            .map_err(|problem| option_error(OptionId::Start, text, &problem.error))?;
            option_starts.push((label.name().to_owned(), term));
        }
        let mut draft = self
            .features
            .take()
            .expect("the grammar has features")
            .draft;
        if !option_starts.is_empty() {
            let (names, terms) = option_starts.into_iter().unzip();
            self.builder.starts_from_options = Some(names);
            draft.starts = terms;
        }
        self.builder.has_dropped_features = self.options.ignore_features;
        if !self.options.ignore_features {
            draft.selection = parse_selection(&self.options.shown_features, &draft.vocabulary)?;
            self.builder.features = Some(draft);
        }
        Ok(())
    }
}

/// Converts an error in the `text` of an option's value to a usage error.
fn option_error(option: OptionId, text: &str, error: &GrammarError) -> Diagnostic {
    let (message, help) = error.diagnostic.message_and_help();
    Diagnostic::usage(message![option, format!(" '{text}': "), message])
        .help(help.unwrap_or_default())
}

fn feature_named(name: &str, vocabulary: &Vocabulary, option: OptionId) -> Result<Feature> {
    vocabulary.feature(name).ok_or_else(|| {
        let names = || {
            vocabulary
                .features()
                .map(|feature| vocabulary.name(feature))
        };
        let help = did_you_mean(name, names())
            .unwrap_or_else(|| format!("it has {}", abbreviated_list(names(), 12)));
        let message = message![option, format!(": the grammar has no feature `{name}`")];
        Diagnostic::usage(message).help(help).into()
    })
}

/// Parses the option that lists the features to display in trees.
fn parse_selection(names: &[String], vocabulary: &Vocabulary) -> Result<Option<FeatureSelection>> {
    Ok(match names {
        [] => None,
        // A feature that is really named `all` or `none` takes precedence over the keyword.
        [only] if only == "all" && vocabulary.feature(only).is_none() => {
            Some(FeatureSelection::All)
        }
        [only] if only == "none" && vocabulary.feature(only).is_none() => {
            Some(FeatureSelection::Only(Vec::new()))
        }
        _ => {
            let mut features = Vec::new();
            for name in names {
                // A dotted path selects its last feature.
                let name = normalize_text(name.trim().to_owned());
                let last = name
                    .rsplit('.')
                    .next()
                    .filter(|_| vocabulary.feature(&name).is_none());
                features.push(feature_named(
                    last.unwrap_or(&name),
                    vocabulary,
                    OptionId::Features,
                )?);
            }
            Some(FeatureSelection::Only(features))
        }
    })
}

/// A category with features that is written outside the grammar, such as in an option or a gold
/// tree.
pub(crate) struct ExternalLabel {
    pub name: String,
    /// The category in the grammar's vocabulary. A value that the grammar does not have matches
    /// none of the grammar's values.
    pub term: Term,
    /// The features that the grammar does not have. They are omitted from `term`.
    pub unknown_features: Vec<String>,
}

impl Grammar {
    /// Parses a label. Returns `None` unless the grammar has features and the text is a category
    /// with features or a gap.
    pub(crate) fn parse_external_label(&self, text: &str) -> Option<ExternalLabel> {
        let vocabulary = &self.features.as_ref()?.vocabulary;
        if !text.contains(['[', '/']) || self.cat_named(text).is_some() {
            return None;
        }
        let tree = crate::grammar::read::load::run_with_large_stack(|| {
            parse_fragment(Fragment::Label, text)
        })?;
        let mut nodes = tree.statements();
        let label = FeatureLabel::read(nodes.next()?, &mut nodes);
        let mut label_vocabulary = Vocabulary::default();
        let (declarations, variables) = (&Declarations::default(), &mut RuleVariables::default());
        let mut reader = TermReader::new(
            &mut label_vocabulary,
            declarations,
            variables,
            Limits::default().max_nesting(),
        );
        let mut term = reader
            .category(&label)
            .ok()
            .filter(|_| nodes.peek().is_none())?;
        // The label was read with its own vocabulary, so its ids are now mapped to the grammar's
        // ids.
        let mut unknown_features = Vec::new();
        term.rewrite(&mut |term| match term {
            Term::Atom(atom) => *atom = vocabulary.translate(*atom, &label_vocabulary),
            Term::Choice(atoms) => {
                let atoms = atoms
                    .iter()
                    .map(|&atom| vocabulary.translate(atom, &label_vocabulary));
                *term = Term::disjunction(atoms.collect()).expect("a choice has atoms");
            }
            Term::Structure(features) => {
                let mut kept = Vec::new();
                for (feature, value) in std::mem::take(features) {
                    match vocabulary.feature(label_vocabulary.name(feature)) {
                        _ if !feature.is_named() => kept.push((feature, value)),
                        Some(feature) => kept.push((feature, value)),
                        None => unknown_features.push(label_vocabulary.name(feature).to_owned()),
                    }
                }
                *features = kept.into();
            }
            _ => {}
        });
        Some(ExternalLabel {
            name: label.name().to_owned(),
            term,
            unknown_features,
        })
    }

    /// Parses a label that is the value of an option. Unlike `parse_external_label`, this fails if
    /// the label has an unknown feature.
    pub(crate) fn parse_label_option(
        &self,
        text: &str,
        option: OptionId,
    ) -> Result<Option<ExternalLabel>> {
        let label = self.parse_external_label(text);
        if let (Some(label), Some(features)) = (&label, &self.features) {
            for name in &label.unknown_features {
                feature_named(name, &features.vocabulary, option)?;
            }
        }
        Ok(label)
    }
}
