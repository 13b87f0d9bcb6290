//! Merges the saved shards of an evaluation into the run that a single process would have produced.
//! A shard is one of N parts of a corpus, evaluated separately.

use std::collections::BTreeMap;

use crate::algorithms::IndirectSort;
use crate::eval::{Run, Summary};
use crate::option_names::OptionId;
use crate::source::{Diagnostic, MessageText, Result, abbreviated_list, message};

impl Run {
    /// Merges all the shards of one run, or takes a single complete run, and recomputes the
    /// summary. `runs` must not be empty. With `list_all`, the summary's lists include every
    /// sentence.
    pub fn merge(runs: Vec<Self>, list_all: bool) -> Result<Self> {
        let first = &runs[0];
        if runs.len() > 1 || first.shard.is_some() {
            check_shards(&runs)?;
        }
        let mut merged = Self {
            summary: Summary::new(list_all),
            options: first.options.clone(),
            grammar: first.grammar.clone(),
            decode: first.decode,
            unreadable: first.unreadable,
            ..Self::default()
        };
        for run in runs {
            merged.sentences.extend(run.sentences);
            merged.corpora.extend(run.corpora);
            merged.repository_paths.extend(run.repository_paths);
        }
        merged
            .sentences
            .indirect_sort_by_key(|outcome| outcome.index);
        for outcome in &merged.sentences {
            merged.summary.add(outcome, merged.grammar.weighted);
        }
        merged.summary.finish();
        merged.planned = merged.sentences.len();
        Ok(merged)
    }

    /// Returns the name of the file from which this saved run was opened.
    fn file_name(&self) -> &str {
        &self.corpora[0]
    }
}

fn shard_mismatch(run: &Run, message: String, help: impl Into<MessageText>) -> Diagnostic {
    Diagnostic::error("shard-mismatch", message)
        .in_file(run.file_name())
        .help(help)
}

/// Returns an error unless `runs` contains every shard of one run exactly once.
fn check_shards(runs: &[Run]) -> Result<(), Diagnostic> {
    let not_a_shard = |run: &Run| {
        let help = message![
            "make shards with ",
            OptionId::Shard.with_value("K/N"),
            " and ",
            OptionId::Save
        ];
        shard_mismatch(run, "this is a whole run, not a shard".to_owned(), help)
    };
    let first = &runs[0];
    let first_shard = first.shard.as_ref().ok_or_else(|| not_a_shard(first))?;
    let mut file_by_shard_number: BTreeMap<usize, &str> = BTreeMap::new();
    for run in runs {
        let shard = run.shard.as_ref().ok_or_else(|| not_a_shard(run))?;
        let differences = [
            (shard.of != first_shard.of, "number of shards"),
            // The options are checked before the grammar, because a different option can also
            // change the grammar's fingerprint.
            (run.options != first.options, "set of options"),
            (shard.grammar != first_shard.grammar, "grammar"),
            (shard.corpus != first_shard.corpus, "corpus"),
        ];
        if let Some((_, property)) = differences.iter().find(|(differs, _)| *differs) {
            let message = format!(
                "this shard was made with another {property} than {}",
                first.file_name()
            );
            return Err(shard_mismatch(
                run,
                message,
                "run every shard with the same command",
            ));
        }
        if let Some(earlier_file) = file_by_shard_number.insert(shard.number, run.file_name()) {
            let message = format!(
                "shard {}/{} is repeated; {earlier_file} is the same one",
                shard.number, shard.of
            );
            return Err(shard_mismatch(run, message, "give each shard once"));
        }
    }
    if file_by_shard_number.len() == first_shard.of {
        return Ok(());
    }
    // The number of shards is read from a file and may be huge, so the search is limited.
    let missing = (1..=first_shard.of)
        .filter(|number| !file_by_shard_number.contains_key(number))
        .take(1000);
    let listed = abbreviated_list(
        missing.map(|number| format!("{number}/{}", first_shard.of)),
        10,
    );
    Err(shard_mismatch(
        first,
        format!("shards are missing: {listed}"),
        "run them, and merge again",
    ))
}
