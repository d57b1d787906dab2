//! A pain rating that is typed with no field and no Enter, while a live test stays on the screen.

#[derive(Default)]
pub(crate) struct PainKeys {
    typed: String,
}

impl PainKeys {
    /// The rating, if this letter changes it. A digit that cannot carry the number on starts another.
    pub(crate) fn press(&mut self, letter: Option<char>) -> Option<f64> {
        let before = std::mem::take(&mut self.typed);
        let letter = letter?;
        let joined = format!("{before}{}", if letter == ',' { '.' } else { letter });
        let is_the_scale = ["/", "/1", "/10"].iter().any(|scale| joined.ends_with(scale));
        let carries_on = match joined.split_once('.') {
            _ if is_the_scale => true,
            Some((whole, tenths)) => !whole.is_empty() && tenths.len() <= 1,
            None => joined == "10",
        };
        self.typed = if carries_on { joined } else { letter.into() };
        if is_the_scale || !letter.is_ascii_digit() {
            return None;
        }
        self.typed.parse().ok().filter(|&pain| pain <= 10.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_half_or_a_scale_is_part_of_the_rating_and_another_digit_corrects_it() {
        for (typed, expected) in [
            ("8.5", 8.5),
            ("7,5", 7.5),
            ("3/10", 3.0),
            ("10", 10.0),
            ("10/10", 10.0),
            ("84", 4.0),
            ("3/106", 6.0),
            ("8.52", 2.0),
            ("1x0", 0.0),
        ] {
            let mut keys = PainKeys::default();
            let ratings: Vec<f64> = typed.chars().filter_map(|letter| keys.press(Some(letter))).collect();
            assert_eq!(ratings.last(), Some(&expected), "{typed}");
        }
    }
}
