//! End-to-end tests of the `qfiga` program. They share one binary, which is linked once.

#![cfg(feature = "cad")]

mod assemblies;
mod bad_input;
mod bores;
mod buckling;
mod cases;
mod commands;
mod contact;
mod derivatives;
mod docs;
mod doubts;
mod layers;
mod load_cases;
mod loads;
mod masses;
mod measures;
mod own_axes;
mod physics;
mod refinement;
mod released_api;
mod released_files;
mod result_files;
mod slicers;
mod solvers;
mod stress;
mod stretched;
mod support;
mod thermal_stress;
mod transient;
mod turned;
