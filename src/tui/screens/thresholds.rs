//! The changes that the therapist calls meaningful for one patient.

use crate::measure::Measure;
use crate::report::change::{measures_to_judge, patients_threshold};
use crate::store::Patient;
use crate::summary::FigureUnit;
use crate::tui::screen::{Env, Next};
use crate::tui::widgets::{Field, Form};

pub(crate) fn form(patient: &Patient, env: &Env) -> Form<Measure> {
    let unit = env.lab.config.settings.force_unit;
    let mut measures = measures_to_judge(&env.lab.config);
    measures.retain(|measure| !measure.is_technical());
    let as_shown = {
        let details = patient.details.clone();
        move |measure| patients_threshold(&details, measure).map(|size| size.digits(unit))
    };
    let field = |measure: Measure| {
        let label = match FigureUnit::of_followed(measure).label_of_a_change(unit).as_str() {
            "" => measure.short_name().to_owned(),
            label => format!("{} ({label})", measure.short_name()),
        };
        Field::optional_text(measure, label, as_shown(measure))
            .hint("It stands before every other threshold. Leave it empty for the usual ones.")
    };
    let id = patient.id;
    Form::new("Meaningful changes", measures.iter().copied().map(field).collect(), move |values, env| {
        let mut changed = Vec::new();
        for measure in measures.iter().copied().filter(|&measure| values.filled(measure) != as_shown(measure))
        {
            let size = values.number_within(measure, 0.001, 1e6)?;
            changed
                .push((measure, size.map(|size| size / FigureUnit::of_followed(measure).convert(1.0, unit))));
        }
        for (measure, size) in changed {
            env.lab.patients().set_threshold(id, measure, size)?;
        }
        Ok(Next::Back)
    })
}
