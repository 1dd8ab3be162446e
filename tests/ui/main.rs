//! What the compiler says about mistakes. `TRYBUILD=overwrite` updates the expected texts.

#[test]
fn each_mistake_gives_one_clear_message() {
    let cases = trybuild::TestCases::new();
    cases.compile_fail("ui/errors/*.rs");
    // These deny warnings, and show beside each how it is allowed.
    cases.compile_fail("ui/warnings/*.rs");
}
