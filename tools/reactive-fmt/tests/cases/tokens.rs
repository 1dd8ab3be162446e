// rustfmt would add, remove or reorder tokens in each of these statements.
reactive! {
    use std::{mem, fmt};
    use core::cell::{self};
    let list = vec!(1, 2, 3);
    let field = ((pair.0.1));
    let next = |x| { x + 1 };
    let name = |x| {
        match x {
            | 1 | 2 => {
                one()
            }
            3 => if flag {
                two();
            },
            _ =>
                a_function_whose_name_leaves_no_room_after_the_arrow(and_its_one_argument_as_well_),
        }
    };
    let total = items
        .iter()
        .map(|item|
            item.the_first_method_of_the_chain()
                .the_second_method_of_the_chain()
        )
        .sum();
    loop {
        pause;
        break
    };
    let call: extern fn(Vec::<u8>) = callback;
}
