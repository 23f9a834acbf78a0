//! Exact real algebra: integer polynomials, their real roots, and algebraic numbers.
//!
//! Any of it can take very long on small input, so all of it runs on [`Fuel`].

mod algebraic;
mod divisors;
mod factor;
mod point;
mod poly;
mod roots;
#[cfg(test)]
mod tests;

pub use algebraic::{Algebraic, Real};
pub use point::{Coordinate, sign};
pub use poly::Poly;
pub use roots::roots;

/// The work that a computation may still do. A unit is about one product of small numbers.
pub struct Fuel(pub u64);

/// The fuel ran out, or a heuristic failed.
#[derive(Debug, PartialEq, Eq)]
pub struct Exhausted;

/// The result of a computation on fuel.
pub type Fueled<T> = Result<T, Exhausted>;

impl Fuel {
    #[inline]
    pub fn burn(&mut self, units: usize) -> Fueled<()> {
        self.0 = self.0.saturating_sub(units as u64);
        if self.0 == 0 { Err(Exhausted) } else { Ok(()) }
    }
}
