//! Output in blocks that threads compress side by side, joined into one stream.

use std::io;

use super::packing::Compression;
use super::{Output, Packing, archive, gzip, xz};
use crate::error::{Error, Result};

#[derive(Debug, thiserror::Error)]
#[error(
    "{0} is a pipe or a device, and a tar archive cannot be written to one: it starts with the size \
     of what follows"
)]
struct ArchiveToStream(String);

/// What a stream's trailer must say of some of its blocks.
#[derive(Clone, Default)]
struct Totals {
    checksum: crc32fast::Hasher,
    text_length: u64,
    packed_length: u64,
}

impl Totals {
    fn of(text: &[u8], packed: &[u8]) -> Self {
        let mut checksum = crc32fast::Hasher::new();
        checksum.update(text);
        Self { checksum, text_length: text.len() as u64, packed_length: packed.len() as u64 }
    }

    fn append(&mut self, later: &Self) {
        self.checksum.combine(&later.checksum);
        self.text_length += later.text_length;
        self.packed_length += later.packed_length;
    }
}

/// A stretch of output, made and compressed by one thread.
#[derive(Default)]
pub struct OutputBlock {
    pub text: Vec<u8>,
    packed: Vec<u8>,
    totals: Totals,
}

impl OutputBlock {
    /// Compresses the text, if the packing asks for it.
    pub fn seal(&mut self, packing: &Packing) -> Result<()> {
        self.compress(packing.compression)
    }

    fn compress(&mut self, compression: Compression) -> Result<()> {
        let Self { text, packed, totals } = self;
        totals.text_length = text.len() as u64;
        let compressed = match compression {
            Compression::Gzip(level) if !text.is_empty() => gzip::compress(text, level, packed),
            Compression::Xz(level) if !text.is_empty() => xz::compress(text, level, packed),
            _ => return Ok(()),
        };
        *totals = Totals::of(text, packed);
        compressed.map_err(|error| Error::io("compress", "the output", error))
    }
}

/// Joins sealed blocks, in order, into a file.
pub struct BlockWriter {
    output: Output,
    packing: Packing,
    /// Blocks that wait for the text that comes before them.
    held_back: Option<Output>,
    /// Without an archive's header.
    totals: Totals,
}

impl BlockWriter {
    pub fn new(output: Output, packing: &Packing) -> Result<Self> {
        if packing.member.is_some() && output.is_stream() {
            return Err(Error::request(ArchiveToStream(output.name().to_owned())));
        }
        let mut writer =
            Self { output, packing: packing.clone(), held_back: None, totals: Totals::default() };
        let (start, _) = writer.start(0)?;
        writer.output.write(&start)?;
        Ok(writer)
    }

    /// Writes a sealed block and empties it.
    pub fn write(&mut self, block: &mut OutputBlock) -> Result<()> {
        let is_compressed = self.packing.compression != Compression::None;
        self.held_back.as_mut().unwrap_or(&mut self.output).write(if is_compressed {
            &block.packed
        } else {
            &block.text
        })?;
        self.totals.append(&std::mem::take(&mut block.totals));
        block.text.clear();
        block.packed.clear();
        Ok(())
    }

    pub fn write_text(&mut self, text: Vec<u8>) -> Result<()> {
        let mut block = OutputBlock { text, ..OutputBlock::default() };
        block.compress(match self.packing.compression {
            // A header is prose, on which zlib does better.
            Compression::Gzip(gzip::OWN_LEVEL) => Compression::Gzip(6),
            other => other,
        })?;
        self.write(&mut block)
    }

    /// For a header that only the events can tell: until [`Self::write_first`], blocks wait on disk.
    pub fn hold_back(&mut self) -> Result<()> {
        self.held_back = Some(self.output.scratch()?);
        Ok(())
    }

    /// Writes the file's first text, and then all that has been held back.
    pub fn write_first(&mut self, text: Vec<u8>) -> Result<()> {
        let (held_back, later) = (self.held_back.take(), std::mem::take(&mut self.totals));
        self.write_text(text)?;
        self.totals.append(&later);
        held_back.map_or(Ok(()), |blocks| self.output.append(blocks))
    }

    /// Ends the stream; the file still has to be published.
    pub fn finish(mut self) -> Result<Output> {
        let (start, mut all) = self.start(self.totals.text_length)?;
        if self.packing.member.is_some() {
            self.write_text(archive::trailer(self.totals.text_length))?;
            self.output.overwrite_start(&start)?;
        }
        all.append(&self.totals);
        let Totals { checksum, text_length, packed_length } = all;
        self.output.write(&match self.packing.compression {
            Compression::None => Vec::new(),
            Compression::Gzip(_) => gzip::trailer(checksum.finalize(), text_length),
            Compression::Xz(_) => xz::trailer(checksum.finalize(), text_length, packed_length),
        })?;
        Ok(self.output)
    }

    /// The file's first bytes, for a text of this length. An archive's header is not compressed, so
    /// that it can be written again once the length is known.
    fn start(&self, text_length: u64) -> Result<(Vec<u8>, Totals)> {
        let header = self.packing.member.as_ref().map(|name| archive::header(name, text_length));
        let header: io::Result<Vec<u8>> = header.unwrap_or(Ok(Vec::new()));
        let header = header.map_err(|error| Error::io("write", self.output.name(), error))?;
        let (opening, stored): (_, fn(u16) -> Vec<u8>) = match self.packing.compression {
            Compression::None => (Vec::new(), |_| Vec::new()),
            Compression::Gzip(_) => (gzip::HEADER.to_vec(), gzip::stored),
            Compression::Xz(_) => (xz::header(), xz::stored),
        };
        let blocks = header.chunks(archive::BLOCK);
        let packed: Vec<u8> =
            blocks.flat_map(|block| [&stored(block.len() as u16), block].concat()).collect();
        Ok(([opening, packed.clone()].concat(), Totals::of(&header, &packed)))
    }
}
