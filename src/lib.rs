//! DEVS simulation.
