//! Tags in text that only looks like XML.

use std::ops::Range;

use memchr::{memchr, memchr2, memmem, memrchr};

use crate::formats::text::number::is_blank;

pub struct Tag<'a> {
    /// A closing tag's name starts with `/`.
    pub name: &'a [u8],
    /// From `<` to past `>`.
    pub range: Range<usize>,
}

impl Tag<'_> {
    pub fn is_empty_element(&self, text: &[u8]) -> bool {
        text[self.range.clone()].ends_with(b"/>")
    }
}

/// Walks from tag to tag, passing over comments, CDATA and stray `<`.
pub struct Markup<'a> {
    text: &'a [u8],
    position: usize,
    /// Take the openers of comments and CDATA for plain text.
    pub blind_to_comments: bool,
}

impl<'a> Markup<'a> {
    pub fn new(text: &'a [u8], position: usize) -> Self {
        Self { text, position, blind_to_comments: false }
    }

    pub fn next_tag(&mut self) -> Option<Tag<'a>> {
        loop {
            let start = self.position + memchr(b'<', &self.text[self.position..])?;
            let rest = &self.text[start + 1..];
            if let Some((opener, closer)) = comment_marks(rest).filter(|_| !self.blind_to_comments)
            {
                let length = memmem::find(&rest[opener..], closer);
                self.position = start + 1 + opener + length? + closer.len();
                continue;
            }
            let length = memchr2(b'<', b'>', rest)?;
            self.position = start + 1 + length;
            if rest[length] == b'>' {
                self.position += 1;
                let ends_name =
                    |(at, &byte): (usize, &u8)| is_blank(byte) || (byte == b'/' && at > 0);
                let name_length = rest[..length].iter().enumerate().position(ends_name);
                let name = &rest[..name_length.unwrap_or(length)];
                return Some(Tag { name, range: start..self.position });
            }
        }
    }
}

/// For the text after a `<`: the length of a comment's opener, and its closer.
fn comment_marks(rest: &[u8]) -> Option<(usize, &'static [u8])> {
    match rest {
        [b'!', b'-', b'-', ..] => Some((3, b"-->")),
        [b'!', ..] if rest.starts_with(b"![CDATA[") => Some((8, b"]]>")),
        _ => None,
    }
}

/// Where each attribute's name and value stand, in either kind of quotes, without the blanks around them.
pub fn attributes(text: &[u8], tag: &Tag) -> impl Iterator<Item = (Range<usize>, Range<usize>)> {
    let trimmed = |range: Range<usize>| {
        let start = range.end - text[range.clone()].trim_ascii_start().len();
        start..start + text[start..range.end].trim_ascii_end().len()
    };
    let (mut at, close) = (tag.range.start + 1 + tag.name.len(), tag.range.end);
    std::iter::from_fn(move || {
        let quote = at + memchr2(b'"', b'\'', &text[at..close])?;
        let end = quote + 1 + memchr(text[quote], &text[quote + 1..close])?;
        let equals = at + memrchr(b'=', &text[at..quote]).unwrap_or(0);
        Some((trimmed(std::mem::replace(&mut at, end + 1)..equals), trimmed(quote + 1..end)))
    })
}

pub fn attribute(text: &[u8], tag: &Tag, name: &[u8]) -> Option<Range<usize>> {
    attributes(text, tag).find(|(own, _)| text[own.clone()] == *name).map(|(_, value)| value)
}

/// The start of the line, if only blanks stand between it and `at`.
pub fn indentation_start(text: &[u8], at: usize) -> Option<usize> {
    match text[..at].iter().rposition(|&byte| byte != b' ' && byte != b'\t') {
        None => Some(0),
        Some(before) => (text[before] == b'\n').then_some(before + 1),
    }
}

/// Past the line's end, if only blanks stand between `at` and it; `None` where the text ends first.
pub fn past_blank_rest_of_line(text: &[u8], at: usize) -> Option<usize> {
    let next = at + text[at..].iter().position(|&byte| byte == b'\n' || !is_blank(byte))?;
    Some(if text[next] == b'\n' { next + 1 } else { at })
}

/// Whether `at` lies in a line that starts with `#`. Looks back no further than a remark is long.
pub fn in_remark(text: &[u8], at: usize) -> bool {
    const LONGEST_REMARK: usize = 512;
    let before = &text[at.saturating_sub(LONGEST_REMARK)..at];
    let line = memrchr(b'\n', before).map_or(before, |newline| &before[newline + 1..]);
    line.trim_ascii_start().starts_with(b"#")
}

/// The lines of `text[within]`, without their `\n`.
pub fn lines(text: &[u8], within: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let mut start = within.start;
    text[within].split(|&byte| byte == b'\n').map(move |line| {
        let range = start..start + line.len();
        start = range.end + 1;
        range
    })
}

/// The next line of `text[within]` that is neither blank nor a remark, with its line end.
pub fn next_line(text: &[u8], mut within: Range<usize>) -> Option<Range<usize>> {
    while !within.is_empty() {
        let rest = &text[within.clone()];
        let end = memchr(b'\n', rest).map_or(rest.len(), |newline| newline + 1);
        if !matches!(rest[..end].trim_ascii_start().first(), None | Some(b'#')) {
            return Some(within.start..within.start + end);
        }
        within.start += end;
    }
    None
}

/// MadGraph's splitter ends its files without the last letter.
pub fn closes_file(tag_name: &[u8]) -> bool {
    matches!(tag_name, b"/LesHouchesEvents" | b"/LesHouchesEvent")
}
