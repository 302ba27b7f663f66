"""A sweep of estimates alone.

batching         checking every point, and finding those that can be one array
plan             the closed forms, and a job for each point that needs finite elements
columns          from tensors to the columns of the summary
report, plots    its part of the report
"""
