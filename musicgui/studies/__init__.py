"""Many runs of a scenario: parameter studies, and the paper's experiments. Private."""
