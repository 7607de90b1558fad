"""An agent-based, state-aware simulator of managed water systems."""
