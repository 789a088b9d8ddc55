use std::collections::HashSet;

use roxmltree::{Document, Node};

use crate::{Folder, redundant};

fn groups<'a>(picture: &'a Document<'_>, class: &str) -> Vec<Node<'a, 'a>> {
    picture.descendants().filter(|node| node.attribute("class") == Some(class)).collect()
}

/// The text of each state or edge, sorted.
fn labels(svg: &str, class: &str) -> Vec<String> {
    let text = |group: Node<'_, '_>| {
        let lines = group.children().filter(|node| node.has_tag_name("text"));
        lines.filter_map(|line| line.text()).collect::<Vec<_>>().join(" ")
    };
    let mut labels: Vec<_> =
        groups(&Document::parse(svg).unwrap(), class).into_iter().map(text).collect();
    labels.sort();
    labels
}

/// Checks that no text or state covers another, or sticks out of the picture.
pub fn assert_tidy(svg: &str) {
    let picture = Document::parse(svg).unwrap();
    let mut boxes = Vec::new();
    for group in picture.root_element().children() {
        for node in group.children() {
            let number = |name| node.attribute(name).unwrap().parse::<f64>().unwrap();
            let [x, y, across, up] = match node.tag_name().name() {
                "ellipse" => ["cx", "cy", "rx", "ry"].map(number),
                "text" => {
                    let characters = node.text().unwrap_or_default().chars().count();
                    [number("x"), number("y") - 4.5, 3.9 * characters as f64, 6.5]
                }
                _ => continue,
            };
            boxes.push((group.id(), [x - across, y - up, x + across, y + up]));
        }
    }
    let view = picture.root_element().attribute("viewBox").unwrap().split(' ');
    let view: Vec<f64> = view.map(|number| number.parse().unwrap()).collect();
    for (owner, a) in &boxes {
        assert!((0..2).all(|i| view[i] < a[i] && a[i + 2] < view[i] + view[i + 2]), "{a:?}");
        let covers = |b: &[f64; 4]| (0..2).all(|i| a[i] < b[i + 2] && b[i] < a[i + 2]);
        assert!(!boxes.iter().any(|(other, b)| other != owner && covers(b)), "{a:?}");
    }
}

#[test]
fn merged_states_show_their_names() {
    let svg = Folder::new().ok("minimize thirds.table --to svg");
    assert_eq!(labels(&svg, "state"), ["r0, r3", "r1, r4", "r2, r5"]);
    let svg = Folder::new().ok("minimize turnstile.dot --to svg");
    assert_eq!(
        labels(&svg, "edge"),
        ["coin / refund", "coin / unlock", "push / alarm", "push / lock"]
    );
}

#[test]
fn parallel_edges_are_joined_in_ranges() {
    let svg = Folder::new().ok(r"minimize --bytes -e [a-z_,][^\n][\x80-\xBF](?s). --to svg");
    assert_eq!(labels(&svg, "edge"), ["',', _, a-z", r"\x80-\xBF", "any byte", r"not \n"]);
}

#[test]
fn each_class_has_its_own_colour() {
    let folder = Folder::new().with("in.att", redundant(40, 3));
    let svg = folder.ok("explain in.att --to svg");
    let picture = Document::parse(&svg).unwrap();
    let fills: HashSet<_> = picture
        .descendants()
        .filter(|node| node.has_tag_name("ellipse"))
        .map(|node| node.attribute("fill").unwrap())
        .collect();
    assert!(fills.contains("white"));
    assert_eq!(folder.json("minimize in.att")["states"], fills.len() - 1);
}

#[test]
fn the_picture_in_the_docs_is_current() {
    let svg = Folder::new().ok("explain thirds.table --to svg");
    assert_eq!(svg, include_str!("../../docs/img/classes.svg").replace('\r', ""));
}

#[test]
fn odd_names_stay_text() {
    let dot = "digraph { __start0 -> \"<b>&amp\"; \"say \\\"x\\\"\n]]>\" [shape=doublecircle]; \
               \"<b>&amp\" -> \"say \\\"x\\\"\n]]>\" [label=\"</text>\"] }";
    let folder = Folder::new().with("in.dot", dot);
    let svg = folder.ok("explain in.dot --to svg");
    assert_eq!(labels(&svg, "state"), ["<b>&amp", r#"say "x"\n]]>"#]);
}

#[test]
fn nothing_covers_anything_else() {
    for (states, copies) in [(1, 1), (2, 1), (3, 2), (7, 1), (5, 4), (30, 1), (3, 50)] {
        let folder = Folder::new().with("in.att", redundant(states, copies));
        assert_tidy(&folder.ok("explain in.att --to svg"));
        assert_tidy(&folder.ok("minimize in.att --to svg"));
    }
    assert_tidy(&Folder::new().ok(r"minimize -e \d --to svg"));
    assert_tidy(&Folder::new().ok(r"minimize -e [^\s\S] --to svg"));
}

#[test]
fn too_large_a_picture_suggests_dot() {
    let dense: String = (0..1600).map(|n| format!("{} {} s{}\n", n / 40, n % 40, n % 40)).collect();
    let folder = Folder::new().with("dense.att", dense).with("out.svg", "old");
    folder.refuses(
        "minimize -e a{300} -o out.svg",
        "301 states, and the limit is 250; write it in the `dot`",
    );
    folder.refuses("explain dense.att -o out.svg", "1600 arrows");
    assert_eq!(folder.read("out.svg"), "old");
}
