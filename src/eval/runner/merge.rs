//! Joining the shards of a run into the run that one process would have made.

use std::collections::BTreeMap;

use crate::eval::{Run, Summary};
use crate::option_names::Setting;
use crate::source::{Diagnostic, Phrase, Result, phrase, some_of};

impl Run {
    /// Joins the shards of one run, or takes a single whole run, and works out its figures.
    pub fn merge(runs: Vec<Self>, list_all: bool) -> Result<Self> {
        let first = &runs[0];
        if runs.len() > 1 || first.shard.is_some() {
            check_shards(&runs)?;
        }
        let mut whole = Self {
            summary: Summary::new(list_all),
            options: first.options.clone(),
            grammar: first.grammar.clone(),
            decode: first.decode,
            unreadable: first.unreadable,
            ..Self::default()
        };
        for run in runs {
            whole.sentences.extend(run.sentences);
            whole.corpora.extend(run.corpora);
            whole.repository_paths.extend(run.repository_paths);
        }
        whole.sentences.sort_by_key(|outcome| outcome.index);
        for outcome in &whole.sentences {
            whole.summary.add(outcome, whole.grammar.weighted);
        }
        whole.summary.finish();
        whole.planned = whole.sentences.len();
        Ok(whole)
    }

    /// Of a run that was opened from a file.
    fn file_name(&self) -> &str {
        &self.corpora[0]
    }
}

fn mismatch(run: &Run, message: String, help: impl Into<Phrase>) -> Diagnostic {
    Diagnostic::error("shard-mismatch", message)
        .in_file(run.file_name())
        .help(help)
}

/// Fails unless the runs are all the shards of one run, each once.
fn check_shards(runs: &[Run]) -> Result<(), Diagnostic> {
    let not_a_shard = |run: &Run| {
        let help = phrase![
            "make shards with ",
            Setting::Shard.given("K/N"),
            " and ",
            Setting::Save
        ];
        mismatch(run, "this is a whole run, not a shard".to_owned(), help)
    };
    let first = &runs[0];
    let model = first.shard.as_ref().ok_or_else(|| not_a_shard(first))?;
    let mut files: BTreeMap<usize, &str> = BTreeMap::new();
    for run in runs {
        let shard = run.shard.as_ref().ok_or_else(|| not_a_shard(run))?;
        let differences = [
            (shard.of != model.of, "number of shards"),
            // An option may change the grammar too.
            (run.options != first.options, "set of options"),
            (shard.grammar != model.grammar, "grammar"),
            (shard.corpus != model.corpus, "corpus"),
        ];
        if let Some((_, what)) = differences.iter().find(|(differs, _)| *differs) {
            let message = format!(
                "this shard was made with another {what} than {}",
                first.file_name()
            );
            return Err(mismatch(
                run,
                message,
                "run every shard with the same command",
            ));
        }
        if let Some(other) = files.insert(shard.number, run.file_name()) {
            let message = format!(
                "shard {}/{} is repeated; {other} is the same one",
                shard.number, shard.of
            );
            return Err(mismatch(run, message, "give each shard once"));
        }
    }
    if files.len() == model.of {
        return Ok(());
    }
    let missing = (1..=model.of)
        .filter(|number| !files.contains_key(number))
        .take(1000);
    let listed = some_of(missing.map(|number| format!("{number}/{}", model.of)), 10);
    Err(mismatch(
        first,
        format!("shards are missing: {listed}"),
        "run them, and merge again",
    ))
}
