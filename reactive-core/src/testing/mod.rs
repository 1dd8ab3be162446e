//! Recording, replaying, drawing and exhaustively checking machines.
