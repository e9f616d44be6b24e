//! The program, run as users run it. Angles and momenta are worked out from the written files by
//! code in `support` that shares nothing with the crate.

mod support;

mod bins;
mod boson_physics;
mod combinations;
mod conventions;
mod corpus;
mod cross_sections;
mod cuts;
mod decays;
mod docs;
mod experiments;
mod export;
mod fit;
mod forms;
mod frames;
mod history;
mod inspect;
mod joint;
mod learn;
mod library;
mod limits;
mod measure;
mod merge;
mod missing_lines;
mod outputs;
mod packing;
mod partners;
mod plots;
mod production;
mod ranges;
mod refusals;
mod requests;
mod split;
mod standard_model;
mod stored;
mod targets;
mod top_physics;
mod undecayed;
mod undecayed_records;
mod weigh;
mod weigh_files;
mod weigh_fit;
mod weights;
