"""The conformance suite behind `hiveplan check-plugin`, for a plugin's own tests."""

from hiveplan.testing.projects import edge_projects, sample_project
from hiveplan.testing.suite import Finding, assert_conforms, check_plugin

__all__ = ["Finding", "assert_conforms", "check_plugin", "edge_projects", "sample_project"]
