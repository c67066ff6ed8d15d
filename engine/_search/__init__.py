"""Who runs when: the strategies take turns on one problem, and the best proved result is kept."""
