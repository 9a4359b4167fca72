"""From a design to its relabellings, with the assumption that makes them exact."""
