//! Tests of character encodings in a grammar, in a corpus and on standard input. The encoding is
//! either named with `--encoding` or detected.

use encoding_rs::Encoding;

use crate::support::{Folder, words};
use crate::transcript::{Transcript, snapshot_text};

const RUSSIAN: &str = "кошка спит на окне\nсобака видит старого человека\nмы читаем новую книгу\n";
const JAPANESE: &str = "猫 が 窓 の そば で 寝て いる\n私 は 新しい 本 を 読みます\n";
const POLISH: &str =
    "mały kot śpi na łóżku\ndziewczynka czyta książkę\nmężczyzna pije gorącą kawę\n";
const CZECH: &str = "kočka spí na střeše\nděti čtou novou knížku\nmuž píše dlouhý příběh šťastně\n";
const GREEK: &str = "η γάτα κοιμάται στο παράθυρο\nο σκύλος βλέπει τον άνθρωπο\n";

/// The Python name of an encoding, its WHATWG label, and a sample text.
const TEXTS: [(&str, &str, &str); 13] = [
    ("cp1251", "windows-1251", RUSSIAN),
    ("koi8_r", "koi8-r", RUSSIAN),
    ("cp866", "ibm866", RUSSIAN),
    ("cp932", "shift_jis", JAPANESE),
    ("euc_jp", "euc-jp", JAPANESE),
    (
        "gb2312",
        "gbk",
        "猫 在 窗户 旁边 睡觉\n我们 喜欢 学习 语言\n他 没 看 一 本 书\n",
    ),
    (
        "cp950",
        "big5",
        "貓 在 窗戶 旁邊 睡覺\n我們 喜歡 學習 語言\n",
    ),
    (
        "cp949",
        "euc-kr",
        "고양이가 창문 옆에서 잔다\n우리는 새 책을 읽는다\n",
    ),
    ("cp1250", "windows-1250", POLISH),
    ("iso8859_2", "iso-8859-2", POLISH),
    ("cp1250", "windows-1250", CZECH),
    ("iso8859_7", "iso-8859-7", GREEK),
    (
        "cp1254",
        "windows-1254",
        "küçük kız kitabı okuyor\nyaşlı adam ağacın altında çay içiyor\n",
    ),
];

fn encode(text: &str, label: &str) -> Vec<u8> {
    let (bytes, _, is_lossy) = Encoding::for_label(label.as_bytes()).unwrap().encode(text);
    assert!(!is_lossy, "{text} in {label}");
    bytes.into_owned()
}

/// Returns a grammar that accepts any sequence of the text's words.
fn grammar_of(text: &str) -> String {
    let mut grammar = "S -> W+\n".to_owned();
    for word in words(text) {
        grammar += &format!("W -> \"{word}\"\n");
    }
    grammar
}

/// Asserts that the encoded text is read correctly as a corpus, on standard input and as a grammar.
/// Returns the standard error of the three runs.
#[track_caller]
fn assert_read_correctly(text: &str, label: &str, flags: &str) -> [String; 3] {
    let folder = Folder::with(&[("g.cfg", &grammar_of(text)), ("c.txt", text)]);
    folder.write("old.cfg", encode(&grammar_of(text), label));
    folder.write("old.txt", encode(text, label));
    let parse = "parse g.cfg --format penn";
    let stream = folder.pipe(&format!("{parse} {flags}"), encode(text, label));
    assert_eq!(stream.out, folder.pipe(parse, text).exits(0).out, "{label}");
    let [corpus, grammar] = ["g.cfg old.txt", "old.cfg c.txt"].map(|files| {
        let output = folder.run(&format!("eval {files} --min-coverage 100 {flags}"));
        assert_eq!(output.status, 0, "{label} {files} {text}: {}", output.err);
        output.err
    });
    [corpus, stream.err, grammar]
}

#[test]
fn a_named_encoding_leaves_utf8_files_alone() {
    let others = [
        ("mac-roman", "macintosh", "le café plaît\n"),
        ("mac_cyrillic", "x-mac-cyrillic", RUSSIAN),
        ("latin-1", "latin1", "schön groß\n"),
        ("utf-8-sig", "utf-8", GREEK),
        ("iso2022_jp", "iso-2022-jp", JAPANESE),
        ("ISO8859_16", "iso-8859-16", "țară și oraș\n"),
    ];
    for (name, label, text) in TEXTS.into_iter().chain(others) {
        for stderr in assert_read_correctly(text, label, &format!("--encoding {name}")) {
            assert!(!stderr.contains("encoding-guessed"), "{stderr}");
        }
    }
}

#[test]
fn a_named_encoding_applies_to_short_text_that_is_valid_utf8_by_chance() {
    for (label, text) in [("gbk", "猫\n"), ("gbk", "没 学\n"), ("cp1251", "Ні\n")] {
        assert!(std::str::from_utf8(&encode(text, label)).is_ok());
        assert_read_correctly(text, label, &format!("--encoding {label}"));
    }
    assert_read_correctly("café\n", "utf-8", "--encoding gbk");

    // This UTF-16 has no zero byte, and is valid UTF-8.
    let folder = Folder::of("S -> 'да'\n", "");
    folder.write("c.txt", b"\x34\x04\x30\x04");
    folder
        .run("eval g.cfg c.txt --encoding utf_16_le")
        .stdout_has("100.0% (1/1)");
}

#[test]
fn an_encoding_that_is_not_named_is_detected() {
    let _transcript = Transcript::start();
    for (_, label, text) in TEXTS {
        for stderr in assert_read_correctly(text, label, "") {
            assert!(stderr.contains("[encoding-guessed]"), "{stderr}");
            assert!(!stderr.contains("Latin-1"), "{stderr}");
        }
    }
    let [stderr, ..] = assert_read_correctly(RUSSIAN, "cp1251", "");
    assert!(stderr.contains("windows-1251") && stderr.contains("--encoding"));
    snapshot_text("a corpus in windows-1251", &stderr);
}

#[test]
fn short_western_files_stay_latin1() {
    for text in [
        "à",
        "così è la città però più",
        "der Bär grüßt die schöne Möwe",
        "ÄRGER ÜBER ÖL GRÖßE",
        "¿ dónde está el niño ? ¡Sí señor",
        "l’élève naïf a déjà mangé où çà",
        "não há ação no coração",
        "blåbær på øya får søt",
        "hyvää päivää yö",
        "það þú góður maður",
        "crème señor Søren",
        "crème señor Søren Müller São città",
        "£ 5 ± 2 ° ½ × § µ",
        "col·lecció història això català",
    ] {
        for stderr in assert_read_correctly(&format!("{text}\n"), "windows-1252", "") {
            assert!(stderr.contains("Latin-1"), "{text}: {stderr}");
        }
    }
}

#[test]
fn encoding_detection_examines_the_whole_of_a_long_file() {
    let _transcript = Transcript::start();
    let folder = Folder::new();
    let text = "(S plain)\n".repeat(20_000) + &format!("(S {})\n", words(JAPANESE).join(" "));
    let mut bytes = encode(&text, "shift_jis");
    folder.write("c", &bytes);
    for flags in ["", "--encoding cp932"] {
        let found = folder.run(&format!("trees search 読みます c {flags}"));
        assert_eq!(found.out, "c:20001: 読みます\n");
    }
    bytes.extend(b"(S \x82 )\n");
    folder.write("c", &bytes);
    folder
        .run("trees search S c --encoding cp932")
        .exits(2)
        .has_code("encoding")
        .stderr_has_values(&["c:20002", "Shift_JIS"])
        .stdout_lacks("plain")
        .stderr_lacks("plain")
        .snapshot();
}

#[test]
fn unknown_and_unsupported_encodings_are_told_apart() {
    let _transcript = Transcript::start();
    let folder = Folder::of("S -> 'a'", "a\n");
    for (name, value) in [
        ("shift_jsi", "`shift_jis`"),
        ("cp437", "iconv -f cp437"),
        ("utf_32", "iconv -f utf_32"),
    ] {
        folder
            .run(&format!("eval g.cfg c.txt --encoding {name}"))
            .exits(2)
            .has_code("encoding")
            .stderr_has(value)
            .snapshot();
    }
    for bytes in [b"\xff\xfe\0\0a\0\0\0", b"\0\0\xfe\xff\0\0\0a"] {
        folder.write("wide", bytes);
        for command in ["eval g.cfg wide", "eval wide c.txt", "parse g.cfg"] {
            folder
                .pipe(command, bytes)
                .exits(2)
                .has_code("encoding")
                .stderr_has("UTF-32")
                .snapshot();
        }
    }
}
