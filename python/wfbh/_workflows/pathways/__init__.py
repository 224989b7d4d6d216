"""From expression, a result table or a ranked list to the gene sets that go up or down."""
