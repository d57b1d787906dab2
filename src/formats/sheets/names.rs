//! Which words of a title could be a person's name.

use chrono::Month;

use super::vocabulary::{Word, is_among, tokens, words};

const HONORIFICS: &str = "mr|mrs|ms|miss|mx|herr|frau";

/// A name after one of these, or before one of the next, is that of a colleague, a place or an instrument.
const BEFORE_OTHER_NAMES: &str = "by|at|dr|prof|st|saint";
const AFTER_OTHER_NAMES: &str = "hospital|clinic|centre|center|department|dept|unit|trust|practice|infirmary|university|\
     service|services|health|medical|therapy|physio|physiotherapy|rehab|rehabilitation|study|dynamometer|gauge";

/// Titles write these with capitals, and nobody is called by them.
const EVERYDAY_WORDS: &str = "daily|weekly|monthly|annual|squeeze|home|exercise|exercises|programme|program|tracker|\
     tracking|diary|monitoring|testing|tests|assessments|history|details|personal|information|demographics|initial|\
     baseline|final|follow|up|discharge|flow|flowsheet|upper|extremity|physical|occupational|clinical|outpatient|\
     active|passive|isometric|voluntary|contraction|standard|protocol|scores|export|copy|template|with|from|to|on|per|over|all|\
     carpal|tunnel|release|syndrome|distal|radius|fracture|tendon|repair|flexor|extensor|tennis|stroke|arthritis|\
     rheumatoid|finger|thumb";

/// A longer run of capitals is a sentence.
const MOST_WORDS_OF_A_NAME: usize = 4;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Names {
    /// Several words with capitals, or one after `Mr` or the like.
    pub likely: Vec<String>,
    /// Each word that could be part of one, however it is written.
    pub words: Vec<String>,
}

fn is_one_of(word: &str, spellings: &str) -> bool {
    is_among(&tokens(word).concat(), spellings)
}

fn is_an_initial(word: &str) -> bool {
    word.starts_with(char::is_uppercase) && word.trim_end_matches('.').chars().count() == 1
}

fn may_be_of_a_name(word: &str) -> bool {
    let is_everyday = tokens(word).iter().all(|token| is_among(token, EVERYDAY_WORDS));
    is_an_initial(word)
        || (!word.contains(char::is_numeric)
            && words(word).contains(&Word::Unknown)
            && !is_everyday
            && ![HONORIFICS, BEFORE_OTHER_NAMES, AFTER_OTHER_NAMES].iter().any(|list| is_one_of(word, list)))
}

impl Names {
    pub(super) fn add_those_in(&mut self, text: &str) {
        for phrase in text.split(" - ").flat_map(|part| part.split(['(', ')', '–', '—', ';'])) {
            let all: Vec<&str> = phrase.split([' ', ',', '_']).filter(|word| !word.is_empty()).collect();
            let mut start = 0;
            while start < all.len() {
                let length = all[start..].iter().take_while(|word| may_be_of_a_name(word)).count();
                self.add_run(
                    all[..start].last().copied(),
                    &all[start..start + length],
                    &all[start + length..],
                );
                start += length + 1;
            }
        }
    }

    fn add_run(&mut self, before: Option<&str>, run: &[&str], after: &[&str]) {
        let has_a_capital = |word: &str| word.starts_with(char::is_uppercase);
        let is_a_colleagues =
            before.is_some_and(|word| is_one_of(word, BEFORE_OTHER_NAMES) || words(word) == [Word::Staff]);
        let has_an_honorific = before.is_some_and(|word| is_one_of(word, HONORIFICS));
        // As in `Riverside Hand Clinic`.
        let is_a_places =
            after.iter().take(2).any(|word| has_a_capital(word) && is_one_of(word, AFTER_OTHER_NAMES));
        if is_a_colleagues || (is_a_places && !has_an_honorific) {
            return;
        }
        let is_telling = |word: &&&str| !is_an_initial(word) && word.parse::<Month>().is_err();
        self.words.extend(run.iter().filter(is_telling).map(|&word| word.into()));
        let fewest = if has_an_honorific { 1 } else { 2 };
        for capitals in run.split(|word| !has_a_capital(word)) {
            if (fewest..=MOST_WORDS_OF_A_NAME).contains(&capitals.len())
                && capitals.iter().any(|word| is_telling(&word))
            {
                self.likely.push(capitals.join(" "));
            }
        }
    }
}
