//! Analyses a file by both methods: `cargo run --example analyze_file -- [FILE [RATE_HZ]]`.

use ergograph::{AnalysisOptions, ErrorKind, Method, ReadOptions};

const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/simulated_hold.csv.gz");

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let path = arguments.next().unwrap_or(SAMPLE.into());
    let mut reading = ReadOptions::default();
    reading.rate_hz = arguments.next().map(|rate| rate.parse()).transpose()?;
    let (recording, warnings) = match ergograph::read_recording_with(&path, &reading) {
        Err(error) if error.kind() == ErrorKind::Ambiguous => {
            return Err(format!("set more ReadOptions: {error}").into());
        }
        outcome => outcome?,
    };
    for warning in warnings {
        println!("note: {warning}");
    }
    if recording.is_simulated() {
        println!("SIMULATED DATA");
    }
    for method in [Method::Default, Method::Wavelets] {
        let mut options = AnalysisOptions::default();
        options.method = method;
        let result = ergograph::analyze_with(&recording, &options)?;
        println!("{method}: {}. {}", result.fatigue.verdict, result.fatigue.reason);
        if let Some(index_pct) = result.emg_fatigue_index_pct {
            println!("  EMG fatigue index {index_pct:.1} %");
        }
        for finding in &result.quality {
            println!("  {}: {}. {}", finding.channel, finding.fault, finding.fault.remedy());
        }
    }
    Ok(())
}
