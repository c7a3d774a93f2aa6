//! The messages and the gRPC service between coordinator and workers, built from `proto/forew.proto`.
#![allow(clippy::large_enum_variant)]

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
