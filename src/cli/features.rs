//! `features`.

use std::path::PathBuf;

use clap::Args;
use rayon::prelude::*;

use super::arguments::{Output, Reading, mains, number_within, one_of};
use super::{Global, print};
use crate::error::{Error, Result};
use crate::features::table::{self, FeatureTable, Request};
use crate::features::{FeatureOptions, FeatureSet};
use crate::formats::{self, plain};
use crate::signal::Mains;
use crate::signal::dwt::Component;
use crate::signal::wavelet::Wavelet;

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
    pub(crate) fn run(self, global: &Global) -> Result<()> {
        if self.component.is_some() && self.set.spans_channels() {
            return Err(Error::Usage(format!("{} mixes channels, so it takes no --component", self.set)));
        }
        let (recording, warnings) = formats::read(&self.file, &self.reading.options())?;
        print::warnings(&warnings);
        let window_s = self.window_ms.map_or(Request::of(self.set).window_s, |ms| ms / 1000.0);
        let options = FeatureOptions {
            wavelet: self.wavelet,
            level: self.level,
            component: self.component,
            threshold: self.threshold,
        };
        let step_s = self.step_ms.map_or(window_s, |ms| ms / 1000.0);
        let table = table::compute(
            &recording,
            &Request { set: self.set, options, window_s, step_s, raw: self.raw, notch: self.notch },
        );
        if table.rows.is_empty() {
            return Err(Error::Refused(format!(
                "{} has less than one window of EMG. Try a shorter --window-ms",
                self.file.display()
            )));
        }
        if global.json {
            let object = |row: &Vec<f64>| {
                table
                    .names
                    .iter()
                    .cloned()
                    .zip(row.iter().map(|&value| value.into()))
                    .collect::<serde_json::Map<_, _>>()
            };
            self.output
                .destination()
                .write(&serde_json::to_vec(&table.rows.iter().map(object).collect::<Vec<_>>())?)?;
        } else {
            self.output.destination().stream(|output| write_csv(&table, output))?;
        }
        self.output.confirm(global)
    }
}

fn write_csv(table: &FeatureTable, output: &mut dyn std::io::Write) -> std::io::Result<()> {
    let mut header = csv::Writer::from_writer(&mut *output);
    header.write_record(table.names.iter().map(|name| plain::inert(name)))?;
    drop(header);
    let line = |row: &Vec<f64>| {
        let mut line = Vec::with_capacity(20 * row.len());
        for value in row {
            // This is the shortest text that reads back as the same number.
            let _ = if value.is_nan() { Ok(()) } else { serde_json::to_writer(&mut line, value) };
            line.push(b',');
        }
        line.pop();
        line.push(b'\n');
        line
    };
    table.rows.chunks(4096).try_for_each(|rows| {
        rows.par_iter().map(line).collect::<Vec<_>>().iter().try_for_each(|line| output.write_all(line))
    })
}
