//! Any bytes as a state that is typed or stored.

use crate::craft::{EventCrafter, Recipe};
use crate::kinematics::FourVector;
use crate::record::Particle;
use crate::selection::{Bins, Conventions};
use crate::spin::{SpinKind, State};
use crate::states::file::StateFile;
use crate::states::{Request, StatePlan};

/// Whatever is accepted as a state is physical.
pub fn states(bytes: &[u8]) {
    let check = |state: &State| {
        assert!(state.parameters().iter().all(|value| value.abs() <= 1.0 + 1e-9));
        assert!(state.purity() <= 1.0 + 1e-9);
    };
    for kinds in [&[SpinKind::Half][..], &[SpinKind::One], &[SpinKind::Half; 2]] {
        StateFile::parse(bytes).and_then(|file| file.matrix(kinds)).iter().for_each(check);
    }
    if let Ok(text) = std::str::from_utf8(bytes) {
        let _ = text.parse::<Bins>();
    }
    // A fuzzer must not open files of its own naming.
    if let Ok(text) = std::str::from_utf8(bytes)
        && !text.contains("=@")
    {
        match Request::parse(&text.into(), &Conventions::default()) {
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
    let recipe = Recipe { plan: StatePlan::of(request), ..Recipe::default() };
    let mut crafter = EventCrafter::default();
    if crafter.load(&recipe, &particles).is_ok() {
        for (_, state) in crafter.matching.states() {
            assert!(state[1..].iter().map(|p| p * p).sum::<f64>() <= 1.0 + 1e-6);
        }
    }
}
