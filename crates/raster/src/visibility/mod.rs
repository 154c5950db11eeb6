//! Which triangle each sample of a tile shows.

pub(crate) mod buffer;
pub(crate) mod careful;
pub(crate) mod cell;
pub(crate) mod depth;
pub(crate) mod dots;
pub(crate) mod large;
pub(crate) mod layers;
pub(crate) mod order;
pub(crate) mod packet;
pub(crate) mod points;
pub(crate) mod record;
pub(crate) mod route;
pub(crate) mod setup;
pub(crate) mod shapes;
pub(crate) mod small;
pub(crate) mod strips;
pub(crate) mod ties;
pub(crate) mod tile;
pub(crate) mod triangle;
