//! Access control. Other users of the machine can reach the port, and so can any page in the
//! browser. A request must therefore have a loopback host, a matching origin, and the secret at the
//! start of its path.

use hyper::header::{CONTENT_LENGTH, HOST, ORIGIN, TRANSFER_ENCODING, UPGRADE};
use hyper::{Request, StatusCode};

pub(super) struct Guard {
    pub secret: String,
}

/// Returns 128 random bits in hexadecimal.
pub(super) fn random_token() -> String {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).expect("the system has random numbers");
    format!("{:032x}", u128::from_le_bytes(bytes))
}

/// Compares in constant time, so that the response time does not reveal a prefix of the secret.
fn constant_time_eq(supplied_secret: &str, secret: &str) -> bool {
    let difference = supplied_secret
        .bytes()
        .zip(secret.bytes())
        .fold(0, |sum, (a, b)| sum | (a ^ b));
    supplied_secret.len() == secret.len() && std::hint::black_box(difference) == 0
}

/// Returns whether a `Host` header names the loopback interface. Any other name could belong to a
/// site that points its DNS record at this machine (DNS rebinding). Any port is accepted, because a
/// tunnel changes the port.
fn is_loopback(host: &str) -> bool {
    let name = match host.rsplit_once(':') {
        Some((name, port)) if port.parse::<u16>().is_ok() => name,
        _ => host,
    };
    ["127.0.0.1", "localhost", "[::1]"]
        .iter()
        .any(|loopback| name.eq_ignore_ascii_case(loopback))
}

impl Guard {
    /// Returns the rest of the request's path after the secret, or the reason why the request is
    /// refused.
    pub fn admit<'r, B>(
        &self,
        request: &'r Request<B>,
    ) -> Result<&'r str, (StatusCode, &'static str)> {
        let forbidden = |reason| Err((StatusCode::FORBIDDEN, reason));
        let headers = request.headers();
        let mut hosts = headers.get_all(HOST).iter().map(|host| host.to_str());
        let host = match (hosts.next(), hosts.next()) {
            (Some(Ok(host)), None) if is_loopback(host) => host,
            _ => {
                return forbidden(
                    "The host name in the address must be 127.0.0.1 or localhost. To use the workbench \
                     from another computer, forward a local port with `ssh -L`, and open 127.0.0.1 \
                     with that port.",
                );
            }
        };
        // The origin includes the port, so a page of another local server is refused.
        let expected_origin = format!("http://{host}");
        // A browser always sends an origin when it opens a web socket.
        let lacks_origin = headers.contains_key(UPGRADE) && !headers.contains_key(ORIGIN);
        if lacks_origin
            || headers
                .get_all(ORIGIN)
                .iter()
                .any(|origin| *origin != expected_origin)
        {
            return forbidden(
                "This server answers only its own page, and this request came from a page at another \
                 address. A proxy that changes the Host header also causes this. Use a plain tunnel, \
                 such as `ssh -L`.",
            );
        }
        let path = request.uri().path().strip_prefix('/').unwrap_or_default();
        let (supplied_secret, rest) = path.split_at(path.find('/').unwrap_or(path.len()));
        if !constant_time_eq(supplied_secret, &self.secret) {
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
