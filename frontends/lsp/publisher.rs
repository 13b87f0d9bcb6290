//! Keeps the published diagnostics of each file. A notification replaces all the diagnostics of a
//! file, but the diagnostics come from several topics and possibly from several projects, so they
//! are merged here.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use lsp_types::{Diagnostic, PublishDiagnosticsParams, Uri};
use parsewright_engine::editor::{FileProblems, ProblemsByFile};

use super::capabilities::ClientCapabilities;
use super::uri::document_uri;

/// The search for duplicates is quadratic, so a diagnostic is compared with at most this many others.
const MAX_COMPARED_DIAGNOSTICS: usize = 1000;

/// For each file: its version if the file is open, and its diagnostics.
pub(crate) type DiagnosticsByUri = BTreeMap<Uri, (Option<i32>, Vec<Diagnostic>)>;

pub(super) fn diagnostics_by_uri(
    client: &ClientCapabilities,
    by_file: ProblemsByFile,
) -> DiagnosticsByUri {
    let convert = |FileProblems { document, problems }| {
        let diagnostics = problems
            .into_iter()
            .map(|it| client.diagnostic(&document.text, it));
        (
            document_uri(&document),
            (document.version, diagnostics.collect()),
        )
    };
    by_file.into_values().map(convert).collect()
}

/// The kind of work that produced some diagnostics.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Topic {
    /// The check of the grammar and the project file.
    Check,
    /// The parsing of the corpora.
    Corpora,
    /// The search for rules that no sentence uses.
    Unused,
}

#[derive(Default)]
pub(super) struct Publisher {
    /// The latest diagnostics, by the project's root file and the topic.
    published: BTreeMap<(PathBuf, Topic), DiagnosticsByUri>,
}

impl Publisher {
    /// Replaces a project's diagnostics on some topics, and returns the notifications to send.
    pub fn replace(
        &mut self,
        root_file: &Path,
        updates: Vec<(Topic, DiagnosticsByUri)>,
    ) -> Vec<PublishDiagnosticsParams> {
        let mut versions_to_publish = BTreeMap::new();
        for (topic, by_uri) in updates {
            let old = self
                .published
                .remove(&(root_file.to_owned(), topic))
                .unwrap_or_default();
            // A client may be waiting for the result of a check or of parsing the corpora, so those
            // diagnostics are sent even if they are unchanged.
            if topic != Topic::Unused || old != by_uri {
                for uri in old.into_keys() {
                    versions_to_publish.entry(uri).or_insert(None);
                }
                versions_to_publish.extend(
                    by_uri
                        .iter()
                        .map(|(uri, (version, _))| (uri.clone(), *version)),
                );
            }
            self.published.insert((root_file.to_owned(), topic), by_uri);
        }
        versions_to_publish
            .into_iter()
            .map(|(uri, version)| self.merged(uri, version))
            .collect()
    }

    /// Withdraws the diagnostics of the projects that are no longer open, and returns the
    /// notifications to send.
    pub fn retain(&mut self, is_open: impl Fn(&Path) -> bool) -> Vec<PublishDiagnosticsParams> {
        let closed = self
            .published
            .extract_if(.., |(root_file, _), _| !is_open(root_file));
        let uris: BTreeSet<Uri> = closed.flat_map(|(_, by_uri)| by_uri.into_keys()).collect();
        uris.into_iter().map(|uri| self.merged(uri, None)).collect()
    }

    /// Merges all the diagnostics of one file.
    fn merged(&self, uri: Uri, mut version: Option<i32>) -> PublishDiagnosticsParams {
        let mut diagnostics = Vec::new();
        for (topic_version, topic_diagnostics) in self
            .published
            .values()
            .filter_map(|by_uri| by_uri.get(&uri))
        {
            // Two grammars may include one file, and report the same problem in that file.
            let compared_count = diagnostics.len().min(MAX_COMPARED_DIAGNOSTICS);
            for diagnostic in topic_diagnostics {
                if !diagnostics[..compared_count].contains(diagnostic) {
                    diagnostics.push(diagnostic.clone());
                }
            }
            version = version.or(*topic_version);
        }
        PublishDiagnosticsParams {
            uri,
            diagnostics,
            version,
        }
    }
}
