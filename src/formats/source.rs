//! A file's bytes, decompressed if need be, within the size limit.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::os::fd::AsFd;
use std::os::unix::fs::FileExt;
use std::path::Path;

use flate2::read::MultiGzDecoder;
use rayon::prelude::*;

use super::FormatError;

pub(crate) const MAX_BYTES: u64 = 2 << 30;
/// A compressed file that expands beyond this is measured before any more of it is kept.
const TRUSTED_BYTES: u64 = 128 << 20;

/// A larger file is read the plain way, where running out of memory is an error and not an abort.
const SHARED_READ_BYTES: std::ops::Range<u64> = 4 << 20..320 << 20;

fn too_large() -> FormatError {
    FormatError::OverLimit("its size".into(), "2 GiB")
}

/// `-` is standard input.
fn open(path: &Path) -> Result<File, FormatError> {
    let is_standard_input = path == Path::new("-");
    if crate::database_files::is_protected(if is_standard_input { Path::new("/dev/stdin") } else { path }) {
        return Err(FormatError::Database);
    }
    if is_standard_input {
        return Ok(io::stdin().as_fd().try_clone_to_owned()?.into());
    }
    Ok(File::open(path)?)
}

/// `None` if it is, or unpacks to, more than `limit` bytes. No more than that is read.
pub(super) fn read_small(path: &Path, limit: u64) -> Result<Option<Vec<u8>>, FormatError> {
    match read_up_to(open(path)?, limit, 0)? {
        Some(bytes) if is_gzip(&bytes) => {
            read_up_to(MultiGzDecoder::new(&bytes[..]), limit, 0).map_err(FormatError::Gzip)
        }
        bytes => Ok(bytes),
    }
}

pub(crate) fn read(path: &Path) -> Result<Vec<u8>, FormatError> {
    let mut file = open(path)?;
    let metadata = file.metadata()?;
    if metadata.len() > MAX_BYTES {
        return Err(too_large());
    }
    if !metadata.is_file() && !metadata.is_dir() {
        // A pipe has no size to check and cannot be rewound.
        let bytes = read_up_to(&mut file, TRUSTED_BYTES, 0)?
            .ok_or(FormatError::OverLimit("piped input".into(), "128 MiB"))?;
        return if is_gzip(&bytes) { decompress(io::Cursor::new(bytes)) } else { Ok(bytes) };
    }
    let mut magic = Vec::new();
    file.by_ref().take(2).read_to_end(&mut magic)?;
    file.rewind()?;
    match metadata.len() {
        _ if is_gzip(&magic) => decompress(file),
        size if SHARED_READ_BYTES.contains(&size) => Ok(read_on_every_core(&file, size as usize)?),
        size => read_up_to(file, MAX_BYTES, size)?.ok_or_else(too_large),
    }
}

/// A regular file's bytes as they come, unpacked if need be. It can be opened again and again.
pub(super) fn stream(path: &Path) -> io::Result<Box<dyn Read + Send>> {
    crate::database_files::refuse(path)?;
    let file = File::open(path)?;
    let mut magic = [0; 2];
    file.read_exact_at(&mut magic, 0)?;
    Ok(if is_gzip(&magic) { Box::new(MultiGzDecoder::new(file)) } else { Box::new(file) })
}

/// Most of the time goes into fresh pages of memory, which the cores can take in turn.
fn read_on_every_core(file: &File, size: usize) -> io::Result<Vec<u8>> {
    const PIECE_BYTES: usize = 1 << 20;
    let mut bytes = vec![0; size];
    bytes
        .par_chunks_mut(PIECE_BYTES)
        .enumerate()
        .try_for_each(|(index, piece)| file.read_exact_at(piece, (index * PIECE_BYTES) as u64))?;
    Ok(bytes)
}

fn is_gzip(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1F, 0x8B])
}

fn decompress(mut source: impl Read + Seek) -> Result<Vec<u8>, FormatError> {
    if let Some(bytes) =
        read_up_to(MultiGzDecoder::new(&mut source), TRUSTED_BYTES, 0).map_err(FormatError::Gzip)?
    {
        return Ok(bytes);
    }
    source.rewind()?;
    let size = io::copy(&mut MultiGzDecoder::new(&mut source).take(MAX_BYTES + 1), &mut io::sink())
        .map_err(FormatError::Gzip)?;
    if size > MAX_BYTES {
        return Err(too_large());
    }
    source.rewind()?;
    read_up_to(MultiGzDecoder::new(source), MAX_BYTES, size).map_err(FormatError::Gzip)?.ok_or_else(too_large)
}

/// `None` if there is more than `limit`.
fn read_up_to(source: impl Read, limit: u64, expected: u64) -> io::Result<Option<Vec<u8>>> {
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(expected as usize + 1)?;
    let size = source.take(limit).read_to_end(&mut bytes)? as u64;
    if size == limit && size != expected {
        return Ok(None);
    }
    Ok(Some(bytes))
}
