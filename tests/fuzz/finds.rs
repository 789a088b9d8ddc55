//! Inputs on which fuzzing once failed.
