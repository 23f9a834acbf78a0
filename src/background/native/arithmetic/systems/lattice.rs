//! Two means for integers, in machine arithmetic: a walk through small points, and residues.

use super::{Constraint, Relation, Solution};
use crate::logic::Number;
use crate::logic::algebra::{Coordinate, Exhausted, Fuel, Fueled, Poly};

const MAX_VARIABLES: usize = 10;
const POINTS_PER_STEP: usize = 32;
/// Small prime powers, modulo which squares and cubes have few values.
const MODULI: [i64; 7] = [2, 3, 4, 5, 7, 8, 9];
const MAX_RESIDUE_TUPLES: i64 = 1024;

/// Terms as a coefficient and factors with repeats. A factor is a place in a point.
struct Terms(Vec<(i64, Vec<usize>)>);

impl Terms {
    fn of(poly: &Poly, order: &[usize]) -> Option<Terms> {
        let mut terms = Vec::new();
        let place = |variable: usize| order.iter().position(|&other| other == variable).unwrap_or(0);
        poly.for_each_term(&mut |powers, coefficient| {
            let factors = powers.iter().flat_map(|&(v, exponent)| std::iter::repeat_n(place(v), exponent));
            terms.push(i64::try_from(coefficient).ok().map(|coefficient| (coefficient, factors.collect())));
        });
        terms.into_iter().collect::<Option<_>>().map(Terms)
    }

    /// The coefficients, from degree 0 up, in the one variable that may lie beyond the point. `None` on overflow.
    fn at(&self, point: &[i64], coefficients: &mut Vec<i64>) -> Option<()> {
        coefficients.clear();
        for (coefficient, factors) in &self.0 {
            let (mut product, mut degree) = (*coefficient, 0);
            for &factor in factors {
                match point.get(factor) {
                    Some(&value) => product = product.checked_mul(value)?,
                    None => degree += 1,
                }
            }
            coefficients.resize(coefficients.len().max(degree + 1), 0);
            coefficients[degree] = coefficients[degree].checked_add(product)?;
        }
        while coefficients.pop_if(|last| *last == 0).is_some() {}
        Some(())
    }
}

/// Whether the polynomial is never zero modulo some small number.
pub fn has_no_residues(poly: &Poly, fuel: &mut Fuel) -> bool {
    let (variables, mut value) = (poly.variables(), Vec::new());
    MODULI.into_iter().any(|modulus| {
        let tuples = modulus.checked_pow(variables.len() as u32).filter(|&count| count <= MAX_RESIDUE_TUPLES);
        let terms = tuples
            .and_then(|_| Terms::of(&poly.map(&|value| value % dashu_int::IBig::from(modulus)), &variables));
        let (Some(tuples), Some(terms)) = (tuples, terms) else { return false };
        (0..tuples).all(|tuple| {
            let point: Vec<i64> =
                (0..variables.len() as u32).map(|p| tuple / modulus.pow(p) % modulus).collect();
            fuel.burn(6 + terms.0.len()).is_ok()
                && terms.at(&point, &mut value).is_some()
                && value.first().is_some_and(|value| value % modulus != 0)
        })
    })
}

/// Adds integers among which is the floor of each real root. `None` on overflow.
fn root_floors(coefficients: &[i64], floors: &mut Vec<i64>, work: &mut usize) -> Option<()> {
    let [lower @ .., leading] = coefficients else { return Some(()) };
    if lower.iter().all(|&coefficient| coefficient == 0) {
        floors.extend(lower.first());
        return Some(());
    }
    // Between the roots of the derivative there is at most one root.
    let start = floors.len();
    let derivative = (1..).zip(&coefficients[1..]).map(|(power, c)| c.checked_mul(power));
    root_floors(&derivative.collect::<Option<smallvec::SmallVec<[i64; 8]>>>()?, floors, work)?;
    floors[start..].sort_unstable();
    let bits = |value: i64| 64 - value.unsigned_abs().leading_zeros();
    let reach = |(gap, &c): (u32, &i64)| (bits(c) + 1).saturating_sub(bits(*leading)).div_ceil(gap);
    let bound =
        1i64 << Some((1..).zip(lower.iter().rev()).map(reach).max()? + 1).filter(|&bits| bits < 62)?;
    let mut sign = |at: i64| {
        *work += coefficients.len();
        coefficients
            .iter()
            .rev()
            .try_fold(0i64, |sum, &c| sum.checked_mul(at)?.checked_add(c))
            .map(i64::signum)
    };
    let (turns, mut from) = (floors.len(), -bound);
    for place in start..=turns {
        let to = if place < turns { floors[place] } else { bound };
        let (mut low, mut high) = (from, to);
        from = to + 1;
        let above = sign(high)?;
        if low <= high && (above == 0 || sign(low)? != above) {
            while above != 0 && high - low > 1 {
                let middle = low + (high - low) / 2;
                *(if sign(middle)? == above { &mut high } else { &mut low }) = middle;
            }
            floors.push(if above == 0 { high } else { low });
        }
    }
    Some(())
}

/// Walks through the integer points in shells of growing size. The last variable is solved for.
pub struct Lattice {
    order: Vec<usize>,
    constraints: Vec<(Terms, Relation)>,
    /// For each variable but the last: its bounds, and which of its values it has, counted from the least in size.
    bounds: Vec<[i64; 2]>,
    counters: Vec<i64>,
    /// The greatest counter.
    shell: i64,
}

impl Lattice {
    pub fn new(given: &[Constraint], variables: &[usize]) -> Option<Lattice> {
        let mut order = variables.to_vec();
        let equations = || given.iter().filter(|constraint| constraint.relation == Relation::Zero);
        order.sort_by_key(|&v| equations().filter(|equation| equation.poly.degree(v) > 0).count());
        let constraints = given.iter().map(|c| Some((Terms::of(&c.poly, &order)?, c.relation)));
        let mut constraints: Vec<_> = constraints.collect::<Option<_>>()?;
        constraints.sort_by_key(|constraint| constraint.1 != Relation::Zero);
        let walked = order.len().checked_sub(1).filter(|&count| count < MAX_VARIABLES)?;
        let mut bounds = vec![[i64::MIN / 4, i64::MAX / 4]; walked];
        for constraint in given {
            let place = order[..walked].iter().position(|&v| Some(v) == constraint.poly.main_variable());
            if let (Some(place), Some([constant, slope])) =
                (place, constraint.poly.as_univariate().as_deref())
            {
                let (slope, [low, high]) = (Number::from(slope.clone()), &mut bounds[place]);
                let root = Number::from(-constant) / &slope;
                if slope.is_positive() {
                    *low = root.ceil().to_i64()?.max(*low)
                } else {
                    *high = root.floor().to_i64()?.min(*high)
                }
            }
        }
        let is_empty = bounds.iter().any(|[low, high]| low > high);
        (!is_empty).then(|| Lattice { order, constraints, bounds, counters: vec![0; walked], shell: 0 })
    }

    /// Goes out from zero in both directions, and on in one where a bound stops the other.
    fn value([low, high]: [i64; 2], counter: i64) -> i64 {
        let centre = 0.clamp(low, high);
        let room = (centre - low).min(high - centre);
        match counter {
            _ if counter <= 2 * room => {
                centre + if counter % 2 == 1 { counter / 2 + 1 } else { -counter / 2 }
            }
            _ if centre - low == room => low + counter,
            _ => high - counter,
        }
    }

    /// Moves to the next point of the shell, or else to the next shell. Fails when all points are seen.
    fn advance(&mut self) -> Fueled<()> {
        let limit = |place: usize, shell: i64| shell.min(self.bounds[place][1] - self.bounds[place][0]);
        match (0..self.counters.len()).rfind(|&place| self.counters[place] < limit(place, self.shell)) {
            Some(place) => {
                self.counters[place] += 1;
                self.counters[place + 1..].fill(0);
            }
            None => {
                self.shell += 1;
                self.counters.fill(0);
            }
        }
        if !self.counters.contains(&self.shell) {
            let last = (0..self.counters.len()).rfind(|&place| limit(place, self.shell) == self.shell);
            let place = last.ok_or(Exhausted)?;
            self.counters[place] = self.shell;
        }
        Ok(())
    }

    /// A solution that extends the point. One that overflows is passed over.
    fn last_value(&self, point: &mut Vec<i64>, buffers: &mut [Vec<i64>; 2], work: &mut usize) -> Option<()> {
        let [coefficients, floors] = buffers;
        floors.clear();
        let mut is_determined = false;
        for (terms, relation) in &self.constraints {
            *work += 4 * terms.0.len();
            terms.at(point, coefficients)?;
            if coefficients.len() <= 1 {
                relation.admits(coefficients.first().unwrap_or(&0).cmp(&0)).then_some(())?;
            } else if !is_determined {
                root_floors(coefficients, floors, work)?;
                is_determined = *relation == Relation::Zero;
            }
        }
        floors.extend((!is_determined).then_some(0));
        let offsets = if is_determined { &[0][..] } else { &[0, 1, -1] };
        for value in floors.iter().flat_map(|floor| offsets.iter().map(move |offset| floor + offset)) {
            point.push(value);
            if self.constraints.iter().all(|(terms, relation)| {
                *work += 4 * terms.0.len();
                terms.at(point, coefficients).is_some()
                    && relation.admits(coefficients.first().unwrap_or(&0).cmp(&0))
            }) {
                return Some(());
            }
            point.pop();
        }
        None
    }

    pub fn step(&mut self, fuel: &mut Fuel) -> Fueled<Option<Solution>> {
        let (mut point, mut buffers) = (Vec::new(), Default::default());
        for _ in 0..POINTS_PER_STEP {
            point.clear();
            point.extend(
                self.bounds.iter().zip(&self.counters).map(|(&bounds, &n)| Lattice::value(bounds, n)),
            );
            let mut work = 16;
            if self.last_value(&mut point, &mut buffers, &mut work).is_some() {
                let point = point.into_iter().map(|value| Coordinate::Rational(value.into())).collect();
                return Ok(Some(Solution { point, order: self.order.clone() }));
            }
            fuel.burn(work / 8)?;
            self.advance()?;
        }
        Ok(None)
    }
}
