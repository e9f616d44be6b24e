//! What the figures hold, in both formats.

use crate::support::Shell;

#[track_caller]
fn assert_labels(shell: &Shell, name: &str, labels: &[&str]) {
    shell.ok(&format!("python3 -c 'import xml.dom.minidom as m; m.parse(\"{name}\")'"));
    let svg = shell.read(name);
    assert!(!svg.contains("NaN") && !svg.contains("inf"));
    labels.iter().for_each(|label| assert!(svg.contains(label), "{name} lacks `{label}`"));
}

#[test]
fn a_singlet_shows_its_correlations() {
    let shell = Shell::new();
    shell.quietly(
        "polcraft craft data/ttbar_sm.lhe.gz -o in.lhe --spin t,tbar=singlet --copies 5
         polcraft measure in.lhe --target t,tbar --plot pair.svg
         polcraft measure in.lhe --target t,tbar --plot pair.PNG",
    );
    assert_labels(&shell, "pair.svg", &["opening angle", "cos θ(t) × cos θ(t\u{304})", "3π/2"]);
    let svg = shell.read("pair.svg");
    let texts = svg.split("</text>").filter_map(|text| text.rsplit('>').next());
    let cells = texts
        .filter(|text| text.chars().count() == 5)
        .filter_map(|text| text.replace('−', "-").parse().ok());
    assert_eq!(cells.filter(|cell: &f64| (cell + 1.0).abs() < 0.1).count(), 3);

    let png = std::fs::read(shell.path("pair.PNG")).unwrap();
    let picture = tiny_skia::Pixmap::decode_png(&png).unwrap();
    assert_eq!(picture.width(), 3000);
    let is_title = |pixel: &&tiny_skia::PremultipliedColorU8| pixel.red() < 50;
    assert!(picture.pixels()[..3000 * 60].iter().filter(is_title).count() > 1000);
}

#[test]
fn a_fit_shows_its_ratio_fractions_and_chi_square() {
    let shell = Shell::new();
    let fit = shell.json(
        "for state in L R; do polcraft craft data/single_top.lhe.gz -o $state --spin t=$state --copies 9; done
         polcraft fit data/single_top.lhe.gz --target t --template 'L&<=L' --template R=R --bins 5 --json --plot fit.svg",
    );
    let number = |value: &serde_json::Value| value.as_f64().unwrap();
    let fraction = format!("f(L&amp;&lt;) = {:.3} ±", number(&fit["fractions"]["L&<"]["value"]));
    let quality = format!("χ²/ndf = {:.1}/{}", number(&fit["chi2"]), fit["ndf"]);
    assert_labels(&shell, "fit.svg", &["data / fit", &fraction, &quality, "analyser of t"]);
}
