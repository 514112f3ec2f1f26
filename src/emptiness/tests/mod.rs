mod graphs;
#[cfg(shuttle)]
mod interleavings;
#[cfg(not(shuttle))]
mod searches;
