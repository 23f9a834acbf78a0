//! Numbers with an infinitesimal part, which turn `x < c` into `x <= c - δ`.

use crate::logic::Number;

/// `real + delta * δ` for a positive δ that is small enough. The derived order is the right one.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct Delta {
    pub real: Number,
    pub delta: Number,
}

impl From<Number> for Delta {
    #[inline]
    fn from(real: Number) -> Delta {
        Delta { real, delta: Number::ZERO }
    }
}

impl Delta {
    /// Adds `factor * other`.
    #[inline]
    pub fn add_scaled(&mut self, other: &Delta, factor: &Number) {
        self.real += &other.real * factor;
        if !other.delta.is_zero() {
            self.delta += &other.delta * factor;
        }
    }

    #[inline]
    pub fn minus(&self, other: &Delta) -> Delta {
        Delta { real: &self.real - &other.real, delta: &self.delta - &other.delta }
    }

    #[inline]
    pub fn divided(&self, divisor: &Number) -> Delta {
        let delta = if self.delta.is_zero() { Number::ZERO } else { &self.delta / divisor };
        Delta { real: &self.real / divisor, delta }
    }

    #[inline]
    pub fn is_integer(&self) -> bool {
        self.real.is_integer() && self.delta.is_zero()
    }

    pub fn floor(&self) -> Number {
        if self.real.is_integer() && self.delta.is_negative() {
            &self.real - Number::ONE
        } else {
            self.real.floor()
        }
    }

    pub fn ceil(&self) -> Number {
        if self.real.is_integer() && self.delta.is_positive() {
            &self.real + Number::ONE
        } else {
            self.real.ceil()
        }
    }
}
