//! Where each hand's grip lies among people of the same age and sex, as a picture.

use super::chart::Axis;
use super::shapes::{self, Anchor, Colour, GREY, INK, Picture, RULE, Shape, Style, TINT, WHITE};

const NAME_WIDTH: f64 = 74.0;
const LABEL_WIDTH: f64 = 86.0;
const TOP: f64 = 11.0;
const LANE_HEIGHT: f64 = 17.0;
const MIDDLE_BAND: Colour = Colour([0xD3, 0xE3, 0xEE]);
const KEY: &str =
    "The darker band holds the middle 60 % of people. The norms are for the better hand, on a Jamar.";

/// One hand. Its forces are in the picture's unit.
#[derive(Clone, Debug)]
pub(crate) struct Lane {
    pub name: String,
    pub colour_index: usize,
    pub force: f64,
    pub previous_force: Option<f64>,
    pub label: String,
}

#[derive(Clone, Debug)]
pub(crate) struct NormPicture {
    /// Five rising percentiles, each with its force.
    pub landmarks: [(f64, f64); 5],
    pub unit: String,
    pub lanes: Vec<Lane>,
}

impl NormPicture {
    fn axis(&self) -> Axis {
        let forces = self.lanes.iter().flat_map(|lane| [lane.force, lane.previous_force.unwrap_or(0.0)]);
        Axis::enclosing(forces.chain([0.0, self.landmarks[4].1]), 10)
    }

    pub(super) fn picture(&self, width: f64) -> Picture {
        let axis = self.axis();
        let right = width - LABEL_WIDTH;
        let x_of = |force: f64| NAME_WIDTH + axis.share(force) * (right - NAME_WIDTH);
        let bottom = TOP + LANE_HEIGHT * self.lanes.len() as f64;
        let [lowest, low, median, high, highest] = self.landmarks.map(|(_, force)| x_of(force));
        let mut shapes = vec![
            Shape::rectangle((lowest, TOP), (highest, bottom), TINT),
            Shape::rectangle((low, TOP), (high, bottom), MIDDLE_BAND),
            Shape::line((median, TOP), (median, bottom), WHITE, 1.2),
            Shape::line((NAME_WIDTH, bottom), (right, bottom), GREY, 0.5),
        ];
        for (percentile, force) in self.landmarks {
            shapes.push(Shape::label((x_of(force), TOP - 3.0), Anchor::Middle, &format!("P{percentile}")));
        }
        for (force, text) in &axis.ticks {
            shapes.push(Shape::line((x_of(*force), bottom), (x_of(*force), bottom + 2.0), GREY, 0.5));
            shapes.push(Shape::label((x_of(*force), bottom + 10.0), Anchor::Middle, text));
        }
        shapes.push(Shape::label((right + 10.0, bottom + 10.0), Anchor::Start, &self.unit));

        for (position, lane) in self.lanes.iter().enumerate() {
            let y = TOP + LANE_HEIGHT * (position as f64 + 0.5);
            let colour = shapes::colour_index(lane.colour_index);
            let style = Style { size: 8.5, bold: false, colour: INK };
            shapes.push(Shape::line((NAME_WIDTH, y), (right, y), RULE, 0.4));
            shapes.push(Shape::text((0.0, y + 3.0), Anchor::Start, style, &lane.name));
            shapes.push(Shape::text(
                (right + 10.0, y + 3.0),
                Anchor::Start,
                Style { bold: true, colour, ..style },
                &lane.label,
            ));
            if let Some(force) = lane.previous_force {
                shapes.push(Shape::line((x_of(force), y), (x_of(lane.force), y), colour, 1.2));
                shapes.push(Shape::disc((x_of(force), y), 2.6, WHITE));
                shapes.push(Shape::ring((x_of(force), y), 2.6, colour));
            }
            shapes.push(Shape::dot((x_of(lane.force), y), 3.8, lane.colour_index));
        }
        let has_last_time = self.lanes.iter().any(|lane| lane.previous_force.is_some());
        let key = if has_last_time { format!("An open circle is the last visit. {KEY}") } else { KEY.into() };
        shapes.push(Shape::label((NAME_WIDTH, bottom + 21.0), Anchor::Start, &key));
        let lanes: Vec<String> =
            self.lanes.iter().map(|lane| format!("{}: {}", lane.name, lane.label)).collect();
        Picture { width, height: bottom + 25.0, description: lanes.join("; "), shapes }
    }

    pub(super) fn text(&self, width: usize) -> String {
        let axis = self.axis();
        let name_width = self.lanes.iter().map(|lane| lane.name.len()).max().unwrap_or(0);
        let label_width = self.lanes.iter().map(|lane| lane.label.len()).max().unwrap_or(0);
        let cells = width.min(100).saturating_sub(name_width + label_width + 4).max(10);
        let cell_of = |force: f64| (axis.share(force) * (cells - 1) as f64).round() as usize;
        let [lowest, low, _, high, highest] = self.landmarks.map(|(_, force)| cell_of(force));
        let mut text = String::new();
        for lane in &self.lanes {
            let mut bar = vec!['.'; cells];
            bar[lowest..=highest].fill('-');
            bar[low..=high].fill('=');
            if let Some(force) = lane.previous_force {
                bar[cell_of(force)] = 'o';
            }
            bar[cell_of(lane.force)] = '#';
            text += &format!("{:name_width$}  {}  {}\n", lane.name, String::from_iter(bar), lane.label);
        }
        let [first, .., last] = self.landmarks.map(|(percentile, _)| percentile);
        text + &format!("# this visit   o last visit   = P20 to P80   - P{first} to P{last}\n")
    }
}
