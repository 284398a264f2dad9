from sdst_core import hookimpl
@hookimpl
def sdst_bounds(): return []
