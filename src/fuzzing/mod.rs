//! The bodies of the fuzz targets, here so that the tests run and lint them too. Not public in any
//! ordinary build.

mod decays;
mod packing;
mod records;
mod showers;
mod states;
mod text;

pub use decays::{channels, couplings, slha};
pub use packing::archives;
#[cfg(test)]
pub(crate) use packing::inflates_as_zlib_does;
pub use records::chains;
pub use showers::{hepmc, showers};
pub use states::{state_files, states};
pub use text::scanner;
#[cfg(test)]
pub(crate) use text::{Dribble, scanned};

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
    super::showers(&bytes);
                super::archives(&bytes);
                super::states(request.as_bytes());
            }

            #[test]
            fn any_card_channels_and_couplings_give_sound_decays(
                card in "(BLOCK MASS\n( (5|6|15|23|24) -?[0-9]{1,3}e-?[0-3]\n){0,3}|DECAY (6|23|24) [0-9]e-?[0-9]\n){1,3}",
                channels in "(top|t|W\\+|Z)=(e|mu|tau|lep|had|all)[+,](e|tau|had)",
                couplings in "(VL|VR):-?[0-9]\\.[0-9]i?,(gL|gR):-?[0-9]e-?[0-3]",
            ) {
                super::slha(card.as_bytes());
                super::channels(channels.as_bytes());
                super::couplings(couplings.as_bytes());
            }

            #[test]
    fn damaged_hepmc_is_refused_or_written_soundly(
                version in "[23]", chunk_bytes: u8,
                edits in prop::collection::vec((any::<prop::sample::Index>(), prop::sample::select(&b"0123-EPVW \n\""[..])), 0..3),
            ) {
                let text = std::fs::read_to_string(format!("{}/tests/stored/format3/weighed.hepmc{version}", env!("CARGO_MANIFEST_DIR"))).unwrap();
                let lines = text.trim_start().split_inclusive('\n').filter(|line| !line.contains("polcraft"));
                let mut bytes: Vec<u8> = [chunk_bytes].into_iter().chain(lines.flat_map(str::bytes)).collect();
                edits.into_iter().for_each(|(place, byte)| *place.get_mut(&mut bytes) = byte);
                super::hepmc(&bytes);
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
