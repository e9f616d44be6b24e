//! xz streams. lzma-rust2 does the coding. The frame around it is written here, so that our own
//! threads can compress their blocks, and the output is still one stream.

use std::io::{self, BufRead, Read, Write};

use lzma_rust2::{Lzma2Options, Lzma2Writer, LzmaReader, XzReader};

pub const MAGIC: &[u8] = b"\xfd7zXZ\0";
/// The older format has no magic, but this is how every preset starts it.
pub const LZMA_MAGIC: &[u8] = b"\x5d\0\0";
/// The check is a CRC-32.
const FLAGS: [u8; 2] = [0, 1];
/// Larger than a usual block.
const DICTIONARY: u32 = 1 << 20;
/// Twelve bytes with their checksum; no sizes; the filter LZMA2 with that dictionary.
const BLOCK_HEADER: [u8; 8] = [2, 0, 0x21, 1, 16, 0, 0, 0];
/// In KiB; `xz -9` needs 65 MiB.
const MOST_MEMORY: u32 = 1 << 20;

pub fn reader(stream: impl BufRead) -> impl Read {
    InPieces(XzReader::new_mem_limit(stream, true, MOST_MEMORY))
}

pub fn lzma_reader<'a>(stream: impl BufRead + Send + 'a) -> io::Result<Box<dyn Read + Send + 'a>> {
    Ok(Box::new(InPieces(LzmaReader::new_mem_limit(stream, MOST_MEMORY, None)?)))
}

/// The decoder drops all that a read has decoded when that read fails, which a salvage would miss.
struct InPieces<R>(R);

impl<R: Read> Read for InPieces<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(16 << 10);
        self.0.read(&mut buffer[..length])
    }
}

fn checksum_of(bytes: &[u8]) -> [u8; 4] {
    crc32fast::hash(bytes).to_le_bytes()
}

pub fn header() -> Vec<u8> {
    [MAGIC, &FLAGS, &checksum_of(&FLAGS), &BLOCK_HEADER, &checksum_of(&BLOCK_HEADER)].concat()
}

/// Fills the empty `out` with LZMA2 chunks that refer to nothing before them.
pub fn compress(text: &[u8], level: u32, out: &mut Vec<u8>) -> io::Result<()> {
    let mut options = Lzma2Options::with_preset(level);
    options.lzma_options.dict_size = DICTIONARY;
    let mut encoder = Lzma2Writer::new(out, options);
    encoder.write_all(text)?;
    // The last byte marks the end of all chunks, and is the trailer's to write.
    encoder.finish()?.pop();
    Ok(())
}

/// What announces so many bytes, at least one, that are not compressed.
pub fn stored(length: u16) -> Vec<u8> {
    [&[1][..], &(length - 1).to_be_bytes()].concat()
}

pub fn trailer(checksum: u32, text_length: u64, chunks_length: u64) -> Vec<u8> {
    // The mark of the end, and padding.
    let zeros = vec![0; 4 - (chunks_length % 4) as usize];
    let block_length = BLOCK_HEADER.len() as u64 + 4 + chunks_length + 1 + 4;
    let mut index = vec![0, 1];
    for mut number in [block_length, text_length] {
        while number >= 0x80 {
            index.push(number as u8 | 0x80);
            number >>= 7;
        }
        index.push(number as u8);
    }
    index.resize(index.len().next_multiple_of(4), 0);
    let footer = [&(index.len() as u32 / 4).to_le_bytes()[..], &FLAGS].concat();
    let (of_index, of_footer) = (checksum_of(&index), checksum_of(&footer));
    [&zeros[..], &checksum.to_le_bytes(), &index, &of_index, &of_footer, &footer, b"YZ"].concat()
}
