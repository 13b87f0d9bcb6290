//! Stores *drafts*, which are copies of the workbench page's unsaved text, in the user's state
//! folder.
//!
//! The browser keeps drafts too, but only a page on the same port can see the browser's drafts. The
//! copies here are found by every server and every browser that opens the project. A connection
//! holds a lock on a file while its tab has drafts, so a draft whose lock is free has been
//! abandoned.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use parsewright_engine::editor::stable_hash;
use parsewright_engine::util::AtomicFile;
use serde::{Deserialize, Serialize};

use super::folder::Folder;
use crate::lsp::{RequestContext, RequestError, RequestResult};

/// How long the record of a discarded draft is kept.
const DISCARD_RECORD_LIFETIME: Duration = Duration::from_secs(90 * 24 * 60 * 60);

/// The unsaved text of one file in one tab.
#[derive(Deserialize, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(super) struct Draft {
    tab: String,
    uri: String,
    /// Milliseconds since 1970.
    time: u64,
    #[serde(default)]
    text: String,
    /// The revision of the file that the text was edited from.
    #[serde(default)]
    revision: Option<String>,
    /// Whether the unsaved change removes the file.
    #[serde(default)]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    is_removed: bool,
    /// Another tab has restored or discarded this draft. The record tells a page on another port to
    /// delete the browser's copy.
    #[serde(default)]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    is_discarded: bool,
    /// No tab is editing this draft, so no lock is taken for it.
    #[serde(default, skip_serializing)]
    #[cfg_attr(test, ts(as = "Option<_>", optional))]
    is_set_aside: bool,
}

pub(super) struct DraftStore {
    folder: Arc<Folder>,
    /// The id of this connection's tab, the path of the tab's lock file, and the open file that
    /// holds the lock. The value is `None` until the tab saves a draft.
    lock: Mutex<Option<(String, PathBuf, File)>>,
}

fn state_folder() -> Option<PathBuf> {
    let from_variable = |variable| {
        std::env::var_os(variable)
            .map(PathBuf::from)
            .filter(|it| it.is_absolute())
    };
    let default_folder = || match std::env::consts::OS {
        "windows" => from_variable("LOCALAPPDATA"),
        "macos" => Some(std::env::home_dir()?.join("Library/Application Support")),
        _ => Some(std::env::home_dir()?.join(".local/state")),
    };
    Some(
        from_variable("XDG_STATE_HOME")
            .or_else(default_folder)?
            .join("parsewright"),
    )
}

fn lock_path(store: &Path, tab: &str) -> PathBuf {
    store.join(format!("{}.lock", stable_hash(tab)))
}

impl Draft {
    fn path(&self, store: &Path) -> PathBuf {
        store.join(format!(
            "{}-{}.json",
            stable_hash(&self.tab),
            stable_hash(&self.uri)
        ))
    }

    fn write(&self, store: &Path) -> io::Result<()> {
        let mut file = AtomicFile::create(&self.path(store))?;
        file.write(&serde_json::to_vec(self)?)?;
        file.commit()
    }
}

/// Creates a folder that only this user can open, because other users of the machine must not read
/// the drafts.
fn create_private_folder(path: &Path) -> io::Result<()> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path)
}

impl DraftStore {
    pub fn new(folder: Arc<Folder>) -> Self {
        Self {
            folder,
            lock: Mutex::default(),
        }
    }

    /// Returns the folder for the drafts of the request's project.
    fn project_drafts_folder(&self, context: &RequestContext) -> RequestResult<PathBuf> {
        let project = context
            .document_path
            .as_ref()
            .and_then(|it| self.folder.resolve(it).ok());
        let project = project
            .ok_or_else(|| RequestError::failed("this project is not in the served folder"))?;
        let state =
            state_folder().ok_or_else(|| RequestError::failed("this user has no home folder"))?;
        Ok(state
            .join("drafts")
            .join(stable_hash(&project.to_string_lossy())))
    }

    /// Saves a draft, and takes this tab's lock unless the draft is set aside.
    pub fn keep(&self, context: &RequestContext, draft: Draft) -> RequestResult<()> {
        let store = self.project_drafts_folder(context)?;
        let keep = || -> io::Result<()> {
            create_private_folder(&store)?;
            let mut lock = self.lock.lock().unwrap_or_else(PoisonError::into_inner);
            if lock.is_none() && !draft.is_set_aside {
                let path = lock_path(&store, &draft.tab);
                let file = File::create(&path)?;
                // Some network file systems have no locks. The draft is then offered to other tabs.
                _ = file.lock();
                *lock = Some((draft.tab.clone(), path, file));
            }
            draft.write(&store)
        };
        keep().map_err(|error| RequestError::failed(format!("{}: {error}", store.display())))
    }

    /// Deletes a draft of this tab, or marks another tab's draft as discarded. `draft` needs only
    /// its tab, its URI and its time.
    pub fn discard(&self, context: &RequestContext, mut draft: Draft) -> RequestResult<()> {
        let store = self.project_drafts_folder(context)?;
        let lock = self.lock.lock().unwrap_or_else(PoisonError::into_inner);
        let is_this_tab = lock.as_ref().is_some_and(|(tab, ..)| *tab == draft.tab);
        let path = draft.path(&store);
        let result = if !path.exists() {
            Ok(())
        } else if is_this_tab {
            fs::remove_file(path)
        } else {
            (draft.text, draft.is_discarded) = (String::new(), true);
            draft.write(&store)
        };
        result.map_err(|error| RequestError::failed(format!("{}: {error}", store.display())))
    }

    /// Returns the drafts of the tabs that are no longer connected to any server. The result
    /// includes the records of discarded drafts, except for expired records, which are deleted.
    pub fn abandoned(&self, context: &RequestContext) -> RequestResult<Vec<Draft>> {
        let store = self.project_drafts_folder(context)?;
        let mut drafts = Vec::new();
        for entry in fs::read_dir(&store).into_iter().flatten().flatten() {
            let (path, name) = (entry.path(), entry.file_name());
            let name = name.to_string_lossy();
            let Some((tab_hash, _)) = name.strip_suffix(".json").and_then(|it| it.split_once('-'))
            else {
                continue;
            };
            let lock = File::open(store.join(format!("{tab_hash}.lock")));
            if lock.is_ok_and(|lock| {
                matches!(lock.try_lock_shared(), Err(fs::TryLockError::WouldBlock))
            }) {
                continue;
            }
            let Some(draft) =
                (fs::read(&path).ok()).and_then(|it| serde_json::from_slice::<Draft>(&it).ok())
            else {
                continue;
            };
            let age = entry
                .metadata()
                .ok()
                .and_then(|it| it.modified().ok()?.elapsed().ok());
            if draft.is_discarded && age > Some(DISCARD_RECORD_LIFETIME) {
                _ = fs::remove_file(path);
                _ = fs::remove_file(lock_path(&store, &draft.tab));
            } else {
                drafts.push(draft);
            }
        }
        Ok(drafts)
    }
}

impl Drop for DraftStore {
    fn drop(&mut self) {
        if let Ok(lock) = self.lock.get_mut()
            && let Some((_, path, file)) = lock.take()
        {
            drop(file);
            _ = fs::remove_file(path);
        }
    }
}
