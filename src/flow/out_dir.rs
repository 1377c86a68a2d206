use crate::error::bad_input;
use anyhow::{Context, Result};
use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

/// Lists the files in the folder that tcon wrote.
const MANIFEST: &str = ".tcon-files";

/// An output folder in which tcon replaces or removes only what it wrote itself.
pub struct OutDir {
    folder: PathBuf,
    ours: BTreeSet<String>,
    written: Vec<String>,
}

impl OutDir {
    /// Opens `folder`, and makes it if need be.
    pub fn open(folder: impl Into<PathBuf>) -> Result<Self> {
        let folder = folder.into();
        fs::create_dir_all(&folder)
            .map_err(|error| bad_input(format!("--out {}: {error}", folder.display())))?;
        let ours = match fs::read(folder.join(MANIFEST)) {
            Ok(json) => serde_json::from_slice(&json).unwrap_or_default(),
            Err(_) => BTreeSet::new(),
        };
        let mut out = Self { folder, ours, written: Vec::new() };
        // A name that was deleted is free again, and what appears under it later is not ours.
        out.ours.retain(|name| {
            out.folder.join(name).symlink_metadata().is_ok_and(|file| file.is_file())
        });
        Ok(out)
    }

    /// The folder.
    pub fn path(&self) -> &Path {
        &self.folder
    }

    /// The names of the files written since [`Self::open`], without tcon's own records.
    pub fn written(&self) -> impl Iterator<Item = &str> {
        self.written.iter().map(String::as_str).filter(|name| !name.starts_with(".tcon"))
    }

    /// Refuses, before any work is done, if one of `names` is somebody else's file.
    pub(crate) fn reserve<S: AsRef<str>>(&self, names: impl IntoIterator<Item = S>) -> Result<()> {
        for name in names {
            let path = self.folder.join(name.as_ref());
            if !self.ours.contains(name.as_ref()) && path.symlink_metadata().is_ok() {
                let path = path.display();
                return Err(bad_input(format!(
                    "{path} was not written by tcon and would be replaced; move it, or choose another --out"
                )));
            }
        }
        Ok(())
    }

    pub(crate) fn create(&mut self, name: &str) -> Result<File> {
        self.reserve([name])?;
        if self.ours.insert(name.to_owned()) {
            self.save_manifest()?;
        }
        self.written.retain(|written| written != name);
        self.written.push(name.to_owned());
        let path = self.folder.join(name);
        File::create(&path).with_context(|| format!("cannot write {}", path.display()))
    }

    pub(crate) fn write(&mut self, name: &str, content: impl AsRef<[u8]>) -> Result<()> {
        let written = self.create(name)?.write_all(content.as_ref());
        written.with_context(|| format!("cannot write {}", self.folder.join(name).display()))
    }

    /// One of our own files.
    pub(crate) fn read(&self, name: &str) -> Option<Vec<u8>> {
        self.ours.get(name).and_then(|name| fs::read(self.folder.join(name)).ok())
    }

    /// Leaves a file that is not ours alone.
    pub(crate) fn remove(&mut self, name: &str) -> Result<()> {
        if !self.ours.remove(name) {
            return Ok(());
        }
        let path = self.folder.join(name);
        match fs::remove_file(&path) {
            Err(error) if error.kind() != ErrorKind::NotFound => {
                Err(error).with_context(|| format!("cannot remove {}", path.display()))
            }
            _ => self.save_manifest(),
        }
    }

    fn save_manifest(&self) -> Result<()> {
        let saved = fs::write(self.folder.join(MANIFEST), serde_json::to_vec(&self.ours)?);
        saved.with_context(|| format!("cannot write in {}", self.folder.display()))
    }
}
