//! Where reports and exports go. A file appears whole or not at all, and never replaces another unasked.

use std::fs::OpenOptions;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::database_files;
use crate::error::{Error, OutputError, Result};

/// In letters, each of which may take four of a file name's 255 bytes.
const LONGEST_STEM: usize = 60;
const MOST_COPIES: u32 = 10_000;

#[derive(Clone, Debug)]
pub(crate) struct Destination {
    /// `-` is standard output.
    pub path: PathBuf,
    pub overwrite: bool,
}

impl Destination {
    /// A name in `folder` that is not taken. `stem` may hold a user's text.
    pub(crate) fn unused(folder: &Path, stem: &str, extension: &str) -> Self {
        let words: Vec<&str> =
            stem.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let stem: String = words.join("-").chars().take(LONGEST_STEM).collect();
        let path = |copy: u32| match copy {
            1 => folder.join(format!("{stem}.{extension}")),
            _ => folder.join(format!("{stem}-{copy}.{extension}")),
        };
        Self {
            path: (1..MOST_COPIES).map(path).find(|path| !path.exists()).unwrap_or_else(|| path(1)),
            overwrite: false,
        }
    }

    pub(crate) fn is_standard_output(&self) -> bool {
        self.path == Path::new("-")
    }

    pub(crate) fn write(&self, bytes: &[u8]) -> Result<()> {
        self.stream(|output| output.write_all(bytes))
    }

    pub(crate) fn stream(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        self.try_stream(|output| write(output).map_err(|cause| self.failure(cause)))
    }

    /// The same for a writer that can fail for other reasons. It words its failures to write by [`Self::failure`].
    pub(crate) fn try_stream(&self, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        let failure = |cause| self.failure(cause);
        let fill = |output: &mut dyn Write| {
            let mut buffered = BufWriter::with_capacity(1 << 16, output);
            write(&mut buffered)?;
            buffered.flush().map_err(failure)
        };
        if self.is_standard_output() {
            return fill(&mut io::stdout().lock());
        }
        if self.holds_a_database() {
            return Err(OutputError::IsADatabase(self.path.clone()).into());
        }
        let may_replace = match self.path.metadata() {
            Err(_) => self.overwrite,
            Ok(device) if !device.is_file() => {
                return fill(&mut OpenOptions::new().write(true).open(&self.path).map_err(failure)?);
            }
            // An empty file, as `mktemp` leaves, has nothing to lose.
            Ok(file) if self.overwrite || file.len() == 0 => true,
            Ok(_) => return Err(Error::Exists(self.path.clone())),
        };
        let mut draft = tempfile::NamedTempFile::new_in(self.folder()).map_err(failure)?;
        fill(&mut draft)?;
        draft.as_file().sync_all().map_err(failure)?;
        let kept = if may_replace { draft.persist(&self.path) } else { draft.persist_noclobber(&self.path) };
        kept.map_err(|error| failure(error.error))?;
        Ok(())
    }

    pub(crate) fn failure(&self, cause: io::Error) -> Error {
        Error::Write { path: self.path.clone(), cause: without_wrapping(cause) }
    }

    pub(crate) fn folder(&self) -> &Path {
        self.path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
    }

    /// Judged by its companion file, since opening an open database would drop SQLite's locks on it.
    fn holds_a_database(&self) -> bool {
        let has_log =
            self.path.canonicalize().is_ok_and(|path| database_files::with_ending(&path, "-wal").exists());
        has_log || database_files::is_protected(&self.path)
    }
}

/// The CSV writer wraps an error of its output, which hides that a pipe was merely closed.
fn without_wrapping(error: io::Error) -> io::Error {
    let wrapped = error.get_ref().and_then(|inner| inner.downcast_ref::<csv::Error>());
    match wrapped.map(csv::Error::kind) {
        Some(csv::ErrorKind::Io(cause)) => io::Error::new(cause.kind(), cause.to_string()),
        _ => error,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_users_text_cannot_leave_the_folder_and_nothing_is_replaced() {
        let folder = tempfile::tempdir().unwrap();
        let first = Destination::unused(folder.path(), "../x/\x1b[2J <b>.é", "txt");
        assert_eq!(first.path, folder.path().join("x-2J-b-é.txt"));
        first.write(b"one").unwrap();
        assert!(matches!(first.write(b"two"), Err(Error::Exists(_))));
        assert_eq!(
            Destination::unused(folder.path(), "x 2J b é", "txt").path,
            folder.path().join("x-2J-b-é-2.txt")
        );
        assert_eq!(std::fs::read(first.path).unwrap(), b"one");
    }

    #[test]
    fn a_failed_write_leaves_no_file() {
        let folder = tempfile::tempdir().unwrap();
        assert!(
            Destination::unused(folder.path(), "a", "txt").stream(|_| Err(io::Error::other("full"))).is_err()
        );
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }
}
