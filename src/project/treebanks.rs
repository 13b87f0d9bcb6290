//! Opens the input of the operations that need no grammar, which are scoring and the treebank tools.
//! Each function reports what was assumed about the files to the project's progress receiver.

use std::path::{Path, PathBuf};

use super::Project;
use crate::corpus::{Corpus, CorpusOptions, CorpusPurpose};
use crate::eval::{EvalbParams, TreePairReader};
use crate::source::{Result, Source};
use crate::tree::NormalizeOptions;

impl Project {
    /// Opens a corpus. With `normalized`, function tags and traces are removed from its trees.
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

    /// Opens a corpus of trees or of lists of attachments. The trees are normalized.
    pub(crate) fn open_attachments(&self, paths: &[PathBuf]) -> Result<Corpus> {
        let options = CorpusOptions {
            normalize: NormalizeOptions::default(),
            purpose: CorpusPurpose::Attachments,
            ..self.corpus_options()
        };
        self.open_corpus(paths, options)
    }

    /// Reads an EVALB parameter file, or returns the standard parameters if there is no path.
    pub(crate) fn scoring_params(&self, path: Option<&Path>) -> Result<EvalbParams> {
        let Some(path) = path else {
            return Ok(EvalbParams::standard().clone());
        };
        let source = Source::read(path, &self.read_options())?;
        let (params, warnings) = EvalbParams::read(&source)?;
        self.report_notes(source.note.iter().chain(&warnings));
        Ok(params)
    }

    /// Opens the gold trees and the test trees that are scored against them.
    pub(crate) fn pair_trees(&self, gold: &Path, test: &Path) -> Result<TreePairReader> {
        let pairing = TreePairReader::open(gold, test, &self.corpus_options())?;
        self.report_notes(pairing.notes());
        Ok(pairing)
    }
}
