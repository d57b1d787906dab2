//! The limits that several checks of force share. Shares are of the effort's peak, or of the trace's range.

/// Over this share, the cell is under load.
pub(super) const LOADED: f64 = 0.1;
/// A steady level over this share is a lighter grip, and not a rest.
pub(super) const HIGHEST_REST: f64 = 0.3;
/// A rest keeps within this share of its level, on either side.
pub(super) const MOST_REST_WOBBLE: f64 = 0.006;
/// A smaller error of the zero is corrected without a word.
pub(super) const NOTABLE_OFFSET: f64 = 0.05;
/// Anything smaller than this many times the noise may be noise.
pub(super) const BEYOND_NOISE: f64 = 12.0;
/// A response of this many times an idle cell's own movement is surely a hand's.
pub(super) const CLEAR_RESPONSE: f64 = 25.0;
/// A level that lasts this long may be a rest.
pub(super) const SHORTEST_REST_S: f64 = 0.9;
/// An effort starts or ends within this long. The tail of a fading hold has no such edge.
pub(super) const EDGE_S: f64 = 2.0;
/// A shorter gap is within the smoothing, or too short to hide a peak.
pub(super) const LONGEST_HARMLESS_GAP_S: f64 = 0.3;
