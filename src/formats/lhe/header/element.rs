//! Our element in the header: JSON, XML-escaped, between tags on lines of their own.

use std::fmt::Write;

pub(super) const TAG: &str = "polcraft";

pub(super) fn around(json: &str) -> String {
    format!("<{TAG}>\n{}\n</{TAG}>\n", escaped(json))
}

pub(super) fn unescaped(body: &[u8]) -> String {
    let escapes = [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&apos;", "'"), ("&amp;", "&")];
    let text = String::from_utf8_lossy(body).into_owned();
    escapes.iter().fold(text, |text, (escape, plain)| text.replace(escape, plain))
}

/// As text between tags that JSON reads back as it was.
pub(super) fn escaped(text: &str) -> String {
    let mut element = String::new();
    for character in text.chars() {
        match character {
            '<' => element.push_str("&lt;"),
            '>' => element.push_str("&gt;"),
            '&' => element.push_str("&amp;"),
            // ASCII is right in whatever encoding the rest of the header has.
            '\n' | ' '..='~' => element.push(character),
            other => other.encode_utf16(&mut [0; 2]).iter().for_each(|unit| {
                let _ = write!(element, "\\u{unit:04x}");
            }),
        }
    }
    // ATLAS counts a file's events by the lines that hold this, as a file's path can.
    element.replace("/event", "\\u002fevent")
}
