//! Messages on a stream, each after a header with its length. The library's own reader gives up at
//! the first bad one; this one finds the next.

use std::io::{self, BufRead, Read, Write};

const LENGTH: &str = "content-length:";
const LONGEST_HEADER: u64 = 1 << 16;
const LONGEST_MESSAGE: u64 = 1 << 31;

/// The text of the next message, or what is wrong with it. `None` at the end of the input.
pub(super) fn read(input: &mut impl BufRead) -> Option<Result<String, &'static str>> {
    let (mut length, mut has_header) = (None, false);
    loop {
        let mut line = Vec::new();
        if input
            .take(LONGEST_HEADER)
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
        // What is left of a message with a wrong length runs straight into the next header.
        if let Some((_, number)) = line.rsplit_once(LENGTH) {
            length = number.trim().parse::<u64>().ok();
        }
    }
    let Some(length) = length.filter(|&length| length <= LONGEST_MESSAGE) else {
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
