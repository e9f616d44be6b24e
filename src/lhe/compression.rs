//! gzip: recognised by content on the way in; compressed in parallel, as one member, on the way
//! out.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use flate2::bufread::GzDecoder;
use flate2::{Compress, Compression, Crc, FlushCompress};

use super::deflate::deflate;
use super::{Output, TextFault};
use crate::error::{Error, Result};

pub type Stream<'a> = Box<dyn Read + Send + 'a>;

/// The level that our own encoder serves; the others are zlib's.
pub const OWN_LEVEL: u32 = 1;

const SNIFFED: usize = 512;

/// The text of a plain or gzip stream, and whether it was gzip.
pub fn decompressed<'a>(mut raw: Stream<'a>) -> io::Result<(Stream<'a>, bool)> {
    let mut start = Vec::new();
    raw.by_ref().take(2).read_to_end(&mut start)?;
    let gzip = start == [0x1f, 0x8b];
    let whole = Cursor::new(start).chain(raw);
    if gzip {
        let first = GzDecoder::new(BufReader::with_capacity(64 << 10, whole));
        Ok((Box::new(Members(Some(first))), true))
    } else {
        Ok((Box::new(whole), false))
    }
}

/// Every member of a gzip stream, up to the zero bytes with which tapes and `dd` pad its end.
struct Members<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for Members<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let ends = only_zeros_follow(member.get_mut())?;
            self.0 = self.0.take().filter(|_| !ends).map(|last| GzDecoder::new(last.into_inner()));
        }
        Ok(0)
    }
}

/// Zeros with more behind them may stand where a member was lost.
fn only_zeros_follow(rest: &mut impl BufRead) -> io::Result<bool> {
    if rest.fill_buf()?.first().is_some_and(|&byte| byte != 0) {
        return Ok(false);
    }
    match rest.bytes().find(|byte| !matches!(byte, Ok(0))).transpose()? {
        Some(_) => Err(io::Error::new(io::ErrorKind::InvalidData, "zero bytes between members")),
        None => Ok(true),
    }
}

/// Names a format that is often mistaken for ours.
pub fn foreign_format(text: &[u8]) -> Option<TextFault> {
    let start = &text[..text.len().min(SNIFFED)];
    let (format, advice) = match start {
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [b'<', 0, ..] | [0, b'<', ..] => {
            ("UTF-16", "convert it with `iconv -f UTF-16 -t UTF-8`")
        }
        [0xfd, b'7', b'z', b'X', b'Z', ..] => ("xz", "pipe it through `xz -dc`"),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => ("zstd", "pipe it through `zstd -dc`"),
        [b'B', b'Z', b'h', ..] => ("bzip2", "pipe it through `bzip2 -dc`"),
        [0x1f, 0x8b, ..] => ("compressed twice", "pipe it through `gzip -dc`"),
        [b'P', b'K', 3, 4, ..] => ("a zip archive", "unpack it"),
        [b'r', b'o', b'o', b't', 0, ..] => ("a ROOT file", "use the generator's LHE output"),
        [0x89, b'H', b'D', b'F', ..] => ("HDF5", "use the generator's LHE output"),
        _ if start.trim_ascii_start().starts_with(b"HepMC::") => {
            ("HepMC", "craft the LHE file, before the shower")
        }
        _ if start.get(257..262) == Some(b"ustar") => ("a tar archive", "unpack it"),
        _ if start.len() == SNIFFED && start.contains(&b'\r') && !text.contains(&b'\n') => {
            ("text with bare carriage returns for line ends", "pipe it through `tr '\\r' '\\n'`")
        }
        _ => return None,
    };
    Some(TextFault::Foreign { format, advice })
}

/// A stretch of output, made and compressed by one thread.
#[derive(Default)]
pub struct Piece {
    pub text: Vec<u8>,
    deflated: Vec<u8>,
    crc: Crc,
}

impl Piece {
    /// Compresses the text, if `level` asks for it, into blocks that end on a byte boundary.
    pub fn seal(&mut self, level: Option<u32>) -> Result<()> {
        let Some(level) = level.filter(|_| !self.text.is_empty()) else { return Ok(()) };
        self.crc.update(&self.text);
        if level == OWN_LEVEL {
            deflate(&self.text, &mut self.deflated);
            return Ok(());
        }
        // A fresh state, so that no piece depends on which one its thread made before.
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

/// Joins sealed pieces, in order, into an event file.
pub struct EventWriter {
    output: Output,
    level: Option<u32>,
    crc: Crc,
}

impl EventWriter {
    pub fn new(mut output: Output, level: Option<u32>) -> Result<Self> {
        if level.is_some() {
            // No name and no time, so that reruns are identical.
            output.write(&[0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3])?;
        }
        Ok(Self { output, level, crc: Crc::new() })
    }

    /// Writes a sealed piece and empties it.
    pub fn write(&mut self, piece: &mut Piece) -> Result<()> {
        if self.level.is_some() {
            self.crc.combine(&piece.crc);
            self.output.write(&piece.deflated)?;
        } else {
            self.output.write(&piece.text)?;
        }
        piece.clear();
        Ok(())
    }

    pub fn write_text(&mut self, text: Vec<u8>) -> Result<()> {
        let mut piece = Piece { text, ..Piece::default() };
        // A header is prose, on which zlib does better.
        piece.seal(self.level.map(|level| if level == OWN_LEVEL { 6 } else { level }))?;
        self.write(&mut piece)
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
