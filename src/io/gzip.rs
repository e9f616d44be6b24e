//! gzip streams: any number of members in, and one out, made of blocks that are compressed apart.

use std::io::{self, BufRead, Read};

use flate2::bufread::GzDecoder;
use flate2::{Compress, Compression, FlushCompress};

use super::deflate::deflate;

pub const MAGIC: &[u8] = &[0x1f, 0x8b];
/// No name and no time, so that reruns are identical.
pub const HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3];
/// The level that our own encoder serves; the others are zlib's.
pub const OWN_LEVEL: u32 = 1;

/// Fills the empty `out` with blocks that refer to nothing before them, and end on a byte.
pub fn compress(text: &[u8], level: u32, out: &mut Vec<u8>) -> io::Result<()> {
    if level == OWN_LEVEL {
        deflate(text, out);
        return Ok(());
    }
    // A fresh state, so that no block depends on which one its thread made before.
    let mut compressor = Compress::new(Compression::new(level), false);
    // zlib's blocks depend on the room that it is given, so that must not vary either.
    let room = text.len() / 2 + 1024;
    loop {
        let (read, written) = (compressor.total_in() as usize, compressor.total_out() as usize);
        out.resize(written + room, 0);
        compressor.compress(&text[read..], &mut out[written..], FlushCompress::Sync)?;
        if (compressor.total_out() as usize) < out.len() {
            out.truncate(compressor.total_out() as usize);
            return Ok(());
        }
    }
}

/// What announces so many bytes that are not compressed.
pub fn stored(length: u16) -> Vec<u8> {
    [&[0][..], &length.to_le_bytes(), &(!length).to_le_bytes()].concat()
}

pub fn trailer(checksum: u32, text_length: u64) -> Vec<u8> {
    const EMPTY_LAST_BLOCK: [u8; 2] = [3, 0];
    [&EMPTY_LAST_BLOCK[..], &checksum.to_le_bytes(), &(text_length as u32).to_le_bytes()].concat()
}

pub fn reader(stream: impl BufRead) -> impl Read {
    Members(Some(GzDecoder::new(stream)))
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
