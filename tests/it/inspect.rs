use serde_json::json;

use crate::support::Shell;
use crate::support::make::{self, FOOTER, HEADER};

#[test]
fn a_generators_file_is_described() {
    let shell = Shell::new();
    let found = shell.json("polcraft inspect data/wz_sm.lhe.gz --json");
    assert_eq!(found["generator"], "MadGraph5_aMC@NLO 3.5.7");
    assert_eq!(found["beams"][1], json!({"id": 2212, "energy": 6500.0}));
    assert_eq!(
        json!([found["events"], found["weights"]["convention"], found["provenance"]]),
        json!([1000, "mean", []])
    );
    assert_eq!(
        found["chains"],
        json!([{"chain": "W+ > mu+ vm", "count": 1000}, {"chain": "Z > e- e+", "count": 1000}])
    );
    assert_eq!(json!([found["targets"]["W+,Z"], found["targets"]["t"]]), json!([1000, null]));
}

#[test]
fn gaps_in_the_record_and_provenance_are_shown() {
    let shell = Shell::new();
    let events = [("6(5 21 24(-11 12)) -6", 3), ("6(5 ~24(2 -1)) ~23(13 -13)", 2)]
        .map(|(tree, count)| make::events(tree, count));
    shell.write("in.lhe", [HEADER, &events.concat(), FOOTER].concat());
    let (text, _) =
        shell.ok("polcraft craft in.lhe -o - --spin t=+n --seed 5 | polcraft inspect -");
    for line in [
        "3  t > W+ b, W > e+ ve, with radiation",
        "2  t > W+ b, W > dbar u, W implied",
        "3  tbar: it is present but not decayed",
        "2  Z > mu- mu+, inferred",
        "craft --spin t=+n --frame auto --basis helicity --sin2w 0.23153 --seed 5",
        "the mean weight is the cross section",
    ] {
        assert!(text.contains(line), "{line}\n{text}");
    }
}
