//! The `descant` command, run as a user runs it.

#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;

mod audio_files;
mod factory;
mod lists;
mod movies;
mod notes;
mod opus;
mod render;
mod safety;
mod song;
mod stems;
mod studio;
mod tuning;
