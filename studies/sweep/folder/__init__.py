"""The folder in which a study is kept and resumed.

store, manifest    which study the folder holds, and whether a run may continue there
journal, tables    the record of finished work, and the CSV files that are made from it
own_files          which files a run may replace, and where it writes if it may not
page               the plots and the report
"""
