//! Any bytes as what a new decay depends on: a parameter card, channels and couplings.

use crate::chains::Decays;
use crate::craft::{Branching, DecayPlan, Decayer, EventCrafter, RandomStreams, Recipe};
use crate::decays::wtb::Vertex;
use crate::error::Result;
use crate::formats::lhe::Reader;
use crate::formats::text::Reading;
use crate::kinematics::FourVector;
use crate::record::{Particle, Slha};
use crate::selection::{Unmatched, Viewpoint};
use crate::states::{AskedState, StatePlan};

const EVERYTHING: &str = "top=all W=all Z=all";

pub fn slha(bytes: &[u8]) {
    let closing = b"\n</slha>\n</header>\n<init>\n1 1 1. 1. 0 0 0 0 3 1\n1. 1. 1. 1\n</init>\n";
    let text = [b"<LesHouchesEvents>\n<header>\n<slha>\n", bytes, closing].concat();
    if let Ok((_, header)) = Reader::open(Box::new(&text[..]), "input", Reading::default()) {
        let _ = check_decays(EVERYTHING, &header.card.slha, None, bytes.len());
    }
}

/// Requests with blanks between them.
pub fn channels(bytes: &[u8]) {
    if let Ok(text) = std::str::from_utf8(bytes) {
        let _ = check_decays(text, &Slha::default(), None, bytes.len());
    }
}

pub fn couplings(bytes: &[u8]) {
    let vertex = std::str::from_utf8(bytes).ok().and_then(|text| text.parse::<Vertex>().ok());
    if let Some(vertex) = vertex {
        assert_eq!(vertex.to_string().parse().ok(), Some(vertex));
        check_decays(EVERYTHING, &Slha::default(), Some(vertex), bytes.len()).unwrap();
    }
}

/// A top pair, a W of each charge and a Z, none of them decayed.
fn undecayed() -> Vec<Particle> {
    let outgoing =
        [(6, 173.0, 60.0), (-6, 173.0, -60.0), (24, 80.4, 9.0), (-24, 80.4, -9.0), (23, 91.2, 0.0)];
    let outgoing = outgoing.map(|(id, mass, px): (i32, f64, f64)| Particle {
        momentum: FourVector::new(px, 0.0, 0.0, px.hypot(mass)),
        mass,
        id,
        status: 1,
        mothers: [1, 2],
        ..Particle::default()
    });
    let energy = outgoing.iter().map(|particle| particle.momentum.e).sum::<f64>() / 2.0;
    let incoming = [energy, -energy].map(|pz| Particle {
        momentum: FourVector::new(0.0, 0.0, pz, energy),
        id: 21,
        status: -1,
        ..Particle::default()
    });
    [&incoming[..], &outgoing].concat()
}

/// Unless something is refused, the new record balances and its particles are on their mass shells.
fn check_decays(requests: &str, slha: &Slha, vertex: Option<Vertex>, seed: usize) -> Result<()> {
    let texts: Vec<String> = requests.split(' ').take(4).map(str::to_owned).collect();
    let mut plan = DecayPlan::new(&texts, Branching::default(), seed.is_multiple_of(2))?;
    plan.complete(slha, slha.sin2w().unwrap_or(Viewpoint::SIN2W));
    let states = ["top=L", "W.prompt=0", "Z=R"].map(AskedState::from);
    let recipe = Recipe {
        plan: StatePlan { unmatched: Unmatched::Keep, ..StatePlan::default() },
        vertex,
        ..Recipe::default()
    };
    let recipe = recipe.with_requests(&states).unwrap();
    let (particles, mut decayer, mut crafter) =
        (undecayed(), Decayer::default(), EventCrafter::default());
    let streams = RandomStreams::new(seed as u64, 0, &particles);
    let fraction = decayer.start(&recipe, &plan, &particles, streams)?;
    assert!(fraction > 0.0 && fraction < 1.0 + 1e-9);
    decayer.add_daughters(&recipe, &plan, streams)?;
    crafter.load(&recipe, &decayer.record)?;
    decayer.apply(crafter.draw(&decayer.record, streams)?);
    Decays::default().find(&decayer.record, recipe.pairing).unwrap();
    for Particle { momentum, mass, .. } in &decayer.record {
        assert!((momentum.mass_squared() - mass * mass).abs() < 1e-6 * momentum.e.powi(2).max(1.0));
    }
    Ok(())
}
