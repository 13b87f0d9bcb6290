//! Where a new sentence or an accepted tree goes, and the baseline that then guards it.

use std::path::{Path, PathBuf};

use lsp_types::{Uri, WorkspaceEdit};
use serde::{Deserialize, Serialize};
use toml::de::{DeTable, DeValue};

use super::folder::Folder;
use super::saving::name_in;
use super::{refusal, unit};
use crate::corpus::{Format, would_be_member};
use crate::grammar::Edit;
use crate::lsp::{Answer, Context, KEYS, Unit, path_of, uri_of};
use crate::project::{Project, Wanted};
use crate::source::{Error, tidy};

#[derive(Clone, Copy, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub(super) enum Kind {
    Suite,
    Treebank,
}

#[derive(Deserialize)]
pub(super) struct Asked {
    kind: Kind,
}

#[derive(Serialize)]
pub(super) struct Destination {
    uri: Uri,
    name: String,
    /// What the project file needs for it to count.
    edit: Option<WorkspaceEdit>,
}

pub(super) fn destination(
    folder: &Folder,
    context: &Context,
    Asked { kind }: Asked,
) -> Answer<Destination> {
    let unit = unit(context)?;
    let (project, home) = (&unit.project, unit.home.parent().unwrap_or(&unit.home));
    let (format, stem, extension) = match kind {
        Kind::Suite => (Format::Suite, "suite", "txt"),
        Kind::Treebank => (Format::Penn, "trees", "ptb"),
    };
    let corpus = project.open_corpora().ok();
    let fitting = corpus
        .iter()
        .flat_map(|corpus| &corpus.files)
        .filter(|file| {
            file.format == format || (kind == Kind::Suite && file.format == Format::Numbered)
        });
    let fitting: Vec<PathBuf> = fitting.map(|file| PathBuf::from(&file.text.name)).collect();
    let is_usual = |path: &&PathBuf| path.file_stem().is_some_and(|own| own == stem);
    // A treebank of many files is likely someone else's.
    let only = fitting
        .first()
        .filter(|_| kind == Kind::Suite || fitting.len() == 1);
    let is_listed = |path: &Path| {
        let holds = |corpus: &PathBuf| {
            unit.key(corpus) == unit.key(path) || would_be_member(path, corpus, &project.files)
        };
        project.corpora.iter().any(holds)
    };
    let path = match fitting.iter().find(is_usual).or(only) {
        Some(path) => path.clone(),
        None => {
            let numbers = std::iter::once(String::new()).chain((2..).map(|nth| format!("-{nth}")));
            let mut paths = numbers.map(|number| home.join(format!("{stem}{number}.{extension}")));
            let is_free = |path: &PathBuf| path.metadata().map_or(true, |it| it.len() == 0);
            paths.find(is_free).expect("some name is free")
        }
    };
    let real = folder
        .resolve(&path)
        .map_err(|error| refusal(format!("{}: {error}", folder.name(&path))))?;
    let name = name_in(unit, &real);
    let new_corpus = (!is_listed(&path)).then_some(&*name);
    let edits = settings_edits(
        unit,
        new_corpus,
        kind == Kind::Treebank && project.baseline.is_none(),
    )?;
    Ok(Destination {
        edit: context.workspace_edit(unit, edits),
        uri: uri_of(&real),
        name,
    })
}

fn settings_edits(unit: &Unit, corpus: Option<&str>, needs_baseline: bool) -> Answer<Vec<Edit>> {
    let broken = || refusal("mend parsewright.toml first");
    let text = tidy(
        unit.document(&unit.home)
            .ok_or_else(broken)?
            .text
            .raw
            .clone(),
    );
    let table = DeTable::parse(&text).map_err(|_| broken())?;
    let value = |wanted: &str| {
        table
            .get_ref()
            .iter()
            .find(|(key, _)| key.get_ref() == wanted)
            .map(|(_, value)| value)
    };
    let edit = |bytes, text| Edit {
        file: unit.home.display().to_string(),
        bytes,
        text,
    };
    let (mut edits, mut lines) = (Vec::new(), String::new());
    if let Some(name) = corpus.map(toml::Value::from) {
        match value("corpora").map(|listed| (listed.span(), listed.get_ref())) {
            None => lines += &format!("\ncorpora = [{name}]"),
            Some((span, DeValue::Array(items))) => edits.push(match items.last() {
                Some(last) => edit(last.span().end..last.span().end, format!(", {name}")),
                None => edit(span, format!("[{name}]")),
            }),
            Some((span, _)) => edits.push(edit(span.clone(), format!("[{}, {name}]", &text[span]))),
        }
    }
    if needs_baseline {
        lines += "\nbaseline = \"baseline.jsonl\"";
    }
    if !lines.is_empty() {
        let after = value("grammar").ok_or_else(broken)?.span().end;
        let end = text[after..].find('\n').map_or(text.len(), |at| after + at);
        edits.push(edit(end..end, lines));
    }
    Ok(edits)
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Renewal {
    project: Uri,
    despite_losses: bool,
}

/// Does `eval --accept` on the saved files, unless that would hide a loss. Gives the losses.
pub(super) fn renew_baseline(
    folder: &Folder,
    context: &Context,
    asked: Renewal,
) -> Answer<Vec<String>> {
    let mut project = Project::open(path_of(&asked.project), folder.files())?
        .cancellation(context.cancellation.clone());
    project.host.naming = KEYS;
    let path = project
        .baseline
        .clone()
        .ok_or_else(|| refusal("the project has no baseline"))?;
    let unwritable = |error| {
        refusal(format!(
            "The tree is saved, but the baseline cannot be written, as {error}. To guard the tree, run `parsewright eval --accept`."
        ))
    };
    folder.resolve(&path).map_err(unwritable)?;
    let old = project.open_baseline(true)?;
    let mut run = project
        .load()?
        .run(&project.open_corpora()?, &Wanted::comparable())?;
    if run.partial {
        return Err(Error(Vec::new()).into());
    }
    project.judge(&mut run, old.as_ref(), false);
    let mut losses = Vec::new();
    for (_, _, sentences) in run.regressions() {
        losses.extend(
            sentences
                .iter()
                .map(|lost| format!("{} — {}", lost.sentence, lost.detail)),
        );
    }
    let slowed = run
        .gates
        .iter()
        .filter(|gate| !gate.passed && gate.gate == crate::source::Setting::MaxStepsGrowth);
    losses.extend(slowed.map(|gate| gate.message.clone()));
    if losses.is_empty() || asked.despite_losses {
        let _writing = folder.lock();
        folder
            .write(&path, run.saved().as_bytes())
            .map_err(unwritable)?;
        losses.clear();
    }
    Ok(losses)
}
