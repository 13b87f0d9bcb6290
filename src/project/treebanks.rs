//! Opening treebanks for the operations that need no grammar: induction, scoring, and the tools in
//! `treebank`.

use std::path::{Path, PathBuf};

use super::Project;
use crate::corpus::{Corpus, CorpusOptions, CorpusPurpose, PassSummary};
use crate::eval::{EvalbParams, TreePairReader};
use crate::grammar::Grammar;
use crate::induce::{Recipe, induce};
use crate::source::{Result, Source};
use crate::tree::NormalizeOptions;

impl Project {
    pub(crate) fn induce_from(
        &self,
        treebank: &Corpus,
        recipe: &Recipe,
    ) -> Result<(Grammar, PassSummary)> {
        induce(treebank, recipe, &self.host, self.options.threads())
    }

    /// Trees as they are written or, with `normalized`, without function tags and traces.
    pub(crate) fn open_treebank(&self, paths: &[PathBuf], normalized: bool) -> Result<Corpus> {
        let normalize = if normalized {
            NormalizeOptions::default()
        } else {
            NormalizeOptions::KEEP_ALL
        };
        self.open_corpus(
            paths,
            CorpusOptions {
                normalize,
                purpose: CorpusPurpose::Inspecting,
                ..self.corpus_options()
            },
        )
    }

    /// Trees without function tags and traces, or lists of attachments.
    pub(crate) fn open_attachments(&self, paths: &[PathBuf]) -> Result<Corpus> {
        let options = CorpusOptions {
            normalize: NormalizeOptions::default(),
            purpose: CorpusPurpose::Attachments,
            ..self.corpus_options()
        };
        self.open_corpus(paths, options)
    }

    /// An EVALB parameter file, or else the standard parameters.
    pub(crate) fn scoring_params(&self, path: Option<&Path>) -> Result<EvalbParams> {
        let Some(path) = path else {
            return Ok(EvalbParams::standard().clone());
        };
        let source = Source::read(path, &self.read_options())?;
        let (params, warnings) = EvalbParams::read(&source)?;
        self.pass_on(source.note.iter().chain(&warnings));
        Ok(params)
    }

    /// Gold trees and the trees to score against them.
    pub(crate) fn pair_trees(&self, gold: &Path, test: &Path) -> Result<TreePairReader> {
        let pairing = TreePairReader::open(gold, test, &self.corpus_options())?;
        self.pass_on(pairing.notes());
        Ok(pairing)
    }
}
