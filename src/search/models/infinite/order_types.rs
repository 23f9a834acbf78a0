//! Points of a dense order with marks, as far as comparisons can tell them apart.

use smallvec::SmallVec;

/// A tuple of points with the ranks 1, 3, 5, ... in each gap. The even ranks are the room between them.
pub type OrderType = SmallVec<[Point; 4]>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Point {
    /// Odd for a mark, and even for the gaps around the marks.
    pub region: u32,
    /// Orders the points of one gap.
    pub rank: u32,
}

impl Point {
    pub fn mark(index: usize) -> Point {
        Point { region: 2 * index as u32 + 1, rank: 1 }
    }

    pub fn is_mark(self) -> bool {
        self.region % 2 == 1
    }

    pub fn order_type(points: OrderType) -> OrderType {
        let mut sorted = points.clone();
        sorted.sort_unstable();
        sorted.dedup();
        let canonical = |point: Point| {
            let below = sorted.partition_point(|&other| other < point);
            let outside = sorted.partition_point(|other| other.region < point.region);
            Point { rank: 2 * (below - outside) as u32 + 1, ..point }
        };
        points.into_iter().map(canonical).collect()
    }

    /// One point for each way to extend an order type.
    pub fn representatives(
        marks: u32,
        taken: impl Iterator<Item = Point> + Clone,
    ) -> impl Iterator<Item = Point> {
        (0..=2 * marks).flat_map(move |region| {
            let beyond = taken.clone().filter(|it| it.region == region).map(|it| it.rank + 1).max();
            let ranks = if region % 2 == 1 { 1..=1 } else { 0..=beyond.unwrap_or(0) };
            ranks.map(move |rank| Point { region, rank })
        })
    }
}
