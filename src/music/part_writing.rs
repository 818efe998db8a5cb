//! Chooses the notes of up to four parts against a melody note and a chord, by the rules of four-part writing.
//!
//! Each broken rule has a cost, in the unit of a semitone's distance from the part's interval, and the
//! cheapest of all combinations is sung. Live, only the parts' own last notes are remembered. A whole phrase
//! is written from each note's [options](Situation::options) and the [cost of moving](moving_cost).

use super::{ChordScale, Interval, KeySet, fits_a_triad};

/// The most parts.
pub const LINES: usize = 4;
/// The keys of the parts, in the order of their intervals. One that is off has none.
pub type Keys = [Option<u8>; LINES];

/// A part considers the keys this near to its interval, and combines only the cheapest few.
const REACH_SEMITONES: u8 = 7;
const CANDIDATES: usize = 4;
/// Under a chord tone of the melody: a note that the chord only implies, and one that is not in it.
const IMPLIED_TONE: f32 = 1.5;
const NOT_A_CHORD_TONE: f32 = 30.0;
/// Under a passing note: any but the note at the part's interval in the scale.
const NOT_PARALLEL: f32 = 3.0;
/// Holding a semitone against the chord.
const CLASH: f32 = 12.0;
/// Each semitone that a part moves, up to a fifth; and moving at all while the melody does not.
const STEP: f32 = 0.25;
const NEEDLESS_MOVE: f32 = 5.0;
/// Between two parts, or a part and the melody, unless their intervals ask for it.
const CROSSING: f32 = 20.0;
const UNISON: f32 = 8.0;
const OCTAVE: f32 = 1.5;
const SEMITONE: f32 = 6.0;
const TONE: f32 = 1.5;
/// Two parts that move in fifths or octaves, unless their intervals ask for it.
const PARALLELS: f32 = 2.0;
/// So many combinations are kept for each note of a phrase.
const OPTIONS: usize = 16;

/// What the parts are to go with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Situation {
    pub melody: u8,
    pub chord: ChordScale,
    pub intervals: [Interval; LINES],
    /// Whether the melody note is being held, so that it is no longer passing.
    pub is_held: bool,
}

/// A key that a part might sing, and its cost apart from the other parts.
#[derive(Clone, Copy)]
struct Candidate {
    key: Option<u8>,
    cost: f32,
}

impl Situation {
    /// The best keys after the `last`. With `melody_stays`, parts move only if they must.
    pub fn resolve(&self, last: Keys, melody_stays: bool) -> Keys {
        let candidates: [_; LINES] = std::array::from_fn(|line| {
            self.candidates(self.intervals[line], last[line], melody_stays, KeySet::ALL)
        });
        let mut best = ([None; LINES], f32::INFINITY);
        self.search(&candidates, [None; LINES], 0, 0.0, &mut best);
        best.0
    }

    /// The cheapest combinations in which each part keeps to its range, with their costs. It allocates.
    pub fn options(&self, ranges: [KeySet; LINES]) -> Vec<(Keys, f32)> {
        let mut options = vec![([None; LINES], 0.0)];
        for (line, range) in ranges.into_iter().enumerate() {
            let candidates = self.candidates(self.intervals[line], None, false, range);
            let possible = candidates.iter().filter(|it| it.cost.is_finite());
            options = with_part(&options, line, possible.map(|it| (it.key, it.cost)), |keys| {
                self.cost_against_earlier(keys, line)
            });
        }
        options.sort_by(|a, b| a.1.total_cmp(&b.1));
        options.truncate(OPTIONS);
        options
    }

    fn cost_against_earlier(&self, keys: Keys, line: usize) -> f32 {
        let part = |line: usize| Some((keys[line]?, self.intervals[line]));
        (0..line).filter_map(|other| Some(pair_cost(part(line)?, part(other)?))).sum()
    }

    /// Tries every candidate of the parts from `line` on, after the `keys` so far.
    fn search(
        &self,
        candidates: &[[Candidate; CANDIDATES]; LINES],
        mut keys: Keys,
        line: usize,
        cost: f32,
        best: &mut (Keys, f32),
    ) {
        if cost >= best.1 {
            return;
        } else if line == LINES {
            *best = (keys, cost);
            return;
        }
        for candidate in &candidates[line] {
            keys[line] = candidate.key;
            let cost = cost + candidate.cost + self.cost_against_earlier(keys, line);
            self.search(candidates, keys, line + 1, cost, best);
        }
    }

    /// The cheapest keys for one part, cheapest first.
    fn candidates(
        &self,
        interval: Interval,
        last: Option<u8>,
        melody_stays: bool,
        range: KeySet,
    ) -> [Candidate; CANDIDATES] {
        let mut cheapest = [Candidate { key: None, cost: f32::INFINITY }; CANDIDATES];
        let parallel = self.chord.key_at(self.melody, interval);
        let Some(parallel) = parallel.filter(|_| !interval.doubles()) else {
            cheapest[0] = Candidate { key: parallel.map(|key| folded_into(range, key)), cost: 0.0 };
            return cheapest;
        };
        let middle = range.nearest(parallel.into()).unwrap_or(parallel);
        let near = range.below(middle + REACH_SEMITONES + 1)
            - range.below(middle.saturating_sub(REACH_SEMITONES));
        for key in if near.len() == 1 { near } else { near & self.chord.scale }.iter() {
            let aim = f32::from(self.melody) + interval.usual_semitones();
            let cost = (f32::from(key) - aim).abs()
                + self.harmonic_cost(key, parallel)
                + pair_cost((key, interval), (self.melody, Interval::Unison))
                + last.map_or(0.0, |last| step_cost(last, key, melody_stays));
            let mut candidate = Candidate { key: Some(key), cost };
            for place in &mut cheapest {
                if candidate.cost < place.cost {
                    std::mem::swap(place, &mut candidate);
                }
            }
        }
        cheapest
    }

    fn harmonic_cost(&self, key: u8, parallel: u8) -> f32 {
        match self.chord.tones_with(self.melody) {
            None => {
                let clashes = self.is_held && self.chord.clashes(key);
                NOT_PARALLEL * f32::from(key != parallel) + CLASH * f32::from(clashes)
            }
            Some(tones) if tones.contains(key) => 0.0,
            // The melody may have made it another triad than the one implied.
            Some(tones)
                if self.chord.implied_tones.contains(key)
                    && fits_a_triad(tones | KeySet::of(key)) =>
            {
                IMPLIED_TONE
            }
            Some(_) => NOT_A_CHORD_TONE,
        }
    }
}

/// Each of the `combinations` with each of the `candidates` for one more `part`. To the costs of the two is added
/// what that part costs `against` the earlier ones. It allocates.
pub fn with_part<T: Copy>(
    combinations: &[([T; LINES], f32)],
    part: usize,
    candidates: impl Iterator<Item = (T, f32)> + Clone,
    against: impl Fn([T; LINES]) -> f32,
) -> Vec<([T; LINES], f32)> {
    let mut extended = Vec::new();
    for &(mut combination, cost) in combinations {
        for (candidate, own_cost) in candidates.clone() {
            combination[part] = candidate;
            extended.push((combination, cost + own_cost + against(combination)));
        }
    }
    extended
}

/// The key of the `range` that has the pitch class of this one and is nearest to it, or else the nearest of all.
fn folded_into(range: KeySet, key: u8) -> u8 {
    let octaves = range & KeySet::in_every_octave(1 << (key % 12));
    octaves.nearest(key.into()).or(range.nearest(key.into())).unwrap_or(key)
}

fn step_cost(from: u8, to: u8, melody_stays: bool) -> f32 {
    STEP * f32::from(from.abs_diff(to).min(7))
        + f32::from(melody_stays && from != to) * NEEDLESS_MOVE
}

/// What it costs for parts with these `intervals` to go from some keys to others.
pub fn moving_cost(from: Keys, to: Keys, intervals: [Interval; LINES], melody_stays: bool) -> f32 {
    let moves = |line: usize| from[line].zip(to[line]);
    let are_parallel = |line: usize, other: usize| {
        let ((a, b), (c, d)) = (moves(line)?, moves(other)?);
        let is_meant =
            matches!((intervals[line] as i32 - intervals[other] as i32).abs() % 7, 0 | 4);
        let is_perfect = matches!(b.abs_diff(d) % 12, 0 | 7);
        (a != b && a + d == b + c && is_perfect && !is_meant).then_some(PARALLELS)
    };
    let of_line = |line: usize| {
        moves(line).map_or(0.0, |(from, to)| step_cost(from, to, melody_stays))
            + (0..line).filter_map(|other| are_parallel(line, other)).sum::<f32>()
    };
    (0..LINES).map(of_line).sum()
}

/// The cost of two keys together, each with the interval that it stands for.
fn pair_cost((key, interval): (u8, Interval), (other_key, other): (u8, Interval)) -> f32 {
    let (semitones, steps) =
        (i32::from(key) - i32::from(other_key), interval as i32 - other as i32);
    let is_dissonance_meant = matches!(steps.abs() % 7, 1 | 6);
    match semitones.abs() {
        0 if steps == 0 => 0.0,
        0 => UNISON,
        _ if semitones * steps < 0 => CROSSING,
        1 | 13 if !is_dissonance_meant => SEMITONE,
        2 if !is_dissonance_meant => TONE,
        size if size % 12 == 0 && steps % 7 != 0 => OCTAVE,
        _ => 0.0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::music::{PitchClass, Tonality};
    use Interval::*;

    const G: &[u8] = &[43, 47, 50];
    const C: &[u8] = &[48, 52, 55];
    const E_MINOR: &[u8] = &[40, 43, 47];
    const A: &[u8] = &[45, 49, 52];

    fn in_g(melody: u8, played: &[u8], wanted: &[Interval]) -> Situation {
        let tonality = Tonality { tonic: PitchClass::G, ..Tonality::default() };
        let chord = ChordScale::new(played.iter().copied().collect(), tonality);
        let intervals = std::array::from_fn(|line| wanted.get(line).copied().unwrap_or(Off));
        Situation { melody, chord, intervals, is_held: false }
    }

    fn fresh(situation: Situation) -> Vec<u8> {
        situation.resolve([None; _], false).into_iter().flatten().collect()
    }

    #[test]
    fn a_chord_tone_gets_the_chord_tone_nearest_to_the_interval() {
        assert_eq!(fresh(in_g(67, G, &[ThirdUp])), [71]);
        assert_eq!(fresh(in_g(67, C, &[ThirdUp])), [72]);
        assert_eq!(fresh(in_g(69, A, &[ThirdUp])), [73]);
        assert_eq!(fresh(in_g(67, C, &[ThirdUp, FifthUp])), [72, 76]);
        assert_eq!(fresh(in_g(67, C, &[SixthDown, FourthDown])), [60, 64]);
    }

    #[test]
    fn a_passing_note_moves_in_parallel_through_the_scale_that_the_chord_implies() {
        assert_eq!(fresh(in_g(69, G, &[ThirdUp])), [72]);
        assert_eq!(fresh(in_g(71, A, &[ThirdUp])), [74]);
        assert_eq!(fresh(in_g(66, A, &[FourthDown])), [61]);
    }

    #[test]
    fn a_passing_note_that_is_held_gives_up_its_semitone_against_the_chord() {
        let held = Situation { is_held: true, ..in_g(69, G, &[ThirdUp]) };
        assert_eq!(held.resolve([Some(72), None, None, None], true)[0], Some(74));
    }

    #[test]
    fn a_chord_change_under_a_held_note_moves_only_the_part_that_must() {
        let situation = |played| in_g(67, played, &[ThirdUp, FifthUp]);
        let on_g = situation(G).resolve([None; _], false);
        let on_e_minor = situation(E_MINOR).resolve(on_g, true);
        let on_c = situation(C).resolve(on_e_minor, true);
        let lines = [on_g, on_e_minor, on_c].map(|keys| [keys[0].unwrap(), keys[1].unwrap()]);
        assert_eq!(lines, [[71, 74], [71, 76], [72, 76]]);
    }

    #[test]
    fn four_parts_neither_cross_nor_meet_on_any_melody_note_or_chord_and_the_octave_stays_one() {
        for root in 40..52 {
            for shape in [&[0, 4, 7][..], &[0, 3, 7], &[0, 4, 7, 10], &[0, 7]] {
                let played: Vec<u8> = shape.iter().map(|step| root + step).collect();
                for melody in 60..72 {
                    let situation =
                        in_g(melody, &played, &[OctaveDown, FourthDown, ThirdUp, FifthUp]);
                    let keys = fresh(situation);
                    let all = [keys[0], keys[1], melody, keys[2], keys[3]];
                    assert!(all.is_sorted_by(|a, b| a < b), "{all:?} on {played:?}");
                    assert_eq!(keys[0], melody - 12);
                    let chord = played.iter().copied().collect::<KeySet>();
                    let tones = KeySet::in_every_octave(chord.classes());
                    let allowed = tones | situation.chord.implied_tones;
                    assert!(
                        !tones.contains(melody) || keys.iter().all(|&key| allowed.contains(key))
                    );
                }
            }
        }
    }

    #[test]
    fn parts_beyond_the_keyboard_fall_silent() {
        assert_eq!(fresh(in_g(127, C, &[ThirdUp, ThirdDown])), [124]);
        assert_eq!(fresh(in_g(0, C, &[ThirdUp, OctaveDown])), [4]);
    }
}
