"""From stored runs to statistics, figures, verdicts and the report."""
