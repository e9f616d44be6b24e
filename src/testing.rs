//! What the unit tests share.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

use crate::kinematics::Vec3;

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2022), failure_persistence: None, ..Config::default() }
}

pub fn rng(seed: u64) -> Pcg64Mcg {
    Pcg64Mcg::seed_from_u64(seed)
}

pub fn polar(cos: f64, phi: f64) -> Vec3 {
    let sin = (1.0 - cos * cos).sqrt();
    Vec3::new(sin * phi.cos(), sin * phi.sin(), cos)
}

pub fn any_direction() -> impl Strategy<Value = Vec3> {
    (-1.0..=1.0f64, 0.0..std::f64::consts::TAU).prop_map(|(cos, phi)| polar(cos, phi))
}

/// Directions and weights that average any polynomial up to degree 5 over the sphere exactly.
pub fn sphere_rule() -> Vec<(Vec3, f64)> {
    let node = 0.6f64.sqrt();
    [(-node, 5.0 / 18.0), (0.0, 8.0 / 18.0), (node, 5.0 / 18.0)]
        .into_iter()
        .flat_map(|(cos, weight)| {
            (0..6).map(move |step| {
                (polar(cos, 0.3 + std::f64::consts::TAU * f64::from(step) / 6.0), weight / 6.0)
            })
        })
        .collect()
}

/// A file beside the checkout; `None`, with a notice, where it is absent and CI does not need it.
pub fn shared(name: &str) -> Option<std::path::PathBuf> {
    use std::io::Write;
    let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(name);
    if !path.exists() {
        assert!(std::env::var_os("POLCRAFT_REQUIRE_SHARED").is_none(), "../shared is missing");
        // Straight to the stream, since the harness hides what passing tests print.
        writeln!(std::io::stderr(), "skipped a test: ../shared is absent").unwrap();
    }
    path.exists().then_some(path)
}
