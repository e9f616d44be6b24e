//! Output in blocks that threads compress side by side, joined into one gzip member.

use flate2::{Compress, Compression, Crc, FlushCompress};

use super::Output;
use super::deflate::deflate;
use crate::error::{Error, Result};

/// The level that our own encoder serves; the others are zlib's.
pub const OWN_LEVEL: u32 = 1;

/// A stretch of output, made and compressed by one thread.
#[derive(Default)]
pub struct OutputBlock {
    pub text: Vec<u8>,
    deflated: Vec<u8>,
    crc: Crc,
}

impl OutputBlock {
    /// Compresses the text, if `level` asks for it, so that it ends on a byte boundary.
    pub fn seal(&mut self, level: Option<u32>) -> Result<()> {
        let Some(level) = level.filter(|_| !self.text.is_empty()) else { return Ok(()) };
        self.crc.update(&self.text);
        if level == OWN_LEVEL {
            deflate(&self.text, &mut self.deflated);
            return Ok(());
        }
        // A fresh state, so that no block depends on which one its thread made before.
        let mut compressor = Compress::new(Compression::new(level), false);
        // zlib's blocks depend on the room that it is given, so that must not vary either.
        let room = self.text.len() / 2 + 1024;
        loop {
            let (read, written) = (compressor.total_in() as usize, compressor.total_out() as usize);
            self.deflated.resize(written + room, 0);
            compressor
                .compress(&self.text[read..], &mut self.deflated[written..], FlushCompress::Sync)
                .map_err(|error| Error::io("compress", "the output", error.into()))?;
            if (compressor.total_out() as usize) < self.deflated.len() {
                self.deflated.truncate(compressor.total_out() as usize);
                return Ok(());
            }
        }
    }

    fn clear(&mut self) {
        self.text.clear();
        self.deflated.clear();
        self.crc.reset();
    }
}

/// Joins sealed blocks, in order, into a file.
pub struct BlockWriter {
    output: Output,
    level: Option<u32>,
    crc: Crc,
}

impl BlockWriter {
    pub fn new(mut output: Output, level: Option<u32>) -> Result<Self> {
        if level.is_some() {
            // No name and no time, so that reruns are identical.
            output.write(&[0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3])?;
        }
        Ok(Self { output, level, crc: Crc::new() })
    }

    /// Writes a sealed block and empties it.
    pub fn write(&mut self, block: &mut OutputBlock) -> Result<()> {
        if self.level.is_some() {
            self.crc.combine(&block.crc);
            self.output.write(&block.deflated)?;
        } else {
            self.output.write(&block.text)?;
        }
        block.clear();
        Ok(())
    }

    pub fn write_text(&mut self, text: Vec<u8>) -> Result<()> {
        let mut block = OutputBlock { text, ..OutputBlock::default() };
        // A header is prose, on which zlib does better.
        block.seal(self.level.map(|level| if level == OWN_LEVEL { 6 } else { level }))?;
        self.write(&mut block)
    }

    /// Ends the stream; the file still has to be published.
    pub fn finish(mut self) -> Result<Output> {
        if self.level.is_some() {
            const EMPTY_LAST_BLOCK: [u8; 2] = [3, 0];
            let (sum, length) = (self.crc.sum().to_le_bytes(), self.crc.amount().to_le_bytes());
            self.output.write(&[&EMPTY_LAST_BLOCK[..], &sum, &length].concat())?;
        }
        Ok(self.output)
    }
}
