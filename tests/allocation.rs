//! In a binary of its own, since the allocator's counts are the whole process's.

use std::alloc::System;
use std::io::Read;

use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

#[test]
fn more_events_need_no_more_allocations() {
    let mut text = String::new();
    let sample = std::fs::File::open("data/ttbar_sm.lhe.gz").unwrap();
    flate2::read::GzDecoder::new(sample).read_to_string(&mut text).unwrap();
    let (header, rest) = text.split_at(text.find("<event>").unwrap());
    let (events, footer) = rest.split_at(rest.find("</LesHouchesEvents>").unwrap());

    let folder = tempfile::tempdir().unwrap();
    let crafter = polcraft::Crafter::builder().spin("t,tbar=singlet").build().unwrap();
    let allocations = |repeats: usize| {
        let input = folder.path().join("in.lhe");
        std::fs::write(&input, [header, &events.repeat(repeats), footer].concat()).unwrap();
        let region = Region::new(ALLOCATOR);
        crafter.craft_file(input, "/dev/null").unwrap();
        region.change().allocations + region.change().reallocations
    };
    let (short, long) = (allocations(10), allocations(20));
    // The second run has 40,000 events more. Only how many buffers come into use may differ.
    assert!(long < short + 400, "{short} and then {long}");
}
