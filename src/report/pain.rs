//! What was rated for pain, and what was not. It counts in every trial, even one that gives no figure.

use crate::analysis::Pattern;
use crate::plain_text::{count_of, distinct};
use crate::session::{SessionRecord, TrialOrReading};

/// `None` if nothing was rated.
fn ratings(record: &SessionRecord) -> Option<String> {
    let trials = record.trials_and_readings();
    let rated = |is_wanted: fn(f64) -> bool| {
        trials.iter().filter(move |trial| trial.ratings.pain.is_some_and(is_wanted))
    };
    let in_trial = |trial: &TrialOrReading<'_>| {
        format!("{}/10 in {} (trial {})", trial.ratings.pain.unwrap_or_default(), trial.title, trial.number)
    };
    let mut parts: Vec<String> = rated(|pain| pain > 0.0).map(in_trial).collect();
    match rated(|pain| pain == 0.0).collect::<Vec<_>>()[..] {
        [] => {}
        [trial] => parts.push(in_trial(trial)),
        ref painless => parts.push(format!("0/10 in {} trials", painless.len())),
    }
    match (record.session.pain, parts.is_empty()) {
        (None, true) => return None,
        (Some(pain), true) => return Some(format!("{pain}/10")),
        (Some(pain), false) => parts.insert(0, format!("{pain}/10 for the test as a whole")),
        (None, false) => {
            let is_a_check = |number| {
                record.trials.iter().any(|recorded| {
                    recorded.trial.number == number
                        && recorded.trial.task.requirements().pattern == Pattern::Check
                })
            };
            let unrated = trials
                .iter()
                .filter(|trial| trial.ratings.pain.is_none() && !is_a_check(trial.number))
                .count();
            if unrated > 0 {
                parts.push(format!("not rated in {}", count_of(unrated, "other trial")));
            }
        }
    }
    Some(parts.join(", "))
}

pub(super) fn of_session(record: &SessionRecord) -> Option<String> {
    Some(format!("Pain: {}.", ratings(record)?))
}

/// Each session comes with the name to call it by. `None` if it had no test that could hurt.
pub(super) fn of_visit(sessions: &[(String, &SessionRecord)]) -> Option<String> {
    let rated: Vec<(&str, String)> =
        sessions.iter().filter_map(|(name, record)| Some((name.as_str(), ratings(record)?))).collect();
    let is_unrated = |record: &SessionRecord| {
        !record.is_typed_but_no_force() && record.exclusion().is_none() && ratings(record).is_none()
    };
    let unrated = sessions.iter().filter(|(_, record)| is_unrated(record)).count();
    let different = distinct(rated.iter().map(|(_, words)| words));
    let of_other_values = || sessions.iter().filter(|(_, record)| record.is_typed_but_no_force());
    let has_other_values = of_other_values().next().is_some();
    let rated_only_force = of_other_values().all(|(_, record)| ratings(record).is_none());
    match different[..] {
        [] if unrated == 0 => return None,
        [] if has_other_values => return Some("Pain during the tests of force was not rated.".into()),
        [] => return Some("Pain was not rated.".into()),
        [words] if unrated == 0 && rated.len() > 1 && rated_only_force => {
            let which = if has_other_values { " of force" } else { "" };
            return Some(format!("Pain in every test{which}: {words}."));
        }
        _ => {}
    }
    let mut sentences = Vec::new();
    for words in different {
        let names: Vec<&str> =
            rated.iter().filter(|(_, its_words)| its_words == words).map(|&(name, _)| name).collect();
        sentences.push(format!("Pain in {}: {words}.", names.join("; ")));
    }
    if unrated > 0 {
        sentences.push(format!("It was not rated in {}.", count_of(unrated, "other test")));
    }
    Some(sentences.join(" "))
}
