//! Why an episode or a goal cannot be changed as asked.

#[derive(Debug, thiserror::Error)]
pub(crate) enum CareError {
    #[error("{code} has no such episode. Their last is episode {count}")]
    NoSuchEpisode { code: String, count: usize },
    #[error("{0} has not been discharged")]
    NotDischarged(String),
    #[error(
        "{code} has since begun episode {number}, so the earlier discharge stands. To join the two, first empty its diagnosis and its date of injury"
    )]
    LaterEpisode { code: String, number: u32 },
    #[error(
        "the visit of {0} has only an assessment or plan, which `visit note` can empty. Name another visit with --date"
    )]
    WordsAlone(chrono::NaiveDate),
    #[error("{0} can have no goal until its entry in measures.toml says which way is `better`")]
    NoDirection(&'static str),
    #[error("{0} is measured on one side, and the record has no one affected side. Name the hand")]
    WhichHand(&'static str),
    #[error("{0} has no such goal. `ergograph goal list` shows their goals")]
    NoSuchGoal(String),
    #[error("{0} has several goals for that test. Name one by its --hand and --target")]
    SeveralGoals(String),
}
