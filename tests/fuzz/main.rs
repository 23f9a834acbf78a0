//! Feeds mutated text to the TPTP, SMT-LIB and proof readers. Each must answer without a panic.
//!
//! By default each reader gets a few seeded inputs. `scripts/fuzz` runs them for a given time, by
//! setting `HARRIER_FUZZ_SECONDS` and `HARRIER_FUZZ_SEED`.

mod mutate;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::time::{Duration, Instant};

use assert_cmd::cargo::cargo_bin_cmd;
use harrier::{Error, Problem};

const TPTP: [&str; 3] = [include_str!("typed.p"), include_str!("untyped.p"), include_str!("false.p")];
const SMTLIB: [&str; 1] = [include_str!("script.smt2")];
/// How many inputs that a reader accepted are kept to be mutated further.
const POOL: usize = 64;
/// The pool starts over after this many inputs, or it would drift to texts that are all comment.
const ROUND: u64 = 1000;

fn setting(name: &str) -> Option<u64> {
    std::env::var(name)
        .ok()
        .map(|value| value.parse().unwrap_or_else(|_| panic!("{name} must be a whole number")))
}

/// `read` says whether it accepts an input. One that makes it panic, or that it never returns from,
/// is left in a file.
fn fuzz(reader: &str, seeds: &[&str], quick_inputs: u64, read: impl Fn(&Path) -> bool) {
    let seed = setting("HARRIER_FUZZ_SEED").unwrap_or(1);
    let deadline =
        setting("HARRIER_FUZZ_SECONDS").map(|seconds| Instant::now() + Duration::from_secs(seconds));
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("fuzz-{}.{reader}", std::process::id()));
    let accepts = |input: &[u8]| {
        std::fs::write(&path, input).unwrap();
        catch_unwind(AssertUnwindSafe(|| read(&path))).unwrap_or_else(|_| panic!("on {}", path.display()))
    };
    let mut pool: Vec<Vec<u8>> = seeds.iter().map(|text| text.as_bytes().to_vec()).collect();
    assert!(pool.iter().all(|input| accepts(input)), "a seed is refused");
    let (mut random, mut inputs, mut accepted) = (fastrand::Rng::with_seed(seed), 0, 0);
    while deadline.map_or(inputs < quick_inputs, |deadline| Instant::now() < deadline) {
        if inputs % ROUND == 0 {
            pool.truncate(seeds.len());
        }
        let (base, donor) = (&pool[random.usize(..pool.len())], seeds[random.usize(..seeds.len())]);
        let input = mutate::mutate(&mut random, base, donor.as_bytes());
        inputs += 1;
        if accepts(&input) {
            accepted += 1;
            pool.push(input);
            if pool.len() > POOL {
                pool.swap_remove(random.usize(seeds.len()..POOL));
            }
        }
    }
    println!("{reader}: {inputs} inputs, {accepted} accepted");
    assert!(accepted < inputs, "no mutation is refused");
    std::fs::remove_file(path).unwrap();
}

fn is_problem(path: &Path) -> bool {
    let shown = |error: &Error| {
        let text = error.to_string();
        assert!(!error.message().is_empty() && text.len() < 5000 && !text.contains("SZS status"), "{text}");
    };
    Problem::from_file(path).inspect_err(shown).is_ok()
}

#[test]
fn tptp() {
    fuzz("p", &TPTP, 1000, is_problem);
}

#[test]
fn smtlib() {
    fuzz("smt2", &SMTLIB, 1000, is_problem);
}

#[test]
fn proofs() {
    for problem in ["typed.p", "untyped.p", "false.p"] {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fuzz").join(problem);
        let solved =
            cargo_bin_cmd!("harrier").args(["--proof", "--model", "--cores", "1"]).arg(&path).unwrap();
        fuzz(&format!("{problem}-answer"), &[std::str::from_utf8(&solved.stdout).unwrap()], 10, |answer| {
            let output = cargo_bin_cmd!("harrier")
                .args(["check", "-t", "10"])
                .arg(&path)
                .arg(answer)
                .output()
                .unwrap();
            assert!(matches!(output.status.code(), Some(0 | 1 | 2 | 4)), "{output:?}");
            output.status.success()
        });
    }
}
