//! Between URIs and paths.

use std::path::{Component, Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{
    AsciiSet, CONTROLS, NON_ALPHANUMERIC, percent_decode_str, percent_encode, utf8_percent_encode,
};
use serde_json::Value;

const IN_A_PATH: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~')
    .remove(b':');
const IN_NO_URI: &AsciiSet = &CONTROLS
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

/// Text that is in no file gets a path where there is none, which ends as its name does.
pub(crate) fn path_of(uri: &Uri) -> PathBuf {
    let (scheme, rest) = uri.as_str().split_once(':').unwrap_or_default();
    if !scheme.eq_ignore_ascii_case("file") {
        let name = utf8_percent_encode(rest, IN_A_PATH)
            .to_string()
            .replace('/', "%2F");
        return Path::new("/").join(format!("{scheme} text")).join(name);
    }
    let rest = rest
        .strip_prefix("//localhost/")
        .map_or(rest.to_owned(), |path| format!("/{path}"));
    let path = if rest.starts_with("///") {
        &rest[2..]
    } else {
        &rest
    };
    from_bytes(percent_decode_str(path).collect())
}

#[cfg(unix)]
fn from_bytes(bytes: Vec<u8>) -> PathBuf {
    <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into()
}

/// `/c:/grammar.cfg` begins with its drive.
#[cfg(not(unix))]
fn from_bytes(bytes: Vec<u8>) -> PathBuf {
    let path = String::from_utf8_lossy(&bytes);
    let has_drive = path.get(2..3) == Some(":");
    path[usize::from(has_drive)..].replace('/', "\\").into()
}

pub(crate) fn uri_of(path: &Path) -> Uri {
    let mut plain = PathBuf::new();
    for part in path.components() {
        if part != Component::ParentDir || !plain.pop() {
            plain.push(part);
        }
    }
    let mut bytes = plain.into_os_string().into_encoded_bytes();
    if cfg!(windows) {
        bytes = String::from_utf8_lossy(&bytes)
            .trim_start_matches(r"\\?\")
            .replace('\\', "/")
            .into_bytes();
    }
    let slashes = match &bytes[..] {
        [b'/', b'/', ..] => "",
        [b'/', ..] => "//",
        _ => "///",
    };
    let uri = format!("file:{slashes}{}", percent_encode(&bytes, IN_A_PATH));
    uri.parse()
        .unwrap_or_else(|_| "file:///".parse().expect("this is a URI"))
}

/// Some clients leave the spaces and accents of a URI as they are, which the types refuse.
pub(super) fn escape_all(value: &mut Value) {
    match value {
        Value::Array(items) => {
            for item in items {
                escape_all(item);
            }
        }
        Value::Object(fields) => {
            for (name, field) in fields {
                match field {
                    Value::String(uri) if name == "uri" || name == "rootUri" => {
                        *uri = utf8_percent_encode(uri, IN_NO_URI).to_string();
                    }
                    _ => escape_all(field),
                }
            }
        }
        _ => {}
    }
}
