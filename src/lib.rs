//! An analyzer of cryptographic protocols.
#![allow(dead_code, unused_imports)]

mod syntax;

mod algebra;

mod model;

mod verdict;

mod replay;
