//! Which triangle each sample of a tile shows.

pub(crate) mod cover;
pub(crate) mod depth;
pub(crate) mod layers;
pub(crate) mod order;
pub(crate) mod packet;
pub(crate) mod record;
pub(crate) mod setup;
pub(crate) mod tile;
pub(crate) mod walk;
