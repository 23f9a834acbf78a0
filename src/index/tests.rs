//! Each index, with its candidates confirmed, returns what a plain scan does.

use super::{DiscriminationTree, FingerprintIndex, Retrieval};
use crate::logic::random::{RandomTerms, Stock};
use crate::logic::{Deferral, Matcher, Side, Term, Unifier};

/// Terms to insert, of which those at even places are to be removed again, and queries.
fn sample(terms: &mut RandomTerms) -> (Vec<Term>, Vec<Term>) {
    let mut some = |count| (0..count).map(|_| terms.any(Stock::Any)).collect();
    (some(600), some(200))
}

fn assert_same(stored: &[Term], mut found: Vec<usize>, mut fits: impl FnMut(Term) -> bool) {
    found.retain(|&place| fits(stored[place]));
    found.sort_unstable();
    let scanned: Vec<usize> = (1..stored.len()).step_by(2).filter(|&place| fits(stored[place])).collect();
    assert_eq!(found, scanned);
}

#[test]
fn the_discrimination_tree_finds_generalisations() {
    let (mut terms, mut tree, mut matcher) =
        (RandomTerms::new(1), DiscriminationTree::default(), Matcher::default());
    let ((stored, queries), bank) = (sample(&mut terms), &terms.bank);
    stored.iter().enumerate().for_each(|(place, &term)| tree.insert(bank, term, place));
    (0..stored.len()).step_by(2).for_each(|place| tree.remove(bank, stored[place], |&entry| entry == place));
    for query in queries {
        let mut found = Vec::new();
        tree.generalisations(bank, query, |entries| found.extend_from_slice(entries));
        assert_same(&stored, found, |term| matcher.matches(bank, term, query));
    }
    stored.iter().for_each(|&term| tree.remove(bank, term, |_| true));
    assert!(tree.is_empty());
}

#[test]
fn fingerprints_find_instances_and_unifiable_terms() {
    for deferral in [Deferral::None, Deferral::All] {
        let (mut terms, mut index) = (RandomTerms::new(2), FingerprintIndex::new(deferral != Deferral::None));
        let (mut matcher, mut unifier) = (Matcher::default(), Unifier::new(deferral));
        let ((stored, queries), bank) = (sample(&mut terms), &terms.bank);
        stored.iter().enumerate().for_each(|(place, &term)| index.insert(bank, term, place));
        (0..stored.len()).step_by(2).for_each(|place| index.remove(bank, stored[place], place));
        for query in queries {
            let [instances, unifiable] = [Retrieval::Instance, Retrieval::Unifiable].map(|relation| {
                let candidates = index.candidates(bank, relation, query);
                candidates.iter().flat_map(|&term| index.entries(term)).copied().collect::<Vec<_>>()
            });
            assert_eq!(index.estimate(bank, Retrieval::Unifiable, query) as usize, unifiable.len());
            assert_same(&stored, instances, |term| matcher.matches(bank, query, term));
            assert_same(&stored, unifiable, |term| {
                unifier.unify(bank, (query, Side::Left), (term, Side::Right))
            });
        }
    }
}
