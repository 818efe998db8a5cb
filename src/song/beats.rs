//! The host's beats and bars against the clock.

use super::timeline::{Ms, Span, Timeline, ms_of, seconds_of};

/// A steady tempo stands for beats that lie within this many quarter notes of its own.
const STEADY_QUARTERS: f64 = 0.005;
pub const COMMON_TIME: [u8; 2] = [4, 4];

/// A stretch of steady beats.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tempo {
    /// Quarter notes a minute.
    pub bpm: f64,
    /// The quarter notes that it would have counted when the clock says zero.
    pub quarters_at_zero: f64,
    pub signature: [u8; 2],
}

impl Tempo {
    pub const SLOWEST_AND_FASTEST: std::ops::RangeInclusive<f64> = 1.0..=2_000.0;

    pub fn steady(bpm: f64) -> Self {
        Self { bpm, quarters_at_zero: 0.0, signature: COMMON_TIME }
    }

    pub fn is_signature([beats, note]: [u8; 2]) -> bool {
        (1..=64).contains(&beats) && note.is_power_of_two() && note <= 64
    }

    pub fn quarters_at(self, time: Ms) -> f64 {
        self.quarters_at_zero + seconds_of(time) * self.bpm / 60.0
    }

    fn time_of(self, quarters: f64) -> Ms {
        ms_of((quarters - self.quarters_at_zero) * 60.0 / self.bpm)
    }

    fn beat_quarters(self) -> f64 {
        4.0 / f64::from(self.signature[1])
    }

    fn bar_quarters(self) -> f64 {
        f64::from(self.signature[0]) * self.beat_quarters()
    }
}

/// What the host said at one moment.
#[derive(Clone, Copy)]
pub struct Count {
    pub time: Ms,
    pub quarters: f64,
    pub signature: [u8; 2],
}

/// One beat, with its bar's number if it is the first of that.
#[derive(Debug, PartialEq)]
pub struct Beat {
    pub time: Ms,
    pub bar: Option<i64>,
}

/// The fewest steady tempos that fit successive `counts`, by the swinging-door method.
pub fn tempos_of(mut counts: &[Count]) -> Vec<(Span, Tempo)> {
    let mut tempos = Vec::new();
    while let [first, rest @ ..] = counts
        && !rest.is_empty()
    {
        let minutes = |count: &Count| seconds_of(count.time - first.time) / 60.0;
        let bpm =
            |count: &Count, slack: f64| (count.quarters + slack - first.quarters) / minutes(count);
        let (mut slowest, mut fastest) = (f64::MIN, f64::MAX);
        let fits = |count: &&Count| {
            let is_within = (slowest..=fastest).contains(&bpm(count, 0.0));
            slowest = slowest.max(bpm(count, -STEADY_QUARTERS));
            fastest = fastest.min(bpm(count, STEADY_QUARTERS));
            is_within && count.signature == first.signature
        };
        counts = &counts[rest.iter().take_while(fits).count().max(1)..];
        let bpm = (bpm(&counts[0], 0.0) * 1e3).round() / 1e3;
        let at_zero = first.quarters - seconds_of(first.time) * bpm / 60.0;
        if Tempo::SLOWEST_AND_FASTEST.contains(&bpm) {
            let quarters_at_zero = (at_zero * 1e3).round() / 1e3 + 0.0;
            tempos.push((
                Span::new(first.time, counts[0].time),
                Tempo { bpm, quarters_at_zero, signature: first.signature },
            ));
        }
    }
    tempos
}

impl Timeline<Tempo> {
    pub fn quarters_at(&self, time: Ms) -> f64 {
        self.at(time).map_or(0.0, |tempo| tempo.value.quarters_at(time))
    }

    pub fn time_of(&self, quarters: f64) -> Ms {
        let begun =
            self.partition_point(|tempo| tempo.value.quarters_at(tempo.span.start) <= quarters);
        self.get(begun.saturating_sub(1)).map_or(0, |tempo| tempo.value.time_of(quarters))
    }

    /// The beats within `span`. The bars are counted from the start of the song in the first signature, and
    /// a new signature begins at the nearest bar line.
    pub fn beats(&self, span: Span) -> Vec<Beat> {
        let (mut beats, mut first_bar, mut first_quarters) = (Vec::new(), 1, 0.0);
        for (place, item) in self.iter().enumerate() {
            let (tempo, before) = (item.value, self[place.saturating_sub(1)].value);
            if tempo.signature != before.signature {
                let bars = ((tempo.quarters_at(item.span.start) - first_quarters)
                    / before.bar_quarters())
                .round();
                (first_bar, first_quarters) =
                    (first_bar + bars as i64, first_quarters + bars * before.bar_quarters());
            }
            let Some(shown) = item.span.within(span) else { continue };
            let number = |time: Ms| {
                ((tempo.quarters_at(time) - first_quarters - 2.0 * STEADY_QUARTERS)
                    / tempo.beat_quarters())
                .ceil() as i64
            };
            let in_bar = i64::from(tempo.signature[0]);
            beats.extend((number(shown.start)..number(shown.end)).map(|beat| Beat {
                time: tempo.time_of(first_quarters + beat as f64 * tempo.beat_quarters()),
                bar: (beat % in_bar == 0).then_some(first_bar + beat / in_bar),
            }));
        }
        beats
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bars_follow_a_change_of_tempo_and_of_signature() {
        // Two bars of 4/4 at 120, and then 6/8 at 90.
        let count = |time: Ms| match seconds_of(time) {
            seconds @ ..4.0 => Count { time, quarters: 2.0 * seconds, signature: [4, 4] },
            seconds => Count { time, quarters: 8.0 + 1.5 * (seconds - 4.0), signature: [6, 8] },
        };
        let counts: Vec<_> = (1_000..9_000).step_by(10).map(count).collect();
        let mut tempos: Timeline<_> = tempos_of(&counts).into_iter().collect();
        tempos.fill();
        let beats = tempos.beats(Span::new(0, 8_500));
        let bars: Vec<_> = beats.iter().filter_map(|beat| Some((beat.bar?, beat.time))).collect();
        assert_eq!(bars, [(1, 0), (2, 2_000), (3, 4_000), (4, 6_000), (5, 8_000)]);
        assert_eq!(
            (beats.len(), tempos.time_of(11.0), tempos.quarters_at(1_500)),
            (8 + 14, 6_000, 3.0)
        );
    }
}
