//! Extractors made from other extractors.

use super::{Extractor, Features};
use crate::signal::dwt::{Component, Dwt};
use crate::signal::wavelet::Wavelet;

/// Features of one wavelet component, in place of the signal.
pub(crate) struct OnComponent {
    inner: Box<dyn Extractor>,
    dwt: Dwt,
    component: Component,
}

impl OnComponent {
    pub(crate) fn new(inner: Box<dyn Extractor>, wavelet: Wavelet, component: Component) -> Self {
        Self { inner, dwt: Dwt::new(wavelet, component.level), component }
    }
}

impl Extractor for OnComponent {
    fn names(&self) -> Vec<String> {
        self.inner.names()
    }

    fn extract(&mut self, window: &[f64], values: &mut Vec<f64>) {
        self.dwt.decompose(window);
        self.inner.extract(self.dwt.component(self.component), values);
    }
}

/// Some of another extractor's features.
pub(crate) struct Subset {
    inner: Box<dyn Extractor>,
    kept: Vec<usize>,
    all: Vec<f64>,
}

impl Subset {
    pub(crate) fn new(inner: impl Extractor + 'static, keep: impl Fn(&str) -> bool) -> Self {
        let kept = inner
            .names()
            .iter()
            .enumerate()
            .filter(|(_, name)| keep(name))
            .map(|(position, _)| position)
            .collect();
        Self { inner: Box::new(inner), kept, all: Vec::new() }
    }
}

impl Extractor for Subset {
    fn names(&self) -> Vec<String> {
        let names = self.inner.names();
        self.kept.iter().map(|&position| names[position].clone()).collect()
    }

    fn extract(&mut self, window: &[f64], values: &mut Vec<f64>) {
        self.all.clear();
        self.inner.extract(window, &mut self.all);
        values.extend(self.kept.iter().map(|&position| self.all[position]));
    }
}

/// The logarithms of several extractors' features, side by side.
pub(crate) struct Logarithms(pub Vec<Box<dyn Extractor>>);

impl Extractor for Logarithms {
    fn names(&self) -> Vec<String> {
        self.0.iter().flat_map(|inner| inner.names()).map(|name| format!("log_{name}")).collect()
    }

    fn extract(&mut self, window: &[f64], values: &mut Vec<f64>) {
        let first = values.len();
        for inner in &mut self.0 {
            inner.extract(window, values);
        }
        for value in values[first..].iter_mut() {
            *value = value.max(1e-30).ln();
        }
    }
}

/// The same features of every channel, side by side.
pub(crate) struct PerChannel(pub Box<dyn Extractor>);

impl Features for PerChannel {
    fn names(&self, channels: &[String]) -> Vec<String> {
        let features = self.0.names();
        channels
            .iter()
            .flat_map(|channel| features.iter().map(move |feature| format!("{channel}.{feature}")))
            .collect()
    }

    fn extract(&mut self, channels: &[&[f64]], values: &mut Vec<f64>) {
        for window in channels {
            self.0.extract(window, values);
        }
    }
}
