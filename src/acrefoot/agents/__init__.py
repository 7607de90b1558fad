"""Who decides. An agent writes requests and never moves water."""
