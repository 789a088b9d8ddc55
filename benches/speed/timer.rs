//! Timing under criterion, with the median kept for the ratios.

use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode};

use crate::support::median;

/// Work that takes longer than this is timed once, as criterion would repeat it ten times.
const SLOW: Duration = Duration::from_millis(1500);

const SHORT: Duration = Duration::from_millis(100);

/// Long enough for a CPU to wake its wide vector units, which the first contender would pay for.
const WARM_UP: Duration = Duration::from_millis(2);

pub type Contender<'a> = Box<dyn FnMut() -> Duration + 'a>;

/// Dropping the answer is not timed.
pub fn timed<'a, T>(mut work: impl FnMut() -> T + 'a) -> Contender<'a> {
    Box::new(move || once(&mut work).0)
}

pub struct Timer(Criterion);

pub fn once<T>(work: impl FnOnce() -> T) -> (Duration, T) {
    let start = Instant::now();
    let result = black_box(work());
    (start.elapsed(), result)
}

pub fn millis(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}

fn when_warm(work: &mut Contender<'_>) -> Duration {
    let (start, first) = (Instant::now(), work());
    if first > SHORT {
        return first;
    }
    while start.elapsed() < WARM_UP {
        work();
    }
    work()
}

impl Timer {
    pub fn new() -> Self {
        let criterion = Criterion::default().sample_size(10).nresamples(1001).without_plots();
        Self(
            criterion
                .warm_up_time(Duration::from_millis(30))
                .measurement_time(Duration::from_millis(500)),
        )
    }

    /// The median milliseconds of `work`, and its answer. Dropping the answer is not timed.
    pub fn time<T>(&mut self, row: &str, who: &str, mut work: impl FnMut() -> T) -> (f64, T) {
        let (first, answer) = once(&mut work);
        if first > SLOW {
            return (millis(first), answer);
        }
        (self.custom(row, who, || once(&mut work).0), answer)
    }

    /// The median milliseconds of each contender, which times itself. They take turns, so that a
    /// change in the machine's speed meets them alike. Short work is first warmed up.
    pub fn race(&mut self, row: &str, what: &str, contenders: &mut [Contender<'_>]) -> Vec<f64> {
        let mut samples = vec![Vec::new(); contenders.len()];
        let turn = || {
            let run = |(work, samples): (&mut Contender<'_>, &mut Vec<f64>)| {
                let time = when_warm(work);
                samples.push(millis(time));
                time
            };
            contenders.iter_mut().zip(&mut samples).map(run).sum()
        };
        self.custom(row, what, turn);
        samples.iter().map(|samples| median(samples)).collect()
    }

    /// The median milliseconds of work that times itself.
    pub fn custom(&mut self, row: &str, who: &str, mut work: impl FnMut() -> Duration) -> f64 {
        let mut samples = Vec::new();
        let mut group = self.0.benchmark_group(row);
        group.sampling_mode(SamplingMode::Flat).bench_function(who, |bencher| {
            bencher.iter_custom(|runs| {
                (0..runs).map(|_| work()).inspect(|&time| samples.push(millis(time))).sum()
            });
        });
        group.finish();
        median(&samples)
    }
}
