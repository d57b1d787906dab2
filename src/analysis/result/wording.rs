//! Fills a result's text fields from its codes, and empties them for storing.

use super::codes::ReasonCodes;
use super::trial::TrialResult;
use crate::analysis::quality::{self, Effect};
use crate::signal::Conditioner;

impl TrialResult {
    pub(crate) fn with_words(mut self) -> Self {
        let Some(ReasonCodes { reasons, shortfall, movement_problem, notch, .. }) = &self.reason_codes else {
            return self;
        };
        let sentences: Vec<String> = reasons.iter().map(ToString::to_string).collect();
        self.fatigue.reason = sentences.join(" ");
        self.shortfall = shortfall.map(|shortfall| shortfall.to_string());
        if let Some(movement) = &mut self.movement {
            movement.problem = movement_problem.as_ref().map(ToString::to_string);
        }
        self.filters = format!(
            "{}; mains hum, heartbeats and a noise floor subtracted where found",
            Conditioner::describe(*notch)
        );
        for finding in &mut self.quality {
            finding.detail = finding.detail_code.map(|detail| detail.to_string());
        }
        self.warnings = [self.quality_warnings(), self.remarks()].concat();
        self
    }

    pub(crate) fn without_words(mut self) -> Self {
        if self.reason_codes.is_none() {
            return self;
        }
        self.fatigue.reason.clear();
        if let Some(movement) = &mut self.movement {
            movement.problem = None;
        }
        for finding in &mut self.quality {
            finding.detail = None;
        }
        Self { shortfall: None, filters: String::new(), warnings: Vec::new(), ..self }
    }

    /// The faults that were not simply corrected.
    fn quality_warnings(&self) -> Vec<String> {
        let grave = self.quality.iter().filter(|finding| finding.effect > Effect::Corrected);
        quality::sentences(grave.map(|finding| (None, finding)))
    }

    /// The warnings that `quality` does not already give.
    pub(crate) fn remarks(&self) -> Vec<String> {
        match &self.reason_codes {
            Some(codes) => codes.remarks.iter().map(ToString::to_string).collect(),
            // Earlier releases wrote those of `quality` first.
            None => self.warnings.iter().skip(self.quality_warnings().len()).cloned().collect(),
        }
    }
}
