//! Converts between URIs and paths.

use std::path::{Component, Path, PathBuf};

use lsp_types::Uri;
use parsewright_engine::editor::{Document, DocumentId};
use percent_encoding::{
    AsciiSet, CONTROLS, NON_ALPHANUMERIC, percent_decode_str, percent_encode, utf8_percent_encode,
};
use serde_json::Value;

const ENCODED_IN_PATHS: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~')
    .remove(b':');
const INVALID_IN_URIS: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'[')
    .add(b']')
    .add(b'\\')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

/// Returns the identifier for a file that is not open. A document's identifier is its URI.
pub(super) fn document_id(path: &Path) -> DocumentId {
    uri_of(path).as_str().to_owned()
}

/// Returns a document's URI. For an open document, the URI is spelled exactly as the client sent it.
pub(crate) fn document_uri(document: &Document) -> Uri {
    document
        .id
        .parse()
        .expect("every document identifier is made from a URI")
}

/// Converts a URI to a path. A URI whose scheme is not `file`, such as the URI of an unsaved
/// buffer, gets a path that does not exist. That path ends as the URI does, so that the file
/// extension is kept.
pub(crate) fn path_of(uri: &Uri) -> PathBuf {
    let (scheme, rest) = uri.as_str().split_once(':').unwrap_or_default();
    if !scheme.eq_ignore_ascii_case("file") {
        let name = utf8_percent_encode(rest, ENCODED_IN_PATHS)
            .to_string()
            .replace('/', "%2F");
        return Path::new("/").join(format!("{scheme} text")).join(name);
    }
    from_bytes(decoded_path(rest))
}

/// Decodes the part of a URI after `file:`. The name of a server is kept, as in `//server/share`.
fn decoded_path(rest: &str) -> Vec<u8> {
    let path = match rest.strip_prefix("//localhost") {
        Some(path) if path.starts_with('/') => path,
        _ if rest.starts_with("///") => &rest[2..],
        _ => rest,
    };
    percent_decode_str(path).collect()
}

#[cfg(unix)]
fn from_bytes(bytes: Vec<u8>) -> PathBuf {
    <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into()
}

#[cfg(not(unix))]
fn from_bytes(bytes: Vec<u8>) -> PathBuf {
    to_windows_path(&String::from_utf8_lossy(&bytes)).into()
}

/// Removes the slash before a drive letter, as in `/c:/grammar.cfg`, and uses backslashes.
#[cfg(any(test, not(unix)))]
fn to_windows_path(path: &str) -> String {
    let has_drive = path.get(2..3) == Some(":");
    path[usize::from(has_drive)..].replace('/', "\\")
}

/// Removes the prefix that `canonicalize` adds, and turns the separators into slashes.
fn from_windows_path(path: &str) -> String {
    let plain = match path.strip_prefix(r"\\?\UNC\") {
        Some(share) => format!(r"\\{share}"),
        None => path.trim_start_matches(r"\\?\").to_owned(),
    };
    plain.replace('\\', "/")
}

/// Converts a path to a `file:` URI, after resolving each `..` lexically.
pub(crate) fn uri_of(path: &Path) -> Uri {
    let mut resolved_path = PathBuf::new();
    for part in path.components() {
        if part != Component::ParentDir || !resolved_path.pop() {
            resolved_path.push(part);
        }
    }
    let mut bytes = resolved_path.into_os_string().into_encoded_bytes();
    if cfg!(windows) {
        bytes = from_windows_path(&String::from_utf8_lossy(&bytes)).into_bytes();
    }
    file_uri(&bytes)
}

fn file_uri(path: &[u8]) -> Uri {
    let slashes = match path {
        // As the host of a URI, `localhost` would mean the local disk and not a network share.
        _ if path.starts_with(b"//localhost/") => "//",
        [b'/', b'/', ..] => "",
        [b'/', ..] => "//",
        _ => "///",
    };
    let uri = format!("file:{slashes}{}", percent_encode(path, ENCODED_IN_PATHS));
    uri.parse()
        .unwrap_or_else(|_| "file:///".parse().expect("this is a URI"))
}

/// Percent-encodes every URI in a message. Some clients leave spaces and accents unencoded, and
/// `lsp-types` rejects such URIs.
pub(super) fn escape_uris(value: &mut Value) {
    match value {
        Value::Array(items) => {
            for item in items {
                escape_uris(item);
            }
        }
        Value::Object(fields) => {
            for (name, field) in fields {
                match field {
                    Value::String(uri) if name == "uri" || name == "rootUri" => {
                        *uri = utf8_percent_encode(uri, INVALID_IN_URIS).to_string();
                    }
                    _ => escape_uris(field),
                }
            }
        }
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_paths_become_uris_and_come_back() {
        for (path, uri, plain) in [
            (r"C:\a b\g.cfg", "file:///C:/a%20b/g.cfg", r"C:\a b\g.cfg"),
            (r"\\?\C:\g.cfg", "file:///C:/g.cfg", r"C:\g.cfg"),
            (
                r"\\lab\home\g.cfg",
                "file://lab/home/g.cfg",
                r"\\lab\home\g.cfg",
            ),
            (
                r"\\?\UNC\lab\home\é",
                "file://lab/home/%C3%A9",
                r"\\lab\home\é",
            ),
            (
                r"\\?\UNC\wsl$\Debian\g",
                "file://wsl%24/Debian/g",
                r"\\wsl$\Debian\g",
            ),
            (
                r"\\?\UNC\localhost\c$\g",
                "file:////localhost/c%24/g",
                r"\\localhost\c$\g",
            ),
        ] {
            assert_eq!(file_uri(from_windows_path(path).as_bytes()).as_str(), uri);
            let decoded = String::from_utf8(decoded_path(&uri["file:".len()..])).unwrap();
            assert_eq!(to_windows_path(&decoded), plain);
        }
    }
}
