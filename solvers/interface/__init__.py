"""All that the page may take from the solvers, besides the public names in `solvers.__all__`.

Each module here lists the names for one part of the page, and holds no code. Whatever is not listed
can be changed without a look at `layouts/`. These names are not public, and may change with the
page. tests/package/test_imports.py checks that the page takes nothing else, and uses all of them.
"""
