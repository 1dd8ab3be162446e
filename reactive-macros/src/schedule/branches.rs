//! Which points can be live together.

use std::ops::Range;

use super::plan::Trails;

/// For each point by number, the parallel constructs around it.
pub struct Branches(Vec<Vec<Around>>);

#[derive(Clone)]
struct Around {
    whole: Range<usize>,
    /// The branch that holds the point.
    own: Range<usize>,
}

impl Branches {
    pub fn new(parallels: &[Vec<Range<usize>>], points: usize) -> Self {
        let mut around = vec![Vec::new(); points];
        for branches in parallels {
            let whole = branches[0].start..branches[branches.len() - 1].end;
            for own in branches {
                let construct = Around { whole: whole.clone(), own: own.clone() };
                around[own.clone()].iter_mut().for_each(|it| it.push(construct.clone()));
            }
        }
        Self(around)
    }

    /// The points at which other trails can stand while one stands at `point`.
    pub fn beside(&self, point: usize) -> impl Iterator<Item = Range<usize>> + Clone {
        let others = |Around { whole, own }: &Around| [whole.start..own.start, own.end..whole.end];
        self.0[point].iter().flat_map(others)
    }

    pub fn are_parallel(&self, point: usize, other: usize) -> bool {
        self.beside(point).any(|range| range.contains(&other))
    }

    /// Cuts `points` into runs in which no two are parallel.
    pub fn exclusive_runs<'p>(&self, mut points: &'p [usize]) -> Vec<&'p [usize]> {
        let mut runs = Vec::new();
        while !points.is_empty() {
            let clashes = |&next: &usize| {
                points[..next].iter().any(|&it| self.are_parallel(it, points[next]))
            };
            let (run, rest) =
                points.split_at((1..points.len()).find(clashes).unwrap_or(points.len()));
            runs.push(run);
            points = rest;
        }
        runs
    }
}

/// Numbers the trails, so that parallel points which `can_be_woken` get different numbers.
pub fn trails(parallels: &[Vec<Range<usize>>], can_be_woken: &[bool]) -> Trails {
    let mut of_points = vec![0; can_be_woken.len()];
    let width = |of_points: &[usize], points: Range<usize>| {
        points.filter(|&it| can_be_woken[it]).map(|it| of_points[it] + 1).max().unwrap_or(0)
    };
    for branches in parallels {
        let mut first = 0;
        for branch in branches {
            let width = width(&of_points, branch.clone());
            branch.clone().filter(|&it| can_be_woken[it]).for_each(|it| of_points[it] += first);
            first += width;
        }
    }
    Trails { count: width(&of_points, 0..can_be_woken.len()), of_points }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Point 0, then 1 beside a branch that has 2 beside 3 and then 4, and last 5.
    fn parallels() -> Vec<Vec<Range<usize>>> {
        vec![vec![2..3, 3..4], vec![1..2, 2..5]]
    }

    #[test]
    fn points_in_sequence_form_one_run() {
        let runs = Branches::new(&parallels(), 6).exclusive_runs(&[0, 1, 2, 3, 4, 5]);
        assert_eq!(runs, [&[0, 1][..], &[2], &[3, 4, 5]]);
    }

    #[test]
    fn only_parallel_points_need_trails_of_their_own() {
        let Trails { of_points, count } = trails(&parallels(), &[true; 6]);
        assert_eq!((of_points, count), (vec![0, 0, 1, 2, 1, 0], 3));
    }
}
