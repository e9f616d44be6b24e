//! Any bytes as HepMC text, or as a showered event's graph.

use crate::chains::{DecayedEvent, Decays, Pairing};
use crate::formats::NewWeights;
use crate::formats::hepmc::{Event, Header, write_event};
use crate::formats::text::{Chunk, Reading};
use crate::selection::{Conventions, Region, Selected, Selector};
use crate::showered::{Reducer, Reductions, ShowerArrays};
use crate::states::{Evaluation, Request};

/// With one weight more; and the number of events.
fn weighed(text: &[u8], chunk_bytes: usize) -> Option<(Vec<u8>, u64)> {
    let (header, _) = Header::read(Box::new(text), "input").ok()?;
    let ids = [format!("new{}", header.names.len())];
    let mut reader =
        header.reader(Box::new(text), "input", Reading { chunk_bytes, ..Reading::default() });
    let (mut out, mut chunk, mut event) =
        (header.rewritten("{}", &ids), Chunk::default(), Event::default());
    while reader.next_chunk(&mut chunk) {
        let written = header.for_each_event(&chunk, &mut event, |_, event, span, before| {
            header.write_between(before, &ids, &mut out);
            write_event(
                &mut out,
                chunk.text(),
                span,
                event,
                &header,
                NewWeights { ids: &ids, values: &[0.5], shares: &[0.5], newline: "" },
            )
        });
        written.ok().filter(|()| chunk.fault.is_none())?;
    }
    header.write_between(&reader.ending.trailer?, &ids, &mut out);
    Some((out, reader.ending.events))
}

/// The cuts between chunks change nothing, and what is written can be read.
pub fn hepmc(bytes: &[u8]) {
    let Some((&chunk_bytes, text)) = bytes
        .split_first()
        .filter(|(_, text)| text.starts_with(b"HepMC::") && text.get(257) != Some(&b'u'))
    else {
        return;
    };
    let whole = weighed(text, text.len() + 1);
    assert_eq!(weighed(text, usize::from(chunk_bytes) + 1), whole);
    if let Some((out, events)) =
        whole.filter(|(_, events)| *events > 0 && !text.windows(3).any(|part| part == b"new"))
    {
        assert_eq!(weighed(&out, out.len() + 1).map(|(_, events)| events), Some(events));
    }
}

/// Whatever the graph, its hard process is a record that adds up, and any state of it is finite.
pub fn showers(bytes: &[u8]) {
    const IDS: [i32; 16] = [6, 24, 23, 25, 22, 21, 5, 2, 1, 11, 12, 15, 16, 211, 111, i32::MIN];
    const REQUESTS: [&str; 4] = ["tau=sm", "all=sm", "tau-,tau+=scalar:9", "W=sm"];
    let Some((&choice, lines)) = bytes.split_first() else { return };
    let (lines, mut shower) =
        (&lines.as_chunks::<8>().0[..(lines.len() / 8).min(40)], ShowerArrays::default());
    for &[id, status, start, end, x, y, z, mass] in lines {
        let [x, y, z] = [x, y, z].map(|part| f64::from(part as i8));
        shower.ids.push(IDS[usize::from(id % 16)].wrapping_mul(if id & 16 == 0 { 1 } else { -1 }));
        shower.statuses.push([1, 2, 3, 4, 11, 21, 22, 23][usize::from(status % 8)]);
        shower.momenta.push([x, y, z, (x * x + y * y + z * z + f64::from(mass).powi(2)).sqrt()]);
        shower.starts.push(i32::from(start) % (lines.len() as i32 + 1) - 1);
        shower.ends.push(i32::from(end) % (lines.len() as i32 + 1) - 1);
    }
    let (mut graph, mut reducer, mut decays) =
        (shower.borrowed(), Reducer::default(), Decays::default());
    graph.ends = graph.ends.filter(|_| choice & 4 == 0);
    if reducer.reduce(graph, 0, &mut Reductions::default()).is_err() {
        return;
    }
    decays.find(reducer.lines(), Pairing::Unique).unwrap();
    let request =
        Request::parse(&REQUESTS[usize::from(choice % 4)].into(), &Conventions::default()).unwrap();
    let (event, mut found, mut evaluation) = (
        DecayedEvent { particles: reducer.lines(), decays: &decays },
        Selected::default(),
        Evaluation::default(),
    );
    let selected = Selector::default().select(
        std::iter::once(request.query()),
        &Region::default(),
        event,
        &mut found,
    );
    if let Ok(None) =
        selected.and_then(|()| evaluation.run(&request.source, event, &found.decays, 0.23))
    {
        assert!(
            evaluation.factors.iter().flat_map(|(_, state)| state).all(|value| value.is_finite())
        );
        assert!(
            found.decays.iter().all(|member| member.analyser(event).direction.norm().is_finite())
        );
    }
}
