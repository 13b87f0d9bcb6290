//! The operation that lists or tabulates the prepositional phrase attachments of a treebank.

use std::fmt;

use serde_json::json;

use super::listing::{ListingFormat, report_skipped};
use super::reading::TreebankReadSummary;
use crate::api::{Presentation, RenderOptions, ReportFormat};
use crate::corpus::Corpus;
use crate::project::Project;
use crate::report::{self, JsonList};
use crate::source::{Diagnostic, Output, Result};
use crate::treebank::{self, Attachment, AttachmentRow, read_attachments};

/// Specifies how attachments are reported.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct AttachmentRequest {
    /// If this is set, [`PpAttachments::write`] writes a table of counts instead of a list.
    pub tabulate_by: Option<AttachmentKey>,
}

/// The word by which attachments are grouped in a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AttachmentKey {
    /// The preposition.
    Preposition,
    /// The verb.
    Verb,
}

/// The word that a prepositional phrase modifies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AttachmentSite {
    /// The verb, as in "eat soup with a spoon".
    Verb,
    /// The verb's object, as in "eat soup with noodles".
    Noun,
}

/// A verb with an object and a following prepositional phrase, reduced to their head words as in
/// the data set of Ratnaparkhi, Reynar and Roukos (1994).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PpAttachment {
    /// The number of the tree, counted from 1, or the identifier in a list of attachments.
    pub id: String,
    /// The verb.
    pub verb: String,
    /// The head of the verb's object.
    pub noun: String,
    /// The preposition.
    pub preposition: String,
    /// The head of the preposition's object.
    pub object: String,
    /// The word that the prepositional phrase modifies.
    pub site: AttachmentSite,
}

/// The attachments of corpora that are open but not yet read. [`Project::pp_attachments`] has an
/// example.
#[must_use = "no attachment is read until `for_each`, `tabulate` or `write` is called"]
pub struct PpAttachments {
    corpus: Corpus,
    tabulate_by: Option<AttachmentKey>,
    presentation: Presentation,
}

/// The numbers of verb attachments and noun attachments for each preposition or verb. `Display`
/// writes the table as text.
pub struct AttachmentTable {
    key: AttachmentKey,
    rows: Vec<AttachmentRow>,
    skipped: Vec<Diagnostic>,
    presentation: Presentation,
}

/// A row of an [`AttachmentTable`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AttachmentCount<'a> {
    /// The preposition or verb, in lower case.
    pub word: &'a str,
    /// The number of prepositional phrases that attach to the verb.
    pub verb: usize,
    /// The number of prepositional phrases that attach to the noun.
    pub noun: usize,
}

impl Project {
    /// Opens the project's corpora, to extract their prepositional phrase attachments. A file may
    /// contain trees with the labels of the Penn Treebank, or a list of attachments.
    ///
    /// ```
    /// use parsewright::{AttachmentKey, AttachmentRequest, AttachmentSite, Files, Project};
    ///
    /// let tree = "(VP (VB eat) (NP (NN soup)) (PP (IN with) (NP (DT a) (NN spoon))))";
    /// let mut project = Project::default();
    /// project.files = Files::none().with("a.ptb", tree);
    /// project.corpora = vec!["a.ptb".into()];
    /// let request = AttachmentRequest::default();
    ///
    /// let mut found = Vec::new();
    /// project.pp_attachments(&request)?.for_each(|attachment| {
    ///     found.push((attachment.object, attachment.site));
    ///     Ok(())
    /// })?;
    /// assert_eq!(found, [("spoon".to_owned(), AttachmentSite::Verb)]);
    ///
    /// let table = project.pp_attachments(&request)?.tabulate(AttachmentKey::Preposition)?;
    /// assert!(table.rows().map(|row| (row.word, row.verb, row.noun)).eq([("with", 1, 0)]));
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// A file cannot be opened.
    pub fn pp_attachments(&self, request: &AttachmentRequest) -> Result<PpAttachments> {
        Ok(PpAttachments {
            corpus: self.open_attachments(&self.corpora)?,
            tabulate_by: request.tabulate_by,
            presentation: Presentation::of(self),
        })
    }
}

impl PpAttachments {
    /// Calls `visit` with each attachment.
    ///
    /// # Errors
    /// A file has neither phrase-structure trees nor attachments, an entry cannot be read, or
    /// `visit` fails.
    pub fn for_each(
        self,
        mut visit: impl FnMut(PpAttachment) -> Result<()>,
    ) -> Result<TreebankReadSummary> {
        let skipped = read_attachments(self.corpus, |found| visit(PpAttachment::of(found)))?;
        Ok(TreebankReadSummary { skipped })
    }

    /// Counts the attachments for each preposition or for each verb.
    ///
    /// # Errors
    /// A file has neither phrase-structure trees nor attachments, or an entry cannot be read.
    pub fn tabulate(self, key: AttachmentKey) -> Result<AttachmentTable> {
        let mut counts = treebank::AttachmentCounter::default();
        let skipped = read_attachments(self.corpus, |found| {
            match key {
                AttachmentKey::Preposition => counts.add(&found.preposition, &found),
                AttachmentKey::Verb => counts.add(&found.verb, &found),
            }
            Ok(())
        })?;
        Ok(AttachmentTable {
            key,
            rows: counts.finish(),
            skipped,
            presentation: self.presentation,
        })
    }

    /// Writes the list or the table that `parsewright trees attachments` prints.
    ///
    /// # Errors
    /// A file has neither phrase-structure trees nor attachments, an entry cannot be read, or `out`
    /// fails.
    pub fn write(
        self,
        format: ListingFormat,
        options: &RenderOptions,
        out: &mut dyn Output,
    ) -> Result<TreebankReadSummary> {
        let Some(key) = self.tabulate_by else {
            return self.write_list(format, out);
        };
        let table = self.tabulate(key)?;
        report_omissions(
            &table.skipped,
            table.rows.is_empty(),
            table.presentation,
            out,
        );
        let format = match format {
            ListingFormat::Text => ReportFormat::Text,
            ListingFormat::Json => ReportFormat::Json,
        };
        out.write(&table.render(format, options))?;
        Ok(TreebankReadSummary {
            skipped: table.skipped,
        })
    }

    fn write_list(
        self,
        format: ListingFormat,
        out: &mut dyn Output,
    ) -> Result<TreebankReadSummary> {
        if format == ListingFormat::Json {
            out.write(&JsonList::opening(&json!({}), "attachments"))?;
        }
        let (mut list, mut is_empty) = (JsonList::default(), true);
        let skipped = read_attachments(self.corpus, |found| {
            is_empty = false;
            out.write(&match format {
                ListingFormat::Text => report::treebank::attachment(&found),
                ListingFormat::Json => list.item(&found),
            })
        })?;
        report_omissions(&skipped, is_empty, self.presentation, out);
        if format == ListingFormat::Json {
            out.write(JsonList::CLOSING)?;
        }
        Ok(TreebankReadSummary { skipped })
    }
}

/// Reports the skipped entries, and explains the result if the result is empty.
fn report_omissions(
    skipped: &[Diagnostic],
    is_empty: bool,
    presentation: Presentation,
    out: &mut dyn Output,
) {
    report_skipped(skipped, presentation.names, out);
    if is_empty {
        out.message(
            "no verb here has an object with a prepositional phrase after it, under the labels \
             VP, NP and PP\n",
        );
    }
}

impl PpAttachment {
    fn of(found: Attachment) -> Self {
        Self {
            id: found.id,
            verb: found.verb,
            noun: found.noun,
            preposition: found.preposition,
            object: found.object,
            site: match found.attachment {
                'N' => AttachmentSite::Noun,
                _ => AttachmentSite::Verb,
            },
        }
    }
}

impl AttachmentTable {
    /// Returns the rows, with the most frequent word first.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = AttachmentCount<'_>> {
        self.rows.iter().map(|row| AttachmentCount {
            word: &row.word,
            verb: row.verb,
            noun: row.noun,
        })
    }

    /// Returns the error of each entry that the option `skip_bad` allowed to be skipped.
    pub fn skipped(&self) -> &[Diagnostic] {
        &self.skipped
    }

    /// Renders the table as a report.
    pub fn render(&self, format: ReportFormat, options: &RenderOptions) -> String {
        let heading = match self.key {
            AttachmentKey::Preposition => "Preposition",
            AttachmentKey::Verb => "Verb",
        };
        let max_rows = self.presentation.max_rows().saturating_mul(2);
        format.render(options, &json!({"table": self.rows}), || {
            report::treebank::attachment_table(heading, &self.rows, max_rows)
        })
    }
}

impl fmt::Display for AttachmentTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(ReportFormat::Text, &RenderOptions::default()))
    }
}
