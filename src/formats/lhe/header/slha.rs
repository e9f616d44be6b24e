//! Reads the SLHA parameter card in a header.

use crate::formats::lhe::number::{fields, parse_integer, parse_real};
use crate::record::Slha;

/// Only the Standard Model's particles are kept.
const LAST_ID: i64 = 25;

pub(super) fn read(card: &mut Slha, text: &[u8]) {
    let mut block = Vec::new();
    for line in text.split(|&byte| byte == b'\n') {
        let mut words = fields(line, 0..line.len()).map(|field| &line[field]);
        let (Some(first), second) = (words.next(), words.next().unwrap_or_default()) else {
            continue;
        };
        if let Some(id) = parse_integer(first) {
            let entries = match &block[..] {
                _ if !(1..=LAST_ID).contains(&id) => continue,
                b"mass" => &mut card.masses,
                b"yukawa" => &mut card.yukawas,
                b"sminputs" => &mut card.inputs,
                _ => continue,
            };
            entries.extend(parse_real(second).map(|value| (id, value)));
        } else if !first.starts_with(b"#") {
            if first.eq_ignore_ascii_case(b"decay") {
                let id = parse_integer(second).filter(|id| (1..=LAST_ID).contains(id));
                card.widths.extend(id.zip(words.next().and_then(parse_real)));
            }
            block = if first.eq_ignore_ascii_case(b"block") {
                second.to_ascii_lowercase()
            } else {
                Vec::new()
            };
        }
    }
}
