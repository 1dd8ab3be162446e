//! Which files to format, and in which edition.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

use reactive_fmt::{Error, module_files};
use serde_json::Value;

/// What Cargo has said about the packages so far.
#[derive(Default)]
pub struct Cargo {
    /// By manifest. There is no edition if Cargo cannot read that.
    editions: BTreeMap<PathBuf, Option<String>>,
}

impl Cargo {
    /// The files of all targets in the workspace of `manifest`, or else of the current folder, each
    /// with its edition.
    pub fn workspace(&mut self, manifest: Option<&Path>) -> Result<Vec<(PathBuf, String)>, Error> {
        let (mut all, mut files) = (BTreeSet::new(), Vec::new());
        for package in self.packages(manifest)? {
            for target in package["targets"].as_array().into_iter().flatten() {
                let (root, edition) = (target["src_path"].as_str(), target["edition"].as_str());
                let Some((root, edition)) = root.zip(edition) else { continue };
                let known = all.clone();
                module_files(Path::new(root), &mut all);
                files.extend(all.difference(&known).map(|it| (it.clone(), edition.to_owned())));
            }
        }
        Ok(files)
    }

    /// The edition of the package that the absolute path `folder` is in.
    pub fn edition(&mut self, folder: &Path) -> Option<String> {
        let manifest =
            folder.ancestors().map(|it| it.join("Cargo.toml")).find(|it| it.is_file())?;
        if !self.editions.contains_key(&manifest) {
            self.editions.insert(manifest.clone(), None);
            self.packages(Some(&manifest)).ok()?;
        }
        self.editions[&manifest].clone()
    }

    fn packages(&mut self, manifest: Option<&Path>) -> Result<Vec<Value>, Error> {
        let mut command = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
        command.args(["metadata", "--no-deps", "--offline", "--format-version", "1"]);
        if let Some(manifest) = manifest {
            command.arg("--manifest-path").arg(manifest);
        }
        let output =
            command.output().map_err(|it| Error::new(format!("cannot run cargo: {it}")))?;
        if !output.status.success() {
            let report = String::from_utf8_lossy(&output.stderr);
            return Err(Error::new(report.trim().trim_start_matches("error: ")));
        }
        let mut metadata: Value = serde_json::from_slice(&output.stdout).map_err(Error::new)?;
        let Value::Array(packages) = metadata["packages"].take() else { return Ok(Vec::new()) };
        for package in &packages {
            if let Some(manifest) = package["manifest_path"].as_str() {
                self.editions.insert(manifest.into(), package["edition"].as_str().map(Into::into));
            }
        }
        Ok(packages)
    }
}

/// Adds the `.rs` files below `folder`, apart from those in hidden folders and in build output.
pub fn search(folder: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let path = entry.path();
        if !entry.file_type()?.is_dir() {
            if path.extension().is_some_and(|it| it == "rs") && path.is_file() {
                files.push(path);
            }
        } else if !entry.file_name().as_encoded_bytes().starts_with(b".") && !is_built(&path) {
            search(&path, files)?;
        }
    }
    Ok(())
}

fn is_built(folder: &Path) -> bool {
    folder.join("CACHEDIR.TAG").exists()
        || folder.ends_with("target") && folder.with_file_name("Cargo.toml").exists()
}
