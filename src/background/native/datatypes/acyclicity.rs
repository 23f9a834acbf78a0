//! No value holds itself, whether as a field or as an element of an array in a field.

use rustc_hash::FxHashMap;

use super::{Datatypes, kind};
use crate::background::native::egraph::Node;
use crate::background::native::kernel::Kernel;
use crate::background::native::sat::Conflict;
use crate::logic::{Bank, SortKind, SymbolKind};

/// `part` lies strictly inside `whole`.
#[derive(Clone, Copy)]
struct Containment {
    whole: Node,
    part: Node,
}

/// A class on the path of the search.
struct Visit {
    class: Node,
    /// Those not yet searched, with the one being searched last.
    parts: Vec<Containment>,
}

impl Datatypes {
    fn parts(&self, kernel: &Kernel, bank: &Bank, class: Node) -> Vec<Containment> {
        let graph = &kernel.egraph;
        if kernel.sort(class).kind() == SortKind::Array {
            let reads = graph.members(class).flat_map(|array| graph.parents(array));
            let reads = reads.filter(|&&read| kind(kernel, bank, read) == Some(SymbolKind::Select));
            let elements = reads.map(|&read| Containment { whole: graph.args(read)[0], part: read });
            return elements.filter(|element| graph.root(element.whole) == class).collect();
        }
        let fields = |whole: Node| graph.args(whole).iter().map(move |&part| Containment { whole, part });
        self.constructor(kernel, class).into_iter().flat_map(fields).collect()
    }

    /// Searches depth first from the classes of recursive datatypes.
    pub(super) fn check_acyclicity(
        &self,
        kernel: &mut Kernel,
        bank: &Bank,
        nodes: &[Node],
    ) -> Result<(), Conflict> {
        // For each class met: its place on the path, while it is there.
        let mut places: FxHashMap<Node, Option<usize>> = FxHashMap::default();
        let mut path: Vec<Visit> = Vec::new();
        let is_recursive = |kernel: &Kernel, class: Node| {
            let sort = kernel.sort(class);
            bank.signature
                .datatype(sort)
                .map_or(sort.kind() == SortKind::Array, |datatype| datatype.is_recursive)
        };
        for &start in nodes {
            let mut next = Some(start);
            while let Some(node) = next {
                kernel.meter.tick(10);
                let class = kernel.egraph.root(node);
                match places.get(&class) {
                    Some(&Some(place)) => return Err(cycle(kernel, &path[place..])),
                    None if is_recursive(kernel, class) => {
                        places.insert(class, Some(path.len()));
                        path.push(Visit { class, parts: self.parts(kernel, bank, class) });
                    }
                    _ => drop(path.last_mut().and_then(|visit| visit.parts.pop())),
                }
                while let Some(done) = path.pop_if(|visit| visit.parts.is_empty()) {
                    places.insert(done.class, None);
                }
                next = path.last().and_then(|visit| Some(visit.parts.last()?.part));
            }
        }
        Ok(())
    }
}

fn cycle(kernel: &mut Kernel, visits: &[Visit]) -> Conflict {
    let steps: Vec<Containment> = visits.iter().filter_map(|visit| visit.parts.last().copied()).collect();
    let links =
        steps.iter().zip(steps.iter().cycle().skip(1)).map(|(outer, inner)| [outer.part, inner.whole]);
    let mut literals = Vec::new();
    kernel.egraph.explain(&links.collect::<Vec<_>>(), &mut literals);
    Conflict::of_theory(literals)
}
