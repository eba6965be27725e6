"""From the leading explanations to a `Result`."""
