//! The clinic's settings.

use strum::IntoEnumIterator;

use crate::analysis::quality::QualityLimits;
use crate::config::{Paper, Settings};
use crate::error::Result;
use crate::signal::ForceUnit;
use crate::tui::screen::Next;
use crate::tui::widgets::{Field, Form, Values};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Setting {
    Clinic,
    Operator,
    Unit,
    Paper,
    MeaningfulChange,
    PauseAtPain,
    RestNoise,
    Contraction,
    Mains,
    Clipped,
}

pub(crate) fn form(settings: &Settings) -> Form<Setting> {
    let limits = settings.signal_check;
    let fields = vec![
        Field::text(Setting::Clinic, "Clinic", &settings.clinic).hint("It heads each report."),
        Field::optional_text(Setting::Operator, "Operator", settings.operator.as_ref())
            .hint("Who is named on reports. Leave it empty for each user's login name."),
        Field::choice(Setting::Unit, "Force in", ForceUnit::iter()).preset(Some(settings.force_unit)),
        Field::choice(Setting::Paper, "Paper", Paper::iter()).preset(Some(settings.paper)),
        Field::text(Setting::MeaningfulChange, "Important grip change (kgf)", settings.meaningful_change_kgf)
            .hint("A weak grip needs less: a fifth of itself, but at least 2. Reviews give 5 to 6.5."),
        Field::text(Setting::PauseAtPain, "Pause at pain of", settings.pause_at_pain)
            .hint("A rating from this up holds the next effort back."),
        Field::text(Setting::RestNoise, "Most noise at rest (µV)", limits.most_rest_noise_uv)
            .hint("The signal check fails above this."),
        Field::text(Setting::Contraction, "Least squeeze over rest (dB)", limits.least_contraction_db)
            .hint("The signal check fails under this."),
        Field::text(Setting::Mains, "Most mains hum (%)", limits.most_mains_pct)
            .hint("The signal check fails above this."),
        Field::text(Setting::Clipped, "Most clipping (%)", limits.most_clipped_pct)
            .hint("The signal check fails above this."),
    ];
    Form::new("The clinic's settings", fields, |values, env| {
        env.lab.save_settings(&entered(values, &env.lab.config.settings)?)?;
        Ok(Next::BackReconfigured)
    })
}

/// A number that is left empty goes back to its default.
fn entered(values: &Values<'_, Setting>, current: &Settings) -> Result<Settings> {
    let usual = Settings::default();
    let limits = usual.signal_check;
    Ok(Settings {
        clinic: values.text(Setting::Clinic),
        operator: values.filled(Setting::Operator),
        force_unit: values.parsed(Setting::Unit).unwrap_or_default(),
        paper: values.parsed(Setting::Paper).unwrap_or_default(),
        meaningful_change_kgf: values
            .number_within(Setting::MeaningfulChange, 0.1, 50.0)?
            .unwrap_or(usual.meaningful_change_kgf),
        pause_at_pain: values.number_within(Setting::PauseAtPain, 1.0, 10.0)?.unwrap_or(usual.pause_at_pain),
        signal_check: QualityLimits {
            most_rest_noise_uv: values
                .number_within(Setting::RestNoise, 1.0, 10_000.0)?
                .unwrap_or(limits.most_rest_noise_uv),
            least_contraction_db: values
                .number_within(Setting::Contraction, 0.0, 60.0)?
                .unwrap_or(limits.least_contraction_db),
            most_mains_pct: values
                .number_within(Setting::Mains, 0.0, 100.0)?
                .unwrap_or(limits.most_mains_pct),
            most_clipped_pct: values
                .number_within(Setting::Clipped, 0.0, 100.0)?
                .unwrap_or(limits.most_clipped_pct),
            ..limits
        },
        ..current.clone()
    })
}
