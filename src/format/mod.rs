//! Reading and writing automata and words.
