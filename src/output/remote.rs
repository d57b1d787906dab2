//! Reaching the computer at the other end of an SSH connection.

use std::io::{self, Write};
use std::path::Path;

use crossterm::clipboard::CopyToClipboard;
use unicode_width::UnicodeWidthChar;

use crate::store::login_name;

pub(crate) const COPIED: &str =
    "Sent to your clipboard. If nothing pastes, allow clipboard access (OSC 52) in your terminal.";
const USUAL_PORT: &str = "22";

/// What `sshd` says of this connection: the client's address and port, then this computer's.
fn connection() -> Option<String> {
    std::env::var("SSH_CONNECTION").ok().filter(|text| !text.is_empty())
}

pub(crate) fn is_over_ssh() -> bool {
    connection().is_some()
}

/// The command that fetches a saved file or folder, to be run on the user's own computer.
pub(crate) fn scp_line(saved: &Path) -> String {
    let path = saved.canonicalize().unwrap_or(saved.into());
    let host_name = rustix::system::uname().nodename().to_string_lossy().into_owned();
    // An account that is not in the local list is named with its number after it.
    let account = login_name();
    let user = account.split(' ').next().unwrap_or_default();
    line_for(&path, path.is_dir(), user, connection().as_deref(), &host_name)
}

fn line_for(path: &Path, is_folder: bool, user: &str, connection: Option<&str>, host_name: &str) -> String {
    let words: Vec<&str> = connection.unwrap_or_default().split(' ').collect();
    let (host, port) = match words[..] {
        [_, _, address, port] if address.contains(':') => (format!("[{address}]"), port),
        [_, _, address, port] => (address.to_owned(), port),
        _ => (host_name.to_owned(), USUAL_PORT),
    };
    let mut line = String::from("scp ");
    if is_folder {
        line += "-r ";
    }
    if port != USUAL_PORT {
        line += &format!("-P {} ", escaped(port));
    }
    format!("{line}{} .", escaped(&format!("{user}@{host}:{}", path.display())))
}

/// With backslashes and not quotes, so that the line can be folded anywhere.
fn escaped(word: &str) -> String {
    let mut escaped = String::new();
    for letter in word.chars() {
        if letter.is_ascii() && !letter.is_ascii_alphanumeric() && !"-_./:@+,".contains(letter) {
            escaped.push('\\');
        }
        escaped.push(letter);
    }
    escaped
}

/// A command over several lines that a shell joins again.
pub(crate) fn folded(command: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    let mut line = String::new();
    let mut used = 0;
    let mut is_escaped = false;
    for letter in command.chars() {
        if used + 3 > width && !is_escaped {
            lines.push(std::mem::take(&mut line) + "\\");
            used = 0;
        }
        line.push(letter);
        used += letter.width().unwrap_or(0);
        is_escaped = letter == '\\' && !is_escaped;
    }
    lines.push(line);
    lines
}

/// Asks the terminal to put text on its own computer's clipboard (OSC 52). It does not say whether it has.
pub(crate) fn copy_to_clipboard(text: &str, mut terminal: impl Write) -> io::Result<()> {
    crossterm::execute!(terminal, CopyToClipboard::to_clipboard_from(text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_line_names_the_address_and_port_that_the_user_came_by() {
        let line =
            |is_folder, connection| line_for(Path::new("/r/a.pdf"), is_folder, "me", connection, "lab");
        assert_eq!(line(false, None), "scp me@lab:/r/a.pdf .");
        assert_eq!(line(false, Some("192.0.2.9 5000 192.0.2.1 22")), "scp me@192.0.2.1:/r/a.pdf .");
        assert_eq!(
            line(true, Some("2001:db8::9 5000 2001:db8::1 2222")),
            r"scp -r -P 2222 me@\[2001:db8::1\]:/r/a.pdf ."
        );
    }

    #[test]
    fn a_shell_reads_a_folded_line_as_the_same_words() {
        let path = "/home/a b/it's $(here)/李-2026;.pdf";
        let line = line_for(Path::new(path), false, "me", None, "lab");
        for width in 8..40 {
            let script = format!("scp() {{ printf '%s|' \"$@\"; }}\n{}", folded(&line, width).join("\n"));
            let output = std::process::Command::new("sh").args(["-c", &script]).output().unwrap();
            assert_eq!(String::from_utf8_lossy(&output.stdout), format!("me@lab:{path}|.|"));
        }
    }
}
