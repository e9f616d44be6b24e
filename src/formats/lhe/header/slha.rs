//! Reads the SLHA parameter card in a header, and the shower's masses.

use crate::formats::text::number::{fields, parse_integer, parse_real};
use crate::record::Slha;

/// Only the Standard Model's particles are kept.
const LAST_ID: i64 = 25;

/// The first three words of each line that has any before its comment.
fn entries(text: &[u8]) -> impl Iterator<Item = [&[u8]; 3]> {
    let entry = |line| {
        let line: &[u8] = line;
        let line = line.trim_ascii_start().strip_prefix(b"<![CDATA[").unwrap_or(line);
        let end = memchr::memchr3(b'#', b'<', b']', line).unwrap_or(line.len());
        let mut words = fields(line, 0..end).map(|field| &line[field]);
        [(); 3].map(|()| words.next().unwrap_or_default())
    };
    let is_remark = |line: &&[u8]| matches!(line.trim_ascii_start(), [] | [b'#', ..]);
    text.split(|&byte| byte == b'\n').filter(move |line| !is_remark(line)).map(entry)
}

fn value_of(id: &[u8], value: &[u8]) -> Option<(i64, f64)> {
    parse_integer(id).filter(|id| (1..=LAST_ID).contains(id)).zip(parse_real(value))
}

pub(super) fn read(card: &mut Slha, text: &[u8]) {
    let mut block = Vec::new();
    for [first, second, third] in entries(text) {
        if parse_integer(first).is_some() {
            match &block[..] {
                b"mass" => card.masses.extend(value_of(first, second)),
                b"yukawa" => card.yukawas.extend(value_of(first, second)),
                b"sminputs" => card.inputs.extend(value_of(first, second)),
                _ => {}
            }
        } else if first.eq_ignore_ascii_case(b"block") {
            block = second.to_ascii_lowercase();
        } else {
            block.clear();
            card.widths
                .extend(value_of(second, third).filter(|_| first.eq_ignore_ascii_case(b"decay")));
        }
    }
}

pub(super) fn read_shower_masses(card: &mut Slha, text: &[u8]) {
    card.shower_masses.extend(entries(text).filter_map(|[id, mass, _]| value_of(id, mass)));
}
