//! Goes through a table's rows about a megabyte at a time. Start at [`Rows::each_batch`].
//!
//! Three things happen at once: one block is fetched, the one before is parsed, and the caller has the one before that.

use std::io::{self, Read};
use std::ops::Range;
use std::path::PathBuf;

use crate::formats::table::{Body, Dialect, Role, TAIL_BYTES, may_use_decimal_commas, past_line_ending};
use crate::formats::{FormatError, source};

const BLOCK_BYTES: usize = 1 << 20;

/// Consecutive parts of a table.
pub(super) type Batch = Vec<Body>;

/// Where a file's rows are, and how to read them.
pub(super) struct Rows {
    pub path: PathBuf,
    /// Of the unpacked file.
    pub bytes: Range<u64>,
    pub dialect: Dialect,
    /// If not, a block that may have decimal commas is an error, since only the whole file can settle them.
    pub is_sure_of_the_decimal_mark: bool,
    pub roles: Vec<Role>,
}

/// What was seen of the end of the rows.
pub(super) struct Ending {
    pub at_byte: u64,
    /// Of every byte of the rows.
    pub checksum: u32,
    pub warning: Option<String>,
}

impl Rows {
    /// `failed` makes the reader's own errors the caller's.
    pub(super) fn each_batch<E>(
        &self,
        failed: impl Fn(FormatError) -> E,
        mut take: impl FnMut(Batch) -> Result<(), E>,
    ) -> Result<Ending, E> {
        let mut blocks = Blocks::open(self).map_err(|cause| failed(cause.into()))?;
        let mut block = blocks.fetch().map_err(|cause| failed(cause.into()))?;
        let mut batch = Batch::new();
        while !block.is_last {
            let mut fetched = Ok(TextBlock::default());
            let mut parsed = Ok((Batch::new(), None));
            rayon::in_place_scope(|scope| {
                scope.spawn(|_| fetched = blocks.fetch());
                scope.spawn(|_| parsed = self.parse(&block));
                take(batch)
            })?;
            (batch, _) = parsed.map_err(&failed)?;
            block = fetched.map_err(|cause| failed(cause.into()))?;
        }
        take(batch)?;
        let (last_batch, warning) = self.parse(&block).map_err(&failed)?;
        take(last_batch)?;
        Ok(Ending { at_byte: blocks.at_byte, checksum: blocks.checksum.finalize(), warning })
    }

    /// With a warning, if the file's last line had to be left out.
    fn parse(&self, block: &TextBlock) -> Result<(Batch, Option<String>), FormatError> {
        let text = std::str::from_utf8(&block.lines).map_err(|_| FormatError::Unknown)?;
        if !self.is_sure_of_the_decimal_mark && may_use_decimal_commas(text, self.dialect.delimiter) {
            return Err(FormatError::Unknown);
        }
        let (range, warning) = if block.is_last {
            Body::without_unusable_end(text, 0..text.len(), self.dialect, &self.roles)
        } else {
            (0..text.len(), None)
        };
        Ok((Body::read_in_parts(text, range, self.dialect, &self.roles)?, warning))
    }
}

#[derive(Default)]
struct TextBlock {
    lines: Vec<u8>,
    is_last: bool,
}

/// Cuts the file into blocks of whole lines.
struct Blocks {
    reader: io::Take<Box<dyn Read + Send>>,
    at_byte: u64,
    checksum: crc32fast::Hasher,
    /// Each block leaves this to the next, so that the file's last line has others to be compared with.
    tail: Vec<u8>,
}

impl Blocks {
    fn open(rows: &Rows) -> io::Result<Self> {
        let mut reader = source::stream(&rows.path)?.take(rows.bytes.end);
        io::copy(&mut reader.by_ref().take(rows.bytes.start), &mut io::sink())?;
        Ok(Self { reader, at_byte: rows.bytes.start, checksum: crc32fast::Hasher::new(), tail: Vec::new() })
    }

    fn fetch(&mut self) -> io::Result<TextBlock> {
        let mut lines = Vec::with_capacity(BLOCK_BYTES);
        lines.append(&mut self.tail);
        let room = BLOCK_BYTES - lines.len();
        let count = self.reader.by_ref().take(room as u64).read_to_end(&mut lines)?;
        self.at_byte += count as u64;
        self.checksum.update(&lines[lines.len() - count..]);
        if count < room {
            return Ok(TextBlock { lines, is_last: true });
        }
        let Some(line_end) = memchr::memrchr2(b'\n', b'\r', &lines[..BLOCK_BYTES - TAIL_BYTES]) else {
            return Err(io::Error::new(io::ErrorKind::InvalidData, "a line is too long"));
        };
        self.tail = lines.split_off(past_line_ending(&lines, line_end));
        Ok(TextBlock { lines, is_last: false })
    }
}
