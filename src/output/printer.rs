//! Printing, through the system's `lp`.

use std::io::{ErrorKind, Write};
use std::process::{Command, Stdio};

use crate::error::{OutputError, Result};

const PROGRAM: &str = "lp";

pub(crate) fn is_installed() -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path).any(|folder| folder.join(PROGRAM).is_file())
}

/// Sends a PDF to the default printer. Returns what `lp` said of it.
pub(crate) fn print(pdf: &[u8]) -> Result<String> {
    let failed = |cause: std::io::Error| match cause.kind() {
        ErrorKind::NotFound => OutputError::NoPrintCommand,
        _ => OutputError::PrintCommand(cause),
    };
    // Anyone can read a print queue, so the job's title names nobody.
    let mut lp = Command::new(PROGRAM)
        .args(["-t", "ergograph report"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .map_err(failed)?;
    let sent = lp.stdin.take().map(|mut input| input.write_all(pdf));
    let output = lp.wait_with_output().map_err(failed)?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        return Err(OutputError::NotPrinted(complaint.trim().into()).into());
    }
    sent.transpose().map_err(failed)?;
    Ok(format!("Sent to the printer. {}", String::from_utf8_lossy(&output.stdout).trim()).trim().into())
}
