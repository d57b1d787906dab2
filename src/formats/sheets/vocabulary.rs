//! The words that people put in the headings and cells of a sheet. Any other is unknown, and is never guessed at.

use std::collections::HashMap;
use std::sync::LazyLock;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::formats::typed::DateOrder;
use crate::measure::ManualTest;
use crate::signal::{ForceUnit, Hand};

/// No heading is longer, so the rest of a long remark is not looked at.
const MOST_LETTERS: usize = 200;
const LONGEST_PHRASE: usize = 3;

/// All but the first need the patient's record.
#[derive(Clone, Copy, Debug, PartialEq, strum::Display)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum NamedHand {
    #[strum(transparent)]
    Plain(Hand),
    Affected,
    Unaffected,
    Dominant,
    NonDominant,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Word {
    Side(NamedHand),
    Test(ManualTest),
    /// Of no stated kind.
    Pinch,
    Unit(ForceUnit),
    Number(u32),
    Condition(&'static str),
    Order(DateOrder),
    Trial,
    Value,
    Best,
    Mean,
    /// A total, a ratio and the like.
    Derived,
    /// What a reading is held against.
    Norm,
    OtherMeasure,
    Pain,
    Date,
    Visit,
    Patient,
    Name,
    GivenName,
    FamilyName,
    Born,
    Sex,
    Hand,
    Handedness,
    Handle,
    TestHeading,
    UnitHeading,
    ConditionHeading,
    Goals,
    Notes,
    /// About the person or the occasion, such as an age.
    Detail,
    /// About the clinic, such as who tested.
    Staff,
    RowNumber,
    /// As in `Place of birth`.
    Place,
    Filler,
    Unknown,
}

impl Word {
    /// Whether it may stand in the heading of a column of readings.
    pub(super) fn is_about_readings(self) -> bool {
        matches!(
            self,
            Self::Side(_)
                | Self::Test(_)
                | Self::Pinch
                | Self::Unit(_)
                | Self::Number(_)
                | Self::Condition(_)
                | Self::Trial
                | Self::Value
                | Self::Best
                | Self::Mean
                | Self::Hand
                | Self::Handle
                | Self::TestHeading
                | Self::RowNumber
        )
    }
}

const WORDS: &[(Word, &str)] = &[
    (Word::Side(NamedHand::Plain(Hand::Right)), "r|rt|rh|right|rue|rechts|derecha|droite|direita|destra"),
    (Word::Side(NamedHand::Plain(Hand::Left)), "l|lt|lh|left|lue|links|izquierda|gauche|esquerda|sinistra"),
    (Word::Side(NamedHand::Affected), "affected|aff|involved|injured|operated|paretic|symptomatic|impaired"),
    (Word::Side(NamedHand::Unaffected), "contralateral|asymptomatic|healthy|sound|uninv"),
    (Word::Side(NamedHand::Dominant), "dominant|dom|dh"),
    (Word::Side(NamedHand::NonDominant), "nd|ndom|ndh"),
    (Word::Pinch, "pinch"),
    (Word::Unit(ForceUnit::Kgf), "kg|kgf|kgs|kilo|kilos|kilograms"),
    (Word::Unit(ForceUnit::Lbf), "lb|lbf|lbs|pounds"),
    (Word::Unit(ForceUnit::N), "n|newton|newtons"),
    (Word::Unit(ForceUnit::Grams), "g|gf|grams"),
    (Word::Number(1), "i|1 st"),
    (Word::Number(2), "ii|2 nd"),
    (Word::Number(3), "iii|3 rd"),
    (Word::Number(4), "iv"),
    (Word::Number(5), "v"),
    (Word::Condition("before treatment"), "pre|before|pre treatment|before treatment"),
    (Word::Condition("after treatment"), "post|after|post treatment|after treatment"),
    (Word::Order(DateOrder::Dmy), "dd mm yyyy|dd mm yy"),
    (Word::Order(DateOrder::Mdy), "mm dd yyyy|mm dd yy"),
    (Word::Trial, "trial|t|try|attempt|rep|repetition|trial no|trial number|trial #|versuch|intento|essai"),
    (
        Word::Value,
        "trials|reading|readings|value|values|result|results|force|strength|measurement|measurements|kraft|fuerza",
    ),
    (Word::Best, "max|maximum|maximal|best|highest|peak|mvc"),
    (Word::Mean, "mean|average|avg|ave|av"),
    (
        Word::Derived,
        "total|totals|sum|min|minimum|median|sd|std|stdev|cv|cov|ratio|diff|difference|change|deficit|\
         percentile|percent|pct|%|lsi|symmetry|asymmetry|combined|z|relative",
    ),
    (
        Word::OtherMeasure,
        "deg|degree|degrees|°|rom|arom|prom|range|flexion|extension|flex|ext|deviation|supination|pronation|abduction|wrist|\
         elbow|shoulder|knee|endurance|fatigue|rfd|duration|sec|secs|seconds|ms|kpa|psi|mmhg|bar|nm|n m|n s|cm|mm|\
         circumference|girth|oedema|edema|dash|quickdash|quick dash|prwe|psfs|motion|goniometry|adduction|rotation|\
         dorsiflexion|opposition|mmt|quads|quadriceps|hamstrings|biceps|triceps|leg press|ankle|hip",
    ),
    (Word::Norm, "norm|norms|normal|normative|target|targets|expected|predicted|reference"),
    (Word::Pain, "pain|vas|nrs|nprs|pain score|pain rating|pain level|schmerz|dolor|douleur"),
    (Word::Date, "date|day|date time|datetime|timestamp|tested on|datum|fecha"),
    (
        Word::Visit,
        "visit|session|assessment|appointment|review|eval|evaluation|week|event|timepoint|time point",
    ),
    (
        Word::Patient,
        "patient|pt|code|id|mrn|record id|subject|participant|client|athlete|hospital number|hospital no|nhs number|nhs no|paciente",
    ),
    (Word::Name, "name|full name|nombre"),
    (Word::GivenName, "first name|firstname|given name|given names|forename|forenames|vorname"),
    (Word::FamilyName, "last name|lastname|surname|family name|nachname"),
    (Word::Born, "born|dob|d o b|birth|birthdate|birthday|geburtsdatum"),
    (Word::Sex, "sex|gender"),
    (Word::Hand, "hand|side|arm|limb|seite|mano|lado"),
    (Word::Handedness, "handedness|dominance|handed"),
    (Word::Handle, "handle|position|pos|setting|rung|notch"),
    (Word::TestHeading, "test|measure|measures|type|item|parameter|metric"),
    (Word::UnitHeading, "unit|units"),
    (Word::ConditionHeading, "condition"),
    (Word::Goals, "goal|goals"),
    (Word::Notes, "note|notes|comment|comments|remark|remarks"),
    (
        Word::Detail,
        "age|weight|body weight|bodyweight|mass|height|bmi|time|diagnosis|injury|surgery|onset|occupation",
    ),
    (
        Word::Staff,
        "therapist|physio|physiotherapist|clinician|examiner|tester|assessor|operator|tested by|signature|signed|\
         consultant|surgeon|doctor|referrer|referred by",
    ),
    (Word::Place, "place|country|city|town"),
    (Word::RowNumber, "#|no|nr|num|number|row"),
    (
        Word::Filler,
        "of|the|in|and|for|tested|log|record|records|sheet|data|table|chart|dial|gauge|years|yrs|yyyy mm dd|tabelle|hoja|feuil|\
         clinic|hospital|centre|center|department|therapy|physiotherapy|rehabilitation|rehab|study|progress|report|outcome|outcomes|summary|form",
    ),
];

/// Besides each test's own name.
const OTHER_NAMES_OF_TESTS: [(&str, &str); 5] = [
    ("grip", "handgrip|hand grip|power grip|jamar|hgs|grasp|dynamometer|dynamometry|handkraft|griffkraft"),
    ("pain-free-grip", "pain free|painfree|painfree grip|grip pain free|pfg|pfgs"),
    ("key-pinch", "key|lateral|lat|key grip"),
    ("tip-pinch", "tip|tip to tip|2 point|two point|2 pt"),
    ("three-jaw-pinch", "three jaw|3 jaw|jaw|chuck|palmar|tripod|3 point|three point|3 pt|tripod grip"),
];

/// Before a word for the affected or the dominant side, these make it the other one.
const NEGATIONS: &str = "non|not|un|less|least";

static PHRASES: LazyLock<HashMap<String, Word>> = LazyLock::new(|| {
    let mut phrases = HashMap::new();
    for &(word, spellings) in WORDS {
        phrases.extend(spellings.split('|').map(|spelling| (spelling.to_owned(), word)));
    }
    for (side, other) in
        [(NamedHand::Affected, NamedHand::Unaffected), (NamedHand::Dominant, NamedHand::NonDominant)]
    {
        let of_the_side = WORDS.iter().filter(|(word, _)| *word == Word::Side(side));
        for spelling in of_the_side.flat_map(|(_, spellings)| spellings.split('|')) {
            for negation in NEGATIONS.split('|') {
                phrases.insert(format!("{negation} {spelling}"), Word::Side(other));
                phrases.insert(format!("{negation}{spelling}"), Word::Side(other));
            }
            for degree in ["more", "most"] {
                phrases.insert(format!("{degree} {spelling}"), Word::Side(side));
            }
        }
    }
    for test in ManualTest::forces() {
        phrases.entry(test.name().replace('-', " ")).or_insert(Word::Test(test));
        for (_, spellings) in OTHER_NAMES_OF_TESTS.iter().filter(|(name, _)| *name == test.name()) {
            phrases.extend(spellings.split('|').map(|spelling| (spelling.to_owned(), Word::Test(test))));
        }
    }
    phrases
});

/// In lower case and without accents. `GripR2 (%)` is `grip`, `r`, `2` and `%`.
pub(super) fn tokens(text: &str) -> Vec<String> {
    let mut tokens: Vec<String> = Vec::new();
    let mut last = ' ';
    for letter in text.nfkd().filter(|&letter| !is_combining_mark(letter)).take(MOST_LETTERS) {
        let goes_on = (last.is_numeric() && letter.is_numeric())
            || (last.is_alphabetic()
                && letter.is_alphabetic()
                && !(last.is_lowercase() && letter.is_uppercase()));
        match tokens.last_mut() {
            Some(token) if goes_on => token.extend(letter.to_lowercase()),
            _ if letter.is_alphanumeric() || "%°#".contains(letter) => {
                tokens.push(letter.to_lowercase().collect())
            }
            _ => {}
        }
        last = letter;
    }
    tokens
}

/// Whether a token is one of several that are parted by `|`.
pub(super) fn is_among(token: &str, spellings: &str) -> bool {
    spellings.split('|').any(|spelling| spelling == token)
}

pub(super) fn has_any(text: &str, spellings: &str) -> bool {
    tokens(text).iter().any(|token| is_among(token, spellings))
}

/// Where only the marks between two tokens tell what they are, one is written out.
fn spelled_out(text: &str) -> Vec<String> {
    let mut tokens = tokens(text);
    let is_written = |spelling: &str| text.to_lowercase().contains(spelling);
    for index in 1..tokens.len() {
        let next = tokens[index].clone();
        let may_be_negated = || {
            next == "d"
                || matches!(PHRASES.get(&next), Some(Word::Side(NamedHand::Affected | NamedHand::Dominant)))
        };
        if tokens[index - 1] == "2" && next == "nd" && !is_written("2nd") {
            tokens[index] = "nondominant".into();
        } else if tokens[index - 1] == "n" && may_be_negated() {
            if ["-", "/", ".", ". "].iter().any(|mark| is_written(&format!("n{mark}{next}"))) {
                tokens[index - 1] = "non".into();
                if next == "d" {
                    tokens[index] = "dominant".into();
                }
            } else if !is_written("n)") && !is_written("n]") {
                // `N Dom` may be newtons, or the other hand.
                tokens[index - 1] = "n?".into();
            }
        }
    }
    tokens
}

/// A lone `D` is the right hand in several languages, so this is only for one that stands beside `ND`.
pub(super) fn with_d_as_dominant(text: &str) -> String {
    let mut tokens = spelled_out(text);
    if !tokens.iter().any(|token| token == "d") || words(text).contains(&Word::Born) {
        return text.into();
    }
    for token in &mut tokens {
        match token.as_str() {
            "d" => *token = "dominant".into(),
            "n" => *token = "newtons".into(),
            _ => {}
        }
    }
    tokens.join(" ")
}

pub(super) fn names_the_non_dominant_hand(text: &str) -> bool {
    words(text).contains(&Word::Side(NamedHand::NonDominant))
}

/// Without those that say nothing. The longest phrase that is known is taken first.
pub(super) fn words(text: &str) -> Vec<Word> {
    let tokens = spelled_out(text);
    let mut words = Vec::new();
    let mut rest = &tokens[..];
    while let Some(first) = rest.first() {
        let known = |length: usize| Some((*PHRASES.get(&rest.get(..length)?.join(" "))?, length));
        let other = (first.parse().map_or(Word::Unknown, Word::Number), 1);
        let (word, length) = (1..=LONGEST_PHRASE).rev().find_map(known).unwrap_or(other);
        words.push(word);
        rest = &rest[length..];
    }
    words.retain(|&word| word != Word::Filler);
    words
}
