//! Opening treebanks for the operations that need no grammar: induction, scoring, and the tools in
//! `treebank`.

use std::path::{Path, PathBuf};

use super::Project;
use crate::corpus::{Corpus, CorpusOptions, Purpose, Survey};
use crate::eval::{Pairing, Params};
use crate::grammar::Grammar;
use crate::induce::{Recipe, induce};
use crate::source::{Result, Source};
use crate::tree::Normalize;

impl Project {
    pub(crate) fn induce_from(
        &self,
        treebank: &Corpus,
        recipe: &Recipe,
    ) -> Result<(Grammar, Survey)> {
        induce(treebank, recipe, &self.host, self.options.threads())
    }

    /// Trees as they are written or, with `normalized`, without function tags and traces.
    pub(crate) fn open_treebank(&self, paths: &[PathBuf], normalized: bool) -> Result<Corpus> {
        let normalize = if normalized {
            Normalize::default()
        } else {
            Normalize::NOTHING
        };
        self.open_corpus(
            paths,
            CorpusOptions {
                normalize,
                purpose: Purpose::Showing,
                ..self.corpus_options()
            },
        )
    }

    /// Trees without function tags and traces, or lists of attachments.
    pub(crate) fn open_attachments(&self, paths: &[PathBuf]) -> Result<Corpus> {
        let options = CorpusOptions {
            normalize: Normalize::default(),
            purpose: Purpose::Attachments,
            ..self.corpus_options()
        };
        self.open_corpus(paths, options)
    }

    /// An EVALB parameter file, or else the standard parameters.
    pub(crate) fn scoring_params(&self, path: Option<&Path>) -> Result<Params> {
        let Some(path) = path else {
            return Ok(Params::standard().clone());
        };
        let source = Source::read(path, &self.read_options())?;
        let (params, warnings) = Params::read(&source)?;
        self.pass_on(source.note.iter().chain(&warnings));
        Ok(params)
    }

    /// Gold trees and the trees to score against them.
    pub(crate) fn pair_trees(&self, gold: &Path, test: &Path) -> Result<Pairing> {
        let pairing = Pairing::open(gold, test, &self.corpus_options())?;
        self.pass_on(pairing.notes());
        Ok(pairing)
    }
}
