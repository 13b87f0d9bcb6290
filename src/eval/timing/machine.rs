//! Records the machine, the program version and the date of a timing comparison, so that reports
//! can state them.

use std::fmt;
use std::time::SystemTime;

use serde::Serialize;

#[derive(Serialize)]
pub(crate) struct MachineInfo {
    /// The version of Parsewright.
    pub version: &'static str,
    pub processor: String,
    pub cores: usize,
    pub system: &'static str,
    /// The date in UTC, as `YYYY-MM-DD`.
    pub date: String,
}

impl MachineInfo {
    pub(super) fn current() -> Self {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let now = chrono::DateTime::from_timestamp(now.as_secs() as i64, 0).unwrap_or_default();
        Self {
            version: env!("CARGO_PKG_VERSION"),
            processor: processor_name().unwrap_or_else(|| std::env::consts::ARCH.to_owned()),
            cores: std::thread::available_parallelism().map_or(1, usize::from),
            system: std::env::consts::OS,
            date: now.date_naive().to_string(),
        }
    }
}

fn processor_name() -> Option<String> {
    let name = if cfg!(windows) {
        std::env::var("PROCESSOR_IDENTIFIER").ok()?
    } else if cfg!(target_os = "macos") {
        let mut sysctl = std::process::Command::new("sysctl");
        let answer = sysctl.args(["-n", "machdep.cpu.brand_string"]).output();
        String::from_utf8(answer.ok()?.stdout).ok()?
    } else {
        let cpuinfo = std::fs::read_to_string("/proc/cpuinfo").ok()?;
        let line = cpuinfo
            .lines()
            .find(|line| line.starts_with("model name"))?;
        line.split_once(':')?.1.to_owned()
    };
    Some(name.trim().to_owned()).filter(|name| !name.is_empty())
}

impl fmt::Display for MachineInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            version,
            processor,
            system,
            date,
            ..
        } = self;
        write!(f, "Parsewright {version} on {processor} ({system}), {date}")
    }
}
