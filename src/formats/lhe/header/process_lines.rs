//! MadGraph's commands: the model, and the lines that name the processes.

use super::GeneratorCuts;
use crate::formats::lhe::markup::indentation_start;
use crate::record::{ProcessCard, ProcessLine};

/// No real card has more; a damaged one must not fill the memory.
const MOST_LINES: usize = 1000;

pub(super) fn read(text: &[u8], card: &mut ProcessCard, cuts: &mut GeneratorCuts) {
    let commands = |command: &'static str| {
        let starts = memchr::memmem::find_iter(text, command)
            .filter(|&start| indentation_start(text, start).is_some());
        starts.map(move |start| joined_line(&text[start + command.len()..]))
    };
    // A card starts with the default model, and then imports the one that is meant.
    if let Some(line) = commands("import model ").last() {
        let name = line.split_whitespace().find(|word| !word.starts_with('-')).unwrap_or_default();
        let stem = name
            .trim_end_matches('/')
            .rsplit('/')
            .next()
            .and_then(|name| name.split('-').next())
            .unwrap_or_default();
        let is_standard =
            ["sm", "loop_sm", "loop_qcd_qed_sm", "loop_qcd_qed_sm_gmu"].contains(&stem);
        card.other_model = (!is_standard).then(|| name.chars().take(80).collect());
    }
    for line in commands("generate ").chain(commands("add process ")).take(MOST_LINES) {
        cuts.read_process(&line);
        add_line(card, line.split('#').next().unwrap_or_default());
    }
}

fn add_line(card: &mut ProcessCard, line: &str) {
    const COLOURED: [&str; 10] = ["p", "j", "q", "g", "d", "u", "s", "c", "b", "t"];
    card.is_polarised |= line.contains('{');
    let line = line.replace("&gt;", ">").replace("&lt;", "<");
    let hard = line.split(',').next().unwrap_or_default();
    let (before, bracketed) = hard.split_once('[').unwrap_or((hard, ""));
    let (corrections, after) = bracketed.split_once(']').unwrap_or_default();
    let spaced = [before, after].join(" ").split_whitespace().collect::<Vec<_>>().join(" ");
    let tight = spaced.replace(" =", "=").replace("= ", "=").replace(" <=", "<=");
    let (orders, others): (Vec<&str>, Vec<&str>) =
        tight.split(' ').partition(|word| word.contains('='));
    let particles = others.join(" ");
    let Some((start, outgoing)) = particles.rsplit_once('>') else { return };
    card.is_restricted |= start.contains('>')
        || outgoing.contains(['/', '$'])
        || orders.iter().any(|order| order.contains("^2"));
    let outgoing = outgoing.split(['/', '$', '@']).next().unwrap_or_default().split_whitespace();
    let name = |word: &str| word.split(['{', '~']).next().unwrap_or_default().to_owned();
    let vertices = outgoing.clone().count().min(100) as u8;
    let mut strong_couplings = None;
    for order in orders {
        let (coupling, bound) = order.split_at(order.find(['<', '=']).unwrap_or(0));
        let Ok(most) = bound.trim_start_matches(['<', '=']).parse::<u8>() else { continue };
        let least = if bound.starts_with("==") { most } else { 0 };
        // A tree has as many couplings as outgoing particles.
        let (low, high) = match coupling {
            "qcd" => (least, most),
            "qed" => (vertices.saturating_sub(most), vertices.saturating_sub(least)),
            _ => continue,
        };
        let (old_low, old_high) = strong_couplings.unwrap_or((0, u8::MAX));
        strong_couplings = Some((low.max(old_low), high.min(old_high)));
    }
    let coloured =
        outgoing.filter(|word| COLOURED.contains(&name(word).as_str())).count().min(100) as u8;
    card.lines.push(ProcessLine {
        coloured,
        is_nlo: corrections.contains("qcd") && !corrections.contains("noborn"),
        strong_couplings,
    });
}

/// The line that `text` starts with, in lower case, and those that a backslash joins to it.
fn joined_line(text: &[u8]) -> String {
    let mut joined = String::new();
    for line in text[..text.len().min(4096)].split(|&byte| byte == b'\n') {
        let line = String::from_utf8_lossy(line).to_lowercase();
        let line = line.trim_end_matches('\r');
        joined += line.trim_end_matches('\\');
        if !line.ends_with('\\') {
            break;
        }
    }
    joined
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn orders_become_bounds_on_the_strong_couplings() {
        for (line, coloured, is_nlo, strong_couplings) in [
            ("p p > t t~, (t > b w+, w+ > l+ vl) QED=4", 2, false, None),
            ("u u > w+ w+ d d QCD=0, w+ > e+ ve", 2, false, Some((0, 0))),
            ("p p > e+ ve mu+ vm j j QED <= 4 @2", 2, false, Some((2, 6))),
            ("p p > t t~ j QED=0 [QCD] @1", 3, true, Some((3, 3))),
            ("p p > w+ w+ j j QCD==2 QED=99", 2, false, Some((2, 2))),
        ] {
            let mut card = ProcessCard::default();
            read(
                format!("\nimport model loop_sm-no_b_mass\ngenerate {line}\n").as_bytes(),
                &mut card,
                &mut GeneratorCuts::default(),
            );
            assert_eq!(card.lines, [ProcessLine { coloured, is_nlo, strong_couplings }], "{line}");
            assert!(card.other_model.is_none() && !card.is_polarised && !card.is_restricted);
        }
    }
}
