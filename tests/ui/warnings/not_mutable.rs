#![deny(warnings)]

pub struct Reader<'a> {
    rest: &'a str,
}

reactive_core::reactive! {
    pub machine Changes<'a>(reader: Reader<'a>, unique: &'a mut (u8,)) -> u8 {
        let once: u8;
        once = 1;
        pause;
        once = 2;
        reader.rest = "";
        unique.0 = 1;
        #[reactive(allow(not_mutable))]
        { reader.rest = "allowed"; }
        pause;
        once + reader.rest.len() as u8
    }
}

fn main() {}
