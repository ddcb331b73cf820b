//! Writing files whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::TempDir;

use crate::{Error, Result, ranks};

const PREFIX: &str = ".qfiga-staging-";

/// How long a staging folder must lie untouched to count as left by a run that was killed.
const ABANDONED: Duration = Duration::from_secs(3600);

/// Files that replace their namesakes in a folder together, once all are written. Other files are never touched.
///
/// They are written to a hidden folder inside the target, so that publishing is only a rename for each. Dropping
/// this leaves the target as it was.
pub struct Staging {
    folder: PathBuf,
    hidden: PathBuf,
    /// Only the first rank has them. They are dropped in order: the hidden folder must go before those made for it.
    made: Option<(TempDir, MadeFolders)>,
}

/// Folders that did not exist before, innermost first. Those that stay empty are removed again.
struct MadeFolders(Vec<PathBuf>);

impl Drop for MadeFolders {
    fn drop(&mut self) {
        for folder in &self.0 {
            let _ = fs::remove_dir(folder);
        }
    }
}

impl Staging {
    /// Prepares to write into a folder, which is made if need be.
    pub fn new(folder: &Path) -> Result<Self> {
        let place = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
        let refuse = |cause: io::Error| Error::Input(format!("cannot write into {}: {cause}", place.display()));
        let made = MadeFolders(place.ancestors().take_while(|path| !path.exists()).map(Path::to_owned).collect());
        fs::create_dir_all(place).map_err(refuse)?;
        remove_abandoned(place);
        let hidden = tempfile::Builder::new().prefix(PREFIX).tempdir_in(place).map_err(|e| refuse(e.kind().into()))?;
        Ok(Self { folder: folder.to_owned(), hidden: hidden.path().to_owned(), made: Some((hidden, made)) })
    }

    /// One that all ranks write into, and the first publishes. It is collective.
    pub fn shared(folder: &Path) -> Result<Self> {
        let own = ranks::together(|| ranks::is_first().then(|| Self::new(folder)).transpose())?;
        let name = own.as_ref().and_then(|own| Some(own.hidden.file_name()?.to_str()?.to_owned()));
        let hidden = folder.join(ranks::from_holder(name).unwrap_or_default());
        if !ranks::all(hidden.is_dir()) {
            return Err(Error::Input(format!(
                "not all ranks see {}; choose a folder on a file system that they share",
                folder.display()
            )));
        }
        Ok(own.unwrap_or(Self { folder: folder.to_owned(), hidden, made: None }))
    }

    /// Writes one file through a buffer. Several threads may do so at once.
    pub fn write(&self, name: impl AsRef<Path>, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let target = self.folder.join(&name);
        if target.is_dir() {
            return Err(failure(&target, ErrorKind::IsADirectory.into()));
        }
        let written = File::create(self.hidden.join(&name)).and_then(|file| {
            let mut buffer = BufWriter::with_capacity(1 << 16, file);
            content(&mut buffer)?;
            buffer.flush()
        });
        written.map_err(|cause| failure(&target, cause))
    }

    /// Moves the files into place and returns their paths, sorted.
    pub fn publish(self) -> Result<Vec<PathBuf>> {
        crate::interrupt::check();
        if self.made.is_none() {
            return Ok(Vec::new());
        }
        let listed = fs::read_dir(&self.hidden).and_then(|list| list.map(|e| Ok(e?.file_name())).collect());
        let mut names: Vec<_> = listed.map_err(|cause| failure(&self.folder, cause))?;
        names.sort();
        let publish = |name| {
            let target = self.folder.join(name);
            fs::rename(self.hidden.join(name), &target).map_err(|cause| failure(&target, cause))?;
            Ok(target)
        };
        names.iter().map(publish).collect()
    }
}

/// Writes one file whole or not at all.
pub fn write_file(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else {
        return Err(Error::Input(format!("{} is not the name of a file", path.display())));
    };
    let staging = Staging::new(folder)?;
    staging.write(name, content)?;
    staging.publish().map(drop)
}

fn failure(path: &Path, cause: io::Error) -> Error {
    let text = format!("cannot write {}: {cause}", path.display());
    match cause.kind() {
        ErrorKind::IsADirectory | ErrorKind::PermissionDenied | ErrorKind::InvalidFilename => Error::Input(text),
        _ => Error::Failed(text),
    }
}

fn remove_abandoned(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let age = || entry.metadata().ok()?.modified().ok()?.elapsed().ok();
        if entry.file_name().to_string_lossy().starts_with(PREFIX) && age().is_some_and(|age| age > ABANDONED) {
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(folder: &Path) -> Vec<String> {
        let mut names: Vec<_> =
            fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    #[test]
    fn publishing_replaces_our_files_and_keeps_others() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("a"), "old").unwrap();
        fs::write(folder.path().join("notes"), "mine").unwrap();
        let staging = Staging::new(folder.path()).unwrap();
        staging.write("b", |out| out.write_all(b"new")).unwrap();
        staging.write("a", |out| out.write_all(b"new")).unwrap();
        assert_eq!(fs::read(folder.path().join("a")).unwrap(), b"old");
        assert_eq!(staging.publish().unwrap(), [folder.path().join("a"), folder.path().join("b")]);
        assert_eq!(fs::read(folder.path().join("a")).unwrap(), b"new");
        assert_eq!(names(folder.path()), ["a", "b", "notes"]);
    }

    #[test]
    fn a_failure_leaves_the_previous_files() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("a"), "old").unwrap();
        let staging = Staging::new(folder.path()).unwrap();
        staging.write("a", |out| out.write_all(b"new")).unwrap();
        let error = staging.write("b", |_| Err(ErrorKind::StorageFull.into())).unwrap_err();
        assert!(matches!(error, Error::Failed(_)));
        drop(staging);
        assert_eq!(fs::read(folder.path().join("a")).unwrap(), b"old");
        assert_eq!(names(folder.path()), ["a"]);
    }

    #[test]
    fn folders_made_in_vain_are_removed() {
        let folder = tempfile::tempdir().unwrap();
        drop(Staging::new(&folder.path().join("deep/er")).unwrap());
        assert!(names(folder.path()).is_empty());
    }

    #[test]
    fn only_old_staging_folders_are_swept() {
        let folder = tempfile::tempdir().unwrap();
        let old = format!("{PREFIX}old");
        let recent = format!("{PREFIX}recent");
        for name in [old.as_str(), recent.as_str(), "other"] {
            fs::create_dir(folder.path().join(name)).unwrap();
        }
        for name in [old.as_str(), "other"] {
            File::open(folder.path().join(name)).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
        }
        drop(Staging::new(folder.path()).unwrap());
        assert_eq!(names(folder.path()), [recent.as_str(), "other"]);
    }
}
