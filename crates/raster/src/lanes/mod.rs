//! Vectors, gathers and the choice of instruction set.

/// An array with one element for each listed value. `array::map` would risk a closure that is not
/// inlined.
macro_rules! each {
    ($k:ident in $($value:literal)* => $element:expr) => { [$({ let $k = $value; $element }),*] };
}

pub(crate) mod gather;
pub(crate) mod ints;
pub(crate) mod level;
pub(crate) mod run;
pub(crate) mod vector;
