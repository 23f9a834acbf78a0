//! The complete method for reals (Ábrahám, Davenport, England and Kremer, *Deciding the Consistency of
//! Non-linear Real Arithmetic Constraints with a Conflict Driven Search Using Cylindrical Algebraic
//! Coverings*).
//!
//! The variables get values one by one. When cells that hold no solution cover a variable's line, their
//! projection says how far the previous value can move with that still so. This is a cell on the previous
//! line. An integer's line also loses the gap between two integers whenever a value would fall there.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::projection::{Memory, Projection};
use super::{Constraint, Outcome, Solution, in_order, union};
use crate::logic::Number;
use crate::logic::algebra::{Coordinate, Fuel, Fueled, Poly, roots, sign};

/// A number on a line, by its place in [`Line::marks`].
type Mark = usize;

/// One root or an open interval. It has no solution, because some polynomials keep their signs on it.
struct Cell {
    /// Each end with a polynomial that it is a root of. `None` is infinite.
    ends: [Option<(Mark, Poly)>; 2],
    polys: Vec<Poly>,
    sources: Vec<usize>,
}

/// What is known of one variable, given the values of those before it.
///
/// Its `n` marks cut it into pieces from 0 to `2n`. The odd ones are the marks.
#[derive(Default)]
struct Line {
    marks: Vec<Coordinate>,
    ascending: Vec<Mark>,
    /// By mark.
    pieces: Vec<usize>,
    roots: FxHashMap<Poly, Vec<Mark>>,
    cells: Vec<Cell>,
    /// How many of the variable's constraints have given their cells.
    constraints_seen: usize,
    sample: Mark,
}

impl Line {
    fn mark(&mut self, base: &mut [Coordinate], mut number: Coordinate, fuel: &mut Fuel) -> Fueled<Mark> {
        let (mut low, mut high) = (0, self.ascending.len());
        fuel.burn(20 + high)?;
        while low < high {
            let middle = (low + high) / 2;
            match number.compare(base, &mut self.marks[self.ascending[middle]], fuel)? {
                Ordering::Less => high = middle,
                Ordering::Greater => low = middle + 1,
                Ordering::Equal => return Ok(self.ascending[middle]),
            }
        }
        self.ascending.insert(low, self.marks.len());
        self.marks.push(number);
        self.pieces.push(0);
        self.ascending
            .iter()
            .enumerate()
            .skip(low)
            .for_each(|(rank, &mark)| self.pieces[mark] = 2 * rank + 1);
        Ok(self.marks.len() - 1)
    }

    /// The roots of the polynomials, ascending, each with the simplest that has it.
    fn cuts(
        &mut self,
        base: &mut [Coordinate],
        polys: &[Poly],
        fuel: &mut Fuel,
    ) -> Fueled<Vec<(Mark, Poly)>> {
        let (variable, mut cuts) = (base.len(), Vec::new());
        for poly in polys.iter().filter(|poly| poly.main_variable() == Some(variable)) {
            if !self.roots.contains_key(poly) {
                let marks = roots(base, poly, fuel)?.into_iter().map(|root| self.mark(base, root, fuel));
                let marks = marks.collect::<Fueled<_>>()?;
                self.roots.insert(poly.clone(), marks);
            }
            cuts.extend(self.roots[poly].iter().map(|&mark| (mark, poly.clone())));
        }
        cuts.sort_by_key(|(mark, poly)| (self.pieces[*mark], poly.degree(variable), poly.size()));
        cuts.dedup_by_key(|cut| cut.0);
        Ok(cuts)
    }

    /// The first and the last piece.
    fn span(&self, cell: &Cell) -> [usize; 2] {
        match cell.ends.each_ref().map(|end| end.as_ref().map(|end| self.pieces[end.0])) {
            [Some(low), Some(high)] if low == high => [low, high],
            [low, high] => [low.map_or(0, |low| low + 1), high.map_or(2 * self.marks.len(), |high| high - 1)],
        }
    }

    /// Few cells that cover the line, from left to right; or else the pieces that none covers.
    fn cover(&self) -> Result<Vec<usize>, Vec<usize>> {
        let mut spans: Vec<_> = self.cells.iter().map(|cell| self.span(cell)).zip(0..).collect();
        spans.sort_unstable();
        let (mut spans, mut next) = (spans.into_iter().peekable(), 0);
        let (mut chosen, mut free) = (Vec::new(), Vec::new());
        while next <= 2 * self.marks.len() {
            let started = std::iter::from_fn(|| spans.next_if(|(span, _)| span[0] <= next));
            match started.max_by_key(|&(span, cell)| (span[1], std::cmp::Reverse(cell))) {
                Some(([_, last], cell)) if last >= next => {
                    chosen.push(cell);
                    next = last + 1;
                }
                _ => {
                    free.push(next);
                    next += 1;
                }
            }
        }
        if free.is_empty() { Ok(chosen) } else { Err(free) }
    }

    /// A short number in an open piece: the integer nearest to zero, if there is any.
    fn inside(&mut self, base: &mut [Coordinate], piece: usize, fuel: &mut Fuel) -> Fueled<Number> {
        let ends = [(piece / 2).wrapping_sub(1), piece / 2].map(|rank| self.ascending.get(rank).copied());
        let (mut least, mut most) = (None, None);
        if let Some(low) = ends[0] {
            least = Some(self.marks[low].floor(base, fuel)? + Number::ONE);
        }
        if let Some(high) = ends[1] {
            self.marks[high].floor(base, fuel)?;
            most = Some(self.marks[high].interval()[1].ceil() - Number::ONE);
        }
        let (Some(low), Some(high), true) = (ends[0], ends[1], most.is_some() && least > most) else {
            let raised = least.map_or(Number::ZERO, |least| least.max(Number::ZERO));
            return Ok(most.map_or(raised.clone(), |most| most.min(raised)));
        };
        let (mut number, mut step) = (most.unwrap_or_default(), Number::ONE);
        let mut is_too_low = true;
        loop {
            fuel.burn(20 + number.bits())?;
            step *= Number::HALF;
            number = if is_too_low { number + &step } else { number - &step };
            is_too_low = self.marks[low].compare_with(base, &number, fuel)?.is_ge();
            if !is_too_low && self.marks[high].compare_with(base, &number, fuel)?.is_gt() {
                return Ok(number);
            }
        }
    }

    /// The simplest number in these pieces. Open ones come first, since they lead to fewer irrationals.
    fn choose(
        &mut self,
        base: &mut [Coordinate],
        free: &[usize],
        whole: bool,
        fuel: &mut Fuel,
    ) -> Fueled<Mark> {
        let mut candidates = Vec::new();
        for &piece in free {
            let number = if piece % 2 == 0 {
                Coordinate::Rational(self.inside(base, piece, fuel)?)
            } else {
                let mark = &mut self.marks[self.ascending[piece / 2]];
                mark.floor(base, fuel)?;
                mark.clone()
            };
            let rank = match &number {
                Coordinate::Rational(n) if whole => (u8::from(!n.is_integer()), n.abs()),
                Coordinate::Rational(n) => ((piece % 2) as u8, Number::from(n.bits() as i64)),
                Coordinate::Root(_) => (2, Number::ZERO),
            };
            candidates.push((rank, piece, number));
        }
        // Of equals, the last is the positive one.
        match candidates.into_iter().rev().min_by(|a, b| a.0.cmp(&b.0)) {
            Some((_, piece, number)) if piece % 2 == 0 => self.mark(base, number, fuel),
            best => Ok(self.ascending[best.map_or(0, |best| best.1 / 2)]),
        }
    }

    /// Adds the cells on which a constraint is false.
    fn exclude(
        &mut self,
        base: &mut [Coordinate],
        own: &Constraint,
        polys: &[Poly],
        fuel: &mut Fuel,
    ) -> Fueled<()> {
        let cuts = self.cuts(base, polys, fuel)?;
        let ends: Vec<_> = [None].into_iter().chain(cuts.into_iter().map(Some)).chain([None]).collect();
        let mut cells = Vec::new();
        let cell = |ends| Cell { ends, polys: polys.to_vec(), sources: own.sources.clone() };
        for pair in ends.windows(2) {
            let piece = pair[0].as_ref().map_or(0, |end| self.pieces[end.0] + 1);
            let value = own.poly.at(base.len(), &self.inside(base, piece, fuel)?, fuel)?;
            if !own.relation.admits(sign(base, &value, fuel)?) {
                cells.push(cell([pair[0].clone(), pair[1].clone()]));
            }
            if pair[1].is_some() && !own.relation.admits(Ordering::Equal) {
                cells.push(cell([pair[1].clone(), pair[1].clone()]));
            }
        }
        self.cells.extend(cells);
        Ok(())
    }

    /// Adds the cell around the sample on which the polynomials keep their signs.
    fn exclude_sample(
        &mut self,
        base: &mut [Coordinate],
        polys: Vec<Poly>,
        sources: Vec<usize>,
        fuel: &mut Fuel,
    ) -> Fueled<()> {
        let (cuts, sample) = (self.cuts(base, &polys, fuel)?, self.pieces[self.sample]);
        let low = cuts.iter().rfind(|cut| self.pieces[cut.0] <= sample).cloned();
        let high = cuts.iter().find(|cut| self.pieces[cut.0] >= sample).cloned();
        self.cells.push(Cell { ends: [low, high], polys, sources });
        Ok(())
    }

    /// Keeps each cell free of roots, and in touch with the next.
    fn project(&self, cover: &[usize], projection: &mut Projection) -> Fueled<()> {
        let mut previous_end: Option<&Poly> = None;
        for cell in cover.iter().map(|&cell| &self.cells[cell]) {
            let ([first, last], [low, high]) = (self.span(cell), &cell.ends);
            let root = low.as_ref().filter(|low| self.pieces[low.0] == first);
            for poly in &cell.polys {
                match (self.roots.get(poly), root) {
                    (None, _) => projection.keep_sign(poly)?,
                    (Some(_), Some((_, defining))) if defining != poly => {
                        projection.keep_order(defining, poly)?
                    }
                    (Some(marks), _) => {
                        projection.delineate(poly)?;
                        let is_below = marks.iter().any(|&mark| self.pieces[mark] < first);
                        let is_above = marks.iter().any(|&mark| self.pieces[mark] > last);
                        for (_, end) in
                            low.iter().filter(|_| is_below).chain(high.iter().filter(|_| is_above))
                        {
                            projection.keep_order(end, poly)?;
                        }
                    }
                }
            }
            for other in [previous_end, high.as_ref().map(|end| &end.1)].into_iter().flatten() {
                low.iter().try_for_each(|(_, own)| projection.keep_order(own, other))?;
            }
            previous_end = high.as_ref().map(|end| &end.1);
        }
        Ok(())
    }
}

/// A search under one order of the variables. A step that runs out of fuel can be taken again.
pub struct Covering {
    order: Vec<usize>,
    /// By main variable, the simplest first. Empty before the first step.
    constraints: Vec<Vec<Constraint>>,
    point: Vec<Coordinate>,
    /// One more than the point has coordinates.
    lines: Vec<Line>,
    memory: Memory,
}

impl Covering {
    pub fn new(order: Vec<usize>) -> Covering {
        let (constraints, point, memory) = Default::default();
        Covering { order, constraints, point, lines: vec![Line::default()], memory }
    }

    fn arrange(&mut self, given: &[Constraint], fuel: &mut Fuel) -> Fueled<()> {
        let mut constraints = vec![Vec::new(); self.order.len()];
        for constraint in given {
            let poly = in_order(&constraint.poly, &self.order, fuel)?;
            constraints[poly.main_variable().unwrap_or(0)].push(Constraint { poly, ..constraint.clone() });
        }
        for (variable, own) in constraints.iter_mut().enumerate() {
            own.sort_by_key(|constraint| (constraint.poly.degree(variable), constraint.poly.size()));
        }
        self.constraints = constraints;
        Ok(())
    }

    pub fn step(
        &mut self,
        given: &[Constraint],
        is_integer: &[bool],
        fuel: &mut Fuel,
    ) -> Fueled<Option<Outcome>> {
        let variable = self.point.len();
        if variable == self.order.len() {
            return Ok(Some(Outcome::Solved(Solution {
                point: self.point.clone(),
                order: self.order.clone(),
            })));
        } else if self.constraints.is_empty() {
            self.arrange(given, fuel)?;
        }
        let (line, base) = (&mut self.lines[variable], &mut self.point[..]);
        fuel.burn(20 + 4 * line.cells.len())?;
        let free = match line.cover() {
            Ok(cover) => return self.retreat(&cover, fuel),
            Err(free) => free,
        };
        if let Some(constraint) = self.constraints[variable].get(line.constraints_seen) {
            let mut factors = Vec::new();
            self.memory.insert(&mut factors, &constraint.poly, fuel)?;
            line.exclude(base, constraint, &factors, fuel)?;
            line.constraints_seen += 1;
            return Ok(None);
        }
        let must_be_whole = is_integer[self.order[variable]];
        line.sample = line.choose(base, &free, must_be_whole, fuel)?;
        let sample = &mut line.marks[line.sample];
        let floor = sample.floor(base, fuel)?;
        if must_be_whole && *sample.interval()[1] != floor {
            let gap = [&floor, &(&floor + Number::ONE)].map(|end| Poly::with_root(variable, end));
            line.exclude_sample(base, gap.into(), Vec::new(), fuel)?;
        } else {
            sample.simplify(base, fuel)?;
            self.point.push(sample.clone());
            self.lines.push(Line::default());
        }
        Ok(None)
    }

    /// Turns the cover of the last line into a cell of the one before.
    fn retreat(&mut self, cover: &[usize], fuel: &mut Fuel) -> Fueled<Option<Outcome>> {
        let line = &self.lines[self.point.len()];
        let sources = cover.iter().fold(Vec::new(), |all, &cell| union(&all, &line.cells[cell].sources));
        let Some(previous) = self.point.len().checked_sub(1) else {
            return Ok(Some(Outcome::Refuted(sources)));
        };
        let mut projection =
            Projection { base: &mut self.point, memory: &mut self.memory, fuel, result: Vec::new() };
        line.project(cover, &mut projection)?;
        let polys = projection.result;
        self.lines[previous].exclude_sample(&mut self.point[..previous], polys, sources, fuel)?;
        self.lines.pop();
        self.point.pop();
        Ok(None)
    }
}
