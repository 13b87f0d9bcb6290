//! Reads and writes messages on a stream, each after a `Content-Length` header. The reader in the
//! `lsp-server` crate stops at the first malformed message, whereas this reader finds the next message.

use std::io::{self, BufRead, Read, Write};

const LENGTH_HEADER: &str = "content-length:";
const MAX_HEADER_BYTES: u64 = 1 << 16;
const MAX_MESSAGE_BYTES: u64 = 1 << 31;

/// Returns the text of the next message, or the reason why the message is malformed. Returns `None`
/// at the end of the input.
pub(super) fn read(input: &mut impl BufRead) -> Option<Result<String, &'static str>> {
    let (mut length, mut has_header) = (None, false);
    loop {
        let mut line = Vec::new();
        if input
            .take(MAX_HEADER_BYTES)
            .read_until(b'\n', &mut line)
            .ok()?
            == 0
        {
            return None;
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if line.trim().is_empty() && has_header {
            break;
        }
        has_header |= !line.trim().is_empty();
        // If a message's length was too small, the rest of that message precedes the next header on
        // this line.
        if let Some((_, number)) = line.rsplit_once(LENGTH_HEADER) {
            length = number.trim().parse::<u64>().ok();
        }
    }
    let Some(length) = length.filter(|&length| length <= MAX_MESSAGE_BYTES) else {
        return Some(Err("the header has no valid Content-Length"));
    };
    let mut body = Vec::new();
    if (input.take(length).read_to_end(&mut body).ok()? as u64) < length {
        return None;
    }
    Some(String::from_utf8(body).map_err(|_| "the message is not UTF-8"))
}

pub(super) fn write(output: &mut impl Write, message: &str) -> io::Result<()> {
    output.write_all(format!("Content-Length: {}\r\n\r\n{message}", message.len()).as_bytes())?;
    output.flush()
}
