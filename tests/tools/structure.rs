//! Structure diagrams. CI also has `dot` render one.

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
