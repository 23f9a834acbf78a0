use fastrand::Rng;

use super::*;
use crate::logic::algebra::sign;

/// From coefficients with the letters of their factors, as in `[(3, "aab"), (-1, "")]`.
fn poly(terms: &[(i64, &str)]) -> Poly {
    let times =
        |product: Poly, letter: u8| product.times(&Poly::variable((letter - b'a').into()), &mut Fuel(999));
    let term =
        |&(c, letters): &(i64, &str)| letters.bytes().try_fold(Poly::Constant(c.into()), times).unwrap();
    terms.iter().map(term).fold(Poly::ZERO, |sum, term| sum.plus(&term))
}

/// The solution, which is checked, or the sources of the refutation.
fn solve(constraints: &[(Poly, Relation)], is_integer: &[bool]) -> Result<Solution, Vec<usize>> {
    let fuel = &mut Fuel(u64::MAX);
    let numbered = constraints.iter().cloned().zip(0..);
    let numbered = numbered.map(|((poly, relation), n)| Constraint { poly, relation, sources: vec![n] });
    let mut system = System::new(numbered.collect(), is_integer.to_vec(), fuel).unwrap();
    let mut solution = match (0..1_000_000).find_map(|_| system.step().0).unwrap() {
        Outcome::Refuted(sources) => return Err(sources),
        Outcome::Solved(solution) => solution,
    };
    for (poly, relation) in constraints {
        let poly = in_order(poly, &solution.order, fuel).unwrap();
        assert!(relation.admits(sign(&mut solution.point, &poly, fuel).unwrap()), "{constraints:?}");
    }
    Ok(solution)
}

#[test]
fn a_refutation_names_only_what_it_needs() {
    let disc = (poly(&[(1, ""), (-1, "aa"), (-1, "bb")]), Relation::Positive);
    let hyperbola = (poly(&[(2, "ab"), (-1, "")]), Relation::NotNegative);
    let unrelated = (poly(&[(1, "ccc"), (-1, "a")]), Relation::Positive);
    assert_eq!(solve(&[disc, unrelated, hyperbola], &[false; 3]).err(), Some(vec![0, 2]));
}

#[test]
fn a_solution_is_irrational_only_if_no_small_one_is_whole() {
    let circle = |radius: i64| [(poly(&[(1, "aa"), (1, "bb"), (-radius, "")]), Relation::Zero)];
    assert!(solve(&circle(13), &[false; 2]).unwrap().is_rational());
    assert!(!solve(&circle(3), &[false; 2]).unwrap().is_rational());
    assert!(solve(&circle(21), &[true; 2]).is_err());
}

#[test]
fn integers_are_found_by_the_walk_or_refuted_by_residues() {
    let cubes = |sum: i64| [(poly(&[(1, "aaa"), (1, "bbb"), (1, "ccc"), (-sum, "")]), Relation::Zero)];
    assert!(solve(&cubes(12), &[true; 3]).unwrap().is_rational());
    assert!(solve(&cubes(13), &[true; 3]).is_err());
}

/// The constraints are made true at a hidden point, most of them only just.
#[test]
fn a_system_with_a_planted_solution_is_never_refuted() {
    let (random, fuel) = (&mut Rng::with_seed(3), &mut Fuel(u64::MAX));
    let monomials = ["a", "b", "c", "aa", "ab", "ac", "bb", "bc", "cc"];
    for _ in 0..40 {
        let hidden = [(); 3].map(|()| random.i64(-2..=2));
        let constraints = [Relation::Zero, Relation::NotNegative, Relation::Positive].map(|relation| {
            let free =
                poly(&[(); 2].map(|()| (random.i64(-3..=3), monomials[random.usize(..monomials.len())])));
            let value = (0..3).fold(free.clone(), |rest, v| rest.at(v, &hidden[v].into(), fuel).unwrap());
            let slack = if relation == Relation::Positive { Poly::ONE } else { Poly::ZERO };
            (free.plus(&value.negated()).plus(&slack), relation)
        });
        assert!(solve(&constraints, &[false; 3]).is_ok(), "{constraints:?}");
    }
}
