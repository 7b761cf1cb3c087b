"""What catches a protocol's mistakes, and keeps a run in health. None of it decides a count."""
