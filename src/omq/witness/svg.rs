//! A witness as a picture.

use super::Shown;
use super::graph::{Graph, Link, Node, Role};
use super::layout::{Point, place};

/// The layout takes quadratic time, and nobody could read more.
const MOST_NODES: usize = 1000;

/// In pixels, like all sizes here. A monospaced font lets us know the width of a label.
const FONT_SIZE: f64 = 13.0;
const MARGIN: f64 = 20.0;
const CAPTION_HEIGHT: f64 = 56.0;
/// The least room between two nodes, and between two with a link, which needs room for an arrow or
/// a number.
const GAP: f64 = 8.0;
const LINKED_GAP: f64 = 30.0;

#[derive(Debug, thiserror::Error)]
#[error(
    "the witness has {0} facts and terms, and a picture holds {MOST_NODES}; use fewer `--turns`, \
     or `--format dot`"
)]
pub struct TooLarge(usize);

impl Shown<'_> {
    pub fn svg(&self) -> Result<String, TooLarge> {
        let graph = self.graph();
        if graph.nodes.len() > MOST_NODES {
            return Err(TooLarge(graph.nodes.len()));
        }
        let halves: Vec<Point> = graph.nodes.iter().map(half_size).collect();
        let (centres, [width, height]) = fit(&graph, &halves);
        let width =
            graph.caption.iter().map(|line| text_width(line) + 2.0 * MARGIN).fold(width, f64::max);
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
             viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"DejaVu Sans Mono, Menlo, \
             Consolas, monospace\" \
             font-size=\"{FONT_SIZE}\" text-anchor=\"middle\">\n<title>{}</title>\n\
             <defs><marker id=\"arrow\" viewBox=\"0 0 10 10\" refX=\"10\" refY=\"5\" \
             markerWidth=\"7\" \
             markerHeight=\"7\" orient=\"auto\"><path d=\"M0 0L10 5L0 10z\" \
             fill=\"#333333\"/></marker></defs>\n\
             <rect width=\"100%\" height=\"100%\" fill=\"#ffffff\"/>\n",
            escaped(&graph.caption[0]),
        );
        for (y, line) in [MARGIN + 6.0, MARGIN + 26.0].into_iter().zip(&graph.caption) {
            svg += &text([MARGIN, y], " text-anchor=\"start\"", line);
        }
        svg.extend(graph.links.iter().map(|link| draw_link(link, &graph, &centres, &halves)));
        svg.extend(
            graph
                .nodes
                .iter()
                .enumerate()
                .map(|(index, node)| draw_node(node, centres[index], halves[index])),
        );
        Ok(svg + "</svg>\n")
    }
}

fn text_width(text: &str) -> f64 {
    let is_wide = |character: char| character >= '\u{2e80}';
    text.chars()
        .map(|character| if is_wide(character) { FONT_SIZE } else { 0.61 * FONT_SIZE })
        .sum()
}

fn turn_label(node: &Node) -> Option<String> {
    node.turn.map(|turn| format!("turn {turn}"))
}

fn half_size(node: &Node) -> Point {
    let width = text_width(&node.label)
        .max(turn_label(node).map_or(0.0, |label| 0.75 * text_width(&label)));
    [
        (width / 2.0 + 7.0).max(15.0),
        if node.turn.is_some() { 18.0 } else { 13.0 } + if node.is_fact { 0.0 } else { 2.0 },
    ]
}

/// Spreads the layout until the nodes have room. Returns their centres and the size of the picture.
fn fit(graph: &Graph, halves: &[Point]) -> (Vec<Point>, Point) {
    let points = place(graph);
    let needed = |one: usize, other: usize, gap: f64| {
        let along = |axis: usize| {
            (halves[one][axis] + halves[other][axis] + gap)
                / (points[one][axis] - points[other][axis]).abs()
        };
        along(0).min(along(1))
    };
    let all = (0..points.len()).flat_map(|one| (0..one).map(move |other| needed(one, other, GAP)));
    let linked = graph.links.iter().map(|link| needed(link.fact, link.term, LINKED_GAP));
    let scale = all.chain(linked).fold(60.0, f64::max).min(600.0);
    let edges = |axis: usize, side: f64| {
        points
            .iter()
            .zip(halves)
            .map(|(point, half)| side * scale * point[axis] + half[axis])
            .fold(0.0, f64::max)
    };
    let origin = [MARGIN + edges(0, -1.0), MARGIN + CAPTION_HEIGHT + edges(1, -1.0)];
    let centres =
        points.iter().map(|point| [0, 1].map(|axis| origin[axis] + scale * point[axis])).collect();
    (centres, [0, 1].map(|axis| origin[axis] + edges(axis, 1.0) + MARGIN))
}

fn draw_link(link: &Link, graph: &Graph, centres: &[Point], halves: &[Point]) -> String {
    let (fact, term) = (centres[link.fact], centres[link.term]);
    let span = [term[0] - fact[0], term[1] - fact[1]];
    let at = |share: f64| [0, 1].map(|axis| fact[axis] + share * span[axis]);
    let inside = |half: Point| (half[0] / span[0].abs()).min(half[1] / span[1].abs()).min(0.5);
    let (leaves, arrives) = (inside(halves[link.fact]), 1.0 - inside(halves[link.term]));
    let (end, marker) = if matches!(link.role, Role::Target) {
        (at(arrives), " marker-end=\"url(#arrow)\"")
    } else {
        (term, "")
    };
    let colour = graph.nodes[link.fact].colours[1];
    let mut svg = format!(
        "<path d=\"M{:.1} {:.1}L{:.1} {:.1}\" stroke=\"{colour}\" stroke-width=\"1.4\"{marker}/>\n",
        fact[0], fact[1], end[0], end[1]
    );
    if let Role::Positions(positions) = &link.role {
        let [x, y] = at(leaves + 0.4 * (arrives - leaves));
        let halo = " font-size=\"10\" stroke=\"#ffffff\" stroke-width=\"5\" \
            stroke-linejoin=\"round\" paint-order=\"stroke\"";
        svg += &text([x, y + 3.5], halo, positions);
    }
    svg
}

fn draw_node(node: &Node, [x, y]: Point, [half_width, half_height]: Point) -> String {
    let [fill, outline] = node.colours;
    let frame = format!(
        "<rect x=\"{:.1}\" y=\"{:.1}\" width=\"{:.1}\" height=\"{:.1}\" rx=\"{}\" \
         fill=\"{fill}\" stroke=\"{outline}\"/>\n",
        x - half_width,
        y - half_height,
        2.0 * half_width,
        2.0 * half_height,
        if node.is_fact { 2.0 } else { half_height },
    );
    match turn_label(node) {
        Some(turn) => {
            frame
                + &text([x, y - 1.0], "", &node.label)
                + &text([x, y + 12.0], " font-size=\"9.5\"", &turn)
        }
        None => frame + &text([x, y + 4.5], "", &node.label),
    }
}

fn text([x, y]: Point, attributes: &str, content: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\"{attributes}>{}</text>\n", escaped(content))
}

/// XML has no way to write the last two characters of the basic plane.
fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
