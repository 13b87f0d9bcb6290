//! Plans the edits for the workbench page's *Accept* action. Accept adds the displayed parse to the
//! treebank as a gold tree, and renews the *baseline*, which is the saved evaluation run with which
//! later runs are compared. A *loss* is a regression from that baseline.

use serde::{Deserialize, Serialize};

use super::common::SentenceAddress;
use super::sentence::ParseSelection;
use super::suite_edits::FileEdits;
use crate::editor::analysis::Analysis;
use crate::editor::messages::{EditorError, EditorResult};
use crate::project::{self, Acceptance};
use crate::source::Error;

/// What Accept does with the baseline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub enum BaselineUpdate {
    /// Renew the baseline, unless that would hide a regression.
    #[default]
    RenewUnlessLosses,
    /// Renew the baseline in any case.
    RenewDespiteLosses,
    /// Leave the baseline unchanged.
    Keep,
}

/// The user's answers to the questions that an earlier Accept raised.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase", default)]
pub struct AcceptOptions {
    /// Whether to accept a tree that matches several parses.
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub allow_ambiguous: bool,
    /// Whether to replace a different tree that the treebank has for the sentence.
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub replace_other_tree: bool,
    /// What to do with the baseline.
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    pub baseline: BaselineUpdate,
}

impl AcceptOptions {
    fn for_workbench(self) -> project::AcceptOptions {
        project::AcceptOptions {
            allow_ambiguous: self.allow_ambiguous,
            replace_other_tree: self.replace_other_tree,
            baseline: match self.baseline {
                BaselineUpdate::RenewUnlessLosses => project::BaselineUpdate::RenewUnlessLosses,
                BaselineUpdate::RenewDespiteLosses => project::BaselineUpdate::RenewDespiteLosses,
                BaselineUpdate::Keep => project::BaselineUpdate::Keep,
            },
        }
    }
}

/// Identifies the parse to accept.
#[derive(Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct AcceptRequest {
    /// The selection that produced the displayed tree.
    #[serde(flatten)]
    pub selection: ParseSelection,
    /// The displayed tree in brackets. Nothing is accepted if the selection now gives another tree.
    pub penn: String,
    /// The user's answers so far.
    pub options: AcceptOptions,
}

/// Whether a parse can be accepted, or which question the user must answer first.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(
    rename_all = "camelCase",
    rename_all_fields = "camelCase",
    tag = "kind"
)]
pub enum AcceptOutcome {
    /// The edits are ready to be applied.
    Ready {
        /// The treebank's path, relative to the project's folder.
        treebank: String,
        /// The number of parses that match the new gold tree.
        matching_parses: String,
        /// Whether the edits renew the baseline.
        renews_baseline: bool,
    },
    /// No gold tree can distinguish this parse from some other parses.
    Ambiguous {
        /// The number of parses that the gold tree would match.
        matching_parses: String,
    },
    /// The treebank has a different tree for the sentence.
    HasOtherTree {
        /// The treebank's path, relative to the project's folder.
        treebank: String,
        /// The line on which the other tree starts.
        line: usize,
    },
    /// Renewing the baseline would hide regressions.
    Losses {
        /// A description of each regression.
        losses: Vec<String>,
    },
}

impl Analysis<'_> {
    /// Plans the acceptance of a parse. There are edits only if the outcome is
    /// [`AcceptOutcome::Ready`].
    ///
    /// # Errors
    /// The project has errors, the sentence's trees have changed, or the treebank cannot hold the tree.
    pub fn accept(
        &self,
        sentence: &SentenceAddress,
        request: &AcceptRequest,
    ) -> EditorResult<(AcceptOutcome, Vec<FileEdits>)> {
        let (snapshot, workbench) = (self.snapshot, self.workbench()?);
        let parse = request
            .selection
            .parse(&workbench, sentence)?
            .map(|(tree, _)| tree);
        let Some(parse) =
            parse.filter(|it| it.with_features_in_labels().to_string() == request.penn)
        else {
            return Err(EditorError::new(
                "Nothing was accepted, because the sentence's trees have changed. Look at the tree, and accept it again.",
            ));
        };
        let not_accepted = |Error(problems)| {
            let reason = problems
                .first()
                .map_or(String::new(), |it| snapshot.format_on_one_line(it));
            EditorError(format!("The tree was not accepted. {reason}"))
        };
        let acceptance =
            (workbench.accept(&parse, request.options.for_workbench())).map_err(not_accepted)?;
        let mut edits = Vec::new();
        let outcome = match acceptance {
            Acceptance::Ready {
                changes,
                treebank,
                matching_parses,
            } => {
                edits.extend(changes.into_iter().map(|it| FileEdits::new(snapshot, it)));
                AcceptOutcome::Ready {
                    treebank: snapshot.display_name(&snapshot.key(treebank)),
                    matching_parses: matching_parses.to_string(),
                    renews_baseline: request.options.baseline != BaselineUpdate::Keep,
                }
            }
            Acceptance::Ambiguous { matching_parses } => AcceptOutcome::Ambiguous {
                matching_parses: matching_parses.to_string(),
            },
            Acceptance::HasOtherTree { treebank, line } => AcceptOutcome::HasOtherTree {
                treebank: snapshot.display_name(&snapshot.key(treebank)),
                line,
            },
            Acceptance::Losses(losses) => AcceptOutcome::Losses { losses },
        };
        Ok((outcome, edits))
    }
}
