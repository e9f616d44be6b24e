//! gzip streams: any number of members in, and one out, made of blocks that are compressed apart.

use std::io::{self, Read};

use crc32fast::Hasher;
use flate2::{Compress, Compression, FlushCompress};

use super::deflate::deflate;
use super::fault::corrupt;
use super::inflate::Inflater;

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

pub fn reader(stream: impl Read) -> impl Read {
    Members { inflater: Inflater::new(stream), member: None }
}

/// Every member of a gzip stream, up to the zero bytes with which tapes and `dd` pad its end.
struct Members<R> {
    inflater: Inflater<R>,
    /// The checksum and the length of what has been read of the member in hand.
    member: Option<(Hasher, u32)>,
}

impl<R: Read> Read for Members<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            if self.member.is_none() && !self.start_member()? {
                return Ok(0);
            }
            let (checksum, length) = self.member.get_or_insert_default();
            let count = self.inflater.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                checksum.update(&buffer[..count]);
                *length = length.wrapping_add(count as u32);
                return Ok(count);
            }
            let bits = &mut self.inflater.bits;
            bits.align_to_byte();
            let found = [checksum.clone().finalize(), *length].map(|number| number as usize);
            if [bits.take(32)?, bits.take(32)?] != found {
                return Err(corrupt("its checksum does not match"));
            }
            self.member = None;
        }
    }
}

impl<R: Read> Members<R> {
    /// Passes over the next member's header; false at the stream's end.
    fn start_member(&mut self) -> io::Result<bool> {
        const HAS_CHECKSUM: usize = 2;
        const HAS_EXTRA: usize = 4;
        const HAS_NAME: usize = 8;
        const HAS_COMMENT: usize = 16;
        let bits = &mut self.inflater.bits;
        let first = match bits.take_bytes(1)?.first() {
            None => return Ok(false),
            Some(0) => return self.skip_zeros().map(|()| false),
            Some(&first) => first,
        };
        let mut checksum = Hasher::new();
        checksum.update(&[first]);
        let mut byte = || bits.take(8).inspect(|&byte| checksum.update(&[byte as u8]));
        if [first, byte()? as u8, byte()? as u8] != HEADER[..3] {
            return Err(corrupt("a member does not start with a gzip header"));
        }
        let flags = byte()?;
        if flags >= 2 * HAS_COMMENT {
            return Err(corrupt("a member's header has unknown flags"));
        }
        // The time and the system.
        (0..6).try_for_each(|_| byte().map(drop))?;
        if flags & HAS_EXTRA != 0 {
            (0..byte()? + 256 * byte()?).try_for_each(|_| byte().map(drop))?;
        }
        for text in [HAS_NAME, HAS_COMMENT] {
            while flags & text != 0 && byte()? != 0 {}
        }
        if flags & HAS_CHECKSUM != 0 && bits.take(16)? != usize::from(checksum.finalize() as u16) {
            return Err(corrupt("the checksum of a member's header does not match"));
        }
        self.inflater.restart();
        Ok(true)
    }

    /// Zeros with more behind them may stand where a member was lost.
    fn skip_zeros(&mut self) -> io::Result<()> {
        loop {
            match self.inflater.bits.take_bytes(1 << 16)? {
                [] => return Ok(()),
                zeros if zeros.iter().all(|&byte| byte == 0) => {}
                _ => return Err(corrupt("zero bytes between members")),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn read(stream: &[u8]) -> io::Result<String> {
        io::read_to_string(reader(stream))
    }

    #[test]
    fn every_field_of_a_header_is_passed_over_and_every_cut_is_noticed() {
        let builder = flate2::GzBuilder::new().filename("a.lhe").comment("b").extra([0; 300]);
        let mut encoder = builder.write(Vec::new(), Compression::default());
        encoder.write_all(b"events").unwrap();
        let member = encoder.finish().unwrap();
        assert_eq!(read(&[&member[..], &member, &[0; 9]].concat()).unwrap(), "eventsevents");
        for end in 1..member.len() {
            assert_eq!(read(&member[..end]).unwrap_err().kind(), io::ErrorKind::UnexpectedEof);
        }
        assert!(read(&[&member[..], b"more"].concat()).is_err());
    }

    #[test]
    fn a_headers_own_checksum_is_checked() {
        let mut header = HEADER;
        header[3] = 2;
        let right = crc32fast::hash(&header) as u16;
        let with = |own: u16| read(&[&header[..], &own.to_le_bytes(), &trailer(0, 0)].concat());
        assert!(with(right).is_ok() && with(right ^ 1).is_err());
    }
}
