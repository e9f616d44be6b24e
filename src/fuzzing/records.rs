//! Any bytes as the particles of an event.

use crate::chains::{Decays, Pairing};
use crate::craft::{EventCrafter, RandomStreams, Recipe};
use crate::kinematics::FourVector;
use crate::record::Particle;
use crate::selection::{Basis, Conventions, Unmatched};
use crate::states::{Request, StatePlan};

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
    let requests =
        texts.iter().map(|&text| Request::parse(&text.into(), &stated).unwrap()).collect();
    let recipe = Recipe {
        plan: StatePlan { requests, pairing, unmatched: Unmatched::Keep, ..StatePlan::default() },
        ..Recipe::default()
    };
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
