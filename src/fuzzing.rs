//! The bodies of the fuzz targets, here so that the tests run and lint them too. Not public in any
//! ordinary build.

use std::io::{self, Read};

use crate::chains::{Basis, Conventions, Decays, Pairing, Unmatched};
use crate::craft::{DecayRequest, EventCrafter, RandomStreams, Recipe};
use crate::kinematics::FourVector;
use crate::lhe::provenance::{Action, Step};
use crate::lhe::{
    CHUNK_BYTES, Change, Chunk, Event, EventEdits, HeaderEdits, Particle, Reader, Reading,
    write_event,
};
use crate::spin::{Kind, State};
use crate::states::Request;
use crate::states::file::StateFile;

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

/// Any split gives the same events, and what is rewritten reads back as it was written.
pub fn scanner(bytes: &[u8]) {
    let Some((&[chunk_bytes, step], text)) = bytes.split_first_chunk() else { return };
    let whole = scanned(Box::new(text), CHUNK_BYTES);
    let split = scanned(
        Box::new(Dribble { text, step: usize::from(step) + 1 }),
        usize::from(chunk_bytes) + 1,
    );
    // How much of a corrupt stream comes out before its error depends on the buffers.
    if !matches!(text, [0x1f | 0xfd, ..]) && text.get(257) != Some(&b'u') {
        assert_eq!(whole, split);
    }
    let Ok((mut reader, header)) = Reader::open(Box::new(text), "input", Reading::default()) else {
        return;
    };
    let edits = HeaderEdits {
        event_count: Some(7),
        weights: Some((0.5, 2.0)),
        replaces_history: true,
        ..HeaderEdits::default()
    };
    header.rewritten(&Step::new(Action::Merge { inputs: Vec::new() }, None), &edits);
    let _ = header.history();
    let (mut chunk, mut event, mut again) = (Chunk::default(), Event::default(), Event::default());
    let momentum = FourVector::new(-1.5, 2.5, 0.0, 1e3);
    while reader.next_chunk(&mut chunk) {
        for (_, span, _) in chunk.events() {
            let mut out = Vec::new();
            let rewritten = event.parse(chunk.text(), span).and_then(|()| {
                let changes = vec![
                    Change { momentum: Some(momentum), spin: Some(-1) };
                    event.particles.len()
                ];
                let edits =
                    EventEdits { changes: &changes, weight_factor: 0.5, ..EventEdits::NONE };
                write_event(&mut out, chunk.text(), span, &event, &edits)
            });
            if rewritten.is_ok() {
                let body = span.body.start - span.whole.start
                    ..out.len() - (span.whole.end - span.body.end);
                again.parse(&out, &crate::lhe::EventSpan { whole: 0..out.len(), body }).unwrap();
                let expected =
                    event.particles.iter().map(|&old| Particle { momentum, spin: -1.0, ..old });
                assert_eq!(again.particles, expected.collect::<Vec<_>>());
            }
        }
    }
}

const IDS: [i32; 16] = [6, 24, 23, 5, 11, 12, 13, 15, 16, 1, 2, 21, 22, 25, 211, i32::MIN];
const REQUESTS: [&[&str]; 11] = [
    &["top=sm"],
    &["W=sm"],
    &["Z=cs.A0:0.5,cs.A4:0.1"],
    &["top=L"],
    &["W=0", "Z=T"],
    &["t,tbar=singlet"],
    &["t,tbar=sm"],
    &["Z.1,Z.2=singlet"],
    &["t.lep=+n", "W-=-r"],
    &["Z.e=R", "W.had.1=L"],
    &["t.2=U", "Z=0k"],
];

/// Builds any record from bytes, balances it, and checks that crafting keeps it balanced.
pub fn chains(bytes: &[u8]) {
    let Some((&[request, view], lines)) = bytes.split_first_chunk() else { return };
    let mut particles: Vec<Particle> = lines.as_chunks().0.iter().take(40).map(particle).collect();
    for line in (0..particles.len()).rev() {
        let daughters = particles.iter().filter(|other| other.mothers == [line as i32 + 1; 2]);
        if let Some(sum) = daughters.map(|other| other.momentum).reduce(|a, b| a + b) {
            particles[line].momentum = sum;
        }
    }
    let frames = ["auto", "partonic", "lab", "t,tbar", "Z", "W+,Z.1"];
    let stated = Conventions {
        frame: frames[usize::from(view / 5) % 6].parse().ok(),
        basis: Some(Basis::ALL[usize::from(view % 5)]),
        cp_mirror: Some(request & 64 != 0),
        sin2w: None,
    };
    let pairing = if request & 128 == 0 { Pairing::Unique } else { Pairing::ByMass };
    let texts = REQUESTS[usize::from(request) % REQUESTS.len()];
    let requests = texts.iter().map(|text| Request::parse(text, &stated).unwrap()).collect();
    let recipe = Recipe { requests, pairing, unmatched: Unmatched::Keep, ..Recipe::default() };
    let mut crafter = EventCrafter::default();
    let streams = RandomStreams::new(0, 0, &particles);
    let Ok(changes) =
        crafter.load(&recipe, &particles).and_then(|_| crafter.draw(&particles, streams))
    else {
        return;
    };
    let after: Vec<Particle> = (particles.iter().zip(changes))
        .map(|(old, change)| Particle { momentum: change.momentum.unwrap_or(old.momentum), ..*old })
        .collect();
    Decays::default().find(&after, pairing).unwrap();
}

fn particle(&[id, flags, first, second, x, y, z, mass]: &[u8; 8]) -> Particle {
    let [x, y, z] = [x, y, z]
        .map(|component| f64::from(component as i8) * if flags & 64 == 0 { 1.0 } else { 37.0 });
    let mass = f64::from(mass) / 8.0;
    let energy =
        (x * x + y * y + z * z + mass * mass).sqrt() * if flags & 128 == 0 { 1.0 } else { 0.999 };
    Particle {
        momentum: FourVector::new(x, y, z, energy),
        mass,
        spin: 1.0,
        id: IDS[usize::from(id % 16)].wrapping_mul(if id & 16 == 0 { 1 } else { -1 }),
        status: [1, 2, -1, 3][usize::from(flags % 4)],
        mothers: [first % 42, if flags & 4 == 0 { first % 42 } else { second % 42 }].map(i32::from),
        colours: [i32::from(flags >> 3 & 1), i32::from(flags >> 4 & 1)],
    }
}

/// Whatever is accepted as a state is physical.
pub fn states(bytes: &[u8]) {
    let check = |state: &State| {
        assert!(state.parameters().iter().all(|value| value.abs() <= 1.0 + 1e-9));
        assert!(state.purity() <= 1.0 + 1e-9);
    };
    for kinds in [&[Kind::Top][..], &[Kind::Boson], &[Kind::Top; 2]] {
        StateFile::parse(bytes).and_then(|file| file.matrix(kinds)).iter().for_each(check);
    }
    if let Ok(text) = std::str::from_utf8(bytes) {
        let _ = (DecayRequest::parse(text), text.parse::<crate::chains::Bins>());
        if let Ok(vertex) = text.parse::<crate::spin::wtb::Vertex>() {
            assert_eq!(vertex.to_string().parse().ok(), Some(vertex));
        }
    }
    // A fuzzer must not open files of its own naming.
    if let Ok(text) = std::str::from_utf8(bytes)
        && !text.contains("=@")
    {
        match Request::parse(text, &Conventions::default()) {
            Ok(request) => request.source.fixed().into_iter().for_each(|fixed| check(&fixed.state)),
            Err(error) => assert!(!error.to_string().is_empty()),
        }
    }
}

/// A table or a model that is accepted gives physical states.
pub fn state_files(bytes: &[u8]) {
    const TOP: [[f64; 4]; 4] = [
        [0.0, 30.0, 40.0, 50.0],
        [0.0, -30.0, -40.0, 50.0],
        [60.0, 0.0, 0.0, 60.0],
        [60.0, 0.0, 0.0, 160.0],
    ];
    let Ok(file) = StateFile::parse(bytes) else { return };
    let Ok(request) = Request::from_file("t".parse().unwrap(), &file, &Conventions::default())
    else {
        return;
    };
    let line = |id, mother, [x, y, z, e]: [f64; 4]| Particle {
        momentum: FourVector::new(x, y, z, e),
        id,
        status: 1,
        mothers: [mother; 2],
        ..Particle::default()
    };
    let particles =
        [line(6, 0, TOP[3]), line(-11, 1, TOP[0]), line(12, 1, TOP[1]), line(5, 1, TOP[2])];
    let recipe =
        Recipe { requests: vec![request], unmatched: Unmatched::Keep, ..Recipe::default() };
    let mut crafter = EventCrafter::default();
    if crafter.load(&recipe, &particles).is_ok() {
        for (_, state) in crafter.matching.states() {
            assert!(state[1..].iter().map(|p| p * p).sum::<f64>() <= 1.0 + 1e-6);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::seeded;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(500))]
        #[test]
        fn the_targets_hold_on_random_input(
            bytes in prop::collection::vec(any::<u8>(), 0..200),
            request in "(t|Z.e|W\\+,Z|t,tbar)=((P3|T0|F0|C11):-?[01]\\.[0-9],?){1,2}",
        ) {
            super::scanner(&bytes);
            super::chains(&bytes);
            super::states(request.as_bytes());
        }

        #[test]
        fn damaged_tables_and_models_are_refused_or_physical(
            name in "model|table",
            edits in prop::collection::vec((any::<prop::sample::Index>(), prop::sample::select(&b"0123456789-e.,[]\""[..])), 0..4),
        ) {
            let path = format!("{}/tests/stored/{name}1/top.json", env!("CARGO_MANIFEST_DIR"));
            let mut bytes = std::fs::read(path).unwrap();
            edits.into_iter().for_each(|(place, byte)| *place.get_mut(&mut bytes) = byte);
            super::state_files(&bytes);
        }
    }
}
