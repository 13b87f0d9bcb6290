//! The `serve` command, which starts the server of the workbench and opens a browser.

use std::net::{Ipv4Addr, TcpListener};
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use parsewright_engine::api::{Diagnostic, Result};
use parsewright_engine::util::{or_current_dir, unreadable_error};

use super::call::{Invocation, ProjectScope};
use super::{Passed, browser, output};
use crate::serve::{Folder, Site, has_page};

/// Open the workbench in a browser
#[derive(clap::Args)]
#[command(after_help = "Example:\n  parsewright serve my-grammar")]
pub(super) struct Args {
    /// The project's folder; nothing outside it is read or written [default: the nearest project's, or here]
    folder: Option<PathBuf>,
    /// The port, or 0 for any [default: one that depends on the folder]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Only print the address
    #[arg(long)]
    no_open: bool,
}

pub(super) fn run(args: &Args, invocation: &Invocation) -> Result<Passed> {
    if !has_page() {
        let help = "install Node 18 or later with npm, run `cargo clean --release -p parsewright`, and build again";
        return Err(
            Diagnostic::usage("this program was built without the workbench's page")
                .help(help)
                .into(),
        );
    }
    let path = args.folder.clone().unwrap_or_else(|| {
        let (project, _) = invocation.read_project(ProjectScope::Always);
        let parent = project.file().and_then(Path::parent);
        or_current_dir(parent.unwrap_or(Path::new(""))).to_owned()
    });
    let folder = Folder::new(&path)
        .map_err(|error| unreadable_error(&path, &error).help("name the project's folder"))?;
    let bind = |port| TcpListener::bind((Ipv4Addr::LOCALHOST, port));
    let listener = match args.port {
        Some(port) => bind(port),
        None => (preferred_port(&folder.root)..)
            .take(MAX_PORTS_TRIED)
            .find_map(|port| bind(port).ok())
            .map_or_else(|| bind(0), Ok),
    };
    let failed = |error| {
        Diagnostic::usage(format!("cannot listen there: {error}"))
            .help("choose another with --port, or any with --port 0")
    };
    let listener = listener.map_err(failed)?;
    let port = listener.local_addr().map_err(failed)?.port();
    let (visit_sender, visits) = mpsc::sync_channel(1);
    let site = Site::new(folder, port, visit_sender);
    let address = site.address();
    output::print(&format!("The workbench is at {address}\n"))?;
    output::print_message(
        "Anyone who has that address can change the project's files. Ctrl-C ends.",
    );
    if std::env::var_os("SSH_CONNECTION").is_some() {
        output::print_message(&format!(
            "To reach it from your own computer, run `ssh -L {port}:127.0.0.1:{port} HOST` there. \
             If you forward another local port, put that port in the address."
        ));
    }
    if !args.no_open {
        std::thread::spawn(move || browser::open(&address, &visits));
    }
    match site.serve(listener).map_err(failed)? {}
}

/// How many ports are tried, from the preferred port upward, before any free port is taken.
const MAX_PORTS_TRIED: usize = 10;

/// A browser keeps unsaved text by port, so a folder gets the same port each time.
fn preferred_port(folder: &Path) -> u16 {
    let bytes = folder.as_os_str().as_encoded_bytes().iter();
    let hash = bytes.fold(0u32, |hash, &byte| {
        hash.wrapping_mul(31).wrapping_add(byte.into())
    });
    20_000 + (hash % 10_000) as u16
}
