//! The open documents, and the unit that each belongs to. One that belongs to none is not ours.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lsp_types::{TextDocumentContentChangeEvent, TextDocumentItem, Uri};

use super::text::{Encoding, Text};
use super::unit::{Analysis, Document, Part, Revision, Revisions, Unit};
use super::uri::path_of;
use crate::corpus::would_be_in_corpus;
use crate::grammar::{grammar_file_paths, looks_like_grammar};
use crate::option_names::Named;
use crate::project::{PROJECT_FILE_NAME, Project};
use crate::source::{Diagnostic, FileStamp, Files, InterfaceTerm, OptionNames, Source};

/// So many files beside a loose one are searched for an `%include` of it.
const MAX_NEIGHBOURS: usize = 50;

/// Options are named as the project file has them.
pub(crate) const KEYS: OptionNames = OptionNames(as_key);

fn as_key(term: &InterfaceTerm) -> String {
    match term {
        InterfaceTerm::Option(setting) => format!("`{}` in {PROJECT_FILE_NAME}", setting.name()),
        InterfaceTerm::WithValue(setting, value) => {
            format!("`{} = \"{value}\"` in {PROJECT_FILE_NAME}", setting.name())
        }
        InterfaceTerm::Operation(command) => format!("`parsewright {command}`"),
        InterfaceTerm::Call(command, with) => match &**with {
            InterfaceTerm::WithValue(setting, value) => {
                format!("`parsewright {command} --{} {value}`", setting.name())
            }
            InterfaceTerm::Option(setting) => {
                format!("`parsewright {command} --{}`", setting.name())
            }
            _ => format!("`parsewright {command}`"),
        },
    }
}

struct Open {
    document: Document,
    /// As the core reads it. A byte-order mark keeps it from guessing at the encoding.
    bytes: Arc<[u8]>,
    edit: u64,
    history: History,
}

/// What is remembered of a document for as long as it is open.
#[derive(Default)]
struct History {
    /// Once it has looked like a grammar it stays one, however it is then broken.
    is_grammar: bool,
    /// While its `%include` is being retyped, it is no grammar of its own.
    was_included: bool,
    /// The grammar that includes it, once that has been looked for.
    includer: Option<Option<PathBuf>>,
}

/// A unit before anything has been worked out.
struct Layout {
    home: PathBuf,
    project: Project,
    problems: Vec<Diagnostic>,
    /// Real paths, the main file first.
    grammar_files: Vec<PathBuf>,
}

#[derive(Default)]
pub(super) struct Workspace {
    disk: Files,
    pub encoding: Encoding,
    /// The folders that the editor has open.
    pub roots: Vec<PathBuf>,
    /// By real path.
    open: BTreeMap<PathBuf, Open>,
    edits: u64,
    pub units: Vec<Arc<Unit>>,
    /// Each file or folder whose change would matter, or that is missed.
    watched: Vec<(PathBuf, Option<FileStamp>)>,
    /// Whether the units may no longer be right.
    pub is_stale: bool,
}

impl Layout {
    fn new(home: &Path, mut project: Project) -> Self {
        let mut problems = Vec::new();
        if home.ends_with(PROJECT_FILE_NAME) {
            problems = project
                .read_file(home)
                .err()
                .map_or(Vec::new(), |error| error.0);
        } else {
            project.grammar = Some(home.to_owned());
        }
        let main = project.grammar.iter();
        let files = main.flat_map(|main| grammar_file_paths(main, &project.read_options()));
        Self {
            grammar_files: files.map(|file| project.files.overlay_key(&file)).collect(),
            home: home.to_owned(),
            project,
            problems,
        }
    }

    fn part_of(&self, key: &Path) -> Option<Part> {
        let files = &self.project.files;
        let holds = |corpus: &PathBuf| {
            files.overlay_key(corpus) == key
                || (files.is_folder(corpus) && would_be_in_corpus(key, corpus, files))
        };
        if self.grammar_files.iter().any(|file| file == key) {
            Some(Part::Grammar)
        } else if self
            .project
            .file
            .as_ref()
            .is_some_and(|file| files.overlay_key(file) == key)
        {
            Some(Part::ProjectFile)
        } else {
            self.project
                .corpora
                .iter()
                .any(holds)
                .then_some(Part::Corpus)
        }
    }
}

impl Workspace {
    pub fn new(disk: Files) -> Self {
        Self {
            disk,
            ..Self::default()
        }
    }

    pub fn key(&self, uri: &Uri) -> PathBuf {
        self.disk.overlay_key(&path_of(uri))
    }

    pub fn did_open(&mut self, item: TextDocumentItem) {
        let document = Document {
            path: path_of(&item.uri),
            uri: item.uri,
            version: Some(item.version),
            text: Arc::new(Text::new(item.text, self.encoding)),
        };
        self.put(document, History::default());
    }

    pub fn did_change(
        &mut self,
        uri: &Uri,
        version: i32,
        changes: &[TextDocumentContentChangeEvent],
    ) {
        let Some(Open {
            mut document,
            history,
            ..
        }) = self.open.remove(&self.key(uri))
        else {
            return;
        };
        for change in changes {
            document.text = Arc::new(document.text.changed(change.range, &change.text));
        }
        document.version = Some(version);
        self.put(document, history);
    }

    fn put(&mut self, document: Document, history: History) {
        self.edits += 1;
        self.is_stale = true;
        let open = Open {
            bytes: ["\u{FEFF}", &document.text.raw]
                .concat()
                .into_bytes()
                .into(),
            edit: self.edits,
            history,
            document,
        };
        self.open.insert(self.key(&open.document.uri), open);
    }

    pub fn did_close(&mut self, uri: &Uri) {
        self.open.remove(&self.key(uri));
        self.is_stale = true;
    }

    pub fn disk_has_changed(&mut self) {
        self.is_stale = true;
        for open in self.open.values_mut() {
            open.history.includer = None;
        }
    }

    /// For the clients that do not watch files, and the files that the others do not watch.
    pub fn look_at_disk(&mut self) {
        if self
            .watched
            .iter()
            .any(|(path, stamp)| FileStamp::of_file_or_folder(path) != *stamp)
        {
            self.disk_has_changed();
        }
    }

    /// Brings the units up to date, cancels those that are replaced, and gives the new ones.
    pub fn refresh(&mut self) -> Vec<Arc<Unit>> {
        if !std::mem::take(&mut self.is_stale) {
            return Vec::new();
        }
        self.watched.clear();
        let layouts = self.layouts();
        let mut old = std::mem::take(&mut self.units);
        let mut new = Vec::new();
        for layout in layouts {
            let before = old.iter().position(|unit| unit.home == layout.home);
            let unit = self.unit(layout, before.map(|at| &*old[at]));
            match before.filter(|&at| old[at].revisions == unit.revisions) {
                Some(at) => self.units.push(old.swap_remove(at)),
                None => new.push(Arc::new(unit)),
            }
        }
        for unit in old {
            unit.cancellation().cancel();
        }
        self.units.extend(new.iter().cloned());
        self.units
            .sort_by_key(|unit| (unit.project.file.is_none(), unit.home.clone()));
        new
    }

    fn layouts(&mut self) -> Vec<Layout> {
        let mut blank = Project {
            files: self.disk.clone(),
            ..Project::default()
        };
        blank.host.option_names = KEYS;
        for (key, open) in &self.open {
            blank
                .files
                .insert_overlay(key.clone(), Arc::clone(&open.bytes));
        }
        let layout =
            |home: &Path| Layout::new(home, blank.clone().cancellation(Default::default()));

        let mut layouts: Vec<Layout> = self
            .project_files(&blank.files)
            .iter()
            .map(|file| layout(file))
            .collect();
        layouts.retain(|layout| self.open.keys().any(|key| layout.part_of(key).is_some()));
        let mut loose = Vec::new();
        for (key, open) in &mut self.open {
            if layouts.iter().any(|layout| layout.part_of(key).is_some()) {
                continue;
            }
            let path = &open.document.path;
            open.history.is_grammar =
                open.history.is_grammar || looks_like_grammar(&open.document.text.raw, path);
            let stands_alone = open.history.is_grammar && !open.history.was_included;
            let includer = open
                .history
                .includer
                .get_or_insert_with(|| includer_of(path, &blank));
            let by_includer = includer
                .as_deref()
                .map(layout)
                .filter(|it| it.part_of(key).is_some());
            loose.extend(by_includer.or_else(|| stands_alone.then(|| layout(path))));
        }
        // A file that another grammar includes is checked as part of that.
        loose.sort_by_key(|layout| std::cmp::Reverse(layout.grammar_files.len()));
        for layout in loose {
            let main = &layout.grammar_files[0];
            if !layouts
                .iter()
                .any(|other| other.grammar_files.contains(main))
            {
                layouts.push(layout);
            }
        }
        for (key, open) in &mut self.open {
            let includes =
                |layout: &Layout| layout.grammar_files.iter().skip(1).any(|file| file == key);
            open.history.was_included |= layouts.iter().any(includes);
        }
        layouts
    }

    /// Every project file at or above an open document or one of the editor's folders.
    fn project_files(&mut self, files: &Files) -> Vec<PathBuf> {
        let documents = self
            .open
            .values()
            .filter_map(|open| open.document.path.parent());
        let starts = documents.chain(self.roots.iter().map(PathBuf::as_path));
        let mut candidates: Vec<PathBuf> = starts
            .flat_map(Path::ancestors)
            .map(|it| it.join(PROJECT_FILE_NAME))
            .collect();
        // A project may name files outside its folder.
        candidates.extend(
            self.units
                .iter()
                .filter_map(|unit| unit.project.file.clone()),
        );
        candidates.sort();
        candidates.dedup();
        let mut found: Vec<PathBuf> = Vec::new();
        for path in candidates {
            self.watched
                .push((path.clone(), FileStamp::of_file_or_folder(&path)));
            if files.exists(&path)
                && !found
                    .iter()
                    .any(|other| files.overlay_key(other) == files.overlay_key(&path))
            {
                found.push(path);
            }
        }
        found
    }

    fn revisions(&mut self, paths: impl IntoIterator<Item = PathBuf>) -> Revisions {
        let mut revisions = Vec::new();
        for path in paths {
            let revision = match self.open.get(&path) {
                Some(open) => Revision::Edit(open.edit),
                None => {
                    let stamp = FileStamp::of_file_or_folder(&path);
                    self.watched.push((path.clone(), stamp.clone()));
                    Revision::Disk(stamp)
                }
            };
            revisions.push((path, revision));
        }
        revisions
    }

    /// It shares the analysis of the one `before` it, if that still holds.
    fn unit(&mut self, layout: Layout, before: Option<&Unit>) -> Unit {
        let mut open = BTreeMap::new();
        for (key, own) in &self.open {
            if let Some(part) = layout.part_of(key) {
                open.insert(key.clone(), (part, own.document.clone()));
            }
        }
        let project = layout.project;
        let key = |path: &PathBuf| project.files.overlay_key(path);
        let mut revisions = self.revisions(
            project
                .file
                .iter()
                .map(key)
                .chain(layout.grammar_files.clone()),
        );
        let analysis = match before.filter(|unit| unit.analysis.revisions == revisions) {
            Some(unit) => Arc::clone(&unit.analysis),
            None => Arc::new(Analysis::new(&project, revisions.clone())),
        };

        let mut corpus_files = project.corpus_files();
        let folders = corpus_files.iter().filter_map(|file| file.parent());
        let mut folders: Vec<&Path> = folders
            .chain(project.corpora.iter().map(PathBuf::as_path))
            .collect();
        folders.dedup();
        self.watched.extend(
            folders
                .into_iter()
                .map(|folder| (folder.to_owned(), FileStamp::of_file_or_folder(folder))),
        );
        corpus_files.extend(project.baseline.clone());
        revisions.extend(self.revisions(corpus_files.iter().map(key)));
        Unit {
            home: layout.home,
            grammar_files: layout.grammar_files,
            problems: layout.problems,
            encoding: self.encoding,
            read: Default::default(),
            results: Default::default(),
            project,
            analysis,
            revisions,
            open,
        }
    }
}

/// The outermost grammar that includes a file, in its folder or the one above.
fn includer_of(path: &Path, project: &Project) -> Option<PathBuf> {
    let (options, key) = (project.read_options(), project.files.overlay_key(path));
    let is_named_as_grammar = |name: &String| {
        [".cfg", ".fcfg", ".pcfg"]
            .iter()
            .any(|end| name.ends_with(end))
    };
    let mut best = None;
    for folder in path.ancestors().skip(1).take(2) {
        let mut names = project.files.names_in(folder);
        names.sort();
        for name in names
            .into_iter()
            .filter(is_named_as_grammar)
            .take(MAX_NEIGHBOURS)
        {
            let main = folder.join(name);
            let files = grammar_file_paths(&main, &options);
            let is_ours = || {
                Source::read(&main, &options).is_ok_and(|it| looks_like_grammar(&it.text, &main))
            };
            if files[1..]
                .iter()
                .any(|file| project.files.overlay_key(file) == key)
                && is_ours()
            {
                best = best.max(Some((files.len(), main)));
            }
        }
    }
    best.map(|(_, main)| main)
}
