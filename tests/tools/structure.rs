//! Structure diagrams. CI also has `dot` render one.

use std::time::Duration;

use reactive_core::reactive;

reactive! {
    #[reactive(diagram)]
    machine Abro {
        input event a, b, reset;
        output event o;

        loop {
            watching reset {
                par { await a; } and { await b; }
                emit o;
                halt;
            }
        }
    }

    #[reactive(diagram)]
    machine Kiln {
        input level door;
        input event heat: u16, key: Option<char>;
        output level burner: u8 = 0;
        output event took: Duration;

        await Some(letter) in key if letter == 's';
        let ((), time) = timed {
            suspend door {
                watching degrees in heat if degrees > 900 { sustain burner(3); }
            }
        };
        every degrees in heat if degrees < 50 { emit took(time); }
    }
}

#[test]
fn mermaid_shows_regions_waits_and_preemptions() {
    let expected = r#"flowchart TD
    n1(("start"))
    n2{"loop"}
    subgraph r3 ["watching reset"]
        subgraph r4 ["par … and"]
            n5{"par"}
            subgraph r6 ["branch 1"]
                n7(["await a"])
            end
            subgraph r8 ["branch 2"]
                n9(["await b"])
            end
            n10{"all"}
        end
        n11["emit o"]
        n12(["halt"])
        n13{{"reset"}}
    end
    n1 --> n2
    n2 --> n5
    n5 --> n7
    n5 --> n9
    n7 --> n10
    n9 --> n10
    n10 --> n11
    n11 --> n12
    n13 -.->|abort| n2
"#;
    assert_eq!(Abro::MERMAID, expected);
}

#[test]
fn graphviz_has_the_same_regions_and_edges() {
    let counts =
        ["subgraph cluster_", " -> ", "dashed"].map(|it| Abro::GRAPHVIZ.matches(it).count());
    assert_eq!(counts, [4, 9, 1]);
}

#[test]
fn mermaid_shows_guards_sustain_suspend_and_timed() {
    let expected = r#"flowchart TD
    n1(("start"))
    n2(["await key if …"])
    subgraph r3 ["timed"]
        subgraph r4 ["suspend door"]
            subgraph r5 ["watching heat if …"]
                n6(["sustain burner"])
                n7{{"heat if …"}}
            end
        end
    end
    n8{"loop"}
    n9(["await heat if …"])
    n10["emit took"]
    n1 --> n2
    n2 --> n6
    n7 -.->|abort| n8
    n8 --> n9
    n9 --> n10
    n10 --> n8
"#;
    assert_eq!(Kiln::MERMAID, expected);
}

#[test]
fn graphviz_shows_guards_sustain_suspend_and_timed() {
    let labels = Kiln::GRAPHVIZ.lines().filter(|line| !line.contains(" -> "));
    let labels = labels.filter_map(|line| line.split_once("label=\"")?.1.split('"').next());
    let expected = [
        &["start", "await key if …", "timed", "suspend door", "watching heat if …"][..],
        &["sustain burner", "heat if …", "loop", "await heat if …", "emit took"],
    ];
    assert_eq!(Vec::from_iter(labels), expected.concat());
    let counts =
        ["subgraph cluster_", " -> ", "dashed"].map(|it| Kiln::GRAPHVIZ.matches(it).count());
    assert_eq!(counts, [3, 6, 1]);
}
