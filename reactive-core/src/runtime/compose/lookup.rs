//! Facts about a machine's ports, which rustc looks up by name while it compiles another machine.

/// What `table` says of `port`, or else `otherwise`.
pub const fn of_port<T: Copy>(mut table: &[(&str, T)], port: &str, otherwise: T) -> T {
    while let [(name, fact), rest @ ..] = table {
        if same(name.as_bytes(), port.as_bytes()) {
            return *fact;
        }
        table = rest;
    }
    otherwise
}

const fn same(mut left: &[u8], mut right: &[u8]) -> bool {
    while let ([a, left_rest @ ..], [b, right_rest @ ..]) = (left, right)
        && *a == *b
    {
        (left, right) = (left_rest, right_rest);
    }
    left.is_empty() && right.is_empty()
}
