//! What has been said of each file. Several kinds of work, and several units, may each have a part
//! of it, and the client takes only the whole.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use lsp_types::{PublishDiagnosticsParams, Uri};

use super::diagnostics::Report;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Topic {
    Check,
    Corpora,
    Unused,
}

#[derive(Default)]
pub(super) struct Publisher {
    /// By the unit's home.
    reports: BTreeMap<(PathBuf, Topic), Report>,
}

impl Publisher {
    /// Takes some reports in place of the unit's last ones, and gives what is to be sent.
    pub fn replace(
        &mut self,
        home: &Path,
        reports: Vec<(Topic, Report)>,
    ) -> Vec<PublishDiagnosticsParams> {
        let mut versions = BTreeMap::new();
        for (topic, report) in reports {
            let old = self
                .reports
                .remove(&(home.to_owned(), topic))
                .unwrap_or_default();
            // The client waits for a check or a run, but not to hear that the same rules are faded.
            if topic != Topic::Unused || old != report {
                for uri in old.into_keys() {
                    versions.entry(uri).or_insert(None);
                }
                versions.extend(
                    report
                        .iter()
                        .map(|(uri, (version, _))| (uri.clone(), *version)),
                );
            }
            self.reports.insert((home.to_owned(), topic), report);
        }
        versions
            .into_iter()
            .map(|(uri, version)| self.whole(uri, version))
            .collect()
    }

    /// Takes back all that was said for the units that are gone.
    pub fn retain(&mut self, is_there: impl Fn(&Path) -> bool) -> Vec<PublishDiagnosticsParams> {
        let gone = self.reports.extract_if(.., |(home, _), _| !is_there(home));
        let uris: BTreeSet<Uri> = gone.flat_map(|(_, report)| report.into_keys()).collect();
        uris.into_iter().map(|uri| self.whole(uri, None)).collect()
    }

    fn whole(&self, uri: Uri, version: Option<i32>) -> PublishDiagnosticsParams {
        let mut diagnostics = Vec::new();
        let mut version = version;
        for (own_version, own) in self.reports.values().filter_map(|report| report.get(&uri)) {
            // Two grammars may include one file, and find the same in it.
            let earlier = diagnostics.len().min(1000);
            for diagnostic in own {
                if !diagnostics[..earlier].contains(diagnostic) {
                    diagnostics.push(diagnostic.clone());
                }
            }
            version = version.or(*own_version);
        }
        PublishDiagnosticsParams {
            uri,
            diagnostics,
            version,
        }
    }
}
