//! Makes the workbench's page, which the program embeds. Without it, all but `serve` still works.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

const PAGE: [&str; 3] = ["index.html", "page.js", "page.css"];

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    if env::var_os("CARGO_FEATURE_SERVE").is_none() {
        return Ok(());
    }
    for source in ["src", "build.mjs", "package-lock.json"] {
        println!("cargo::rerun-if-changed=web/{source}");
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    let made = out.join("web/dist");
    // A packaged crate carries the page. In a clone, one that is there may be out of date.
    let carried = Path::new("web/dist");
    let is_carried = PAGE.iter().all(|name| carried.join(name).exists());
    let folder = if is_carried && !Path::new(".git").exists() {
        Some(carried)
    } else if let Err(error) = bundle(&out.join("web")) {
        if !is_carried {
            println!(
                "cargo::warning=`parsewright serve` is left out, since its page needs Node 18 and npm ({error})"
            );
        }
        is_carried.then_some(carried)
    } else {
        Some(&*made)
    };
    for name in PAGE {
        let content = folder.map_or(Ok(Vec::new()), |folder| fs::read(folder.join(name)))?;
        fs::write(out.join(name), content)?;
    }
    Ok(())
}

/// Works in a copy, since a build must not write among its sources.
fn bundle(copy: &Path) -> io::Result<()> {
    let lock = "package-lock.json";
    let installed = copy.join("node_modules/installed.json");
    _ = fs::remove_dir_all(copy.join("src"));
    let web = Path::new("web");
    copy_folder(&web.join("src"), &copy.join("src"))?;
    for name in ["package.json", lock, "build.mjs"] {
        fs::copy(web.join(name), copy.join(name))?;
    }
    if fs::read(&installed).ok() != Some(fs::read(web.join(lock))?) {
        let npm = if cfg!(windows) { "npm.cmd" } else { "npm" };
        let options = [
            "--omit=dev",
            "--ignore-scripts",
            "--prefer-offline",
            "--no-audit",
            "--fetch-retries=0",
        ];
        run(Command::new(npm).arg("ci").args(options).current_dir(copy))?;
        fs::copy(web.join(lock), installed)?;
    }
    run(Command::new("node").arg("build.mjs").current_dir(copy))
}

/// Copies a folder recursively, creating `destination` and its parents.
fn copy_folder(source: &Path, destination: &Path) -> io::Result<()> {
    fs::create_dir_all(destination)?;
    for entry in fs::read_dir(source)? {
        let entry = entry?;
        let (path, target) = (entry.path(), destination.join(entry.file_name()));
        if path.is_dir() {
            copy_folder(&path, &target)?;
        } else {
            fs::copy(path, target)?;
        }
    }
    Ok(())
}

fn run(command: &mut Command) -> io::Result<()> {
    let output = command.output()?;
    if output.status.success() {
        return Ok(());
    }
    let said = String::from_utf8_lossy(&output.stderr);
    Err(io::Error::other(said.lines().next().unwrap_or("it failed")))
}
