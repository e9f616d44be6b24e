//! Wrong calls end with status 2 and say what would be right.

use crate::support::Shell;

#[test]
fn wrong_requests_are_explained() {
    let shell = Shell::new();
    shell.write("rho.json", r#"{"rho": [[[0.5, 0], [0, 0.2]], [[0, 0.2], [0.5, 0]]]}"#);
    for (flags, words) in [
        ("", &["--spin"][..]),
        ("--spin t", &["TARGET=STATE"]),
        ("--spin tbra=L", &["Did you mean `tbar`?"]),
        ("--spin Z1=L", &["Did you mean `Z.1`?"]),
        ("--spin W.lpe=L", &["Did you mean `lep`?"]),
        ("--spin Z.0=L", &["rank by mass from 1"]),
        ("--spin t=left", &["Did you mean `L`?"]),
        ("--spin t=P3=1", &["Did you mean `P3:1`?"]),
        ("--spin t=L,tbar=R", &["--spin t=L --spin tbar=R"]),
        ("--spin t=P1:0.1,P3:0.2,W-=0", &["--spin t=P1:0.1,P3:0.2 --spin W-=0"]),
        ("--spin W+,Z=0T", &["--spin W+=0 --spin Z=T"]),
        ("--spin t=L --frame parent", &["write `auto`"]),
        ("--spin t.top=L", &["unknown selection `.top`. After"]),
        ("--spin W.nu=L", &["unknown selection `.nu`. After"]),
        ("--spin t=T", &["unknown state `T`"]),
        ("--spin W=S3:1", &["negative eigenvalue -0.166667"]),
        ("--spin t=@rho.json", &["not Hermitian"]),
        ("--spin t,tbar=@rho.json", &["4 x 4"]),
        ("--spin t=@absent.json", &["absent.json", "cannot read"]),
        ("--spin t,t=singlet", &["t.1,t.2"]),
        ("--spin t.1,t.2,t.3,t.4,t.5=U", &["at most 4"]),
        ("--spin t=L --spin top=R", &["two requests for one particle"]),
        ("--spin t.1=L --spin t.lep=R", &["event 1", "two requests for one particle"]),
        ("--spin t=L --spin W+=0", &["event 1", "its own W"]),
        ("--spin t,W+=U", &["event 1", "its own W"]),
        ("--spin t=L --frame W+,W-", &["depends on momenta"]),
        ("--spin t=L --frame partonik", &["Did you mean `partonic`?"]),
        ("--spin t=L --basis helicty", &["helicity"]),
        ("--spin t=L --sin2w 2", &["between 0 and 1"]),
        ("--spin t=L --copies 0", &["--copies"]),
        ("--spin t=L --threads 0", &["--threads"]),
        ("--spin t=U --production decays", &["pure state"]),
        ("--spin t,tbar=sm --production lo", &["pure state"]),
        ("--spin t=L --production lo", &["both the top and the antitop"]),
        ("--spin top=L --production lo --unmatched keep", &["--unmatched drop"]),
    ] {
        shell.fails(2, &format!("polcraft craft data/ttbar_sm.lhe.gz -o out.lhe {flags}"), words);
    }
}

#[test]
fn help_completions_and_the_man_page_cover_every_command() {
    let shell = Shell::new();
    let (page, _) = shell.ok("polcraft man");
    for command in ["craft", "inspect", "measure", "learn", "weigh", "fit", "merge"] {
        assert!(
            shell
                .ok(&format!("polcraft {command} --help"))
                .0
                .contains(&format!("  polcraft {command} "))
        );
        assert!(page.contains(&format!("POLCRAFT {}", command.to_uppercase())));
    }
    let complete =
        "source <(polcraft completions bash); COMP_WORDS=(polcraft craft --pro); COMP_CWORD=2
                    _polcraft polcraft --pro craft; echo ${COMPREPLY[@]}";
    assert_eq!(shell.ok(complete).0, "--production\n");
}
