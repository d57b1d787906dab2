//! The labels that have a meaning of their own. Any other names a movement.

pub(crate) const REST: &str = "rest";

pub(crate) const SQUEEZE: &str = "squeeze";

pub(crate) const BASELINE: &str = "baseline";

pub(crate) const FRESH: &str = "fresh";

pub(crate) const FATIGUED: &str = "fatigued";

/// A clinician's label for a stretch that nothing should learn from.
pub(crate) const UNUSABLE: &str = "unusable";

pub(crate) fn is_movement(label: &str) -> bool {
    !["", REST, SQUEEZE, BASELINE, FRESH, FATIGUED, UNUSABLE].contains(&label)
}
