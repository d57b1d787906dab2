//! `calibrate`: fits a rig's force input to known weights, hung now or typed in.

use clap::Args;

use super::board_flags::Board;
use super::global::Global;
use super::print;
use crate::config::{Calibration, Rig, Weighing};
use crate::device::Link;
use crate::error::{Error, Result};
use crate::formats::typed;
use crate::session::weighing;
use crate::signal::NEWTONS_PER_KGF;

#[derive(Args)]
pub(crate) struct Calibrate {
    /// A load in kg and the board's reading for it, in place of hanging weights now; repeat it
    #[arg(long, value_name = "KG=READING", value_parser = point)]
    point: Vec<Weighing>,
    #[command(flatten)]
    board: Board,
}

fn point(text: &str) -> std::result::Result<Weighing, String> {
    let (load, reading) = text.split_once('=').ok_or("write it as KG=READING, such as 10=1843")?;
    let number = |text| typed::number(text).map_err(|error| error.to_string());
    Ok(Weighing::typed(number(load)? * NEWTONS_PER_KGF, number(reading)?))
}

impl Calibrate {
    pub(crate) fn run(self, global: &Global) -> Result<()> {
        let config = global.lab()?.config;
        let mut rig = match &self.board.rig {
            Some(name) if !config.rig_names().contains(name) => {
                self.board.over(Rig { name: name.clone(), ..Rig::default() })?
            }
            _ => self.board.rig(&config)?,
        };
        if rig.name.is_empty() {
            return Err(Error::Usage("give --rig NAME, the rig to save the calibration in".into()));
        }
        let points = if self.point.is_empty() { weigh(&rig)? } else { self.point };
        let calibration = Calibration::fit(&points, global.clock().today())?;
        rig.calibration = Some(calibration.clone());
        let path = config.save_rig(&rig)?;
        global.answer(&calibration, || {
            format!("Rig {}: {}.\nSaved as {}", rig.name, calibration.describe(), path.display())
        })
    }
}

fn weigh(rig: &Rig) -> Result<Vec<Weighing>> {
    let link = Link::open(&rig.settings(), Default::default())?;
    let mut points = Vec::new();
    print::note("Start with no load, then hang two or more known weights in turn. An empty line finishes.");
    while let Some(answer) = print::ask("Load now hanging, in kg:").filter(|answer| !answer.is_empty()) {
        match typed::number(&answer) {
            Ok(load_kg) => {
                let weighed = weighing::weigh(&link, load_kg * NEWTONS_PER_KGF)?;
                print::note(format!("  reads {:.2}", weighed.reading));
                points.push(weighed);
            }
            Err(error) => print::note(error),
        }
    }
    Ok(points)
}
