//! The values that an option may take: how they are read, written and described.

use std::fmt::Display;
use std::str::FromStr;

/// The range of an option whose values have the type `T`.
pub trait OptionRange<T> {
    fn read(&self, text: &str) -> Option<T>;
    fn write(&self, value: T) -> String;
    /// For the listing, and for the error that a bad value gets.
    fn describe(&self) -> String;
}

/// One of some words.
pub struct OneOf<T: 'static>(pub &'static [(&'static str, T)]);

pub const SWITCH: OneOf<bool> = OneOf(&[("on", true), ("off", false)]);

impl<T: Copy + PartialEq> OptionRange<T> for OneOf<T> {
    fn read(&self, text: &str) -> Option<T> {
        self.0.iter().find(|(word, _)| *word == text).map(|&(_, value)| value)
    }

    fn write(&self, value: T) -> String {
        self.0.iter().find(|(_, other)| *other == value).map_or("", |(word, _)| word).to_owned()
    }

    fn describe(&self) -> String {
        self.0.iter().map(|(word, _)| *word).collect::<Vec<_>>().join(", ")
    }
}

/// A whole number between two bounds. Where the least is 1, a 0 counts as 1.
pub struct Between(pub u64, pub u64);

/// No upper bound but that of the option's type.
pub const UNBOUNDED: u64 = u64::MAX;

impl<T: TryFrom<u64> + Display> OptionRange<T> for Between {
    fn read(&self, text: &str) -> Option<T> {
        u64::from_str(text).ok().filter(|&number| number <= self.1)?.max(self.0).try_into().ok()
    }

    fn write(&self, value: T) -> String {
        value.to_string()
    }

    fn describe(&self) -> String {
        match self.1 {
            UNBOUNDED => format!("{} or more", self.0),
            most => format!("{} to {most}", self.0),
        }
    }
}

/// A percentage that leaves something to both sides. Other numbers count as the nearest such.
pub struct Share;

impl OptionRange<u64> for Share {
    fn read(&self, text: &str) -> Option<u64> {
        Some(u64::from_str(text).ok()?.clamp(1, 99))
    }

    fn write(&self, value: u64) -> String {
        value.to_string()
    }

    fn describe(&self) -> String {
        "1 to 99".to_owned()
    }
}
