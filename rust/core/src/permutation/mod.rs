//! Permutation tests. Permutation `r` reads its own block of one random stream.
