//! Tree decompositions of a given width, found exactly.
//!
//! Safe eliminations settle bags of up to three elements, and most of any proof tree. A search
//! takes what is left, in time polynomial for a fixed width.

use std::collections::BTreeSet;

use forew_logic::{Budget, Stop};
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) type Element = usize;

pub(super) struct Bag {
    pub elements: Vec<Element>,
    /// A later bag; `None` for the last.
    pub parent: Option<usize>,
    /// The edges that are placed here.
    pub edges: Vec<usize>,
}

/// Bags of at most `width` elements that hold each edge once, or `None` if there are no such bags.
pub(super) fn decompose(
    elements: usize,
    edges: &[Vec<Element>],
    width: usize,
    budget: &mut Budget,
) -> Result<Option<Vec<Bag>>, Stop> {
    let mut graph = Graph {
        neighbours: vec![BTreeSet::new(); elements],
        position: vec![None; elements],
        bags: vec![],
    };
    for edge in edges {
        graph.connect(edge, budget)?;
    }
    graph.eliminate_safely(width, budget)?;
    let rest: Vec<Element> =
        (0..elements).filter(|&element| graph.position[element].is_none()).collect();
    if graph.has_dense_minor(&rest, width, budget)? {
        return Ok(None);
    }
    let Some(order) = graph.search(rest, width, budget)? else { return Ok(None) };
    for element in order {
        graph.eliminate(element, budget)?;
    }

    let Graph { position, bags, .. } = graph;
    let first = |elements: &[Element]| {
        elements.iter().filter_map(|&it| position[it]).min().unwrap_or(position.len())
    };
    let bag = |elements: Vec<Element>| Bag {
        parent: Some(first(&elements[1..])),
        elements,
        edges: Vec::new(),
    };
    let mut bags: Vec<Bag> = bags.into_iter().map(bag).collect();
    bags.push(Bag { elements: Vec::new(), parent: None, edges: Vec::new() });
    for (index, edge) in edges.iter().enumerate() {
        bags[first(edge)].edges.push(index);
    }
    Ok(Some(bags))
}

struct Graph {
    neighbours: Vec<BTreeSet<Element>>,
    /// Per element, its bag once it is eliminated.
    position: Vec<Option<usize>>,
    /// Each eliminated element, followed by the neighbours that it then had.
    bags: Vec<Vec<Element>>,
}

/// A connected set of elements, ascending.
type Part = Vec<Element>;

/// A part in the search, with the element that is being tried as its topmost.
struct Attempt {
    part: Part,
    tried: usize,
    /// What the part falls into without that element, as far as it is not yet known to fit.
    open: Option<Vec<Part>>,
}

impl Graph {
    fn connect(&mut self, clique: &[Element], budget: &mut Budget) -> Result<(), Stop> {
        for &element in clique {
            budget.charge(clique.len())?;
            self.neighbours[element].extend(clique.iter().filter(|&&other| other != element));
        }
        Ok(())
    }

    fn eliminate(&mut self, element: Element, budget: &mut Budget) -> Result<Vec<Element>, Stop> {
        let around: Vec<Element> =
            std::mem::take(&mut self.neighbours[element]).into_iter().collect();
        for &other in &around {
            self.neighbours[other].remove(&element);
        }
        self.connect(&around, budget)?;
        self.position[element] = Some(self.bags.len());
        self.bags.push([&[element], &around[..]].concat());
        Ok(around)
    }

    /// Where all neighbours but one form a clique, eliminating leaves a minor, which is no wider.
    fn eliminate_safely(&mut self, width: usize, budget: &mut Budget) -> Result<(), Stop> {
        let mut todo: Vec<Element> = (0..self.neighbours.len()).collect();
        while let Some(element) = todo.pop() {
            let around = &self.neighbours[element];
            if self.position[element].is_some() || around.len() >= width {
                continue;
            }
            budget.charge(1 + around.len().pow(2))?;
            let pairs = around
                .iter()
                .flat_map(|&low| around.range(low + 1..).map(move |&high| [low, high]));
            let gaps: Vec<[Element; 2]> =
                pairs.filter(|[low, high]| !self.neighbours[*low].contains(high)).collect();
            if gaps
                .first()
                .is_none_or(|gap| gap.iter().any(|end| gaps.iter().all(|gap| gap.contains(end))))
            {
                todo.extend(self.eliminate(element, budget)?);
            }
        }
        Ok(())
    }

    /// Contracts edges of least degree. A minor whose degrees all reach `width` proves the graph
    /// too wide.
    fn has_dense_minor(
        &self,
        rest: &[Element],
        width: usize,
        budget: &mut Budget,
    ) -> Result<bool, Stop> {
        let mut neighbours = self.neighbours.clone();
        let mut by_degree: BTreeSet<_> =
            rest.iter().map(|&element| (neighbours[element].len(), element)).collect();
        while let Some((degree, element)) = by_degree.pop_first() {
            if degree >= width {
                return Ok(true);
            }
            budget.charge(1 + degree.pow(2))?;
            let around = std::mem::take(&mut neighbours[element]);
            let shared = |other: &Element| {
                around.iter().filter(|it| neighbours[*other].contains(it)).count()
            };
            let Some(target) = around.iter().copied().min_by_key(shared) else { continue };
            for &other in &around {
                by_degree.remove(&(neighbours[other].len(), other));
            }
            for &other in &around {
                neighbours[other].remove(&element);
                if other != target {
                    neighbours[other].insert(target);
                    neighbours[target].insert(other);
                }
            }
            by_degree.extend(around.iter().map(|&other| (neighbours[other].len(), other)));
        }
        Ok(false)
    }

    /// The connected parts of `elements` without `removed`, unless one has `width` neighbours or
    /// more.
    fn split(
        &self,
        elements: &[Element],
        removed: Option<Element>,
        width: usize,
    ) -> Option<Vec<Part>> {
        let inside = |element: &Element| {
            Some(*element) != removed && elements.binary_search(element).is_ok()
        };
        let (mut seen, mut parts) = (FxHashSet::default(), Vec::new());
        for &start in elements.iter().filter(|element| inside(element)) {
            let (mut part, mut boundary, mut todo) = (Vec::new(), BTreeSet::new(), vec![start]);
            while let Some(element) = todo.pop() {
                if !inside(&element) {
                    boundary.insert(element);
                } else if seen.insert(element) {
                    part.push(element);
                    todo.extend(&self.neighbours[element]);
                }
            }
            if boundary.len() >= width {
                return None;
            }
            part.sort_unstable();
            parts.extend((!part.is_empty()).then_some(part));
        }
        Some(parts)
    }

    /// An order in which to eliminate `rest`. A part fits if some element splits it into parts that
    /// fit.
    fn search(
        &self,
        rest: Vec<Element>,
        width: usize,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Element>>, Stop> {
        let Some(mut parts) = self.split(&rest, None, width) else { return Ok(None) };
        let attempt = |part: &Part| Attempt { part: part.clone(), tried: 0, open: None };
        let mut topmost: FxHashMap<Part, Option<Element>> = FxHashMap::default();
        let mut stack: Vec<Attempt> = parts.iter().map(attempt).collect();
        while let Some(Attempt { part, tried, open }) = stack.last_mut() {
            budget.charge(part.len() * width)?;
            let settled = match open {
                None if *tried == part.len() => None,
                None => {
                    *open = self.split(part, Some(part[*tried]), width);
                    *tried += 1;
                    continue;
                }
                Some(below) if below.is_empty() => Some(part[*tried - 1]),
                Some(below) => {
                    match topmost.get(&below[below.len() - 1]) {
                        Some(Some(_)) => drop(below.pop()),
                        Some(None) => *open = None,
                        None => {
                            let next = attempt(&below[below.len() - 1]);
                            stack.push(next);
                        }
                    }
                    continue;
                }
            };
            topmost.insert(std::mem::take(part), settled);
            stack.pop();
        }
        let mut order = Vec::new();
        while let Some(part) = parts.pop() {
            let Some(element) = topmost[&part] else { return Ok(None) };
            order.push(element);
            parts.extend(self.split(&part, Some(element), width).into_iter().flatten());
        }
        order.reverse();
        Ok(Some(order))
    }
}
