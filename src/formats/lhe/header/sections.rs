//! Which parts of a header describe the sample itself.

use std::ops::Range;

use crate::formats::lhe::markup::{Markup, in_remark};

/// The content of each element of this name that is closed, in any letter case.
pub(super) fn contents(text: &[u8], parts: &[Range<usize>], name: &str) -> Vec<Range<usize>> {
    let (mut found, mut start, name) = (Vec::new(), None, name.as_bytes());
    for part in parts {
        let mut markup = Markup::new(&text[..part.end], part.start);
        while let Some(tag) = markup.next_tag() {
            match tag.name {
                [b'/', closed @ ..] if closed.eq_ignore_ascii_case(name) => {
                    found.extend(start.take().map(|start| start..tag.range.start));
                }
                own if own.eq_ignore_ascii_case(name)
                    && !tag.is_empty_element(text)
                    && !in_remark(text, tag.range.start) =>
                {
                    start = Some(tag.range.end);
                }
                _ => {}
            }
        }
    }
    found
}

/// `parts` less `holes`; both are in order.
pub(super) fn without(parts: &[Range<usize>], holes: &[Range<usize>]) -> Vec<Range<usize>> {
    let (mut rest, mut holes) = (Vec::new(), holes.iter().peekable());
    for part in parts {
        let mut start = part.start;
        while let Some(hole) = holes.peek().filter(|hole| hole.start < part.end) {
            rest.push(start..hole.start.max(start));
            start = hole.end.clamp(start, part.end);
            if hole.end > part.end {
                break;
            }
            holes.next();
        }
        rest.push(start..part.end);
    }
    rest
}

/// `parts` less the cards of other hypotheses, which reweighting leaves there.
pub(super) fn of_sample(text: &[u8], parts: &[Range<usize>]) -> Vec<Range<usize>> {
    let others = ["initrwgt", "reweight_card"];
    others
        .into_iter()
        .fold(parts.to_vec(), |parts, name| without(&parts, &contents(text, &parts, name)))
}
