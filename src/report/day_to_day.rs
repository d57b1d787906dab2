//! The table of what a clinic has learned of each measure's day-to-day variation.

use crate::document::{Block, Table};
use crate::lab::Retested;
use crate::signal::ForceUnit;
use crate::summary::day_to_day::{FEWEST_PAIRS, FEWEST_PATIENTS, Procedure};
use crate::summary::trend::place_of;
use crate::summary::{Figure, FigureUnit};

pub(crate) fn blocks(mut retested: Vec<Retested>, unit: ForceUnit) -> Vec<Block> {
    retested.sort_by_key(|of_one| place_of(of_one.procedure.measure));
    let row = |of_one: &Retested| {
        let Procedure { measure, qualifiers, test, is_on_a_dial } = &of_one.procedure;
        let figure_unit = FigureUnit::of_followed(*measure);
        let limit = of_one.limit();
        let target = test.target_pct.map_or(String::new(), |pct| format!(" at {pct} %"));
        vec![
            [&[measure.short_name().to_owned()], &qualifiers[..]].concat().join(", "),
            format!("{}{target}", test.protocol),
            match (is_on_a_dial, measure.is_typed_as_force()) {
                (false, _) => "rig".into(),
                (true, true) => "dial".into(),
                (true, false) => "typed".into(),
            },
            of_one.by_patient.len().to_string(),
            of_one.by_patient.iter().map(Vec::len).sum::<usize>().to_string(),
            limit.map_or("-".into(), |limit| limit.wild_pairs.to_string()),
            limit.map_or("too few".into(), |limit| {
                Figure::new(*measure, None, limit.size, figure_unit).digits(unit)
            }),
            figure_unit.label_of_a_change(unit),
        ]
    };
    let mut key = format!(
        "The limit is the change between two visits that 95 % of this clinic's unaffected hands stay within. \
         Reports judge changes by it once there are {FEWEST_PAIRS} pairs of visits from {FEWEST_PATIENTS} patients. \
         Wild pairs are left out, and simulated or excluded sessions never count."
    );
    if retested.is_empty() {
        key += " No patient with one affected side has yet done a test twice with the other hand.";
    }
    let headings = ["Measure", "Test", "On", "Patients", "Pairs", "Wild", "Limit", "Unit"];
    vec![Block::Paragraph(key), Block::Table(Table::new(headings, retested.iter().map(row)))]
}
