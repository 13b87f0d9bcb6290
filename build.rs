//! Bundles the workbench page in `web/`, which the program embeds.
//!
//! If the page cannot be built, the build continues, and every command except `serve` works.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

const PAGE_FILES: [&str; 3] = ["index.html", "page.js", "page.css"];

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    if env::var_os("CARGO_FEATURE_SERVE").is_none() {
        return Ok(());
    }
    for source in ["src", "build.mjs", "package-lock.json"] {
        println!("cargo::rerun-if-changed=web/{source}");
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets it"));
    let bundled = out.join("web/dist");
    // A packaged crate includes a prebuilt page. In a git clone that page may be out of date.
    let prebuilt = Path::new("web/dist");
    let has_prebuilt = PAGE_FILES.iter().all(|name| prebuilt.join(name).exists());
    let folder = if has_prebuilt && !Path::new(".git").exists() {
        Some(prebuilt)
    } else if let Err(error) = bundle(&out.join("web")) {
        if !has_prebuilt {
            println!(
                "cargo::warning=`parsewright serve` is left out, since its page needs Node 18 and npm ({error})"
            );
        }
        has_prebuilt.then_some(prebuilt)
    } else {
        Some(&*bundled)
    };
    for name in PAGE_FILES {
        let content = folder.map_or(Ok(Vec::new()), |folder| fs::read(folder.join(name)))?;
        fs::write(out.join(name), content)?;
    }
    Ok(())
}

/// Builds the page in `work_dir`, because a build script must not write to the source tree.
fn bundle(work_dir: &Path) -> io::Result<()> {
    let lock = "package-lock.json";
    let installed_lock = work_dir.join("node_modules/installed.json");
    _ = fs::remove_dir_all(work_dir.join("src"));
    let web = Path::new("web");
    copy_folder(&web.join("src"), &work_dir.join("src"))?;
    for name in ["package.json", lock, "build.mjs"] {
        fs::copy(web.join(name), work_dir.join(name))?;
    }
    // Dependencies are installed again only if the lock file has changed since the last install.
    if fs::read(&installed_lock).ok() != Some(fs::read(web.join(lock))?) {
        let npm = if cfg!(windows) { "npm.cmd" } else { "npm" };
        let options = [
            "--omit=dev",
            "--ignore-scripts",
            "--prefer-offline",
            "--no-audit",
            "--fetch-retries=0",
        ];
        run(Command::new(npm)
            .arg("ci")
            .args(options)
            .current_dir(work_dir))?;
        fs::copy(web.join(lock), installed_lock)?;
    }
    run(Command::new("node").arg("build.mjs").current_dir(work_dir))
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

/// Runs a command. If the command fails, the error has the first line of its standard error.
fn run(command: &mut Command) -> io::Result<()> {
    let output = command.output()?;
    if output.status.success() {
        return Ok(());
    }
    let stderr = String::from_utf8_lossy(&output.stderr);
    Err(io::Error::other(
        stderr.lines().next().unwrap_or("it failed"),
    ))
}
