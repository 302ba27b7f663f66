"""What the figures are made of.

panels, specimens    curves on axes; measurements beside predictions
verdicts             whether a claim of the paper holds
findings, symbols    sentences that are computed from curves; the report's symbols
plate                what a figure is given, and what it gives back
"""
