//! The flags that say where a result is written.

use std::path::PathBuf;

use clap::Args;
use strum::IntoEnumIterator;

use super::global::Global;
use super::print;
use crate::error::{Error, Result};
use crate::output::{Destination, remote};

#[derive(Args)]
pub(crate) struct Output {
    /// Where to write; - is standard output
    #[arg(long, value_name = "PATH", default_value = "-")]
    out: PathBuf,
    /// Replace the file if it exists
    #[arg(long)]
    overwrite: bool,
}

impl Output {
    pub(crate) fn refuse_terminal(&self, is_binary: bool) -> Result<()> {
        if is_binary
            && self.destination().is_standard_output()
            && std::io::IsTerminal::is_terminal(&std::io::stdout())
        {
            return Err(Error::Usage("this format is not text. Give --out FILE".into()));
        }
        Ok(())
    }

    pub(crate) fn destination(&self) -> Destination {
        Destination { path: self.out.clone(), overwrite: self.overwrite }
    }

    /// The format that the file name's ending suggests.
    pub(crate) fn format_from_extension<Format: IntoEnumIterator + Copy>(
        &self,
        extension: fn(Format) -> &'static str,
    ) -> Option<Format> {
        Format::iter().find(|&format| {
            self.out.extension().is_some_and(|given| given.eq_ignore_ascii_case(extension(format)))
        })
    }

    /// Says where the file went.
    pub(crate) fn report_saved(&self, global: &Global) -> Result<()> {
        if self.destination().is_standard_output() {
            return Ok(());
        }
        let scp = remote::scp_line(&self.out);
        let value = serde_json::json!({ "path": self.out.to_string_lossy(), "scp": scp });
        global.answer(&value, || format!("Saved as {}", self.out.display()))?;
        if !global.json && (remote::is_over_ssh() || std::io::IsTerminal::is_terminal(&std::io::stderr())) {
            print::note(format!("To fetch it, run this on your own computer:\n{scp}"));
        }
        Ok(())
    }
}
