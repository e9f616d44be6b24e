//! An input's text, whatever it is packed in. Formats are recognised by their content.

use std::io;
use std::io::{BufReader, Cursor, ErrorKind, Read};

use super::archive::EventMember;
use super::{PackingFault, archive, gzip, xz};

pub type Stream<'a> = Box<dyn Read + Send + 'a>;

pub struct Unpacked<'a> {
    pub text: Stream<'a>,
    pub is_archive: bool,
}

pub fn unpack(raw: Stream<'_>) -> Unpacked<'_> {
    let (start, stream) = look_ahead(decompress(raw), archive::BLOCK);
    if !archive::is_header(&start) {
        return Unpacked { text: stream, is_archive: false };
    }
    let member = Layer { name: "tar archive", stream: EventMember::new(stream) };
    Unpacked { text: decompress(Box::new(member)), is_archive: true }
}

fn decompress(raw: Stream<'_>) -> Stream<'_> {
    let (start, whole) = look_ahead(raw, xz::MAGIC.len());
    if start.starts_with(gzip::MAGIC) {
        Box::new(Layer { name: "gzip stream", stream: gzip::reader(whole) })
    } else if start == xz::MAGIC {
        let buffered = BufReader::with_capacity(64 << 10, whole);
        Box::new(Layer { name: "xz stream", stream: xz::reader(buffered) })
    } else if start.starts_with(xz::LZMA_MAGIC) {
        let stream = xz::lzma_reader(BufReader::with_capacity(64 << 10, whole))
            .unwrap_or_else(|error| Box::new(Failed(Some(error))));
        Box::new(Layer { name: "lzma stream", stream })
    } else {
        whole
    }
}

/// The first bytes, and the stream as it was. An error comes in its turn, after those bytes.
fn look_ahead(mut stream: Stream<'_>, length: usize) -> (Vec<u8>, Stream<'_>) {
    let mut start = Vec::new();
    if let Err(error) = stream.by_ref().take(length as u64).read_to_end(&mut start) {
        stream = Box::new(Failed(Some(error)));
    }
    (start.clone(), Box::new(Cursor::new(start).chain(stream)))
}

struct Failed(Option<io::Error>);

impl Read for Failed {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        self.0.take().map_or(Ok(0), Err)
    }
}

/// Gives a decoder's own errors its name, and passes on those of what it reads from.
struct Layer<R> {
    name: &'static str,
    stream: R,
}

impl<R: Read> Read for Layer<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.stream.read(buffer).map_err(|error| match error.kind() {
            _ if error.raw_os_error().is_some() || PackingFault::within(&error).is_some() => error,
            ErrorKind::UnexpectedEof => io::Error::other(PackingFault::Cut(self.name)),
            _ => io::Error::other(PackingFault::Corrupt(self.name, error.to_string())),
        })
    }
}
