//! The numerical jobs. `benches/run` sets them beside the Python stack.

use std::time::Duration;

use criterion::Criterion;

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    for (name, job) in ergograph::internals::jobs() {
        criterion.bench_function(name, |bencher| bencher.iter(&job));
    }
    criterion.final_summary();
}
