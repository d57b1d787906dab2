//! Noticing that a new patient may be one who is already in the record.

use crate::store::{PatientDetails, fold};

/// Names this many slips of the keys apart may be one name.
const MOST_SLIPS: usize = 2;
/// Shorter names are that close by chance.
const SHORTEST_MISSPELT: usize = 7;

/// Without case, accents or order, so that `Ng, Zoë` is `zoe ng`.
pub(super) fn sorted_words(text: &str) -> Vec<String> {
    let folded = fold(text);
    let mut words: Vec<String> = folded
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect();
    words.sort();
    words
}

pub(super) fn may_be_one_person(new: &PatientDetails, known: &PatientDetails) -> bool {
    let bare_code =
        |details: &PatientDetails| fold(&details.code).replace(|c: char| !c.is_alphanumeric(), "");
    if bare_code(new) == bare_code(known) {
        return true;
    }
    let [new_words, known_words] = [new, known].map(|details| sorted_words(&details.name));
    if new_words.is_empty() || known_words.is_empty() {
        return false;
    }
    let name = new_words.join(" ");
    let is_misspelt = name.len() >= SHORTEST_MISSPELT
        && strsim::damerau_levenshtein(&name, &known_words.join(" ")) <= MOST_SLIPS;
    let shares_a_word = new_words.iter().any(|word| known_words.contains(word));
    match (new.born, known.born) {
        _ if new_words == known_words => true,
        (Some(one), Some(other)) => one == other && (is_misspelt || shares_a_word),
        _ => is_misspelt,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slip_or_another_order_is_alike_and_a_relative_is_not() {
        let person = |code: &str, name: &str, born: &str| PatientDetails {
            code: code.into(),
            name: name.into(),
            born: born.parse().ok(),
            ..Default::default()
        };
        let known = person("P-12", "Zoë Example", "1960-04-03");
        let is_alike = |code, name, born| may_be_one_person(&person(code, name, born), &known);
        assert!(is_alike("p12", "", ""));
        assert!(is_alike("Q", "EXAMPLE, Zoe", "1961-04-03"));
        assert!(is_alike("Q", "Zoe Exmaple", ""));
        assert!(is_alike("Q", "Zoe Married", "1960-04-03"));
        assert!(!is_alike("P-13", "Joe Example", "1990-01-01"));
        assert!(!is_alike("P-13", "", "1960-04-03"));
    }
}
