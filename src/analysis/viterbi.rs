//! The cheapest path through a whole take, by Viterbi's algorithm. It allocates, so it is not for the
//! audio thread.

/// The state at each of `steps`. `costs` writes what each of the `states` costs at a step, and gives the
/// price of changing state just before it.
pub fn cheapest_states(
    steps: usize,
    states: usize,
    mut costs: impl FnMut(usize, &mut [f32]) -> f32,
) -> Vec<usize> {
    let (mut totals, mut own) = (vec![0.0_f32; states], vec![0.0; states]);
    // For each step, the best state before it, and whether each state was reached from that one.
    let (mut bests, mut changes) = (Vec::with_capacity(steps), Vec::with_capacity(steps * states));
    for step in 0..steps {
        let (price, best) = (costs(step, &mut own), cheapest(totals.iter().copied()));
        let least = totals[best];
        bests.push(best);
        for (total, own) in totals.iter_mut().zip(&own) {
            changes.push(*total - least > price);
            *total = (*total - least).min(price) + own;
        }
    }
    let (mut path, mut state) = (vec![0; steps], cheapest(totals));
    for step in (0..steps).rev() {
        path[step] = state;
        state = if changes[step * states + state] { bests[step] } else { state };
    }
    path
}

/// One of the options of each step, which come with their own costs. `moving` gives the price of going
/// from an option to one of the step that it names. No step may be without an option.
pub fn cheapest_options<T: Copy>(
    steps: &[Vec<(T, f32)>],
    moving: impl Fn(usize, T, T) -> f32,
) -> Vec<T> {
    // For each option of each step, the least total, and the option before that gives it.
    let mut table: Vec<Vec<(f32, usize)>> = Vec::with_capacity(steps.len());
    for (step, options) in steps.iter().enumerate() {
        let reach = |&(option, cost): &(T, f32)| {
            let Some(last) = table.last() else { return (cost, 0) };
            let via = |from: usize| last[from].0 + moving(step, steps[step - 1][from].0, option);
            let from = cheapest((0..last.len()).map(via));
            (via(from) + cost, from)
        };
        table.push(options.iter().map(reach).collect());
    }
    let mut place = cheapest(table.last().into_iter().flatten().map(|&(total, _)| total));
    let backwards = steps.iter().zip(&table).rev().map(|(options, row)| {
        let before = row[place].1;
        options[std::mem::replace(&mut place, before)].0
    });
    let mut path: Vec<T> = backwards.collect();
    path.reverse();
    path
}

/// The place of the least of some costs; the first of several that are equal.
pub fn cheapest(costs: impl IntoIterator<Item = f32>) -> usize {
    costs.into_iter().enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(place, _)| place)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_state_changes_only_for_a_stretch_that_saves_more_than_the_price_there_and_back() {
        let wanted = [0, 0, 0, 1, 1, 0, 0, 0, 2, 2, 2, 2, 0, 0, 0];
        let path = cheapest_states(wanted.len(), 3, |step, costs| {
            (0..3).for_each(|state| costs[state] = f32::from(state != wanted[step]));
            1.5
        });
        assert_eq!(path, [0, 0, 0, 0, 0, 0, 0, 0, 2, 2, 2, 2, 0, 0, 0]);
    }

    #[test]
    fn a_dearer_option_is_taken_to_save_a_leap_that_comes_later() {
        let steps = [vec![(0, 0.0), (9, 2.0)], vec![(1, 0.0), (8, 1.0)], vec![(9, 0.0)]];
        assert_eq!(cheapest_options(&steps, |_, a: i32, b| (a - b).abs() as f32), [9, 8, 9]);
    }
}
