reactive_core::reactive! {
    machine Kinds {
        input event key;
        input signal ready;

        emit key;
        present key {}
        await ready | key;
        await final key;
        when ready & ready { pause; }
    }
}

fn main() {}
