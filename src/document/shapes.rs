//! The plain shapes that SVG and PDF both draw, and the report's colours. y runs downwards, in points.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Colour(pub [u8; 3]);

impl std::fmt::Display for Colour {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "#{:02x}{:02x}{:02x}", self.0[0], self.0[1], self.0[2])
    }
}

pub(super) const INK: Colour = Colour([0x1F, 0x26, 0x2E]);
pub(super) const GREY: Colour = Colour([0x5F, 0x69, 0x74]);
pub(super) const RULE: Colour = Colour([0xD9, 0xDF, 0xE5]);
pub(super) const ACCENT: Colour = Colour([0x12, 0x4A, 0x6E]);
pub(super) const TINT: Colour = Colour([0xEE, 0xF4, 0xF8]);
pub(super) const WHITE: Colour = Colour([0xFF, 0xFF, 0xFF]);
/// Okabe and Ito's colours, which stay apart in every kind of colour blindness.
const TONES: [[u8; 3]; 6] =
    [[0, 114, 178], [213, 94, 0], [0, 158, 115], [204, 121, 167], [230, 159, 0], [86, 180, 233]];

/// The size of a picture's labels.
pub(super) const LABEL_SIZE: f64 = 7.0;
const ROUND_CORNERS: u8 = 20;

pub(super) type Point = (f64, f64);

pub(super) fn colour_index(index: usize) -> Colour {
    Colour(TONES[index % TONES.len()])
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Style {
    pub size: f64,
    pub bold: bool,
    pub colour: Colour,
}

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Stroke { points: Vec<Point>, colour: Colour, width: f64, dashes: &'static [f32] },
    Area { points: Vec<Point>, colour: Colour },
    Text { x: f64, y: f64, anchor: Anchor, style: Style, text: String },
}

fn polygon((x, y): Point, radius: f64, corners: u8) -> Vec<Point> {
    let corner = |step: u8| {
        let (sin, cos) = (f64::from(step) / f64::from(corners) * std::f64::consts::TAU).sin_cos();
        (x + radius * sin, y - radius * cos)
    };
    (0..=corners).map(corner).collect()
}

impl Shape {
    pub(super) fn text((x, y): Point, anchor: Anchor, style: Style, text: &str) -> Self {
        Self::Text { x, y, anchor, style, text: text.into() }
    }

    pub(super) fn label(at: Point, anchor: Anchor, text: &str) -> Self {
        Self::text(at, anchor, Style { size: LABEL_SIZE, bold: false, colour: GREY }, text)
    }

    pub(super) fn rectangle((left, top): Point, (right, bottom): Point, colour: Colour) -> Self {
        Self::Area { points: vec![(left, top), (right, top), (right, bottom), (left, bottom)], colour }
    }

    pub(super) fn line(from: Point, to: Point, colour: Colour, width: f64) -> Self {
        Self::Stroke { points: vec![from, to], colour, width, dashes: &[] }
    }

    /// A disc, a diamond or a triangle, so that a black-and-white print tells tones apart too.
    pub(super) fn dot(centre: Point, radius: f64, tone_index: usize) -> Self {
        let (corners, radius) =
            [(ROUND_CORNERS, radius), (4, 1.25 * radius), (3, 1.3 * radius)][tone_index % 3];
        Self::Area { points: polygon(centre, radius, corners), colour: colour_index(tone_index) }
    }

    pub(super) fn disc(centre: Point, radius: f64, colour: Colour) -> Self {
        Self::Area { points: polygon(centre, radius, ROUND_CORNERS), colour }
    }

    pub(super) fn ring(centre: Point, radius: f64, colour: Colour) -> Self {
        Self::Stroke { points: polygon(centre, radius, ROUND_CORNERS), colour, width: 0.6, dashes: &[] }
    }

    /// Scaled about the origin, then moved.
    pub(super) fn placed(mut self, zoom: f64, (right, down): Point) -> Self {
        let place = |(x, y): Point| (zoom * x + right, zoom * y + down);
        match &mut self {
            Self::Stroke { points, .. } | Self::Area { points, .. } => {
                for point in points {
                    *point = place(*point);
                }
            }
            Self::Text { x, y, style, .. } => {
                (*x, *y) = place((*x, *y));
                style.size *= zoom;
            }
        }
        self
    }
}

/// Shapes, with the room that they take.
pub(crate) struct Picture {
    pub width: f64,
    pub height: f64,
    /// What it shows, for someone who cannot see it.
    pub description: String,
    pub shapes: Vec<Shape>,
}
