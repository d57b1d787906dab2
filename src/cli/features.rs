//! `features`: a file's EMG as a row of features for each window.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use rayon::prelude::*;

use super::arguments::{mains, number_within, one_of};
use super::file_flags::Reading;
use super::global::Global;
use super::output_flags::Output;
use super::print;
use crate::error::{Error, Result};
use crate::features::table::{Request, Windower};
use crate::features::{FeatureOptions, FeatureSet};
use crate::formats;
use crate::formats::writers::plain;
use crate::signal::dwt::Component;
use crate::signal::wavelet::Wavelet;
use crate::signal::{ChannelKind, Mains};

#[derive(Args)]
pub(crate) struct Features {
    file: PathBuf,
    #[arg(long, value_name = "NAME", value_parser = one_of::<FeatureSet>())]
    set: FeatureSet,
    /// [default: the set's own, 256 to 1000]
    #[arg(long, value_name = "N", value_parser = number_within(1.0, 3.6e6))]
    window_ms: Option<f64>,
    /// From one window's start to the next; less than the window makes them overlap
    #[arg(long, value_name = "N", value_parser = number_within(1.0, 3.6e6))]
    step_ms: Option<f64>,
    /// Skip filtering, resampling and unit conversion
    #[arg(long)]
    raw: bool,
    /// Filter out mains hum of 50 or 60 Hz
    #[arg(long, value_name = "HZ", value_parser = mains, conflicts_with = "raw")]
    notch: Option<Mains>,
    /// [default: the set's own]
    #[arg(long, value_parser = one_of::<Wavelet>())]
    wavelet: Option<Wavelet>,
    /// The depth of packet energies
    #[arg(long, default_value_t = 4, value_parser = clap::value_parser!(u32).range(2..=8))]
    level: u32,
    /// Compute on a wavelet component: D2 or A4 rebuilt, cD2 or cA4 as coefficients; up to level 8
    #[arg(long, value_name = "NAME")]
    component: Option<Component>,
    /// What ZC, WAMP and MYOP count from, in the signal's unit
    #[arg(long, default_value = "0.05", value_parser = number_within(0.0, 1e12))]
    threshold: f64,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    reading: Reading,
}

impl Features {
    fn request(&self) -> Result<Request> {
        if self.component.is_some() && self.set.spans_channels() {
            return Err(Error::Usage(format!("{} mixes channels, so it takes no --component", self.set)));
        }
        let window_s = self.window_ms.map_or(Request::of(self.set).window_s, |ms| ms / 1000.0);
        Ok(Request {
            set: self.set,
            options: FeatureOptions {
                wavelet: self.wavelet,
                level: self.level,
                component: self.component,
                threshold: self.threshold,
            },
            window_s,
            step_s: self.step_ms.map_or(window_s, |ms| ms / 1000.0),
            raw: self.raw,
            notch: self.notch,
        })
    }

    pub(crate) fn run(self, global: &Global) -> Result<()> {
        let request = self.request()?;
        let file = formats::open(&self.file, &self.reading.options())?;
        print::warnings(&file.warnings);
        if !file.infos.iter().any(|info| info.kind == ChannelKind::Emg) {
            return Err(Error::NoEmg(self.file.clone()));
        }
        let Some(mut windower) = Windower::new(&file.infos, &file.sample_counts(), &request) else {
            return Err(Error::NoWholeWindow(self.file.clone()));
        };
        self.output.destination().try_stream(|output| {
            let mut printer =
                RowPrinter { names: windower.names.clone(), as_json: global.json, has_begun: false };
            let unwritten = |cause| self.output.destination().failure(cause);
            file.each_block(|block| printer.print(&windower.push(block), output).map_err(unwritten))?;
            printer.print(&windower.finish(), output).map_err(unwritten)?;
            if !printer.has_begun {
                return Err(Error::NoWholeWindow(self.file.clone()));
            }
            printer.end(output).map_err(unwritten)
        })?;
        self.output.report_saved(global)
    }
}

/// Writes rows as they come: as CSV, or as a JSON list of objects.
struct RowPrinter {
    names: Vec<String>,
    as_json: bool,
    has_begun: bool,
}

impl RowPrinter {
    fn print(&mut self, rows: &[Vec<f64>], output: &mut dyn Write) -> io::Result<()> {
        let text_of =
            |row: &Vec<f64>| if self.as_json { json_object(&self.names, row) } else { csv_line(row) };
        for text in rows.par_iter().map(text_of).collect::<Vec<_>>() {
            match (self.as_json, self.has_begun) {
                (true, false) => output.write_all(b"[")?,
                (true, true) => output.write_all(b",")?,
                (false, false) => csv::Writer::from_writer(&mut *output)
                    .write_record(self.names.iter().map(|name| plain::inert(name)))?,
                (false, true) => {}
            }
            self.has_begun = true;
            output.write_all(&text)?;
        }
        Ok(())
    }

    fn end(self, output: &mut dyn Write) -> io::Result<()> {
        if self.as_json {
            output.write_all(b"]")?;
        }
        Ok(())
    }
}

fn json_object(names: &[String], row: &[f64]) -> Vec<u8> {
    let object: serde_json::Value = names.iter().cloned().zip(row.iter().copied()).collect();
    object.to_string().into_bytes()
}

fn csv_line(row: &[f64]) -> Vec<u8> {
    let mut line = Vec::new();
    for value in row {
        if !value.is_nan() {
            // This is the shortest text that reads back as the same number, and writing to memory cannot fail.
            let _ = serde_json::to_writer(&mut line, value);
        }
        line.push(b',');
    }
    line.pop();
    line.push(b'\n');
    line
}
