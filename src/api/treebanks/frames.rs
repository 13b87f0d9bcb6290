//! The operation that lists the subcategorization frames of a verb in a treebank.

use std::fmt;

use crate::project::Project;
use crate::report;
use crate::source::{Diagnostic, Result, normalize_text};
use crate::treebank::{FrameCounts, ItemFrequency};

/// Specifies the verb whose frames are listed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct VerbFramesRequest {
    /// The inflected forms of the verb. Case and surrounding spaces are ignored.
    pub forms: Vec<String>,
}

impl VerbFramesRequest {
    /// Makes a request for the verb that has these inflected forms.
    pub fn new(forms: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            forms: forms.into_iter().map(Into::into).collect(),
        }
    }
}

/// The subcategorization frames of a verb. A frame is a rule that has the verb as a daughter.
/// `Display` writes the frames as lines of a grammar, with each frequency in a comment.
pub struct VerbFrames {
    frames: Vec<ItemFrequency>,
    skipped: Vec<Diagnostic>,
}

impl Project {
    /// Counts the frames of a verb in the project's corpora. Function tags and traces are ignored.
    /// If the word is never tagged as a verb, all of its occurrences count.
    ///
    /// ```
    /// use parsewright::{Files, Project, VerbFramesRequest};
    ///
    /// let trees = "(VP (VB eat) (NP (NN soup)))\n(VP (VB Eat) (NP (NN rice)))\n(VP (VBD ate))";
    /// let mut project = Project::default();
    /// project.files = Files::none().with("a.ptb", trees);
    /// project.corpora = vec!["a.ptb".into()];
    /// let frames = project.verb_frames(&VerbFramesRequest::new(["eat", "ate"]))?;
    /// assert!(frames.iter().eq([("VP -> VB NP", 2), ("VP -> VBD", 1)]));
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// A corpus cannot be read, or has no phrase-structure trees.
    pub fn verb_frames(&self, request: &VerbFramesRequest) -> Result<VerbFrames> {
        let normalize = |form: &String| normalize_text(form.to_lowercase()).trim().to_owned();
        let forms: Vec<String> = request.forms.iter().map(normalize).collect();
        let mut counts = FrameCounts::default();
        let summary = self
            .open_treebank(&self.corpora, true)?
            .for_each_tree(|_, tree| counts.add(&tree, &forms))?;
        Ok(VerbFrames {
            frames: counts.finish(),
            skipped: summary.skipped,
        })
    }
}

impl VerbFrames {
    /// Returns each frame with its frequency, with the most frequent frame first.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, usize)> {
        self.frames.iter().map(ItemFrequency::as_pair)
    }

    /// Returns whether the verb occurs in none of the trees.
    pub fn is_empty(&self) -> bool {
        self.frames.is_empty()
    }

    /// Returns the error of each entry that the option `skip_bad` allowed to be skipped.
    pub fn skipped(&self) -> &[Diagnostic] {
        &self.skipped
    }

    /// Returns the JSON that `parsewright trees frames --format json` prints.
    pub fn to_json(&self) -> String {
        report::json(&serde_json::json!({"frames": self.frames}))
    }
}

impl fmt::Display for VerbFrames {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&report::treebank::frames(&self.frames))
    }
}
