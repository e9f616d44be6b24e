//! Generator cuts are warned of where they reach the target's decays, and only there.

use crate::support::{Shell, make};

#[test]
fn the_header_decides_whether_cuts_reach_a_decay() {
    let shell = Shell::new();
    let madspin = "<madspin>\ndecay t > w+ b, w+ > all all\n</madspin>";
    let (z, zz) = ("23(11 -11) 21", "23(11 -11) 23(13 -13)");
    for (tree, target, process, card, is_cut) in [
        (z, "Z", "generate p p > l+ l- j", "10 = ptl", true),
        (z, "Z", "generate p p > l+ l- j", "0 = ptl\n-1 = etal\n20 = ptj\n50 = mmll", false),
        (z, "Z", "generate p p > z j, z > l+ l-", "10 = ptl\nFalse = cut_decays", false),
        (z, "Z", "generate p p > z j\\\n, z > l+ l-", "10 = ptl\nFalse = cut_decays", false),
        (z, "Z", "generate p p > z{0,T} j, z > l+ l-", "2.5 = etal\nTrue = cut_decays", true),
        (z, "Z", "generate p p > z j, z > l+ l-", "0 = ptl\nTrue = cut_decays", false),
        (z, "Z", "", "35 = ptl\nFalse = cut_decays", true),
        (zz, "Z.e", "generate p p > z e+ e-, z > mu+ mu-", "10 = ptl", true),
        (zz, "Z.mu", "generate p p > z e+ e-, z > mu+ mu-", "10 = ptl", false),
        (
            "23(1 -1) 21",
            "Z",
            "generate p p > z j, z > j j",
            "10 = ptl\n0 = ptj\nT = cut_decays",
            false,
        ),
        ("23(1 -1) 21", "Z", "generate p p > z j, z > j j", "20 = ptj\nT = cut_decays", true),
        ("24(-11 12) 21", "W", "generate p p > e+ ve j", "0 = ptl\n20 = misset", true),
        (
            make::TOP_PAIR,
            "t",
            &format!("generate p p > t t~ [QCD]\n{madspin}"),
            "10 = ptl\nTrue = cut_decays",
            false,
        ),
        (
            make::TOP_PAIR,
            "t",
            "generate p p > t t~, (t > w+ b, w+ > l+ vl)",
            "20 = ptb\nTrue = cut_decays",
            true,
        ),
        (
            "6(5 24(-11 12)) 23(13 -13)",
            "Z",
            &format!("generate p p > t mu+ mu-\n{madspin}"),
            "10 = ptl",
            true,
        ),
        (
            "6(5 24(-11 12)) 23(13 -13)",
            "t",
            &format!("generate p p > t mu+ mu-\n{madspin}"),
            "10 = ptl",
            false,
        ),
    ] {
        shell.write(
            "in.lhe",
            make::file(tree, 60).replace("</header>", &format!("{process}\n{card}\n</header>")),
        );
        let scripts = [
            format!("craft in.lhe -o out.lhe --spin {target}=U"),
            format!("measure in.lhe --target {target}"),
        ];
        for script in scripts {
            let (_, stderr) = shell.ok(&format!("polcraft {script}"));
            assert_eq!(stderr.contains(" cut"), is_cut, "{script}: {process} {card}\n{stderr}");
        }
        // New angles do not know the cuts.
        shell.quietly(&format!("polcraft measure out.lhe --target {target}"));
    }
}

#[test]
fn every_command_warns_of_cuts_and_of_what_they_do() {
    let (shell, file) = (Shell::new(), "cases/cuts_with_z_line.lhe.gz");
    shell.ok(&format!("for z in 0 T; do polcraft craft {file} -o $z --spin Z=$z --copies 9 --seed $((++seed)); done"));
    let (measure, decays) = (
        format!("measure {file} --target Z"),
        format!("craft {file} -o out.lhe --spin Z=0 --production decays"),
    );
    let fit = format!("fit {file} --target Z --template 0=0 --template T=T --bins 6");
    for command in [
        &measure,
        &decays,
        &fit,
        &format!("inspect {file}"),
        "measure cases/lepton_cuts_inferred_z.lhe --target Z",
    ] {
        shell.warns(&format!("polcraft {command}"), &[" cut", "biases"]);
    }
    shell.warns(&format!("polcraft {measure}"), &["far from physical", "F0 is +1.3"]);
    shell.warns(&format!("polcraft {decays}"), &["far from physical", "share is +1.3"]);
    for command in ["measure --target t", "inspect", "craft -o out.lhe --spin t=L"] {
        let (_, stderr) =
            shell.ok(&format!("polcraft {command} cases/cut_decays_then_madspin.lhe"));
        assert!(!stderr.contains("cut on"), "{stderr}");
    }
}

#[test]
fn real_headers_are_read_the_right_way() {
    let Some(shell) = Shell::with_shared() else { return };
    for (file, target, is_cut) in [
        ("more/mg5_madspin_ttbar_boosted", "top", false),
        ("more/mg5_smeft_zz_2l2v", "Z", false),
        ("more/mg5_h_llgamma_cuts", "Z", true),
        ("more/mg5_z_ee_one_undecayed", "Z.e", true),
        ("mg5_ZH_llbb_smeft", "Z", true),
        ("mg5_Zll_mlm_clustering", "Z", false),
        ("amcatnlo_Zll_fxfx_negw", "Z", false),
    ] {
        let (_, stderr) =
            shell.ok(&format!("polcraft measure shared/corpus/{file}.lhe.gz --target {target}"));
        assert_eq!(stderr.contains("biases every estimate"), is_cut, "{file}: {stderr}");
    }
    let measure = "polcraft measure shared/corpus/mg5_Zll_mlm_clustering.lhe.gz --target Z --json";
    assert_eq!(shell.json(measure)["sin2w"], 0.22225);
}

#[test]
fn polarisation_weights_go_stale() {
    let craft = "polcraft craft cases/madspin_polarisation_weights.lhe -o out.lhe --spin Z=T";
    Shell::new().warns(craft, &["polarisation weights", "stale"]);
}
