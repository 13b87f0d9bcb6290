//! Working with git, GitHub Actions and other operating systems.
