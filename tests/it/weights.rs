//! The cross section that a reader derives, under each convention.

use approx::assert_relative_eq;

use crate::support::Shell;
use crate::support::make::{self, FOOTER};

pub const SIGMA: f64 = 30.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Convention {
    Mean,
    Xsecup,
    Sum,
}

impl Convention {
    pub const ALL: [Self; 3] = [Self::Mean, Self::Xsecup, Self::Sum];

    /// Top pairs with `sigma` pb, whose variations are 2, 3, 4 and 5 times the nominal weight.
    pub fn file(self, count: usize, sigma: f64, seed: u64) -> String {
        let (norm, idwtup, weight) = match self {
            Self::Mean => ("average", -4, sigma),
            Self::Xsecup => ("unity", 3, 1.0),
            Self::Sum => ("sum", 3, sigma / count as f64),
        };
        let [a, b, c, d] = [2.0, 3.0, 4.0, 5.0].map(|factor| factor * weight);
        let variations = format!(
            "#new weight,renfact,facfact,pdf1,pdf2 {a:e} 1. 1.\n<rwgt>\n<wgt id='1'>{b:e}</wgt>\n</rwgt>\n<weights> {c:e} {d:e} </weights>\n</event>"
        );
        let events = make::events_with(make::TOP_PAIR, count, 200.0, seed)
            .replace(" 1 2.5E+00", &format!(" 1 {weight:e}"));
        format!(
            "<LesHouchesEvents version=\"3.0\">\n<header>\n<MGRunCard>\n {count} = nevents ! asked for\n {norm} = event_norm\n</MGRunCard>\n\
             #  Number of Events        :       {count}\n#  Integrated weight (pb)  :       {sigma}\n\
             <initrwgt>\n<weight id='1'> muR=2 </weight>\n</initrwgt>\n</header>\n\
             <init>\n2212 2212 6500. 6500. 0 0 0 0 {idwtup} 1\n{sigma} 0.1 {weight:e} 1\n\
             <xsecinfo neve=\"{count}\" totxsec=\"{sigma}\"/>\n</init>\n{}{FOOTER}",
            events.replace("</event>", &variations)
        )
    }

    /// Checks all that the file says of its cross section and its events.
    #[track_caller]
    pub fn assert_file_has(self, shell: &Shell, name: &str, sigma: f64) {
        let (text, events) = (shell.read(name), shell.events(name));
        let number_after = |text: &str, label: &str| -> f64 {
            let rest = &text[text.find(label).unwrap() + label.len()..];
            rest.split([' ', '\n', '"', '<', ':'])
                .find(|field| !field.is_empty())
                .unwrap()
                .parse()
                .unwrap()
        };
        let init: Vec<f64> = text
            .split("<init>")
            .nth(1)
            .unwrap()
            .split_whitespace()
            .take(14)
            .map(|field| field.parse().unwrap())
            .collect();
        let (idwtup, xsecup, xmaxup) = (init[8], init[10], init[12]);
        let (count, sum) =
            (events.len() as f64, events.iter().map(|event| event.weight).sum::<f64>());
        let derived = match self {
            Self::Sum if idwtup == 3.0 => sum,
            _ if idwtup.abs() == 3.0 => xsecup,
            _ => sum / count,
        };
        for stated in
            [derived, xsecup, number_after(&text, "weight (pb)"), number_after(&text, "totxsec=")]
        {
            assert_relative_eq!(stated, sigma, max_relative = 1e-8);
        }
        assert_eq!(
            ["<MGRunCard>", "Number of Events", "neve="].map(|label| number_after(&text, label)),
            [count; 3]
        );
        let largest = events.iter().map(|event| event.weight.abs()).fold(0.0, f64::max);
        assert!(largest <= xmaxup && xmaxup < 1.001 * largest, "{self:?}: {largest} {xmaxup}");
        assert!(
            idwtup < 0.0
                || self == Self::Sum
                || events.iter().all(|event| event.weight == events[0].weight)
        );
        for (event, text) in events.iter().zip(text.split("<event>").skip(1)) {
            for (label, factor) in [("pdf2", 2.0), ("id='1'>", 3.0), ("<weights>", 4.0)] {
                assert_relative_eq!(
                    number_after(text, label),
                    factor * event.weight,
                    max_relative = 1e-9
                );
            }
        }
    }
}

#[test]
fn copies_keep_the_cross_section_from_a_file_and_from_a_pipe() {
    for convention in Convention::ALL {
        let shell = Shell::new();
        shell.write("in.lhe", convention.file(200, SIGMA, 1));
        let (events, _) = shell.craft("in.lhe", "--spin top=L --copies 3");
        convention.assert_file_has(&shell, "out.lhe", SIGMA);
        assert_eq!((events.len(), events[0].p(&[6])), (600, events[2].p(&[6])));
        assert_ne!(events[0].p(&[5]), events[2].p(&[5]));
        shell.ok("cat in.lhe | polcraft craft - -o - --spin top=L --copies 3 | cmp - out.lhe");
    }
}

#[test]
fn polarised_production_scales_the_cross_section_to_the_share() {
    for convention in Convention::ALL {
        for production in ["lo", "decays"] {
            let shell = Shell::new();
            shell.write("in.lhe", convention.file(400, SIGMA, 1));
            let flags = format!("--spin t=-k --spin tbar=+k --production {production} --copies 2");
            let (_, report) = shell.craft("in.lhe", &flags);
            let sigma = SIGMA * report["production"]["share"]["value"].as_f64().unwrap();
            convention.assert_file_has(&shell, "out.lhe", sigma);
            let says_unity = shell.read("out.lhe").contains("unity = event_norm");
            assert_eq!(says_unity, convention == Convention::Xsecup && production == "lo");
            assert_relative_eq!(
                report["production"]["cross_section"].as_f64().unwrap(),
                sigma,
                max_relative = 1e-9
            );
            shell.ok(&format!("gzip < in.lhe | polcraft craft - -o - {flags} | cmp - out.lhe"));
        }
    }
}

#[test]
fn counted_events_are_trusted_over_the_header() {
    let shell = Shell::new();
    shell.write(
        "in.lhe",
        Convention::Mean.file(50, SIGMA, 1).replace(" 50 =", " 999 =").replace("\"50\"", "\"999\""),
    );
    shell.craft("in.lhe", "--spin t=L --copies 2");
    Convention::Mean.assert_file_has(&shell, "out.lhe", SIGMA);
    let (_, stderr) = shell.ok("cat in.lhe | polcraft craft - -o piped.lhe --spin t=L --copies 2");
    assert!(stderr.contains("but there are 100"), "{stderr}");
}

#[test]
fn weights_are_trusted_over_a_header_that_says_sum() {
    let shell = Shell::new();
    shell.write("in.lhe", Convention::Mean.file(50, SIGMA, 1).replace("average", "sum"));
    shell.craft("in.lhe", "--spin t=L --copies 2");
    Convention::Mean.assert_file_has(&shell, "out.lhe", SIGMA);
}
