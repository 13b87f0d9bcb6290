//! From files to a [`Grammar`]: the choice of syntax, directives and `%include`.

use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use super::syntax::{self, Directive, Reader};
use super::{Builder, Grammar, Place, UnknownModel};
use crate::source::{
    Diagnostic, Error, ReadOptions, Result, Setting, Source, did_you_mean, phrase,
};

/// Choices that change what a grammar file means.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// Start categories that replace the file's own.
    pub starts: Vec<String>,
    /// Rescale the weights of each left side to sum to 1.
    pub normalize: bool,
    /// Match words whatever their case.
    pub ignore_case: bool,
    /// The input will be tags, so a category needs no rule.
    pub tags: bool,
    /// The encoding and the limits.
    pub read: ReadOptions,
}

impl Grammar {
    /// Reads a grammar file and those that it includes.
    ///
    /// # Errors
    /// Every error in the files, with the warnings found beside them.
    pub fn load(path: impl AsRef<Path>, options: &LoadOptions) -> Result<Self> {
        Self::from_source(
            Source::read(path.as_ref(), &options.read)?,
            Some(path.as_ref()),
            options,
        )
    }

    /// Reads a grammar from text. `%include` is refused, since there is no file for it to be
    /// relative to.
    ///
    /// # Errors
    /// As for [`Grammar::load`].
    pub fn from_text(text: &str, options: &LoadOptions) -> Result<Self> {
        Self::from_source(Source::new("<text>", text), None, options)
    }

    pub(crate) fn from_source(
        source: Source,
        path: Option<&Path>,
        options: &LoadOptions,
    ) -> Result<Self> {
        let mut loader = Loader::new(options);
        loader.read(source, path);
        // In a feature grammar nearly every line would be reported for the same reason.
        if let Some(features) = loader
            .builder
            .diagnostics
            .iter()
            .find(|problem| problem.code() == "feature-grammar")
        {
            return Err(features.clone().into());
        }
        loader.builder.build(options)
    }
}

impl FromStr for Grammar {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::from_text(text, &LoadOptions::default())
    }
}

pub(super) struct Loader<'a> {
    pub builder: Builder,
    pub options: &'a LoadOptions,
    /// The files being read, outermost first: each as it was named, and its real path.
    open: Vec<(PathBuf, PathBuf)>,
    done: Vec<PathBuf>,
}

impl<'a> Loader<'a> {
    pub fn new(options: &'a LoadOptions) -> Self {
        Self {
            builder: Builder::default(),
            options,
            open: Vec::new(),
            done: Vec::new(),
        }
    }

    fn read(&mut self, source: Source, path: Option<&Path>) {
        let (source, file) = (Arc::new(source), self.builder.sources.len() as u32);
        self.builder.sources.push(Arc::clone(&source));
        self.open.extend(path.map(|path| {
            (
                path.to_owned(),
                self.options
                    .read
                    .files
                    .real_path(path)
                    .unwrap_or_else(|| path.to_owned()),
            )
        }));
        if syntax::is_tab_separated(&source.text) {
            Reader::new(self, &source.text, file).read_tabs();
            if file == 0 && self.builder.defines("S") {
                self.builder.add_start("S");
            }
        } else {
            Reader::new(self, &source.text, file).read_rules();
        }
        self.done.extend(self.open.pop().map(|(_, real)| real));
    }

    pub fn directive(&mut self, directive: &Directive<'_>) {
        let Directive {
            name,
            arguments,
            place,
        } = directive;
        let conventions = &mut self.builder.conventions;
        let texts: Vec<&str> = arguments.iter().map(|(text, _)| text.as_str()).collect();
        match (*name, &texts[..]) {
            // An included file may be a grammar in its own right, so the including file's start
            // wins.
            ("start", [_, ..]) => {
                if self
                    .builder
                    .starts
                    .first()
                    .is_none_or(|(_, first)| place.file == 0 || first.file == place.file)
                {
                    self.builder.starts.clone_from(arguments);
                }
            }
            ("include", [path]) => {
                if let Err(problem) = self.include(path) {
                    self.builder.report(*place, problem);
                }
            }
            ("input", ["tags" | "words"]) => conventions.tags = texts == ["tags"],
            ("unknown", ["none"]) => conventions.unknown = UnknownModel::None,
            ("unknown", ["simple"]) => conventions.unknown = UnknownModel::Simple,
            ("unknown", ["shape"]) => conventions.unknown = UnknownModel::Shape,
            ("annotation", [mark]) if !mark.is_empty() => {
                conventions.annotation = Some((*mark).to_owned())
            }
            ("hidden", [mark]) if !mark.is_empty() => conventions.hidden = Some((*mark).to_owned()),
            _ => self.bad_directive(name, *place),
        }
    }

    pub fn bad_directive(&mut self, name: &str, place: Place) {
        const FORMS: [(&str, &str); 6] = [
            ("start", "%start S"),
            ("include", "%include \"lexicon.cfg\""),
            ("input", "%input tags"),
            ("unknown", "%unknown simple, or %unknown shape"),
            ("annotation", "%annotation '^'"),
            ("hidden", "%hidden '_'"),
        ];
        let problem = match FORMS.iter().find(|(known, _)| *known == name) {
            Some((_, form)) => Diagnostic::error(
                "bad-directive",
                format!("`%{name}` is not written this way"),
            )
            .help(format!("write it as: {form}")),
            None => Diagnostic::error("bad-directive", format!("there is no directive `%{name}`"))
                .help(
                    did_you_mean(name, FORMS.iter().map(|form| form.0)).unwrap_or(
                        "the usual ones are %start and %include; a comment begins with #"
                            .to_owned(),
                    ),
                ),
        };
        self.builder.report(place, problem);
    }

    fn include(&mut self, name: &str) -> Result<(), Diagnostic> {
        let Some((including, _)) = self.open.last() else {
            return Err(Diagnostic::error(
                "include",
                "only a grammar in a file can include another",
            )
            .help("load it by its path"));
        };
        let path = including.parent().unwrap_or(Path::new("")).join(name);
        let real = self
            .options
            .read
            .files
            .real_path(&path)
            .unwrap_or_else(|| path.clone());
        if let Some(first) = self.open.iter().position(|(_, open)| *open == real) {
            let chain = self.open[first..]
                .iter()
                .map(|(named, _)| named)
                .chain([&path]);
            let chain: Vec<String> = chain.map(|path| path.display().to_string()).collect();
            let message = format!("these files include each other: {}", chain.join(" → "));
            return Err(Diagnostic::error("include-cycle", message).help("delete this line"));
        }
        let limit = self.options.read.limits.nesting();
        if self.open.len() > limit {
            let message = format!("includes nest more than {limit} deep");
            return Err(Diagnostic::error("nesting-too-deep", message)
                .help(phrase!["raise the limit with ", Setting::MaxNesting]));
        }
        // Two files may well include the same lexicon; it is read once.
        if !self.done.contains(&real) {
            // A bare `-` would mean standard input.
            let path = if path == Path::new("-") {
                Path::new(".").join(path)
            } else {
                path
            };
            let source =
                Source::read(&path, &self.options.read).map_err(|Error(mut problems)| {
                    let cause = problems.swap_remove(0);
                    let line = cause
                        .line()
                        .map_or(String::new(), |line| format!(":{line}"));
                    let (message, help) = cause.phrases();
                    Diagnostic::error(
                        "include",
                        phrase![
                            format!("cannot include {}{line}: ", path.display()),
                            message
                        ],
                    )
                    .help(help.unwrap_or_default())
                })?;
            self.read(source, Some(&path));
        }
        Ok(())
    }
}
