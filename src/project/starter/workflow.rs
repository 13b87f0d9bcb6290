//! Generates the starter project's GitHub Actions workflow, and chooses its path. GitHub reads
//! workflows only at the root of a repository.

use std::io;
use std::path::{Component, Path, PathBuf};

/// The folder of the repository from which the workflow installs Parsewright's Python wheel, unless
/// the user names another source.
pub(crate) const DEFAULT_WHEELS: &str = "wheels";
pub(super) const DEFAULT_PATH: &str = ".github/workflows/grammar.yml";

/// Returns the path and the text of the workflow for a project in `folder`, which need not exist
/// yet. Outside a repository, the folder is taken to be the root of a future repository.
pub(crate) fn for_folder(folder: &Path, wheels: &str) -> io::Result<(PathBuf, String)> {
    let real = real_path(folder)?;
    let root = repository_root(&real);
    if root == real {
        return Ok((folder.join(DEFAULT_PATH), text(".", wheels)));
    }
    let names: Vec<_> = real
        .iter()
        .skip(root.iter().count())
        .map(|name| name.to_string_lossy())
        .collect();
    let mut path = root.join(DEFAULT_PATH);
    // A repository may hold several grammars, each with its own workflow.
    if path.symlink_metadata().is_ok() {
        path.set_file_name(format!("grammar-{}.yml", names.join("-")));
    }
    Ok((path, text(&names.join("/"), wheels)))
}

fn repository_root(real_folder: &Path) -> &Path {
    let mut folders = real_folder.ancestors();
    let root = folders.find(|above| above.join(".git").exists());
    root.unwrap_or(real_folder)
}

/// Converts a location of Python wheels that is relative to the current folder into a location that
/// is relative to the repository's root, where the workflow runs the installation. Returns `None`
/// if a relative path leaves the repository of the project in `folder`.
pub(crate) fn wheels_from_root(folder: &Path, wheels: &str) -> io::Result<Option<String>> {
    if wheels.contains("://") {
        return Ok(Some(wheels.to_owned()));
    }
    let (given, real_folder) = (Path::new(wheels), real_path(folder)?);
    let (root, real) = (repository_root(&real_folder), real_path(given)?);
    let goes_up = given.is_relative() && given.components().any(|it| it == Component::ParentDir);
    let exists_only_from_root = !goes_up && !real.exists() && root.join(given).exists();
    Ok(match real.strip_prefix(root) {
        Ok(inside) if inside.as_os_str().is_empty() => Some(".".to_owned()),
        Ok(inside) if !exists_only_from_root => {
            let names: Vec<_> = inside.iter().map(|name| name.to_string_lossy()).collect();
            Some(names.join("/"))
        }
        _ => (!goes_up).then(|| wheels.to_owned()),
    })
}

pub(super) fn text(working_directory: &str, wheels: &str) -> String {
    include_str!("workflow.yml")
        .replace("VERSION", env!("CARGO_PKG_VERSION"))
        .replace("PROJECT_FOLDER", &yaml_string(working_directory))
        .replacen("WHEEL_SOURCE", &yaml_string(wheels), 1)
}

/// Quotes the text unless YAML is sure to read it as the same string.
fn yaml_string(text: &str) -> String {
    const KEYWORDS: [&str; 9] = ["true", "false", "null", "yes", "no", "on", "off", "y", "n"];
    let is_plain = text.starts_with(|c: char| c.is_ascii_alphabetic())
        && (text.chars()).all(|c| c.is_ascii_alphanumeric() || "-_./".contains(c))
        && !KEYWORDS.contains(&&*text.to_ascii_lowercase());
    if is_plain || text == "." {
        text.to_owned()
    } else {
        serde_json::Value::from(text).to_string()
    }
}

/// Resolves links and `..` in a path whose last components may not exist.
fn real_path(path: &Path) -> io::Result<PathBuf> {
    let mut real = PathBuf::new();
    for component in std::env::current_dir()?.join(path).components() {
        if component == Component::ParentDir {
            real.pop();
        } else {
            real.push(component);
        }
        if matches!(component, Component::Normal(_)) {
            real = real.canonicalize().unwrap_or(real);
        }
    }
    Ok(real)
}
