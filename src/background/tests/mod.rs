//! Tests of the background as a whole: known questions, random ones, and the worker.

mod brute_force;
mod generator;
mod growing;
mod known;
mod model_check;
mod random;
mod structures;
mod theories;
mod threads;
