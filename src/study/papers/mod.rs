//! The studies that the five source papers made, each as tables and charts. `docs/methods.md` has what they found.

mod bands;
mod draws;
mod grip;
mod leakage;
mod separability;
mod settings;
mod window_length;

use std::path::Path;

use strum::{Display, EnumIter, EnumString};

use super::Dataset;
use crate::document::Block;
use crate::error::{Result, StudyError};
use crate::progress::Progress;

pub(crate) use settings::StudySettings;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, EnumIter)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum Study {
    Kernels,
    HiddenNodes,
    WindowLength,
    Res,
    Draws,
    Bands,
    /// The project's own, which judges whole recordings.
    Repeatability,
    /// The project's own: fatigue by EMG alone in people that the model has not seen.
    NewPeople,
}

impl Study {
    pub(crate) fn run(
        self,
        folder: &Path,
        settings: &StudySettings,
        progress: &Progress,
    ) -> Result<Vec<Block>> {
        let on_windows = match self {
            Self::Kernels => grip::kernels,
            Self::HiddenNodes => grip::hidden_nodes,
            Self::WindowLength => window_length::run,
            Self::Res => separability::run,
            Self::Draws => draws::run,
            Self::Bands => bands::run,
            Self::NewPeople => |dataset: &Dataset, settings: &StudySettings, progress: &Progress| {
                super::new_people::run(dataset, settings.method, settings.seed, progress)
            },
            Self::Repeatability => return super::repeatability::run(folder, progress),
        };
        let dataset = &Dataset::load(folder, progress)?;
        dataset.require_equal_channels()?;
        let channels = dataset.files.first().map_or(0, |file| file.conditioned.len());
        if settings.channels.iter().any(|&channel| channel >= channels) {
            return Err(StudyError::TooFewChannels(channels).into());
        }
        on_windows(dataset, settings, progress)
    }
}
