//! Tests the detection, decoding and preservation of text encodings.

use encoding_rs::{Encoding, GBK, SHIFT_JIS, UTF_8, WINDOWS_1251, WINDOWS_1252};

use super::names::encoding_named;
use super::{IncrementalDecoder, LineChunks, StoredText, decode, normalize_text};

const RUSSIAN: &str = "кошка видит собаку\nсобака спит на улице\nмальчик читает новую книгу\n";

fn encode(text: &str, encoding: &'static Encoding) -> Vec<u8> {
    encoding.encode(text).0.into_owned()
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

/// Returns the decoded text, with the code of any note.
#[track_caller]
fn decoded(bytes: Vec<u8>, label: Option<&str>) -> (String, Option<&'static str>) {
    let (text, note) = decode(bytes, label).unwrap();
    (text, note.map(|note| note.code()))
}

#[test]
fn unicode_is_decoded_with_or_without_a_byte_order_mark() {
    let text = "Kim a vu 語 et 𝔸\n";
    for written in [text.to_owned(), format!("\u{FEFF}{text}")] {
        for bytes in [
            written.clone().into_bytes(),
            utf16(&written, u16::to_le_bytes),
            utf16(&written, u16::to_be_bytes),
        ] {
            assert_eq!(decoded(bytes, None), (text.to_owned(), None));
        }
    }
}

#[test]
fn a_legacy_encoding_is_guessed_with_a_note() {
    for (text, encoding) in [
        ("le garçon a mangé\n", WINDOWS_1252),
        (RUSSIAN, WINDOWS_1251),
        ("猫が犬を見ました。\n私は新しい本を読みます。\n", SHIFT_JIS),
        ("我们今天在学校学习中文。\n他喜欢看新的书。\n", GBK),
    ] {
        let expected = (text.to_owned(), Some("encoding-guessed"));
        assert_eq!(decoded(encode(text, encoding), None), expected);
    }
}

#[test]
fn a_named_encoding_applies_only_to_text_that_is_not_unicode() {
    for (bytes, text) in [
        (encode("да\n", WINDOWS_1251), "да\n"),
        (encode(RUSSIAN, UTF_8), RUSSIAN),
        (utf16("\u{FEFF}да\n", u16::to_le_bytes), "да\n"),
    ] {
        assert_eq!(decoded(bytes, Some("cp1251")), (text.to_owned(), None));
    }
}

#[test]
fn undecodable_bytes_are_an_error() {
    let cases: [(&[u8], _, _); 4] = [
        (
            b"one\ntwo\nbad \xFF\n",
            Some("utf-8"),
            ("encoding", Some(3)),
        ),
        (b"\xEF\xBB\xBFone\n\xC3", None, ("encoding", Some(2))),
        (b"\xFF\xFE\0\0a\0\0\0", None, ("encoding", None)),
        (
            b"a text with one zero byte: \0\n",
            None,
            ("binary-file", None),
        ),
    ];
    for (bytes, label, expected) in cases {
        let error = decode(bytes.to_vec(), label).unwrap_err();
        assert_eq!((error.code(), error.line()), expected, "{bytes:?}");
    }
}

#[test]
fn encoding_names_from_python_and_the_web_are_accepted() {
    for (name, expected) in [
        ("UTF8", Ok(UTF_8)),
        ("utf_8_sig", Ok(UTF_8)),
        ("latin-1", Ok(WINDOWS_1252)),
        ("cp932", Ok(SHIFT_JIS)),
        ("Shift-JIS", Ok(SHIFT_JIS)),
        ("cp437", Err("encoding")),
        ("klingon", Err("encoding")),
    ] {
        assert_eq!(
            encoding_named(name).map_err(|it| it.code()),
            expected,
            "{name}"
        );
    }
}

#[test]
fn normalization_unifies_line_endings() {
    for (text, expected) in [
        ("a\r\nb\rc\n", "a\nb\nc\n"),
        // This ending results from converting Windows line endings a second time.
        ("a\r\r\nb", "a\nb"),
        ("a\r\rb\n\rc", "a\n\nb\n\nc"),
        ("a\r\n\x1A", "a\n"),
    ] {
        assert_eq!(normalize_text(text.to_owned()), expected, "{text:?}");
    }
}

#[test]
fn normalization_composes_characters_and_removes_byte_order_marks() {
    for (text, expected) in [
        ("e\u{301}", "\u{E9}"),
        ("\u{1112}\u{1161}", "\u{D558}"),
        ("\u{FEFF}a\n\u{FEFF}b", "a\nb"),
        // Compatibility characters, such as this ligature, are kept.
        ("\u{FB01}", "\u{FB01}"),
    ] {
        assert_eq!(normalize_text(text.to_owned()), expected, "{text:?}");
    }
}

#[test]
fn a_stream_yields_the_lines_before_an_invalid_byte() {
    let decoder = IncrementalDecoder::for_stream(&b"one\ntwo\nbad \xFF\n"[..], Some("utf-8"));
    let chunks: Vec<_> = LineChunks::new(decoder, None)
        .map(|chunk| chunk.map_err(|error| (error.code(), error.line())))
        .collect();
    assert_eq!(
        chunks,
        [Ok("one\ntwo\n".to_owned()), Err(("encoding", Some(3)))]
    );
}

#[test]
fn a_stream_yields_a_line_without_reading_further() {
    for first_read in ["one\n", "one\r"] {
        // A chain of two readers delivers its bytes in two reads.
        let input = std::io::Read::chain(first_read.as_bytes(), "two\n".as_bytes());
        let mut chunks = LineChunks::new(IncrementalDecoder::for_stream(input, None), None);
        assert_eq!(chunks.next().unwrap().unwrap(), "one\n");
        assert_eq!(chunks.decoder.bytes_read, 4);
    }
}

#[test]
fn saving_an_unchanged_text_restores_its_bytes() {
    for bytes in [
        b"a\r\nb\nc\rd".to_vec(),
        b"a\r\r\nb\r\r\n".to_vec(),
        b"\xEF\xBB\xBFa\r\n".to_vec(),
        utf16("\u{FEFF}é\r\n", u16::to_be_bytes),
        encode(RUSSIAN, WINDOWS_1251),
    ] {
        let stored = StoredText::decode(bytes.clone(), None).unwrap();
        // An editor treats `\r\r\n` as two line endings, and returns each ending as `\n`.
        let from_editor = stored.text.replace("\r\n", "\n").replace('\r', "\n");
        assert_eq!(stored.encode(&from_editor, None).as_ref(), Ok(&bytes));
        assert_eq!(stored.encode(&stored.text, None), Ok(bytes));
    }
}

#[test]
fn an_old_line_keeps_its_ending_and_a_new_line_gets_the_most_common_ending() {
    let stored = StoredText::decode(b"a\r\nb\nc\r\n".to_vec(), None).unwrap();
    let saved = stored.encode("new\na\nb\nc\n", None).unwrap();
    assert_eq!(saved, b"new\r\na\r\nb\nc\r\n");
}

#[test]
fn saving_fails_if_the_encoding_lacks_a_character() {
    let stored = StoredText::decode(b"caf\xE9\n".to_vec(), None).unwrap();
    assert!(stored.encode("café 語\n", None).is_err());
    let saved = stored.into_utf8().encode("café 語\n", None);
    assert_eq!(saved.unwrap(), "café 語\n".as_bytes());
}

#[test]
fn repeating_a_long_word_does_not_change_the_guessed_encoding() {
    let long_word = format!("{}я\n", "a".repeat(70));
    for repetitions in [1, 1000] {
        let text = long_word.repeat(repetitions) + RUSSIAN;
        let (found, _) = decoded(encode(&text, WINDOWS_1251), None);
        assert!(found == text, "{repetitions} repetitions");
    }
}
