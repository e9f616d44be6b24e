//! Bounds, far above real use, that keep a damaged file from exhausting memory.

use std::ops::Range;

use super::TextFault;
use crate::error::Result;

pub const LONGEST_LINE: usize = 4 << 20;
/// With the text before it; also bounds the text after the last event.
pub const LARGEST_EVENT: usize = 16 << 20;
pub const LARGEST_HEADER: usize = 64 << 20;
pub const MOST_PARTICLES: usize = 10_000;

/// Where the first line that is too long starts.
pub fn overlong_line(text: &[u8]) -> Option<usize> {
    let mut start = 0;
    while text.len() - start > LONGEST_LINE {
        match memchr::memrchr(b'\n', &text[start..=start + LONGEST_LINE]) {
            Some(newline) => start += newline + 1,
            None => return Some(start),
        }
    }
    None
}

/// For an event, with the text before it.
#[inline]
pub fn refuse_oversized(text: &[u8], within: Range<usize>) -> Result<()> {
    match overlong_line(&text[within.clone()]) {
        Some(start) => Err(TextFault::LineTooLong.at(within.start + start)),
        None if within.len() > LARGEST_EVENT => Err(TextFault::EventTooLarge.at(within.start)),
        None => Ok(()),
    }
}
