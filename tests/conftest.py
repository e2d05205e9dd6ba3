import sys

collect_ignore = [] if sys.platform == "win32" else ["windows"]
pytest_plugins = ["tests.support.ray_fixtures", "tests.support.store_fixtures"]

# Their files take seconds. Run last, they let parallel workers finish together.
QUICK_FOLDERS = {"analysis", "api", "cli", "functions", "grid", "inspection", "optimize"}


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: item.nodeid.split("/")[1] in QUICK_FOLDERS)
