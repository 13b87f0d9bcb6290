//! Paths as a code host knows them.

use std::path::Path;

/// A file's path from the root of the git repository that holds it, if it is there and in one.
pub(crate) fn repository_path(file: &Path) -> Option<String> {
    // The file itself may be a link, and it is the link that the repository holds.
    let folder = file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let real = folder.canonicalize().ok()?.join(file.file_name()?);
    let root = real.ancestors().skip(1).find(|folder| folder.join(".git").exists())?;
    let path = real.strip_prefix(root).ok().filter(|_| real.exists())?;
    Some(path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"))
}
