//! Headers are read as their owners read them.

use crate::support::Shell;
use crate::support::record::Event;

fn masses(events: &[Event], id: i32) -> Vec<f64> {
    events
        .iter()
        .flat_map(|event| &event.particles)
        .filter(|line| line.id.abs() == id && line.status > 0)
        .map(|line| line.mass)
        .collect()
}

/// The share within half a width of the pole, which is a half of a Breit-Wigner's.
fn assert_width(events: &[Event], id: i32, pole: f64, width: f64) {
    let masses = masses(events, id);
    let share = masses.iter().filter(|&mass| (mass - pole).abs() < width / 2.0).count() as f64
        / masses.len() as f64;
    crate::support::stats::assert_within(
        (share, 0.5 / (masses.len() as f64).sqrt()),
        0.51,
        "the peak",
    );
}

const SHAPED: &str = "--decay top=mu --spin top=U --line-shape";

/// With each event fifty times, since the copies of one share their line shapes.
fn case(shell: &Shell, name: &str) -> String {
    let text = shell.read(&format!("cases/{name}.lhe.gz"));
    let events =
        crate::support::record::body(&text).trim_end().trim_end_matches("</LesHouchesEvents>");
    text.replace(events, &events.repeat(50))
}

#[test]
fn only_the_samples_own_card_counts() {
    let shell = Shell::new();
    let text = case(&shell, "second_card_ttj")
        .replace("change model other", "import model other\n 5 = nevents\n<slha>")
        .replace("</weight>", "</slha></weight>");
    for text in [text.replace("slha>", "SLHA>"), text.replace("<slha>", "").replace("</slha>", "")]
    {
        shell.write("in.lhe", text);
        let (events, report) = shell.craft("in.lhe", &SHAPED.replace("=U", "=sm"));
        assert!(masses(&events, 5).iter().all(|&mass| mass == 4.7));
        assert_width(&events, 6, 173.0, 1.4915);
        assert_eq!(report["warnings"].as_array().unwrap().len(), 1, "{report}");
    }
}

#[test]
fn a_width_of_zero_gives_way_to_the_usual_one() {
    let shell = Shell::new();
    shell.write("in.lhe", case(&shell, "zero_widths"));
    shell.warns(
        &format!("polcraft craft in.lhe -o out.lhe {SHAPED}"),
        &["the top no width", "1.42"],
    );
    assert_width(&shell.events("out.lhe"), 6, 173.0, 1.42);
    assert_width(&shell.events("out.lhe"), 24, 80.419, 2.085);
    shell.write("in.lhe", shell.read("cases/zero_widths.lhe.gz").replace("24 0.0", "24 2.0"));
    shell.quietly("polcraft craft in.lhe -o out.lhe --decay top --spin top=U");
}

#[test]
fn a_comment_can_touch_its_value() {
    let shell = Shell::new();
    let text = case(&shell, "slha_glued_comment");
    shell.write("in.lhe", text.replace("Block MASS", "decay 6 0.1#\nBLOCK Mass#\n# a remark"));
    let (events, _) = shell.craft("in.lhe", SHAPED);
    assert!(masses(&events, 5).iter().all(|&mass| mass == 4.2));
    assert_width(&events, 6, 173.0, 0.1);
}

#[test]
fn new_quarks_have_the_showers_masses() {
    let shell = Shell::new();
    let listed =
        "<MonteCarloMasses>\n 1 0.33E+00\n 2 0.33\n 5 4.8\n 24 1.0\n</MonteCarloMasses>\n</header>";
    shell.write("in.lhe", shell.read("cases/mlm_scales.lhe.gz").replace("</header>", listed));
    let (events, _) = shell.craft("in.lhe", "--decay top=had --spin all=sm");
    for (id, expected) in [(1, 0.33), (2, 0.33), (4, 1.27), (5, 4.8)] {
        assert_eq!(masses(&events, id)[0], expected);
    }
    assert!(masses(&events, 24)[0] > 50.0);
}

#[test]
fn an_empty_element_is_filled_and_not_doubled() {
    let shell = Shell::new();
    let text = shell.read("cases/header_self_closed.lhe.gz");
    for header in ["<header/>", "<header />", "<header><initrwgt/></header>"] {
        shell.write("in.lhe", text.replace("<header/>", header));
        shell.ok("polcraft weigh in.lhe -o out.lhe --target Z --from U --to a=0; python3 -c 'import xml.dom.minidom as x; x.parse(\"out.lhe\")'");
        assert_eq!(
            ["<header", "<initrwgt"].map(|tag| shell.read("out.lhe").matches(tag).count()),
            [1, 1]
        );
    }
}

#[test]
fn headers_that_differ_in_spelling_merge() {
    let shell = Shell::new();
    for name in ["mixed_versions", "empty_weight_tag", "attribute_order"] {
        shell.ok(&format!("polcraft merge cases/{name}_a.lhe.gz cases/{name}_b.lhe.gz -o out.lhe"));
        assert!(shell.read("out.lhe").starts_with("<LesHouchesEvents version=\"3.0\">"));
    }
    let (text, merge) = (
        shell.read("cases/attribute_order_b.lhe.gz"),
        "polcraft merge cases/attribute_order_a.lhe.gz in.lhe -o out.lhe",
    );
    shell.write(
        "in.lhe",
        text.replace("MUR=\"2.0\"", "mur = '0.2E+01'")
            .replace("scale up", "<![CDATA[ scale\n up ]]>"),
    );
    shell.ok(merge);
    shell.write("in.lhe", text.replace("MUR=\"2.0\"", "MUR=\"0.5\""));
    shell.fails(1, merge, &["weight definitions"]);
}
