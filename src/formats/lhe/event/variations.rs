//! The weights that follow an event's particles.

use std::ops::Range;

use crate::error::Result;
use crate::formats::lhe::markup::{Markup, Tag, attribute};
use crate::formats::text::number::fields;

/// Old POWHEG writes each variation as the first number of such a line.
const POWHEG_VARIATION: &[u8] = b"#new weight";

/// Calls `visit` with each variation weight's place, in order.
pub fn for_each_variation(
    text: &[u8],
    tail: Range<usize>,
    mut visit: impl FnMut(Range<usize>) -> Result<()>,
) -> Result<()> {
    let text = &text[..tail.end];
    let mut markup = Markup::new(text, tail.start);
    let mut plain_from = tail.start;
    loop {
        let tag = markup.next_tag();
        let plain = plain_from..tag.as_ref().map_or(text.len(), |tag| tag.range.start);
        if plain.len() > POWHEG_VARIATION.len() {
            for found in memchr::memmem::find_iter(&text[plain.clone()], POWHEG_VARIATION) {
                let rest = plain.start + found + POWHEG_VARIATION.len()..plain.end;
                fields(text, rest).nth(1).map_or(Ok(()), &mut visit)?;
            }
        }
        let Some(tag) = tag else { return Ok(()) };
        plain_from = tag.range.end;
        if holds_weights(text, &tag) {
            let end =
                memchr::memchr(b'<', &text[plain_from..]).map_or(text.len(), |at| plain_from + at);
            match tag.name {
                b"wgt" => single_weight(text, plain_from..end).map_or(Ok(()), &mut visit)?,
                _ => fields(text, plain_from..end).try_for_each(&mut visit)?,
            }
            plain_from = end;
        }
    }
}

/// The number that a `<wgt>` starts with. Pythia reads no further, so generators leave stray signs after it.
pub(super) fn single_weight(text: &[u8], content: Range<usize>) -> Option<Range<usize>> {
    let field = fields(text, content).next()?;
    let length = text[field.clone()]
        .iter()
        .position(|byte| b">&;#".contains(byte))
        .filter(|&length| length > 0);
    Some(length.map_or(field.clone(), |length| field.start..field.start + length))
}

fn holds_weights(text: &[u8], tag: &Tag) -> bool {
    // Whizard stores squared matrix elements in <weight> too.
    let matrix_element =
        || attribute(text, tag, b"name").is_some_and(|name| text[name].starts_with(b"sqme"));
    !tag.is_empty_element(text)
        && match tag.name {
            b"wgt" | b"weights" => true,
            b"weight" => !matrix_element(),
            _ => false,
        }
}
