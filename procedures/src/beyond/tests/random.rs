//! Seeded random OMQs with transitive predicates, chains, inverses and nulls.

use forew_testing::random::Random;
use rand::RngExt;
use rand::seq::IndexedRandom;

const ROLES: [&str; 4] = ["r", "s", "t", "u"];
const CLASSES: [&str; 3] = ["a", "b", "c"];

/// `R`, `S` and `T` stand for roles, of which `S` and `T` are mostly below `R`. `A`, `B` and `C`
/// stand for classes.
const ROLE_RULES: [&str; 15] = [
    "R(x,z) :- R(x,y), R(y,z).",
    "R(x,z) :- R(x,y), R(y,z).",
    "R(x,z) :- R(x,y), R(y,z).",
    "R(x,y) :- S(x,y).",
    "R(x,y) :- S(x,y).",
    "R(x,y) :- S(x,y). S(x,y) :- R(x,y).",
    "R(y,x) :- R(x,y).",
    "R(x,z) :- S(x,y), R(y,z).",
    "R(x,z) :- R(x,y), S(y,z).",
    "R(x,z) :- S(x,y), T(y,z).",
    "R(x,z) :- S(x,y), T(y,z). S(x,z) :- R(x,y), T(y,z).",
    "R(x,z) :- R(x,y), S(y,w), R(w,z).",
    "R(x,z) :- R(x,y), A(y), R(y,z).",
    "R(x,y) :- S(x,y), A(x).",
    "R(x,z), A(z) :- S(x,k), B(y), T(y,z).",
];
const CLASS_RULES: [&str; 11] = [
    "A(x) :- R(x,y), B(y).",
    "A(x) :- R(x,y), B(y).",
    "A(x) :- R(x,y), B(y), C(x).",
    "A(x) :- R(x,y), S(y,z), B(z).",
    "A(x) :- R(x,y).",
    "A(x) :- R(x,k).",
    "A(x) :- B(x), C(x).",
    "R(x,n), B(n) :- A(x).",
    "R(x,n), B(n) :- A(x).",
    "R(x,n), S(n,y) :- e(x,y).",
    "R(x,k) :- A(x).",
];
const QUERIES: [&str; 10] = [
    "?(x) :- A(x).",
    "?(x) :- A(x).",
    "?(x) :- R(x,y), A(y).",
    "?(x,y) :- R(x,y).",
    "?(x) :- R(x,k).",
    "?() :- A(x), R(x,y), B(y).",
    "?(x,z) :- R(x,y), S(y,z), A(y).",
    "?(x,y) :- R(x,y), A(y). [q] ?(x,x) :- B(x).",
    "?(x) :- R(x,y), S(x,z), A(y), B(z).",
    "?(x) :- R(x,y), S(x,y).",
];

/// Fills in a pattern. Each role is read backwards now and then.
fn instance(pattern: &str, random: &mut Random) -> String {
    let top = random.random_range(0..ROLES.len() - 1);
    let mut lower = || match random.random_bool(0.9) {
        true => random.random_range(top + 1..ROLES.len()),
        false => random.random_range(0..ROLES.len()),
    };
    let roles = [top, lower(), lower()].map(|role| (ROLES[role], random.random_bool(0.25)));
    let classes = [(); 3].map(|()| *CLASSES.choose(random).unwrap());
    let term = |letter: char| if letter == 'k' { letter } else { letter.to_ascii_uppercase() };
    let letters: Vec<char> = pattern.chars().collect();
    let (mut text, mut at) = (String::new(), 0);
    while let Some(&letter) = letters.get(at) {
        if let Some((role, is_backwards)) = "RST".find(letter).map(|place| roles[place]) {
            let ends = if is_backwards { [at + 4, at + 2] } else { [at + 2, at + 4] };
            let [from, to] = ends.map(|place| term(letters[place]));
            text += &format!("{role}({from},{to})");
            at += "R(x,y)".len();
            continue;
        }
        match "ABC".find(letter) {
            Some(place) => text += classes[place],
            None => text.push(if "xyzwn".contains(letter) { term(letter) } else { letter }),
        }
        at += 1;
    }
    text + "\n"
}

pub fn omq_text(random: &mut Random) -> String {
    let share = *[0.6, 0.8, 1.0].choose(random).unwrap();
    let roles = ROLES.map(|role| format!(" {role}/2"));
    let names = roles.into_iter().chain(CLASSES.map(|class| format!(" {class}/1")));
    let data: String = names.filter(|_| random.random_bool(share)).collect();
    let mut text = format!("% @data e/2{data}\n");
    for patterns in [&ROLE_RULES[..], &CLASS_RULES] {
        for _ in 0..random.random_range(1..=4) {
            text += &instance(patterns.choose(random).unwrap(), random);
        }
    }
    text + "[q] " + &instance(QUERIES.choose(random).unwrap(), random)
}
