//! Empty: building it builds all that the programs depend on, so that theirs is the time measured.
