"""A round's letters in bulk. The rest of the runtime knows only `Post`, which chooses when to use arrays."""
