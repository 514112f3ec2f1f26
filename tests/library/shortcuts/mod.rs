//! Each shortcut against the naive reference, on problems where it demonstrably fires.

mod case;
mod conditions;
mod draw;
mod letters;
mod mirror;
mod procedures;
mod settings;
mod skeleton;
mod threads;
