//! Boards on a simulated clock. Frame `n` reads `n`, so a frame out of its place shows.

use std::ops::Range;

use proptest::prelude::*;

use super::*;
use crate::testing::{noise, seeded};

#[derive(Clone, Default)]
pub(crate) struct LinkFaults {
    pub true_hz: f64,
    pub read_every_s: f64,
    /// These frames are never sent.
    pub lost: Range<usize>,
    pub lost_later: Range<usize>,
    /// Nothing arrives in this stretch of time.
    pub stall_s: Range<f64>,
}

/// Each read's time and frames. A wrapping counter shows a loss modulo its size.
pub(crate) fn reads(trouble: &LinkFaults, counter: Counter, duration_s: f64) -> Vec<(f64, SampleBlock)> {
    let mut reads = Vec::new();
    let mut made = 0;
    let mut unseen = 0;
    for (step, jitter) in (1..).zip(noise(1, (duration_s / trouble.read_every_s) as usize)) {
        let sent_s = f64::from(step) * trouble.read_every_s;
        if trouble.stall_s.contains(&sent_s) {
            continue;
        }
        let mut column = Vec::new();
        while made as f64 <= sent_s * trouble.true_hz {
            if trouble.lost.contains(&made) || trouble.lost_later.contains(&made) {
                unseen += 1;
            } else {
                let shown = match counter {
                    Counter::None => 0,
                    Counter::Wrapping(modulus) => unseen % modulus,
                    Counter::Exact => unseen,
                };
                column.extend(std::iter::repeat_n(f64::NAN, shown).chain([made as f64]));
                unseen = 0;
            }
            made += 1;
        }
        if !column.is_empty() {
            reads.push((
                sent_s + 0.003 * jitter.abs(),
                SampleBlock { columns: vec![column], corrupt_bytes: 0 },
            ));
        }
    }
    reads
}

fn stream(trouble: &LinkFaults, counter: Counter) -> Vec<f64> {
    let mut keeper = Timekeeper::new(1000.0, counter, Timing::WallClock);
    let mut blocks = Vec::new();
    for (at_s, block) in reads(trouble, counter, 30.0) {
        keeper.take(block, at_s, &mut blocks);
    }
    keeper.settle(&mut blocks);
    let values = |piece: TimedBlock| match piece.content {
        Content::Samples(block) => block.columns.concat(),
        Content::Missing { frames } => vec![f64::NAN; frames],
    };
    blocks.into_iter().flat_map(values).collect()
}

/// How many frames are more than `slack` from their place.
fn misplaced(stream: &[f64], slack: f64) -> usize {
    stream.iter().enumerate().filter(|&(place, value)| (value - place as f64).abs() > slack).count()
}

pub(crate) fn steady(true_hz: f64) -> LinkFaults {
    LinkFaults { true_hz, read_every_s: 0.02, ..LinkFaults::default() }
}

#[test]
fn late_clumped_slow_and_fast_streams_get_no_gap() {
    for true_hz in [800.0, 950.0, 1000.0, 1100.0] {
        for read_every_s in [0.02, 0.5] {
            for stall_s in [0.0..0.0, 10.0..10.9, 10.0..14.0] {
                let stream = stream(
                    &LinkFaults { read_every_s, stall_s: stall_s.clone(), ..steady(true_hz) },
                    Counter::None,
                );
                let is_whole = stream.iter().enumerate().all(|(place, &value)| value == place as f64);
                assert!(is_whole, "{true_hz} Hz, every {read_every_s} s, {stall_s:?}");
            }
        }
    }
}

#[test]
fn the_loss_of_a_frozen_recorder_follows_its_backlog() {
    // The buffer stays full until the read at 15 s has emptied it.
    let frozen = LinkFaults { stall_s: 5.0..15.0, lost: 8800..15_001, ..steady(1000.0) };
    for counter in [Counter::None, Counter::Wrapping(16), Counter::Exact] {
        assert_eq!(misplaced(&stream(&frozen, counter), 20.0), 0, "{counter:?}");
    }
}

#[test]
fn a_brief_dropout_that_the_counter_shows_gets_its_whole_length() {
    let stream = stream(
        &LinkFaults { lost: 5000..5100, lost_later: 7000..7070, ..steady(1000.0) },
        Counter::Wrapping(16),
    );
    assert_eq!(misplaced(&stream, 16.0), 0);
}

#[test]
fn without_a_counter_the_frame_after_a_loss_is_not_trusted() {
    let stream = stream(&LinkFaults { lost: 5001..6001, ..steady(1000.0) }, Counter::None);
    assert!(!stream.contains(&6001.0) && stream.contains(&6002.0));
}

#[test]
fn a_lost_clump_is_a_gap_in_its_own_place() {
    let stream =
        stream(&LinkFaults { read_every_s: 0.5, lost: 10_001..10_501, ..steady(1000.0) }, Counter::None);
    assert_eq!(misplaced(&stream, 20.0), 0);
}

#[test]
fn a_reconnection_is_a_gap_up_to_the_first_new_frame() {
    let mut keeper = Timekeeper::new(100.0, Counter::None, Timing::WallClock);
    let mut blocks = Vec::new();
    let block = |frames| SampleBlock { columns: vec![vec![0.0; frames]], corrupt_bytes: 0 };
    keeper.take(block(10), 1.0, &mut blocks);
    keeper.restart(Timing::WallClock);
    keeper.take(block(150), 6.0, &mut blocks);
    assert_eq!(blocks.iter().map(TimedBlock::frames).collect::<Vec<_>>(), [10, 350, 150]);
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn dropouts_become_gaps_of_their_length(first in 3000..9000usize, lengths in [200..4000usize, 200..4000usize], between in 200..3000usize, counter in prop::sample::select(vec![Counter::None, Counter::Wrapping(16), Counter::Wrapping(256), Counter::Exact])) {
        let second = first + lengths[0] + between;
        let stream = stream(&LinkFaults { lost: first..first + lengths[0], lost_later: second..second + lengths[1], ..steady(1000.0) }, counter);
        prop_assert_eq!(misplaced(&stream, if counter == Counter::None { 25.0 } else { 16.0 }), 0);
    }
}
