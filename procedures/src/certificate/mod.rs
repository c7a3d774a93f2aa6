//! Certificates of "not rewritable".
