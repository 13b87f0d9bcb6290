//! Lowering the features of a grammar: its categories, declarations, templates and tables.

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
pub(super) use self::terms::Variables;
use self::terms::{Located, Problem, TermReader};
use super::Lowering;
use crate::features::{Feature, Selection, Term, Vocabulary};
use crate::grammar::features::FeatureDraft;
use crate::grammar::read::error::Mistake;
use crate::grammar::read::includes::GrammarFiles;
use crate::grammar::read::syntax::{
    Directive, Fragment, Kind, Label, Node, Siblings, SyntaxTree, is_feature_bracket,
    parse_fragment,
};
use crate::grammar::{Grammar, Place};
use crate::option_names::Setting;
use crate::source::{Diagnostic, Limits, Result, did_you_mean, phrase, some_of, tidy};

/// What is kept while a feature grammar is lowered.
#[derive(Default)]
pub(super) struct FeatureState<'a> {
    pub draft: FeatureDraft,
    pub declarations: Declarations<'a>,
    /// A mistake in a template is met again at each use.
    reported: FxHashSet<Place>,
}

/// Whether a slash parts two names in a grammar.
pub(in crate::grammar) fn has_features(files: &GrammarFiles) -> bool {
    let main = &files.trees[0].source.name;
    let tables = files.lexicons.values().flatten();
    main.to_lowercase().ends_with(".fcfg")
        || files.trees.iter().any(shows_features)
        || tables.into_iter().any(|table| {
            let mut rows = table.rows.iter().filter_map(|(_, row)| row.as_ref().ok());
            !table.features.is_empty()
                || rows.any(|row| {
                    row.get(table.category)
                        .is_some_and(|cell| cell.contains('['))
                })
        })
}

fn shows_features(tree: &SyntaxTree) -> bool {
    let is_bracket = |node: Node<'_>| node.kind() == Kind::Features && is_feature_bracket(node);
    (tree.has(Kind::Features) || tree.has(Kind::FeatureName))
        && tree.statements().any(|statement| {
            statement.child(Kind::FeatureName).is_some() || statement.descendants().any(is_bracket)
        })
}

impl<'a> Lowering<'a> {
    /// Runs a reader of terms, and reports the mistake that it meets.
    fn read_terms<T>(
        &mut self,
        variables: &mut Variables,
        place: Option<Place>,
        read: impl FnOnce(&mut TermReader<'_, 'a>) -> Result<T, Problem>,
    ) -> Option<T> {
        let state = self.features.as_mut()?;
        let mut reader = TermReader::new(
            &mut state.draft.vocabulary,
            &state.declarations,
            variables,
            self.options.read.limits.nesting(),
        );
        let Located {
            place: own,
            mistake,
        } = match read(&mut reader) {
            Ok(found) => return Some(found),
            Err(problem) => *problem,
        };
        state.draft.lacks_features = true;
        // A fragment has no file, and so no places of its own.
        let place = place.filter(|_| own.file == u32::MAX).unwrap_or(own);
        if state.reported.insert(place) {
            self.report(place, mistake);
        }
        None
    }

    /// The term of a category, unless it has a mistake.
    pub(super) fn category(
        &mut self,
        label: &Label<'_>,
        variables: &mut Variables,
    ) -> Option<Term> {
        self.read_terms(variables, None, |reader| reader.category(label))
    }

    /// A category with no features, for one whose own cannot be read.
    pub(super) fn bare_category(&mut self, name: &str) -> Term {
        let state = self.features.as_mut().expect("the grammar has features");
        Term::bare(state.draft.vocabulary.add_text(name))
    }

    /// Declarations and templates hold wherever they stand, so they are read first.
    pub(super) fn read_declarations(&mut self) {
        let mut templates = Vec::new();
        for statement in self.files.trees.iter().flat_map(SyntaxTree::statements) {
            let (Kind::Directive, Some(state)) = (statement.kind(), &mut self.features) else {
                continue;
            };
            let directive = Directive::new(statement);
            let outcome = match directive.name {
                "feature" => state
                    .declarations
                    .declare(&directive, &mut state.draft.vocabulary),
                "template" => state
                    .declarations
                    .define(&directive)
                    .map(|name| templates.push(name)),
                _ => Ok(()),
            };
            if let Err(mistake) = outcome {
                self.report(statement.place(), mistake);
            }
        }
        // A template that is never used is still checked.
        for name in templates {
            self.read_terms(&mut Variables::default(), None, |reader| {
                reader.template(name)
            });
        }
    }

    /// The categories of a `%start` line, each with its name and place. `None` if anything else is
    /// there.
    pub(super) fn start_labels(
        &mut self,
        mut nodes: Siblings<'_>,
    ) -> Option<Vec<(String, Place, Term)>> {
        let mut starts = Vec::new();
        while let Some(node) = nodes.next() {
            if !matches!(node.kind(), Kind::Category | Kind::Word) {
                return None;
            }
            let label = Label::read(node, &mut nodes);
            let term = self.category(&label, &mut Variables::default());
            let term = term.unwrap_or_else(|| self.bare_category(label.name()));
            starts.push((label.name().to_owned(), label.place, term));
        }
        Some(starts)
    }

    /// Applies the options that speak of features, and hands the features to the builder.
    pub(super) fn finish_features(&mut self) -> Result<()> {
        if self.features.is_none() {
            return Ok(());
        }
        let mut given = Vec::new();
        for text in &self.options.starts {
            let tree = parse_fragment(Fragment::Label, text.trim());
            let mut nodes = tree.iter().map(SyntaxTree::statements).next();
            let label = nodes
                .as_mut()
                .and_then(|nodes| Some(Label::read(nodes.next()?, nodes)));
            let Some(label) = label else {
                given.push((tidy(text.clone()), self.bare_category(text)));
                continue;
            };
            let state = self.features.as_mut().expect("the grammar has features");
            let variables = &mut Variables::default();
            let nesting = self.options.read.limits.nesting();
            let term = TermReader::new(
                &mut state.draft.vocabulary,
                &state.declarations,
                variables,
                nesting,
            )
            .category(&label)
            .map_err(|problem| misuse(Setting::Start, text, &problem.mistake))?;
            given.push((label.name().to_owned(), term));
        }
        let mut draft = self
            .features
            .take()
            .expect("the grammar has features")
            .draft;
        if !given.is_empty() {
            let (names, terms) = given.into_iter().unzip();
            self.builder.given_starts = Some(names);
            draft.starts = terms;
        }
        self.builder.has_dropped_features = self.options.ignore_features;
        if !self.options.ignore_features {
            draft.selection = selection(&self.options.shown_features, &draft.vocabulary)?;
            self.builder.features = Some(draft);
        }
        Ok(())
    }
}

fn misuse(setting: Setting, text: &str, mistake: &Mistake) -> Diagnostic {
    let (message, help) = mistake.diagnostic.phrases();
    Diagnostic::usage(phrase![setting, format!(" '{text}': "), message])
        .help(help.unwrap_or_default())
}

fn feature_named(name: &str, vocabulary: &Vocabulary, setting: Setting) -> Result<Feature> {
    vocabulary.feature(name).ok_or_else(|| {
        let names = || {
            vocabulary
                .features()
                .map(|feature| vocabulary.name(feature))
        };
        let help = did_you_mean(name, names())
            .unwrap_or_else(|| format!("it has {}", some_of(names(), 12)));
        let message = phrase![setting, format!(": the grammar has no feature `{name}`")];
        Diagnostic::usage(message).help(help).into()
    })
}

fn selection(names: &[String], vocabulary: &Vocabulary) -> Result<Option<Selection>> {
    Ok(match names {
        [] => None,
        [only] if only == "all" && vocabulary.feature(only).is_none() => Some(Selection::All),
        [only] if only == "none" && vocabulary.feature(only).is_none() => {
            Some(Selection::Only(Vec::new()))
        }
        _ => {
            let mut features = Vec::new();
            for name in names {
                // Of a path, it is the last feature that is meant.
                let name = tidy(name.trim().to_owned());
                let last = name
                    .rsplit('.')
                    .next()
                    .filter(|_| vocabulary.feature(&name).is_none());
                features.push(feature_named(
                    last.unwrap_or(&name),
                    vocabulary,
                    Setting::Features,
                )?);
            }
            Some(Selection::Only(features))
        }
    })
}

/// A category with features, as it is named outside its grammar.
pub(crate) struct OutsideLabel {
    pub name: String,
    /// A value that the grammar lacks matches none of its own.
    pub term: Term,
    /// The features that the grammar lacks. They are left out of `term`.
    pub unknown_features: Vec<String>,
}

impl Grammar {
    /// `None` unless the grammar has features and the text is a category with some, or with a gap.
    pub(crate) fn outside_label(&self, text: &str) -> Option<OutsideLabel> {
        let own = &self.features.as_ref()?.vocabulary;
        if !text.contains(['[', '/']) || self.cat_named(text).is_some() {
            return None;
        }
        let tree =
            crate::grammar::read::load::on_deep_stack(|| parse_fragment(Fragment::Label, text))?;
        let mut nodes = tree.statements();
        let label = Label::read(nodes.next()?, &mut nodes);
        let mut other = Vocabulary::default();
        let (declarations, variables) = (&Declarations::default(), &mut Variables::default());
        let mut reader = TermReader::new(
            &mut other,
            declarations,
            variables,
            Limits::default().nesting(),
        );
        let mut term = reader
            .category(&label)
            .ok()
            .filter(|_| nodes.peek().is_none())?;
        let mut unknown_features = Vec::new();
        term.rewrite(&mut |term| match term {
            Term::Atom(atom) => *atom = own.translate(*atom, &other),
            Term::Choice(atoms) => {
                let atoms = atoms.iter().map(|&atom| own.translate(atom, &other));
                *term = Term::one_of(atoms.collect()).expect("a choice has atoms");
            }
            Term::Structure(features) => {
                let mut kept = Vec::new();
                for (feature, value) in std::mem::take(features) {
                    match own.feature(other.name(feature)) {
                        _ if !feature.is_named() => kept.push((feature, value)),
                        Some(feature) => kept.push((feature, value)),
                        None => unknown_features.push(other.name(feature).to_owned()),
                    }
                }
                *features = kept.into();
            }
            _ => {}
        });
        Some(OutsideLabel {
            name: label.name().to_owned(),
            term,
            unknown_features,
        })
    }

    /// The same for the value of a setting, in which every feature must be known.
    pub(crate) fn label_meant(&self, text: &str, setting: Setting) -> Result<Option<OutsideLabel>> {
        let label = self.outside_label(text);
        if let (Some(label), Some(features)) = (&label, &self.features) {
            for name in &label.unknown_features {
                feature_named(name, &features.vocabulary, setting)?;
            }
        }
        Ok(label)
    }
}
