pub(crate) mod gateware;
