"""One [[inclusions]] table, with its shape built and its tables read.

family, reading             a family, and how it is made from its keys
table_reading               the file that a key names, and the line to write if it is not clear
placing, periodic_copies    particles that are placed by hand, each once
shapes, user_shapes         shapes by name, and the user's own
sizes, amounts              distributions of size; count, fraction and radius from each other
orientations                given, random and partly aligned angles
materials, cautions         what a family is made of, and warnings about valid keys

A family of particles has one type for each stage, and its variables are named after the stage.

    keys         InclusionKeys                one [[inclusions]] table, each key checked on its own
    family       CaseFamily                   `case.families[i]`: shape built, tables read
  on the way to a cell, which has geometry and no materials
    unplaced     microstructures.Family       a radius for each particle, but no place yet
    particles    microstructures.Particles    `cell.families[i]`: each with its place and angle
  on the way to an estimate
    population   mean_field's Population      typical particles, each with its share of the volume
    mt_family    mt.Family                    the same as plain arrays, for the formulas
"""
