"""The one pipeline from a recording to groups, averages and proposed marks."""
