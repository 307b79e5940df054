//! Turns K source into a definition.
