"""What is read from finished analyses: IDA curves, fragility and collapse margins."""
