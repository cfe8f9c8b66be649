//! Guards on what the release does. Every file of data in this folder was written or checked by
//! the release's own binary, at commit 8ca0818.

mod pins;
mod stored;
