"""The report of a walk: `trace` collects it from a replay, `figures` sums it up, and `page` lays it out."""
