//! The inspector: one page with its styles, its scripts and a recording.

mod data;
mod json;

use core::fmt::Debug;
use std::string::String;

use crate::testing::Recording;

/// The page has a comment of this form wherever a piece goes.
const GAP: &str = "<!-- piece -->";
const PAGE: &str = include_str!("page.html");
const STYLE: &str = concat!("<style>\n", include_str!("page.css"), "</style>");
/// They share one scope, and each uses only those before it.
const SCRIPT: &str = concat!(
    "<script>\n\"use strict\";\n",
    include_str!("basics.js"),
    include_str!("model.js"),
    include_str!("listing.js"),
    include_str!("panels.js"),
    include_str!("timeline.js"),
    include_str!("main.js"),
    "</script>",
);

impl<I: Debug, O: Debug> Recording<I, O> {
    /// Makes a page on which to step through the recording in a browser. It is one file, and loads
    /// nothing else.
    ///
    /// It always has the timeline. It also has the source, the waiting trails, the timers and the
    /// kept variables if the [`Recorder`](crate::testing::Recorder) kept those.
    pub fn to_html(&self) -> String {
        let mut pieces = PAGE.split(GAP);
        let mut next = || pieces.next().expect("the page has two gaps");
        let mut page = [next(), STYLE, next()].concat();
        page.push_str(r#"<script id="recording" type="application/json">"#);
        data::write(&mut page, self).expect("writing to a string cannot fail");
        page.extend(["</script>\n", SCRIPT, next()]);
        page
    }
}
