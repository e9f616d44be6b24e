//! gzip input, recognised by its content.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use flate2::bufread::GzDecoder;

pub type Stream<'a> = Box<dyn Read + Send + 'a>;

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
