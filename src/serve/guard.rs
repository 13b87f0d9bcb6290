//! Who is let in. Other users of the machine can reach the port, and so can any page in the browser.

use hyper::header::{CONTENT_LENGTH, HOST, ORIGIN, TRANSFER_ENCODING, UPGRADE};
use hyper::{Request, StatusCode};

pub(super) struct Guard {
    pub port: u16,
    pub secret: String,
}

/// 128 random bits.
pub(super) fn random_token() -> String {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).expect("the system has random numbers");
    format!("{:032x}", u128::from_le_bytes(bytes))
}

/// Takes as long wherever the two differ.
fn is_same(given: &str, secret: &str) -> bool {
    let difference = given
        .bytes()
        .zip(secret.bytes())
        .fold(0, |sum, (a, b)| sum | (a ^ b));
    given.len() == secret.len() && std::hint::black_box(difference) == 0
}

impl Guard {
    /// The path below the secret, or why the request is refused.
    pub fn admit<'r, B>(
        &self,
        request: &'r Request<B>,
    ) -> Result<&'r str, (StatusCode, &'static str)> {
        let forbidden = |reason| Err((StatusCode::FORBIDDEN, reason));
        let headers = request.headers();
        // Another name for this address is another site's, which could then read the answers.
        let hosts = ["127.0.0.1", "localhost"].map(|name| format!("{name}:{}", self.port));
        let is_given = |host: &&String| headers.get_all(HOST).iter().eq([host.as_str()]);
        let Some(host) = hosts.iter().find(is_given) else {
            return forbidden("This server answers only to 127.0.0.1 and localhost.");
        };
        let own = format!("http://{host}");
        let lacks_origin = headers.contains_key(UPGRADE) && !headers.contains_key(ORIGIN);
        if lacks_origin || headers.get_all(ORIGIN).iter().any(|origin| *origin != own) {
            return forbidden("This server answers only to its own page.");
        }
        let path = request.uri().path().strip_prefix('/').unwrap_or_default();
        let (given, rest) = path.split_at(path.find('/').unwrap_or(path.len()));
        if !is_same(given, &self.secret) {
            return forbidden(
                "Open the whole address that `parsewright serve` printed. It is a new one each time.",
            );
        }
        if headers
            .get(CONTENT_LENGTH)
            .is_some_and(|length| length != "0")
            || headers.contains_key(TRANSFER_ENCODING)
        {
            return Err((StatusCode::PAYLOAD_TOO_LARGE, "No request here has a body."));
        }
        Ok(rest)
    }
}
