//! Ways to divide windows into training and test.

use std::collections::BTreeSet;

use rand::SeedableRng;
use rand::rngs::ChaCha8Rng;
use rand::seq::SliceRandom;
use strum::{Display, EnumIter, EnumString};

use super::windows::LabelledWindow;

pub(crate) const PAPER_FOLDS: usize = 7;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, EnumIter)]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
pub(crate) enum Split {
    Subject,
    Repetition,
    Kfold,
}

/// Positions in a list of windows, each in rising order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fold {
    pub train: Vec<usize>,
    pub test: Vec<usize>,
}

impl Fold {
    pub(crate) fn by(
        windows: &[LabelledWindow],
        is_train: impl Fn(usize, &LabelledWindow) -> bool,
        is_test: impl Fn(usize, &LabelledWindow) -> bool,
    ) -> Self {
        let all = || 0..windows.len();
        Self {
            train: all().filter(|&index| is_train(index, &windows[index])).collect(),
            test: all().filter(|&index| windows[index].scored && is_test(index, &windows[index])).collect(),
        }
    }
}

impl Split {
    pub(crate) fn meaning(self) -> &'static str {
        match self {
            Self::Subject => "new person: each is left out in turn",
            Self::Repetition => "new repetition: each is left out in turn, within a person",
            Self::Kfold => "7 shuffled folds: OPTIMISTIC, since a window's neighbours are in training",
        }
    }

    pub(crate) fn folds(self, windows: &[LabelledWindow], seed: u64) -> Vec<Fold> {
        let group = |window: &LabelledWindow| {
            (window.subject, if self == Self::Repetition { window.repetition } else { 0 })
        };
        let left_out = |held: (usize, usize)| {
            let may_train = |window: &LabelledWindow| self == Self::Subject || window.subject == held.0;
            Fold::by(
                windows,
                |_, window| group(window) != held && may_train(window),
                |_, window| group(window) == held,
            )
        };
        if self != Self::Kfold {
            return windows.iter().map(group).collect::<BTreeSet<_>>().into_iter().map(left_out).collect();
        }
        let mut order: Vec<usize> = (0..windows.len()).filter(|&index| windows[index].scored).collect();
        order.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
        order.sort_by_key(|&index| windows[index].class);
        let mut fold_of = vec![None; windows.len()];
        for (rank, &index) in order.iter().enumerate() {
            fold_of[index] = Some(rank % PAPER_FOLDS);
        }
        let fold = |held| {
            Fold::by(
                windows,
                |index, _| fold_of[index].is_some_and(|fold| fold != held),
                |index, _| fold_of[index] == Some(held),
            )
        };
        (0..PAPER_FOLDS).map(fold).collect()
    }
}
