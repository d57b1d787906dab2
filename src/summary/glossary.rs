//! Every measure's name, formula, source and limits.

use serde::Serialize;
use strum::{Display, EnumIter, EnumString, IntoEnumIterator};

use crate::analysis::Grasp;

const OWN_HISTORY: &str =
    "No adult norm or threshold of change was found, so compare only with this patient's own history.";

const NO_ROTATION_NORM: &str = "No norm was found. Compare with the other side and with this patient's own history, with the electrodes placed alike.";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Display, EnumString, EnumIter)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Measure {
    PeakForce,
    MvcMean,
    MvcVariation,
    Percentile,
    LeftRightRatio,
    RateOfForceDevelopment,
    TimeToFatigue,
    FatigueResistance,
    GripWork,
    StaticFatigueIndex,
    DecayConstant,
    DynamicFatigueIndex,
    FatigueRatio,
    RecoveryRatio,
    MdfSlope,
    MnfSlope,
    EmgFatigueIndex,
    PeakTorque,
    OnsetDelay,
    Activation,
    AgonistRatio,
    CoContraction,
    PainFreeGrip,
    KeyPinch,
    TipPinch,
    ThreeJawPinch,
    ForceLost,
    EmgSlowing,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Definition {
    pub name: &'static str,
    pub formula: &'static str,
    pub source: &'static str,
    pub limits: &'static str,
}

fn pinch(grasp: Grasp, formula: &'static str) -> [&'static str; 4] {
    [
        grasp.title(),
        formula,
        "A usual clinical pinch. Scoring the mean is this project's choice.",
        "No norm is given, and the grip norms do not apply. Compare with the other hand and with earlier visits.",
    ]
}

impl Measure {
    pub(crate) fn of_grasp(grasp: Grasp) -> Self {
        match grasp {
            Grasp::Grip => Self::PeakForce,
            Grasp::PainFreeGrip => Self::PainFreeGrip,
            Grasp::KeyPinch => Self::KeyPinch,
            Grasp::TipPinch => Self::TipPinch,
            Grasp::ThreeJawPinch => Self::ThreeJawPinch,
        }
    }

    pub(crate) fn grasp(self) -> Option<Grasp> {
        Grasp::iter().find(|&grasp| Self::of_grasp(grasp) == self)
    }

    /// For a specialist, and left off a visit's first page.
    pub(crate) fn is_technical(self) -> bool {
        matches!(self, Self::Activation | Self::AgonistRatio | Self::MdfSlope)
    }

    /// A pinch or a pain-free grip.
    pub(crate) fn is_of_another_grasp(self) -> bool {
        self.grasp().is_some_and(|grasp| grasp != Grasp::Grip)
    }

    pub(crate) fn entry(self) -> Definition {
        let [name, formula, source, limits] = match self {
            Self::PeakForce => [
                "Peak force (MVC)",
                "The highest 250 ms mean of the maximal grips; in a test without any, of its maximal efforts. A hold at a target never counts.",
                "The Southampton protocol scores the best trial (doi:10.1186/s12877-017-0625-y). The smoothing is this project's.",
                "It depends on effort, pain, posture, handle and dynamometer.",
            ],
            Self::MvcMean => [
                "Mean of maximal grips",
                "The mean of the maximal grips' peaks.",
                "The ASHT protocol scores the mean of three (doi:10.1186/s12877-017-0625-y).",
                "Do not compare it with the norms, which use the best trial.",
            ],
            Self::MvcVariation => [
                "Repeatability (CV)",
                "100 × sample standard deviation / mean, over the maximal grips' peaks.",
                "The ordinary coefficient of variation.",
                "Two or three trials give only a rough figure. It is no test of sincerity of effort.",
            ],
            Self::Percentile => [
                "Percentile for age and sex",
                "A hand's best maximal grip, interpolated between the table's percentiles.",
                "Tomkinson 2025 (doi:10.1016/j.jshs.2024.101014); under 20 years, Dodds 2014. Both from public transcriptions.",
                "The norms are for the better hand, so a healthy weaker hand ranks a little low. They are for a Jamar-type dynamometer, and others can read very differently.",
            ],
            Self::LeftRightRatio => [
                "Left to right",
                "100 × left peak force / right peak force, in one session.",
                "Plain arithmetic.",
                "Hand dominance alone moves it. It says nothing when both hands are affected.",
            ],
            Self::RateOfForceDevelopment => [
                "Rate of force development",
                "The steepest rise over 100 ms before the peak; the best of the grips.",
                "The window is this project's choice.",
                "The cue asks for a hard grip, not a fast one. It needs a recording that starts at rest.",
            ],
            Self::ForceLost => [
                "Force lost in 15 s",
                "100 × (1 − mean force from 12 to 15 s into a maximal hold / its best 1 s mean). The hold starts with the pull, and not with slack before it. Mean ± SD of the valid holds.",
                "This project's own measure.",
                "Effort and pain lower force as fatigue does, so it names no cause unless the EMG confirms it. No norm was found.",
            ],
            Self::EmgSlowing => [
                "EMG slowing in 15 s",
                "The EMG fatigue index over the first 15 s of a maximal hold, so that every hold is of equal length. Mean ± SD of the valid holds.",
                "This project's own measure.",
                "It depends on where the electrodes are, and varies from hold to hold. No norm was found.",
            ],
            Self::TimeToFatigue => [
                "Time to fatigue",
                "From the start of a hold until force falls 10 % under its best second, or its target, for over 3 s and does not recover. Mean ± SD of the valid holds.",
                "The 10 % and 3 s come from a published study of grip fatigue; the smoothing, the reference and the test of recovery are this project's.",
                OWN_HISTORY,
            ],
            Self::FatigueResistance => [
                "Fatigue resistance",
                "From the start of a maximal hold until force has fallen to half its peak and stayed there for a second.",
                "Bautmans' test (doi:10.1007/BF03324600). The second's wait is this project's.",
                "A hold that ends first gives only a lower bound, shown with >. Compare only with this patient's own history.",
            ],
            Self::GripWork => [
                "Grip work",
                "The area under the force curve from the start of the hold to the half-force point.",
                "After Bautmans 2007 (doi:10.1186/1471-2318-7-5). Integrating the sampled curve is this project's choice.",
                OWN_HISTORY,
            ],
            Self::StaticFatigueIndex => [
                "Static fatigue index",
                "100 × (1 − area / (peak × time)), from the peak to 30 s into a maximal hold. Higher is more fatigable.",
                "An area index like Schwid's (doi:10.1212/wnl.53.4.743). This exact formula is not confirmed as the published one.",
                "Its reliability was poor in children with cerebral palsy. Compare only with this patient's own history.",
            ],
            Self::DecayConstant => [
                "Decay constant",
                "τ of a least-squares fit of plateau + A × exp(−t / τ), from the peak to the release.",
                "This project's own measure.",
                "It is withheld when R² is under 0.6, or τ is over three times the hold's length.",
            ],
            Self::DynamicFatigueIndex => [
                "Dynamic fatigue index",
                "100 × (1 − best of the last three squeezes / best of the first three).",
                "After Severijns (doi:10.2340/16501977-1897), who used 15 squeezes. This exact formula is not confirmed as the published one.",
                "In that study it did not separate people with MS from controls.",
            ],
            Self::FatigueRatio => [
                "Fatigue ratio",
                "The best squeeze / the mean of all the squeezes.",
                "Jäkel 2021 (doi:10.1186/s12967-021-02774-w).",
                "It ignores order, so one odd squeeze raises it. It has no confirmed cut-off and is not diagnostic.",
            ],
            Self::RecoveryRatio => [
                "Recovery ratio",
                "The mean squeeze of the recovery set / that of the first set.",
                "Jäkel 2021 (doi:10.1186/s12967-021-02774-w), with 60 minutes between the sets.",
                "A shorter rest gives another measure. It has no confirmed cut-off and is not diagnostic.",
            ],
            Self::MdfSlope | Self::MnfSlope => [
                if self == Self::MdfSlope { "Median frequency slope" } else { "Mean frequency slope" },
                "100 × slope / intercept of a line through 1 s windows, over 20 to 450 Hz, averaged over muscles. Mean ± SD of the valid holds.",
                "The usual normalised slope. Outlier rejection by SVR comes first.",
                "It repeats poorly from hold to hold, and is compared only between holds of equal length. No validated grades of severity were found.",
            ],
            Self::EmgFatigueIndex => [
                "EMG fatigue index",
                "How far the EMG slowed: the fall of a line, fitted through the whole effort, in the logarithm of the centre of its wavelet packet energies. It is averaged over muscles; in a turn, over those that make it. Mean ± SD of the valid holds of equal length.",
                "This project's own measure.",
                "A longer or harder effort raises it, so it is compared only between holds whose lengths are within a tenth of each other. It varies from hold to hold, and has no norm.",
            ],
            Self::PeakTorque => [
                "Peak torque",
                "The highest 250 ms mean force of the maximal turns × the lever arm.",
                "Plain mechanics. Rotation torque repeats well (ICC 0.88 to 0.96; Axelsson 2018).",
                "The force must act square to the lever. Values differ severalfold between set-ups, so no norm is given.",
            ],
            Self::OnsetDelay => [
                "Onset delay",
                "From the cue until the muscles' power steps up, at the time that best parts the signal into a quiet and an active stretch. Mean ± SD of the repetitions; one under 100 ms was anticipated, and is left out.",
                "A change point of variance, by maximum likelihood. Its span, from 0.5 s before the cue to 2 s after, is this project's.",
                "It includes the time to notice the cue and the screen's own delay, which a slow connection lengthens. No norm was found.",
            ],
            Self::Activation => [
                "Activation",
                "100 × a muscle's amplitude during the cued turn / that of its strongest second in the session, both less rest. Mean ± SD of the repetitions.",
                "The usual normalisation to a maximal contraction.",
                "A turn is a maximum only for the muscles that make it, so any other reads high. So does one whose maximum was held back by pain.",
            ],
            Self::AgonistRatio => [
                "Agonist to antagonist",
                "The activation of the muscles that make the turn / that of those that oppose it. Supinator and biceps supinate; pronator teres and quadratus pronate.",
                "A ratio of normalised amplitudes. An antagonist counts as at least 1 % active.",
                NO_ROTATION_NORM,
            ],
            Self::CoContraction => [
                "Co-contraction",
                "100 × twice the lesser of agonist and antagonist activation / their sum: 0 when one works alone, 100 when both work alike. Mean ± SD of the repetitions.",
                "Studies give it as a ratio of amplitudes (PMID 1797544). This exact formula is this project's choice, and crosstalk raises it.",
                NO_ROTATION_NORM,
            ],
            Self::PainFreeGrip => [
                Grasp::PainFreeGrip.title(),
                "The force at which pain begins. Mean ± SD of the grips.",
                "A mean of three must change by 90 to 92 N between sessions to exceed its error (PMID 35114892).",
                "It is no maximum, so the grip norms do not apply.",
            ],
            Self::KeyPinch => pinch(
                Grasp::KeyPinch,
                "The thumb's pad against the side of the index finger. Mean ± SD of the peaks.",
            ),
            Self::TipPinch => {
                pinch(Grasp::TipPinch, "The thumb's tip against the index fingertip. Mean ± SD of the peaks.")
            }
            Self::ThreeJawPinch => pinch(
                Grasp::ThreeJawPinch,
                "The thumb's pad against those of the index and middle fingers. Mean ± SD of the peaks.",
            ),
        };
        Definition { name, formula, source, limits }
    }

    /// The name without its gloss, for a sentence or a chart.
    pub(crate) fn short_name(self) -> &'static str {
        if self == Self::PeakForce { "Peak force" } else { self.entry().name }
    }

    pub(crate) fn explanation(self) -> Vec<String> {
        let Definition { formula, source, limits, .. } = self.entry();
        vec![format!("Formula: {formula}"), format!("Source: {source}"), format!("Limits: {limits}")]
    }
}
