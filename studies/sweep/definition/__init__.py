"""What a study is, before anything is solved.

axes, effort     the table [sweep]: what is swept, and how many cells a point gets
study, checks    the study, and what is checked and noted at each point
sharing          which points can use the same cells
batches          which points of a sweep of estimates can be one array
shape_digests    how a change in a user's shape is noticed
"""
