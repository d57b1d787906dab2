//! Bytes to text, for every text file the program reads: UTF-8, UTF-16 or a Windows code page.

use std::borrow::Cow;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{FileError, FormatError, source};

pub(crate) struct Decoded<'a> {
    pub text: Cow<'a, str>,
    /// It was not UTF-8, and nothing said what it was.
    pub is_guessed: bool,
}

impl Decoded<'_> {
    pub(crate) fn warning(&self) -> Option<String> {
        let warning =
            "The text is not UTF-8, so it was read as Windows-1252. If names look wrong, give --encoding.";
        if self.is_guessed { Some(warning.into()) } else { None }
    }
}

/// A byte-order mark outranks `named`.
pub(crate) fn decode<'a>(
    bytes: &'a [u8],
    named: Option<&'static Encoding>,
) -> Result<Decoded<'a>, FormatError> {
    let (encoding, body) = match Encoding::for_bom(bytes) {
        Some((encoding, length)) => (encoding, &bytes[length..]),
        None => (named.or_else(|| unmarked_utf16(bytes)).unwrap_or(UTF_8), bytes),
    };
    let (mut text, malformed) = encoding.decode_without_bom_handling(body);
    if malformed && named.is_some() {
        return Err(FormatError::Invalid(format!(
            "it is not valid {}. Give another --encoding",
            encoding.name()
        )));
    }
    let is_guessed = malformed && encoding == UTF_8;
    if is_guessed {
        text = WINDOWS_1252.decode_without_bom_handling(body).0;
    }
    let is_binary = |c: char| c.is_control() && !matches!(c, '\t' | '\n' | '\r' | '\x1A' | '\x1B');
    if text.chars().take(1024).filter(|&c| is_binary(c)).count() > 8 {
        return Err(FormatError::Unknown);
    }
    Ok(Decoded { text, is_guessed })
}

/// Mostly-ASCII text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = &bytes.as_chunks::<2>().0[..(bytes.len() / 2).min(256)];
    let is_mostly_zero = |byte: usize| {
        2 * pairs.iter().filter(|pair| pair[byte] == 0 && pair[1 - byte] != 0).count() > pairs.len()
    };
    if is_mostly_zero(1) {
        Some(UTF_16LE)
    } else if is_mostly_zero(0) {
        Some(UTF_16BE)
    } else {
        None
    }
}

/// A small text file, such as a settings file, with any line ending made `\n`.
pub(crate) fn read(path: &Path) -> Result<String, FileError> {
    let read = || {
        Ok(decode(&source::read(path)?, None)?
            .text
            .replace("\r\n", "\n")
            .replace('\r', "\n")
            .replace('\x1A', ""))
    };
    read().map_err(|cause| FileError::new(path, cause))
}
