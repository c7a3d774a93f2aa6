//! The messages and the gRPC service between coordinator and workers, built from
//! `proto/forew.proto`.
// The generated items have the comments of the `.proto` files, where these have any.
#![allow(clippy::large_enum_variant, missing_docs)]

#[doc(hidden)]
pub mod v2;

// The generated code of version 2 names the types of version 1 by this path.
use crate as v1;

tonic::include_proto!("forew.v1");

impl From<from_worker::Message> for FromWorker {
    fn from(message: from_worker::Message) -> Self {
        FromWorker { message: Some(message) }
    }
}

impl From<to_worker::Message> for ToWorker {
    fn from(message: to_worker::Message) -> Self {
        ToWorker { message: Some(message) }
    }
}
