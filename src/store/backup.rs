//! Backups and restores. No copy is trusted until it has been checked.

use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, OpenFlags, params};

use super::open::create_private;
use super::{Result, Status, Store, StoreError, now};

/// A verified, up-to-date copy of another database. The original is only read.
pub(super) struct Copy {
    pub store: Store,
    _folder: tempfile::TempDir,
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| folder.is_dir()).unwrap_or(Path::new("."))
}

/// A name beside `path` that is not taken.
pub(super) fn dated_sibling(path: &Path, what: &str) -> PathBuf {
    let (stem, moment) =
        (path.file_stem().unwrap_or_default().display(), chrono::Local::now().format("%Y%m%d-%H%M%S"));
    let name = |copy: u32| {
        path.with_file_name(format!(
            "{stem}-{what}-{moment}{}.db",
            if copy == 1 { String::new() } else { format!("-{copy}") }
        ))
    };
    (1..1000).map(name).find(|path| !path.exists()).unwrap_or_else(|| name(1))
}

impl Copy {
    /// The copy is made beside `near`, where patient data already live.
    pub(crate) fn of(source: &Path, near: &Path) -> Result<Self> {
        source.metadata().map_err(StoreError::file(source))?;
        let original = Store::unchecked(
            Connection::open_with_flags(source, OpenFlags::SQLITE_OPEN_READ_ONLY)?,
            source.into(),
        );
        if original.checked_version()? == 0 {
            return Err(StoreError::Foreign(source.into()));
        }
        let folder = tempfile::tempdir_in(folder_of(near)).map_err(StoreError::file(near))?;
        let path = folder.path().join("copy.db");
        let unsound = |problem: String| {
            StoreError::Invalid(format!("{} is damaged, so nothing was changed: {problem}", source.display()))
        };
        original.copy_to(&path).map_err(|error| {
            if let StoreError::Damaged(problem) = error { unsound(problem) } else { error }
        })?;
        let store = Store::open(&path)?;
        store.execute("DELETE FROM backups WHERE path LIKE ? || '%'", [folder.path().to_string_lossy()])?;
        store
            .check()?
            .problems
            .into_iter()
            .next()
            .map_or(Ok(Self { store, _folder: folder }), |problem| Err(unsound(problem)))
    }
}

impl Store {
    /// One consistent state, taken without holding up a recording. It appears whole or not at all.
    pub(super) fn copy_to(&self, destination: &Path) -> Result<()> {
        let draft =
            tempfile::NamedTempFile::new_in(folder_of(destination)).map_err(StoreError::file(destination))?;
        self.connection.execute("VACUUM INTO ?", [draft.path().to_string_lossy()])?;
        let finish = || draft.as_file().sync_all().and_then(|()| Ok(draft.persist_noclobber(destination)?));
        finish().map(drop).map_err(StoreError::file(destination))
    }

    pub(super) fn note_backup(&self, path: &Path) -> Result<()> {
        self.execute(
            "INSERT INTO backups VALUES (?, ?)",
            params![path.canonicalize().unwrap_or(path.into()).to_string_lossy(), now()],
        )
        .map(drop)
    }

    /// Without a destination, or given a folder, it chooses a dated name. Returns where the backup is.
    pub(crate) fn backup(&self, destination: Option<&Path>) -> Result<PathBuf> {
        let path = match destination {
            Some(folder) if folder.is_dir() => {
                dated_sibling(&folder.join(self.path.file_name().unwrap_or_default()), "backup")
            }
            Some(taken) if taken.exists() => {
                return Err(StoreError::Invalid(format!(
                    "{} already exists. Choose another name",
                    taken.display()
                )));
            }
            Some(path) => path.into(),
            None => dated_sibling(&self.path, "backup"),
        };
        self.copy_to(&path)?;
        let copy = Self::unchecked(
            Connection::open_with_flags(&path, OpenFlags::SQLITE_OPEN_READ_ONLY)?,
            path.clone(),
        );
        if let Some(problem) = copy.check()?.problems.first() {
            return Err(StoreError::Damaged(format!("{} was written, but {problem}", path.display())));
        }
        self.note_backup(&path)?;
        self.audit(None, "made a backup").map(|()| path)
    }

    /// Replaces the database at `path` by a backup. Returns where what it replaced has been kept.
    pub(crate) fn restore(path: &Path, backup: &Path) -> Result<Option<PathBuf>> {
        create_private(path).map_err(StoreError::file(path))?;
        let (verified, aside) = (Copy::of(backup, path)?, dated_sibling(path, "before-restore"));
        let usable = |store: Self| {
            let live = store.unfinished_sessions(Status::Recording)?;
            if let Some(session) =
                live.iter().find(|session| !matches!(store.claim_session(&session.uuid), Ok(Some(_))))
            {
                return Err(StoreError::Invalid(format!(
                    "session {} is being recorded. Restore when it has ended",
                    session.id
                )));
            }
            let is_empty = store.first("SELECT 1 FROM patients", [], |_| Ok(()))?.is_none();
            if !is_empty {
                store.copy_to(&aside)?;
            }
            Ok((store.all("SELECT path FROM backups", [], |row| row.get::<_, String>(0))?, store))
        };
        let (known_backups, mut store) = match Self::open(path).and_then(usable) {
            // A file that cannot be read cannot be copied either, so it is moved aside with its log.
            Err(StoreError::Damaged(_)) => {
                for ending in ["", "-wal", "-shm"] {
                    let [from, to] =
                        [path, &aside].map(|path| PathBuf::from(format!("{}{ending}", path.display())));
                    from.exists()
                        .then(|| std::fs::rename(&from, to))
                        .transpose()
                        .map_err(StoreError::file(&from))?;
                }
                (Vec::new(), Self::open(path)?)
            }
            other => other?,
        };
        rusqlite::backup::Backup::new(&verified.store.connection, &mut store.connection)?.run_to_completion(
            i32::MAX,
            Duration::from_millis(50),
            None,
        )?;
        let kept = Some(aside).filter(|aside| aside.exists());
        known_backups
            .iter()
            .map(Path::new)
            .chain([backup])
            .chain(kept.as_deref())
            .try_for_each(|path| store.note_backup(path))?;
        store.audit(None, "restored a backup").map(|()| kept)
    }
}
