//! The settings, rigs and protocols as plain files: to save them, for backups, and to warn of their encoding.

use std::io;
use std::path::{Path, PathBuf};

use super::{Config, ConfigError, MEASURES_NAME, SETTINGS_NAME, Settings};
use crate::formats::text;
use crate::store::{SettingsFile, Store};

const SUBFOLDERS: [&str; 2] = ["rigs", "protocols"];

/// A backup is a stranger's file, so it may name no other place.
fn is_ours(name: &str) -> bool {
    match name.split_once('/') {
        Some((subfolder, file)) => {
            SUBFOLDERS.contains(&subfolder) && file.ends_with(".toml") && !file.contains('/')
        }
        None => name == SETTINGS_NAME || name == MEASURES_NAME,
    }
}

impl Config {
    fn file_names(&self) -> Vec<String> {
        let mut names = vec![SETTINGS_NAME.to_owned(), MEASURES_NAME.to_owned()];
        for subfolder in SUBFOLDERS {
            names.extend(self.names_in(subfolder).into_iter().map(|name| format!("{subfolder}/{name}.toml")));
        }
        names
    }

    /// Those that can be read.
    pub(crate) fn files(&self) -> Vec<SettingsFile> {
        let read = |name: String| {
            let path = self.folder.join(&name);
            crate::database_files::refuse(&path).ok()?;
            Some(SettingsFile { contents: std::fs::read(path).ok()?, name })
        };
        self.file_names().into_iter().filter_map(read).collect()
    }

    pub(crate) fn save_settings(&self, settings: &Settings, store: &Store) -> Result<(), ConfigError> {
        let path = self.folder.join(SETTINGS_NAME);
        let invalid = |problem: String| ConfigError::Invalid { path: path.clone(), problem };
        if let Some(problem) = settings.problem() {
            return Err(invalid(problem.into()));
        }
        let old = if path.exists() { text::read(&path)? } else { String::new() };
        // Editing a file of another shape could panic.
        toml::from_str::<Settings>(&old).map_err(|error| invalid(error.to_string()))?;
        let new = settings.written_into(&old).map_err(|error| invalid(error.to_string()))?;
        write_whole(&path, new.as_bytes(), store)
            .map_err(|cause| ConfigError::Save { path: path.clone(), cause })
    }

    pub(crate) fn encoding_warnings(&self) -> Vec<String> {
        let is_guessed =
            |file: &SettingsFile| text::decode(&file.contents, None).is_ok_and(|decoded| decoded.is_guessed);
        let warning = |file: SettingsFile| {
            format!(
                "{} is not UTF-8, so it was read as Windows-1252. Check accented names, and save it as UTF-8.",
                file.name
            )
        };
        self.files().into_iter().filter(is_guessed).map(warning).collect()
    }
}

/// Writes a backup's files beside the database. Returns where those that differed have been kept.
pub(crate) fn put_back(files: &[SettingsFile], store: &Store) -> Result<Vec<PathBuf>, ConfigError> {
    let folder = store.path().parent().unwrap_or(Path::new("/"));
    let mut kept = Vec::new();
    for file in files.iter().filter(|file| is_ours(&file.name)) {
        let path = folder.join(&file.name);
        match replace(&path, &file.contents, store) {
            Ok(aside) => kept.extend(aside),
            Err(cause) => return Err(ConfigError::Save { path, cause }),
        }
    }
    Ok(kept)
}

fn replace(path: &Path, contents: &[u8], store: &Store) -> io::Result<Option<PathBuf>> {
    crate::database_files::refuse(path)?;
    if std::fs::read(path).is_ok_and(|present| present == contents) {
        return Ok(None);
    }
    let folder = path.parent().unwrap_or(Path::new("/"));
    if !folder.exists() {
        std::fs::create_dir(folder)?;
        store.share_like_database(&std::fs::File::open(folder)?);
    }
    let mut aside = None;
    if path.exists() {
        let ending = store.clock.now().format(".before-restore-%Y%m%d-%H%M%S").to_string();
        std::fs::copy(path, aside.insert(crate::database_files::with_ending(path, &ending)))?;
    }
    write_whole(path, contents, store)?;
    Ok(aside)
}

/// The file is replaced whole or not at all, and whoever may use the database may use it.
fn write_whole(path: &Path, contents: &[u8], store: &Store) -> io::Result<()> {
    let mut draft = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(Path::new(".")))?;
    io::Write::write_all(&mut draft, contents)?;
    store.share_like_database(draft.as_file());
    draft.as_file().sync_all()?;
    draft.persist(path)?;
    Ok(())
}
