//! Cuts a stream into periods that keep to the clock even when the rate is not a whole number.

#[derive(Clone)]
pub(crate) struct Slicer {
    samples_per_period: f64,
    waiting: Vec<f64>,
    periods: u64,
}

impl Slicer {
    pub(crate) fn new(samples_per_period: f64) -> Self {
        Self { samples_per_period, waiting: Vec::new(), periods: 0 }
    }

    pub(crate) fn push(&mut self, samples: &[f64], mut each_period: impl FnMut(&[f64])) {
        self.waiting.extend_from_slice(samples);
        let boundary = |period: u64| (period as f64 * self.samples_per_period).round() as usize;
        let origin = boundary(self.periods);
        while self.waiting.len() + origin >= boundary(self.periods + 1).max(boundary(self.periods) + 1) {
            // A period shorter than a sample repeats that sample.
            let start = boundary(self.periods) - origin;
            each_period(&self.waiting[start..(boundary(self.periods + 1) - origin).max(start + 1)]);
            self.periods += 1;
        }
        self.waiting.drain(..boundary(self.periods) - origin);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn periods(samples_per_period: f64) -> Vec<Vec<f64>> {
        let mut slicer = Slicer::new(samples_per_period);
        let mut periods = Vec::new();
        for sample in 0..5 {
            slicer.push(&[f64::from(sample)], |period| periods.push(period.to_vec()));
        }
        periods
    }

    #[test]
    fn periods_keep_to_the_clock() {
        assert_eq!(periods(1.6), [vec![0.0, 1.0], vec![2.0], vec![3.0, 4.0]]);
        assert_eq!(periods(0.5).concat(), [0.0, 1.0, 1.0, 2.0, 2.0, 3.0, 3.0, 4.0, 4.0]);
    }
}
