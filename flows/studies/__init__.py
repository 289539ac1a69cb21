"""What-if questions: sweeps over settings and columns, and the sizes of crew pools."""
