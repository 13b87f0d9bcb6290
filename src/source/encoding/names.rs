//! Resolves the name of a text encoding. Both the WHATWG labels that `encoding_rs` knows and
//! Python's codec names are accepted.

use encoding_rs::Encoding;

use crate::source::{Diagnostic, did_you_mean};

/// Each row is a label that `encoding_rs` knows, followed by its aliases. Comparison ignores case,
/// hyphens and underscores.
const ALIASES: &[&str] = &[
    "utf-8 utf-8-sig u8 utf cp65001",
    "utf-16 u16",
    "utf-16le",
    "utf-16be",
    "latin1 latin 8859",
    "ascii us-ascii 646",
    "latin2",
    "iso-8859-11",
    "iso-8859-13 latin7 l7",
    "iso-8859-14 latin8 l8",
    "iso-8859-15 latin9",
    "iso-8859-16 latin10 l10",
    "windows-874 cp874",
    "windows-1250 cp1250",
    "windows-1251 cp1251",
    "windows-1252 cp1252",
    "windows-1253 cp1253",
    "windows-1254 cp1254",
    "windows-1255 cp1255",
    "windows-1256 cp1256",
    "windows-1257 cp1257",
    "windows-1258 cp1258",
    "koi8-r",
    "koi8-u",
    "cp866",
    "tis-620 thai",
    "macintosh mac-roman",
    "x-mac-cyrillic mac-cyrillic",
    "shift_jis cp932 932 ms-kanji s-jis",
    "euc-jp ujis",
    "iso-2022-jp",
    "gbk cp936 936 ms936",
    "gb2312 euc-cn gb2312-80 gb2312-1980",
    "gb18030 gb18030-2000",
    "big5 cp950 950 ms950 big5-tw big5-hkscs hkscs",
    "euc-kr cp949 949 ms949 uhc ks-c-5601 ks-x-1001",
];

/// Real encodings for which `encoding_rs` has no decoder.
const UNSUPPORTED: &str = "utf-32 utf-32le utf-32be u32 ucs-4 utf-7 hz hz-gb-2312 iso-2022-kr \
    iso-2022-cn iso-2022-jp-1 iso-2022-jp-2 iso-2022-jp-3 iso-2022-jp-2004 iso-2022-jp-ext johab \
    euc-tw euc-jis-2004 euc-jisx0213 shift_jis-2004 shift_jisx0213 koi8-t kz1048 ptcp154 \
    mac-greek mac-iceland mac-latin2 mac-turkish mac-arabic mac-croatian mac-romanian \
    cp037 cp273 cp424 cp437 cp500 cp720 cp737 cp775 cp850 cp852 cp855 cp856 cp857 cp858 cp860 \
    cp861 cp862 cp863 cp864 cp865 cp869 cp875 cp1006 cp1026 cp1125 cp1140 ibm437 ibm850 ibm852";

/// Returns the encoding with this name. The error distinguishes an unsupported encoding from an
/// unknown name.
pub(super) fn encoding_named(name: &str) -> Result<&'static Encoding, Diagnostic> {
    let normalized = normalize_name(name);
    let is_same_name = |other: &str| normalize_name(other) == normalized;
    let mut labels = vec![name, &normalized];
    for row in ALIASES {
        if row.split(' ').any(is_same_name) {
            labels.extend(row.split(' '));
        }
    }
    let hyphenated = name.replace('_', "-");
    labels.push(&hyphenated);
    for label in labels {
        if let Some(encoding) = Encoding::for_label_no_replacement(label.as_bytes()) {
            return Ok(encoding);
        }
    }
    if UNSUPPORTED.split(' ').any(is_same_name) {
        return Err(unsupported_encoding_error(
            format!("the encoding `{name}` is not supported"),
            name,
        ));
    }
    let known = ALIASES.iter().flat_map(|row| row.split(' '));
    let help = did_you_mean(name, known).unwrap_or_else(|| {
        "try utf-8, utf-16, latin1, windows-1251, macintosh, gb18030, big5 or shift_jis".to_owned()
    });
    Err(Diagnostic::error("encoding", format!("there is no encoding called `{name}`")).help(help))
}

pub(super) fn unsupported_encoding_error(message: String, name: &str) -> Diagnostic {
    Diagnostic::error("encoding", message).help(format!(
        "save the file as UTF-8, or convert it with `iconv -f {name} -t utf-8`"
    ))
}

fn normalize_name(name: &str) -> String {
    name.to_lowercase().replace(['-', '_', ' '], "")
}
