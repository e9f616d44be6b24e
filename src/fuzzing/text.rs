//! Any bytes as an event file.

use std::io;
use std::io::Read;

use crate::formats::EventEdits;
use crate::formats::lhe::{Chunk, Event, EventSpan, HeaderEdits, Reader, write_event};
use crate::formats::text::Reading;
use crate::history::{Action, History, Step};
use crate::kinematics::FourVector;
use crate::record::{Change, Particle};

/// Gives its text a few bytes at a time, as a slow pipe does.
pub(crate) struct Dribble<'a> {
    pub text: &'a [u8],
    pub step: usize,
}

impl Read for Dribble<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = buffer.len().min(self.step);
        self.text.read(&mut buffer[..length])
    }
}

/// The text after the header as gaps and events in turn, or the message that refuses it.
pub(crate) fn scanned<'a>(
    stream: Box<dyn Read + Send + 'a>,
    chunk_bytes: usize,
) -> Result<Vec<Vec<u8>>, String> {
    let reading = Reading { chunk_bytes, ..Reading::default() };
    let (mut reader, header) =
        Reader::open(stream, "input", reading).map_err(|error| error.to_string())?;
    let (mut chunk, mut pieces, mut lines) = (Chunk::default(), Vec::new(), header.line_count());
    while reader.next_chunk(&mut chunk) {
        for (_, span, before) in chunk.events() {
            pieces.extend([before.to_vec(), chunk.text()[span.whole.clone()].to_vec()]);
        }
        if let Some(fault) = chunk.fault.take() {
            return Err(fault.within(chunk.text()).after_lines(lines).to_string());
        }
        lines += chunk.line_count();
    }
    pieces.extend(reader.ending.trailer.take());
    Ok(pieces)
}

/// The first byte chooses one of three checks, so that each run stays short.
pub fn scanner(bytes: &[u8]) {
    let Some((&[check, chunk_bytes, step], text)) = bytes.split_first_chunk() else { return };
    match check % 3 {
        0 => rewrite_header(text),
        1 => rewrite_events(text),
        _ => {
            let dribble = Dribble { text, step: usize::from(step) + 1 };
            let split = scanned(Box::new(dribble), usize::from(chunk_bytes) + 1);
            // How much of a corrupt stream comes out before its error depends on the buffers.
            if !matches!(text, [0x1f | 0xfd, ..]) && text.get(257) != Some(&b'u') {
                assert_eq!(scanned(Box::new(text), text.len() + 1), split);
            }
        }
    }
}

fn rewrite_header(text: &[u8]) {
    let Ok((_, header)) = Reader::open(Box::new(text), "input", Reading::default()) else { return };
    let edits = HeaderEdits {
        event_count: Some(7),
        weights: Some((0.5, 2.0)),
        replaces_history: true,
        ..HeaderEdits::default()
    };
    header.rewritten(&Step::new(Action::Merge { inputs: Vec::new() }, None).to_json(), &edits);
    History::parse(header.elements());
}

/// What is rewritten reads back as it was written.
fn rewrite_events(text: &[u8]) {
    let at_once = Reading { chunk_bytes: text.len() + 1, ..Reading::default() };
    let Ok((mut reader, _)) = Reader::open(Box::new(text), "input", at_once) else { return };
    let (mut chunk, mut event) = (Chunk::default(), Event::default());
    let momentum = FourVector::new(-1.5, 2.5, 0.0, 1e3);
    reader.next_chunk(&mut chunk);
    for (_, span, _) in chunk.events() {
        let mut out = Vec::new();
        let rewritten = event.parse(chunk.text(), span).and_then(|()| {
            let change = Change { momentum: Some(momentum), spin: Some(-1) };
            let changes = &vec![change; event.particles.len()];
            let edits = EventEdits { changes, weight_factor: 0.5, ..EventEdits::NONE };
            write_event(&mut out, chunk.text(), span, &event, &edits)
        });
        if rewritten.is_ok() {
            let changed = |&old| Particle { momentum, spin: -1.0, ..old };
            let expected: Vec<_> = event.particles.iter().map(changed).collect();
            let body =
                span.body.start - span.whole.start..out.len() - (span.whole.end - span.body.end);
            event.parse(&out, &EventSpan { whole: 0..out.len(), body }).unwrap();
            assert_eq!(event.particles, expected);
        }
    }
}
