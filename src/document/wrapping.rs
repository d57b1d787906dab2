//! Breaks plain text into lines.

use unicode_width::UnicodeWidthStr;

use crate::plain_text::printable;

pub(crate) fn wrap(text: &str, lead: &str, width: usize) -> String {
    textwrap::fill(
        &printable(text),
        textwrap::Options::new(width)
            .word_splitter(textwrap::WordSplitter::NoHyphenation)
            .initial_indent(lead)
            .subsequent_indent(&" ".repeat(lead.width())),
    )
}
