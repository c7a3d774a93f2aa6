//! DLGP in and out.
