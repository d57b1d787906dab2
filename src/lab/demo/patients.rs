//! The demo's caseload. Everyone and everything in it is made up.

use crate::store::{Sex, Side};

pub(super) struct DemoPatient {
    pub code: &'static str,
    pub name: &'static str,
    pub age_years: u32,
    pub sex: Sex,
    pub affected: Option<Side>,
    pub diagnosis: &'static str,
    pub onset_days_ago: Option<u64>,
    pub precautions: &'static str,
    pub referrer: &'static str,
    pub goals: &'static str,
    pub measured_goals: &'static [DemoGoal],
    pub visits: &'static [PastVisit],
    pub next: Next,
}

pub(super) enum Next {
    /// In so many days, or that many ago.
    Review(i64),
    /// At the last visit.
    Discharged,
}

/// A force is in kgf.
pub(super) struct DemoGoal {
    pub test: &'static str,
    pub target: f64,
    pub due_in_days: i64,
}

pub(super) struct PastVisit {
    pub days_ago: u64,
    pub recorded: Option<Recorded>,
    pub typed: &'static [Typed],
    pub assessment: &'static str,
    pub plan: &'static str,
}

pub(super) struct Recorded {
    pub protocols: &'static [&'static str],
    pub right: Fitness,
    pub left: Fitness,
}

/// How strong and how enduring a simulated hand is.
#[derive(Clone, Copy)]
pub(super) struct Fitness {
    pub strength_n: f64,
    /// The time constant of a maximal hold's decay.
    pub endurance_s: f64,
}

/// A test, and its values: the affected hand's or the patient's own, and then the other hand's. Forces are in kgf.
pub(super) struct Typed(pub &'static str, pub &'static [f64], pub &'static [f64]);

const fn fitness(strength_n: f64, endurance_s: f64) -> Fitness {
    Fitness { strength_n, endurance_s }
}

const fn goal(test: &'static str, target: f64, due_in_days: i64) -> DemoGoal {
    DemoGoal { test, target, due_in_days }
}

const fn grip_and_pinch(right: Fitness, left: Fitness) -> Option<Recorded> {
    Some(Recorded { protocols: &["key-pinch", "grip-30s"], right, left })
}

const NOTHING_YET: PastVisit =
    PastVisit { days_ago: 0, recorded: None, typed: &[], assessment: "", plan: "" };

const RECOVERING: DemoPatient = DemoPatient {
    code: "DEMO-1",
    name: "Example Recovering",
    age_years: 58,
    sex: Sex::Female,
    affected: Some(Side::Right),
    diagnosis: "Fourth metacarpal fracture",
    onset_days_ago: Some(128),
    precautions: "",
    referrer: "Fracture clinic",
    goals: "Open jars unaided, and carry shopping in the right hand.",
    measured_goals: &[goal("grip", 25.0, 26)],
    visits: &[
        PastVisit {
            days_ago: 65,
            recorded: grip_and_pinch(fitness(92.0, 30.0), fitness(262.0, 72.0)),
            ..NOTHING_YET
        },
        PastVisit {
            days_ago: 44,
            recorded: grip_and_pinch(fitness(128.0, 38.0), fitness(270.0, 76.0)),
            ..NOTHING_YET
        },
        PastVisit {
            days_ago: 30,
            recorded: grip_and_pinch(fitness(151.0, 46.0), fitness(266.0, 73.0)),
            ..NOTHING_YET
        },
        PastVisit {
            days_ago: 2,
            recorded: grip_and_pinch(fitness(222.0, 58.0), fitness(274.0, 78.0)),
            typed: &[],
            assessment: "Grip is returning well. The hand still tires sooner than the left.",
            plan: "Firmer putty, and longer carries.",
        },
    ],
    next: Next::Review(12),
};

const STEADY: DemoPatient = DemoPatient {
    code: "DEMO-2",
    name: "Example Steady",
    age_years: 34,
    sex: Sex::Male,
    affected: None,
    diagnosis: "Forearm ache at work",
    onset_days_ago: None,
    precautions: "",
    referrer: "Occupational health",
    goals: "",
    measured_goals: &[],
    visits: &[
        PastVisit {
            days_ago: 30,
            recorded: Some(Recorded {
                protocols: &["grip-strength"],
                right: fitness(488.0, 62.0),
                left: fitness(455.0, 60.0),
            }),
            ..NOTHING_YET
        },
        PastVisit {
            days_ago: 3,
            recorded: Some(Recorded {
                protocols: &["forearm-rotation", "grip-fatigue"],
                right: fitness(481.0, 63.0),
                left: fitness(462.0, 62.0),
            }),
            ..NOTHING_YET
        },
    ],
    next: Next::Review(25),
};

const NEWCOMER: DemoPatient = DemoPatient {
    code: "DEMO-3",
    name: "Example Newcomer",
    age_years: 71,
    sex: Sex::Female,
    affected: None,
    diagnosis: "Thumb base osteoarthritis",
    onset_days_ago: None,
    precautions: "Stop a pinch if it hurts.",
    referrer: "General practice",
    goals: "",
    measured_goals: &[],
    visits: &[],
    next: Next::Review(0),
};

const DISCHARGED: DemoPatient = DemoPatient {
    code: "DEMO-4",
    name: "Example Discharged",
    age_years: 63,
    sex: Sex::Female,
    affected: Some(Side::Left),
    diagnosis: "Distal radius fracture, volar plate",
    onset_days_ago: Some(140),
    precautions: "Thin bones: build loads up slowly.",
    referrer: "Hand surgery",
    goals: "Garden again, and lift a full kettle.",
    measured_goals: &[goal("grip", 18.0, -10), goal("supination", 75.0, -38), goal("prwe", 20.0, -10)],
    visits: &[
        PastVisit {
            days_ago: 122,
            recorded: None,
            typed: &[
                Typed("supination", &[30.0], &[85.0]),
                Typed("pronation", &[55.0], &[80.0]),
                Typed("wrist-flexion", &[25.0], &[70.0]),
                Typed("wrist-extension", &[20.0], &[65.0]),
                Typed("prwe", &[71.0], &[]),
                Typed("pain", &[6.0], &[]),
            ],
            assessment: "The wrist is swollen and stiff, most of all in supination. The wound has healed.",
            plan: "Active range five times a day, and scar care.",
        },
        PastVisit {
            days_ago: 94,
            recorded: None,
            typed: &[
                Typed("grip", &[8.0, 9.0, 8.0], &[25.0, 26.0, 24.0]),
                Typed("supination", &[55.0], &[]),
                Typed("pronation", &[70.0], &[]),
                Typed("wrist-flexion", &[40.0], &[]),
                Typed("wrist-extension", &[35.0], &[]),
                Typed("prwe", &[48.0], &[]),
                Typed("pain", &[4.0], &[]),
            ],
            assessment: "The swelling has settled, and the surgeon allows loading.",
            plan: "Begin putty and light weights.",
        },
        PastVisit {
            days_ago: 52,
            recorded: None,
            typed: &[
                Typed("grip", &[14.0, 15.0, 14.0], &[26.0, 25.0, 25.0]),
                Typed("supination", &[75.0], &[]),
                Typed("pronation", &[75.0], &[]),
                Typed("wrist-flexion", &[50.0], &[]),
                Typed("wrist-extension", &[50.0], &[]),
                Typed("prwe", &[27.0], &[]),
                Typed("pain", &[2.0], &[]),
            ],
            assessment: "Rotation is enough for daily tasks. Grip lags behind.",
            plan: "Heavier loads, and light gardening.",
        },
        PastVisit {
            days_ago: 10,
            recorded: None,
            typed: &[
                Typed("grip", &[19.0, 20.0, 19.0], &[26.0, 26.0, 25.0]),
                Typed("supination", &[80.0], &[85.0]),
                Typed("pronation", &[80.0], &[80.0]),
                Typed("wrist-flexion", &[60.0], &[70.0]),
                Typed("wrist-extension", &[55.0], &[65.0]),
                Typed("prwe", &[12.0], &[]),
                Typed("pain", &[1.0], &[]),
            ],
            assessment: "She is gardening again, with an ache only after digging. Every goal is met.",
            plan: "Carry on with the strengthening at home for three months.",
        },
    ],
    next: Next::Discharged,
};

const OVERDUE: DemoPatient = DemoPatient {
    code: "DEMO-5",
    name: "Example Overdue",
    age_years: 47,
    sex: Sex::Male,
    affected: Some(Side::Right),
    diagnosis: "Carpal tunnel release",
    onset_days_ago: Some(75),
    precautions: "",
    referrer: "Hand surgery",
    goals: "Use a screwdriver at work.",
    measured_goals: &[goal("grip", 38.0, 16), goal("quickdash", 15.0, 16)],
    visits: &[PastVisit {
        days_ago: 33,
        recorded: None,
        typed: &[
            Typed("grip", &[27.0, 29.0, 28.0], &[44.0, 45.0, 43.0]),
            Typed("key-pinch", &[7.5, 8.0, 7.5], &[10.0, 10.5, 10.0]),
            Typed("quickdash", &[38.6], &[]),
        ],
        assessment: "The night symptoms have gone. The scar is tender under load.",
        plan: "Desensitise the scar, and build up grip.",
    }],
    next: Next::Review(-5),
};

pub(super) const PATIENTS: [DemoPatient; 5] = [RECOVERING, STEADY, NEWCOMER, DISCHARGED, OVERDUE];
