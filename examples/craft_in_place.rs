//! Polarises the top pairs of a file in memory, and shows the effect on the lepton's energy.
//!
//!     cargo run --release --example craft_in_place

use std::error::Error;
use std::fs::File;
use std::io::BufReader;

use flate2::read::GzDecoder;
use polcraft::Crafter;
use polcraft::lhef::{HEPEUP, Reader};

fn positive_lepton_energy(event: &HEPEUP) -> f64 {
    let leptons = event.IDUP.iter().zip(&event.PUP).filter(|(id, _)| matches!(id, -11 | -13));
    leptons.map(|(_, momentum)| momentum[3]).sum()
}

fn main() -> Result<(), Box<dyn Error>> {
    for state in ["L", "U", "R"] {
        let file = File::open(concat!(env!("CARGO_MANIFEST_DIR"), "/data/ttbar_sm.lhe.gz"))?;
        let mut reader = Reader::new(BufReader::new(GzDecoder::new(file)))?;
        let mut crafter = Crafter::builder().spin(&format!("t={state}")).frame("lab").build()?;

        let (mut position, mut energy) = (0, 0.0);
        while let Some(mut event) = reader.hepeup()? {
            crafter.craft(&mut event, position)?;
            energy += positive_lepton_energy(&event);
            position += 1;
        }
        println!("t={state}: the mean lepton energy is {:.1} GeV", energy / position as f64);
    }
    Ok(())
}
