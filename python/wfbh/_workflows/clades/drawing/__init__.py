"""The pictures of `clades`, drawn from a record and its `CladeView`."""
