//! Which cause `why` blames for a failure, and the order of its repairs.
