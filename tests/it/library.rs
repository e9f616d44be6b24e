//! The public functions, which are promised.

use polcraft::lhef::{HEPEUP, Reader};
use polcraft::{Basis, Crafter, ErrorKind};

use crate::support::Shell;

fn read(text: &str) -> Vec<HEPEUP> {
    let mut reader = Reader::new(text.as_bytes()).unwrap();
    std::iter::from_fn(|| reader.hepeup().unwrap()).collect()
}

#[test]
fn an_event_crafted_in_place_equals_the_command_lines() {
    let shell = Shell::new();
    let flags = "--spin W+=+r --spin Z=L --frame lab --basis beam --sin2w 0.2 --seed 3";
    shell.craft("data/wz_sm.lhe.gz", &format!("{flags} --copies 2"));
    let builder = Crafter::builder()
        .spin("W+=+r")
        .spin("Z=L")
        .frame("lab")
        .basis(Basis::Beam)
        .sin2w(0.2)
        .seed(3);
    let mut crafter = builder.build().unwrap();
    let written = read(&shell.read("out.lhe"));
    for ((position, original), copies) in
        (0..).zip(read(&shell.read("data/wz_sm.lhe.gz"))).zip(written.chunks(2))
    {
        let mut events = [original.clone(), original];
        assert_eq!(crafter.craft(&mut events[0], position).unwrap(), 2);
        crafter.craft_copy(&mut events[1], position, 1).unwrap();
        for (event, written) in events.iter().zip(copies) {
            approx::assert_relative_eq!(
                event.PUP.as_flattened(),
                written.PUP.as_flattened(),
                max_relative = 1e-10
            );
            assert_eq!(event.SPINUP, written.SPINUP);
        }
    }
    let summary = crafter
        .clone()
        .craft_file(shell.path("data/wz_sm.lhe.gz"), shell.path("library.gz"))
        .unwrap();
    assert_eq!((summary.events, summary.rewritten, summary.warnings.len()), (1000, 2000, 1));
    assert!(summary.warnings[0].contains("own flight") && crafter.warnings() == summary.warnings);
    shell.ok(&format!(
        "polcraft craft data/wz_sm.lhe.gz -o program.gz {flags}; cmp program.gz library.gz"
    ));
}

#[test]
fn a_refused_event_is_left_as_it_was() {
    let original = read(&Shell::new().read("data/wz_sm.lhe.gz")).remove(0);
    let builder = Crafter::builder().spin("Z=L").spin("t=L");
    let mut event = original.clone();
    let error = builder.clone().build().unwrap().craft(&mut event, 6).unwrap_err();
    assert_eq!(
        (error.kind(), error.event(), error.line(), &event),
        (ErrorKind::Data, Some(7), None, &original)
    );

    let mut lenient = builder.keep_unmatched(true).build().unwrap();
    assert_eq!(lenient.craft(&mut event, 6).unwrap(), 1);
    event.PUP[4][0] = f64::NAN;
    assert!(lenient.craft(&mut event, 6).unwrap_err().to_string().contains("particle 5"));
    event.SPINUP.pop();
    assert!(lenient.craft(&mut event, 6).unwrap_err().to_string().contains("wrong particle count"));
    assert_eq!(Crafter::builder().build().unwrap_err().kind(), ErrorKind::Request);
}
